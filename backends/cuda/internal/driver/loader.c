// clang-format off
//go:build cuda && cgo && linux
// clang-format on

// The driver calls that the backend makes, forwarded to a libcuda.so.1 that is opened at run time.
// Linking to the library instead would leave a missing driver to the dynamic loader, and a failed
// cuInit to gorgonia.org/cu: both end the process before it can tell the host why.

#include <dlfcn.h>
#include <stdint.h>
#include <stdlib.h>

// The driver must never bind its own calls to these definitions.
#pragma GCC visibility push(hidden)
#include <cuda.h>

// Each entry has the call, the symbol in a driver of CUDA 11.8, its parameters and their names.
#define CALLS(X)                                                                               \
  X(cuDriverGetVersion, "cuDriverGetVersion", (int* a), (a))                                   \
  X(cuDeviceGetCount, "cuDeviceGetCount", (int* a), (a))                                       \
  X(cuDeviceGet, "cuDeviceGet", (CUdevice * a, int b), (a, b))                                 \
  X(cuDeviceGetName, "cuDeviceGetName", (char* a, int b, CUdevice c), (a, b, c))               \
  X(cuDeviceTotalMem, "cuDeviceTotalMem_v2", (size_t* a, CUdevice b), (a, b))                  \
  X(cuDeviceGetAttribute, "cuDeviceGetAttribute", (int* a, CUdevice_attribute b, CUdevice c),  \
    (a, b, c))                                                                                 \
  X(cuDevicePrimaryCtxRetain, "cuDevicePrimaryCtxRetain", (CUcontext * a, CUdevice b), (a, b)) \
  X(cuDevicePrimaryCtxRelease, "cuDevicePrimaryCtxRelease_v2", (CUdevice a), (a))              \
  X(cuCtxSetCurrent, "cuCtxSetCurrent", (CUcontext a), (a))                                    \
  X(cuCtxSynchronize, "cuCtxSynchronize", (void), ())                                          \
  X(cuModuleLoadData, "cuModuleLoadData", (CUmodule * a, const void* b), (a, b))               \
  X(cuModuleGetFunction, "cuModuleGetFunction", (CUfunction * a, CUmodule b, const char* c),   \
    (a, b, c))                                                                                 \
  X(cuFuncGetAttribute, "cuFuncGetAttribute", (int* a, CUfunction_attribute b, CUfunction c),  \
    (a, b, c))                                                                                 \
  X(cuFuncSetAttribute, "cuFuncSetAttribute", (CUfunction a, CUfunction_attribute b, int c),   \
    (a, b, c))                                                                                 \
  X(cuMemGetInfo, "cuMemGetInfo_v2", (size_t* a, size_t* b), (a, b))                           \
  X(cuMemAlloc, "cuMemAlloc_v2", (CUdeviceptr * a, size_t b), (a, b))                          \
  X(cuMemFree, "cuMemFree_v2", (CUdeviceptr a), (a))                                           \
  X(cuMemcpyHtoD, "cuMemcpyHtoD_v2", (CUdeviceptr a, const void* b, size_t c), (a, b, c))      \
  X(cuMemcpyDtoH, "cuMemcpyDtoH_v2", (void* a, CUdeviceptr b, size_t c), (a, b, c))            \
  X(cuLaunchKernel, "cuLaunchKernel",                                                          \
    (CUfunction a, unsigned b, unsigned c, unsigned d, unsigned e, unsigned f, unsigned g,     \
     unsigned h, CUstream i, void** j, void** k),                                              \
    (a, b, c, d, e, f, g, h, i, j, k))

#define FORWARD(call, symbol, parameters, arguments) \
  static __typeof__(call)* real_##call;              \
  CUresult call parameters { return real_##call ? real_##call arguments : CUDA_ERROR_NOT_FOUND; }
CALLS(FORWARD)

static __typeof__(cuInit)* real_cuInit;

// gorgonia.org/cu calls this as the process starts. lehr_init does the work.
CUresult cuInit(unsigned flags) { return CUDA_SUCCESS; }

CUresult lehr_init(void) { return real_cuInit ? real_cuInit(0) : CUDA_ERROR_NOT_FOUND; }

// Returns why the driver cannot be loaded, or null.
const char* lehr_load(void) {
  void* library = dlopen("libcuda.so.1", RTLD_NOW);
  if (!library) return dlerror();
  real_cuInit = dlsym(library, "cuInit");
#define RESOLVE(call, symbol, parameters, arguments) real_##call = dlsym(library, symbol);
  CALLS(RESOLVE)
  return NULL;
}
