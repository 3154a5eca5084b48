// Loads, stores and atomics, checked for bounds, alignment and races.
//
// A race is two accesses by different threads with no barrier between them, unless both are reads
// or the same atomic operation. Each access leaves a stamp of the clock, which barriers advance, so
// a race is found whether or not this run's order of warps would have shown it.

#include <algorithm>
#include <cstring>
#include <type_traits>

#include "ptx.h"

namespace {

enum class Access { kRead, kWrite, kAdd, kExchange };

// A stamp holds the clock above the kind of access and who made it: a warp's number times 64, plus
// a lane or kSeveralLanes.
constexpr u64 kSeveralLanes = 32, kSeveralWarps = 32 * 64, kWho = 4095;
constexpr int kAccessShift = 12, kClockShift = 14;

class Accessor {
 public:
  Accessor(Warp& w, const Instruction& in, Access access)
      : w_(w), block_(*w.block), space_(in.space), access_(access) {}

  // Returns the bytes at an address, for a lane or kSeveralLanes.
  template <size_t kSize>
  unsigned char* At(u64 address, u64 lane) {
    if (address >> bits_ != number_) Find(address);
    const u64 offset = address & ((u64{1} << bits_) - 1);
    if (offset + kSize > size_) throw Fault{CUDA_ERROR_ILLEGAL_ADDRESS, "access out of bounds"};
    if (offset % kSize) throw Fault{CUDA_ERROR_MISALIGNED_ADDRESS, "misaligned access"};
    if (shadows_) {
      const u64 who = w_.number * 64 + lane;
      for (size_t k = 0; k < (kSize + 3) / 4; k++) Stamp(shadows_[offset / 4 + k], who);
    }
    return bytes_ + offset;
  }

 private:
  void Find(u64 address) {
    Region* region = nullptr;
    const u64 window = kSharedWindow << kGlobalBits;
    if (space_ == Space::kShared ||
        (space_ == Space::kGeneric && address >> kGlobalBits == kSharedWindow)) {
      bits_ = kSharedBits;
      since_ = block_.started;
      const u64 index = ((space_ == Space::kShared ? address : address - window) >> bits_) - 1;
      if (index < block_.shared.size()) region = &block_.shared[index];
    } else {
      bits_ = kGlobalBits;
      since_ = block_.launched;
      const auto& regions = block_.memory.regions;
      if (address >> bits_ < regions.size()) region = regions[address >> bits_].get();
    }
    if (!region) throw Fault{CUDA_ERROR_ILLEGAL_ADDRESS, "access to no allocation"};
    number_ = address >> bits_;
    bytes_ = region->bytes.data();
    size_ = region->bytes.size();
    if (access_ != Access::kRead) region->shadows.resize((size_ + 3) / 4);
    shadows_ = region->shadows.empty() ? nullptr : region->shadows.data();
    if (shadows_ && space_ == Space::kReadOnly) {
      throw Fault{CUDA_ERROR_LAUNCH_FAILED, "a non-coherent load of memory that kernels write"};
    }
  }

  bool Precedes(u64 stamp, u64 who) const {
    const u64 clock = stamp >> kClockShift, earlier = stamp & kWho;
    if (clock < block_.synced) return clock >= block_.started || clock < since_;
    return earlier / 64 == w_.number &&
           (clock < w_.synced || (earlier == who && who % 64 != kSeveralLanes));
  }

  // Returns a stamp that races with whatever the old one or this access would.
  u64 Join(u64 stamp, u64 who) const {
    const u64 now = block_.memory.clock << kClockShift;
    if (Precedes(stamp, who)) return now | who;
    if (stamp >> kClockShift < block_.started) return stamp;
    return now |
           ((stamp & kWho) / 64 == w_.number ? w_.number * 64 + kSeveralLanes : kSeveralWarps);
  }

  void Stamp(Shadow& s, u64 who) const {
    const bool atomics = access_ >= Access::kAdd && Access(s.write >> kAccessShift & 3) == access_;
    if (!(atomics || Precedes(s.write, who)) ||
        !(access_ == Access::kRead || Precedes(s.read, who))) {
      throw Fault{CUDA_ERROR_LAUNCH_FAILED, "a race: a barrier is missing"};
    }
    if (access_ == Access::kRead) {
      s.read = Join(s.read, who);
    } else {
      s.write = Join(s.write, who) | u64(access_) << kAccessShift;
    }
  }

  const Warp& w_;
  Block& block_;
  const Space space_;
  const Access access_;
  // The region of the last address.
  int bits_ = 1;
  u64 number_ = ~u64{0}, size_ = 0, since_ = 0;
  unsigned char* bytes_ = nullptr;
  Shadow* shadows_ = nullptr;
};

template <class F>
void EachLane(u32 mask, F f) {
  for (; mask; mask &= mask - 1) f(__builtin_ctz(mask));
}

// Sets kCount registers of type R, in the lanes of mask, to values of type T.
template <class T, class R, int kCount>
void Broadcast(Warp& w, const Instruction& in, u32 mask, const unsigned char* bytes) {
  for (int k = 0; k < kCount; k++) {
    const R value = reinterpret_cast<const T*>(bytes)[k];
    R* d = w.Lanes<R>(in, k);
    if (mask == kWholeWarp) {
      std::fill_n(d, kLanes, value);
    } else {
      EachLane(mask, [=](int l) { d[l] = value; });
    }
  }
}

template <class T, class R, int kCount>
void Load(Warp& w, const Instruction& in, u32 mask) {
  constexpr size_t kSize = sizeof(T) * kCount;
  Accessor memory(w, in, Access::kRead);
  const u64* addresses = w.Lanes<u64>(in, kCount);
  u64 spread = mask != kWholeWarp;
  for (int l = 0; l < kLanes; l++) spread |= addresses[l] ^ addresses[0];
  if (!spread) {
    return Broadcast<T, R, kCount>(w, in, mask,
                                   memory.At<kSize>(addresses[0] + in.offset, kSeveralLanes));
  }
  EachLane(mask, [&](int l) {
    const T* values = reinterpret_cast<T*>(memory.At<kSize>(addresses[l] + in.offset, l));
    for (int k = 0; k < kCount; k++) w.Lanes<R>(in, k)[l] = values[k];
  });
}

template <class T, class R, int kCount>
void LoadParameter(Warp& w, const Instruction& in, u32 mask) {
  const u64 at = w.Lanes<u64>(in, kCount)[__builtin_ctz(mask)] + in.offset;
  const auto& parameters = w.block->parameters;
  if (at % (sizeof(T) * kCount) || at > parameters.size() - sizeof(T) * kCount) {
    throw Fault{CUDA_ERROR_ILLEGAL_ADDRESS, "no such parameter"};
  }
  Broadcast<T, R, kCount>(w, in, mask, &parameters[at]);
}

template <class T, class R, int kCount>
void Store(Warp& w, const Instruction& in, u32 mask) {
  Accessor memory(w, in, Access::kWrite);
  EachLane(mask, [&](int l) {
    auto* bytes = memory.At<sizeof(T) * kCount>(w.Lanes<u64>(in, 0)[l] + in.offset, l);
    for (int k = 0; k < kCount; k++) reinterpret_cast<T*>(bytes)[k] = w.Lanes<R>(in, k + 1)[l];
  });
}

template <class T, bool kAdd>
void Atomic(Warp& w, const Instruction& in, u32 mask) {
  Accessor memory(w, in, kAdd ? Access::kAdd : Access::kExchange);
  EachLane(mask, [&](int l) {
    T& cell = *reinterpret_cast<T*>(memory.At<sizeof(T)>(w.Lanes<u64>(in, 1)[l] + in.offset, l));
    const T old = cell;
    cell = w.Lanes<T>(in, 2)[l] + (kAdd ? old : 0);
    w.Lanes<T>(in, 0)[l] = old;
  });
}

const std::pair<std::string, Space> kSpaces[] = {
    {"", Space::kGeneric}, {".global", Space::kGlobal}, {".shared", Space::kShared}};

// A load into a wider register extends the value as its type does in C++.
template <class T, class R, int kCount = 1>
void AddMoves(Operations& all, const std::string& type) {
  const std::string registers(kCount, sizeof(R) == 8 ? 'w' : 'n');
  const auto add = [&](const std::string& opcode, std::string operands, Handler run, Space space) {
    all.insert({opcode + type, {operands, run, Kind::kPlain, space}});
  };
  add("ld.param", registers + 'm', LoadParameter<T, R, kCount>, Space::kGeneric);
  add("ld.global.nc", registers + 'm', Load<T, R, kCount>, Space::kReadOnly);
  for (const auto& [name, space] : kSpaces) {
    add("ld" + name, registers + 'm', Load<T, R, kCount>, space);
    // Shadows are too coarse for smaller stores.
    if (sizeof(T) * kCount >= 4) add("st" + name, 'm' + registers, Store<T, R, kCount>, space);
  }
}

}  // namespace

void Poison(void* bytes, size_t size) {
  // A value that repeated could cancel out of a difference.
  for (size_t k = 0; k < size; k++) {
    static_cast<unsigned char*>(bytes)[k] = u32(k * k + k + 1) * 0x9E3779B1 >> 24 | 1;
  }
}

void AddMemory(Operations& all) {
  AddMoves<int8_t, u32>(all, ".s8");
  AddMoves<int16_t, u32>(all, ".s16");
  AddMoves<uint16_t, u32>(all, ".u16");
  AddMoves<u32, u32>(all, ".s32");
  AddMoves<i32, u64>(all, ".s32");
  AddMoves<u32, u32>(all, ".u32");
  AddMoves<u32, u64>(all, ".u32");
  AddMoves<u64, u64>(all, ".s64");
  AddMoves<u64, u64>(all, ".u64");
  AddMoves<u32, u32, 2>(all, ".v2.u32");
  AddMoves<u64, u64, 2>(all, ".v2.u64");
  AddMoves<uint8_t, u32, 4>(all, ".v4.u8");
  AddMoves<uint16_t, u32, 4>(all, ".v4.u16");
  AddMoves<u32, u32, 4>(all, ".v4.u32");
  AddMoves<u32, u32, 4>(all, ".v4.s32");
  for (const auto& [name, space] : kSpaces) {
    all.insert({"atom" + name + ".add.u32", {"nmn", Atomic<u32, true>, Kind::kPlain, space}});
    all.insert({"atom" + name + ".add.u64", {"wmw", Atomic<u64, true>, Kind::kPlain, space}});
    all.insert({"atom" + name + ".exch.b32", {"nmn", Atomic<u32, false>, Kind::kPlain, space}});
    all.insert({"atom" + name + ".exch.b64", {"wmw", Atomic<u64, false>, Kind::kPlain, space}});
  }
}
