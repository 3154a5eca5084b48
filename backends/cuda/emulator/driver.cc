// The driver calls, as cuda.h documents them. These variables shape the emulated machine:
//
//   EMULATOR_DEVICES          how many there are (1)
//   EMULATOR_VERSION          the CUDA version of the driver (11080)
//   EMULATOR_CAPABILITY       of device 0, times ten (75)
//   EMULATOR_MEMORY           bytes on each device (1 GiB)
//   EMULATOR_MULTIPROCESSORS  on each device (1)
//   EMULATOR_SHARED           the most bytes of shared memory that a block may ask for (65536)
//   EMULATOR_CLOCK            in kHz, which changes only what the device reports (1500000)
//   EMULATOR_WATCHDOG         the most instructions in a launch (2e9)
//   EMULATOR_FAIL             "CALL CODE N": from its Nth call on, CALL returns CODE
//   EMULATOR_OPENING          milliseconds that starting, each context and each module sleep (0)
//   EMULATOR_LOG              a file for a line on each allocation, copy, launch and fault

#include <cstdio>
#include <cstring>
#include <mutex>
#include <sstream>
#include <thread>

#include "ptx.h"

struct CUctx_st {
  int retained = 0;
  // A fault in a kernel, which every later call returns.
  CUresult sticky = CUDA_SUCCESS;
  // It stays hidden from calls that do not wait for the device.
  bool sticky_seen = false;
  Memory memory;
  size_t used = 0;
  std::vector<std::unique_ptr<Module>> modules;
};

namespace {

u64 Setting(const char* name, u64 otherwise) {
  const char* value = getenv((std::string("EMULATOR_") + name).c_str());
  return value ? strtoull(value, nullptr, 10) : otherwise;
}

struct Machine {
  std::mutex mutex;
  bool initialised = false;
  std::vector<CUctx_st> devices{Setting("DEVICES", 1)};
  const int version = Setting("VERSION", 11080);
  const size_t memory = Setting("MEMORY", 1 << 30), shared = Setting("SHARED", 65536);
  const u64 watchdog = Setting("WATCHDOG", 2'000'000'000);
  FILE* log = getenv("EMULATOR_LOG") ? fopen(getenv("EMULATOR_LOG"), "a") : nullptr;
  std::string failing_call;
  int failing_code = 0, calls_left = 0;

  Machine() {
    if (const char* fail = getenv("EMULATOR_FAIL")) {
      std::istringstream(fail) >> failing_call >> failing_code >> calls_left;
    }
  }
} machine;

thread_local CUctx_st* current;

int Capability(int device) { return device == 0 ? Setting("CAPABILITY", 75) : 75; }

// A real driver waits for the card while it opens, and may use no processor time.
void Dawdle() { std::this_thread::sleep_for(std::chrono::milliseconds(Setting("OPENING", 0))); }

void Log(const std::string& line) {
  if (!machine.log) return;
  fprintf(machine.log, "%d %s\n", current ? int(current - &machine.devices[0]) : -1, line.c_str());
  fflush(machine.log);
}

CUresult Report(const std::string& call, const Fault& fault) {
  if (!machine.log) fprintf(stderr, "emulated GPU: %s: %s\n", call.c_str(), fault.why.c_str());
  Log("fault " + std::to_string(fault.code) + " " + call + ": " + fault.why);
  return fault.code;
}

void Require(bool holds, CUresult code, const char* why) {
  if (!holds) throw Fault{code, why};
}

template <class F>
CUresult Call(const char* name, F body) {
  const std::lock_guard lock(machine.mutex);
  if (machine.failing_call == name && --machine.calls_left <= 0) {
    return CUresult(machine.failing_code);
  }
  try {
    Require(machine.initialised || !strcmp(name, "cuInit"), CUDA_ERROR_NOT_INITIALIZED,
            "no cuInit");
    body();
    return CUDA_SUCCESS;
  } catch (const Fault& fault) {
    return Report(name, fault);
  }
}

CUctx_st& Device(int ordinal) {
  Require(size_t(ordinal) < machine.devices.size(), CUDA_ERROR_INVALID_DEVICE, "no such device");
  return machine.devices[ordinal];
}

CUctx_st& Context(bool waits = true) {
  Require(current, CUDA_ERROR_INVALID_CONTEXT, "the thread has no context");
  Require(current->retained, CUDA_ERROR_CONTEXT_IS_DESTROYED, "the context was released");
  current->sticky_seen |= current->sticky && waits;
  Require(!current->sticky_seen, current->sticky, "a kernel has failed");
  return *current;
}

Kernel& KernelOf(CUfunction function) {
  for (const auto& module : Context(false).modules) {
    for (auto& [name, kernel] : module->kernels) {
      if (&kernel == reinterpret_cast<Kernel*>(function)) return kernel;
    }
  }
  throw Fault{CUDA_ERROR_INVALID_HANDLE, "no function of this context"};
}

unsigned char* Bytes(CUdeviceptr address, size_t size) {
  const auto& regions = Context().memory.regions;
  const u64 number = address >> kGlobalBits, offset = address - (number << kGlobalBits);
  Require(
      number < regions.size() && regions[number] && offset + size <= regions[number]->bytes.size(),
      CUDA_ERROR_INVALID_VALUE, "outside this context's allocations");
  return regions[number]->bytes.data() + offset;
}

int Attribute(CUdevice_attribute attribute, int device) {
  switch (attribute) {
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR:
      return Capability(device) / 10;
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR:
      return Capability(device) % 10;
    case CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT:
      return Setting("MULTIPROCESSORS", 1);
    case CU_DEVICE_ATTRIBUTE_CLOCK_RATE:
      return Setting("CLOCK", 1'500'000);
    case CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK:
      return std::min<size_t>(machine.shared, 48 * 1024);
    case CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN:
    case CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_MULTIPROCESSOR:
      return machine.shared;
    default:
      throw Fault{CUDA_ERROR_INVALID_VALUE, "an attribute that is not emulated"};
  }
}

}  // namespace

CUresult cuInit(unsigned flags) {
  return Call("cuInit", [&] {
    Require(flags == 0, CUDA_ERROR_INVALID_VALUE, "flags must be 0");
    Require(!machine.devices.empty(), CUDA_ERROR_NO_DEVICE, "no device");
    Dawdle();
    machine.initialised = true;
  });
}

CUresult cuDriverGetVersion(int* version) {
  *version = machine.version;
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetCount(int* count) {
  return Call("cuDeviceGetCount", [&] { *count = machine.devices.size(); });
}

CUresult cuDeviceGet(CUdevice* device, int ordinal) {
  return Call("cuDeviceGet", [&] { Device(*device = ordinal); });
}

CUresult cuDeviceGetName(char* name, int size, CUdevice device) {
  return Call("cuDeviceGetName", [&] {
    Device(device);
    snprintf(name, size, "emulated GPU for tests");
  });
}

CUresult cuDeviceTotalMem(size_t* bytes, CUdevice device) {
  return Call("cuDeviceTotalMem", [&] {
    Device(device);
    *bytes = machine.memory;
  });
}

CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice device) {
  return Call("cuDeviceGetAttribute", [&] {
    Device(device);
    *value = Attribute(attribute, device);
  });
}

CUresult cuDevicePrimaryCtxRetain(CUcontext* context, CUdevice device) {
  return Call("cuDevicePrimaryCtxRetain", [&] {
    *context = &Device(device);
    Dawdle();
    // Each device has addresses of its own, so that a mix-up is a fault.
    if (!(*context)->retained++) (*context)->memory.regions.resize(2 + (device << 12));
  });
}

CUresult cuDevicePrimaryCtxRelease(CUdevice device) {
  return Call("cuDevicePrimaryCtxRelease", [&] {
    CUctx_st& context = Device(device);
    Require(context.retained, CUDA_ERROR_INVALID_CONTEXT, "not retained");
    if (!--context.retained) context = {};
  });
}

CUresult cuCtxSetCurrent(CUcontext context) {
  return Call("cuCtxSetCurrent", [&] { current = context; });
}

CUresult cuCtxSynchronize() {
  return Call("cuCtxSynchronize", [] { Context(); });
}

CUresult cuModuleLoadData(CUmodule* handle, const void* image) {
  return Call("cuModuleLoadData", [&] {
    CUctx_st& context = Context();
    Dawdle();
    auto module = std::make_unique<Module>(Parse(static_cast<const char*>(image)));
    // CUDA 11.n knows PTX 7.n, and 12.n knows 8.n.
    Require(module->version <= (machine.version / 1000 - 4) * 10 + machine.version % 1000 / 10,
            CUDA_ERROR_UNSUPPORTED_PTX_VERSION, "the PTX is newer than the driver");
    Require(module->target <= Capability(&context - &machine.devices[0]), CUDA_ERROR_INVALID_PTX,
            "the target is newer than the device");
    *handle = reinterpret_cast<CUmodule>(context.modules.emplace_back(std::move(module)).get());
  });
}

CUresult cuModuleGetFunction(CUfunction* function, CUmodule handle, const char* name) {
  return Call("cuModuleGetFunction", [&] {
    for (const auto& module : Context().modules) {
      if (module.get() != reinterpret_cast<Module*>(handle)) continue;
      Require(module->kernels.count(name), CUDA_ERROR_NOT_FOUND, "no such kernel");
      *function = reinterpret_cast<CUfunction>(&module->kernels[name]);
      return;
    }
    throw Fault{CUDA_ERROR_INVALID_HANDLE, "no module of this context"};
  });
}

CUresult cuFuncGetAttribute(int* value, CUfunction_attribute attribute, CUfunction function) {
  return Call("cuFuncGetAttribute", [&] {
    const bool threads = attribute == CU_FUNC_ATTRIBUTE_MAX_THREADS_PER_BLOCK;
    Require(threads || attribute == CU_FUNC_ATTRIBUTE_SHARED_SIZE_BYTES, CUDA_ERROR_INVALID_VALUE,
            "an attribute that is not emulated");
    *value = threads ? KernelOf(function).max_threads : KernelOf(function).StaticShared();
  });
}

CUresult cuFuncSetAttribute(CUfunction function, CUfunction_attribute attribute, int value) {
  return Call("cuFuncSetAttribute", [&] {
    Kernel& kernel = KernelOf(function);
    Require(attribute == CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES && value >= 0 &&
                value + kernel.StaticShared() <= machine.shared,
            CUDA_ERROR_INVALID_VALUE, "more shared memory than the device has");
    kernel.max_dynamic_shared = value;
  });
}

CUresult cuMemGetInfo(size_t* free, size_t* total) {
  return Call("cuMemGetInfo", [&] {
    *free = machine.memory - Context().used;
    *total = machine.memory;
  });
}

CUresult cuMemAlloc(CUdeviceptr* address, size_t size) {
  return Call("cuMemAlloc", [&] {
    CUctx_st& context = Context();
    Require(size > 0, CUDA_ERROR_INVALID_VALUE, "no bytes");
    Require(size <= machine.memory - context.used, CUDA_ERROR_OUT_OF_MEMORY, "out of memory");
    context.used += size;
    // Addresses are never reused, so that a stale one is a fault.
    *address = context.memory.regions.size() << kGlobalBits;
    auto& bytes = context.memory.regions.emplace_back(std::make_unique<Region>())->bytes;
    bytes.resize(size);
    Poison(bytes.data(), size);
    Log("allocate " + std::to_string(size));
  });
}

CUresult cuMemFree(CUdeviceptr address) {
  return Call("cuMemFree", [&] {
    Bytes(address, 1);
    Require(address % (u64{1} << kGlobalBits) == 0, CUDA_ERROR_INVALID_VALUE, "no allocation");
    const auto region = std::move(current->memory.regions[address >> kGlobalBits]);
    current->used -= region->bytes.size();
    Log("free " + std::to_string(region->bytes.size()));
  });
}

CUresult cuMemcpyHtoD(CUdeviceptr to, const void* from, size_t size) {
  return Call("cuMemcpyHtoD", [&] {
    memcpy(Bytes(to, size), from, size);
    Log("upload " + std::to_string(size));
  });
}

CUresult cuMemcpyDtoH(void* to, CUdeviceptr from, size_t size) {
  return Call("cuMemcpyDtoH", [&] {
    memcpy(to, Bytes(from, size), size);
    Log("download " + std::to_string(size));
  });
}

CUresult cuLaunchKernel(CUfunction function, unsigned grid_x, unsigned grid_y, unsigned grid_z,
                        unsigned block_x, unsigned block_y, unsigned block_z, unsigned shared,
                        CUstream stream, void** parameters, void** extra) {
  return Call("cuLaunchKernel", [&] {
    Kernel& kernel = KernelOf(function);
    Require(grid_z == 1 && block_z == 1 && block_x % kLanes == 0 && !stream && parameters && !extra,
            CUDA_ERROR_INVALID_VALUE, "a kind of launch that is not emulated");
    Require(grid_x > 0 && grid_x < 1u << 31 && grid_y > 0 && grid_y <= 65535 && block_x > 0 &&
                block_y > 0 && u64(block_x) * block_y <= kernel.max_threads &&
                shared <= kernel.max_dynamic_shared &&
                (!shared || shared + kernel.StaticShared() <= machine.shared),
            CUDA_ERROR_INVALID_VALUE, "a launch beyond the limits");
    if (current->sticky) return;
    try {
      const Launch launch = {grid_x, grid_y,        block_x,         block_y,
                             shared, parameters[0], machine.watchdog};
      Log("launch " + std::to_string(Run(kernel, launch, current->memory)) + " " + kernel.name);
    } catch (const Fault& fault) {
      current->sticky = Report(kernel.name, fault);
    }
  });
}
