// The instructions that touch only registers, each as a function of one lane's operands.

#include <algorithm>
#include <cstring>
#include <type_traits>
#include <utility>

#include "ptx.h"

namespace {

template <class T>
constexpr char kLetter = std::is_same_v<T, bool> ? 'p'
                         : sizeof(T) == 8        ? 'w'
                                                 : 'n';

template <class T>
T Get(const Register& r, int lane) {
  if constexpr (std::is_same_v<T, bool>) return r.predicate >> lane & 1;
  return sizeof(T) == 8 ? T(r.wide[lane]) : T(r.narrow[lane]);
}

// The loops are branch-free, so that the compiler turns them into vector code.
template <class D, class Lane>
void Set(Register& to, u32 mask, Lane lane) {
  if constexpr (std::is_same_v<D, bool>) {
    u32 bits = 0;
    for (int l = 0; l < kLanes; l++) bits |= u32(lane(l)) << l;
    to.predicate = (to.predicate & ~mask) | (bits & mask);
  } else {
    D* d = reinterpret_cast<D*>(&to);
    if (mask == kWholeWarp) {
#pragma GCC ivdep
      for (int l = 0; l < kLanes; l++) d[l] = lane(l);
    } else {
#pragma GCC ivdep
      for (int l = 0; l < kLanes; l++) d[l] ^= (d[l] ^ lane(l)) & -D(mask >> l & 1);
    }
  }
}

template <class F, class D, class... S, size_t... k>
void Apply(Warp& w, const Instruction& in, u32 mask, std::index_sequence<k...>) {
  const Register* sources[] = {w.file + in.operands[k + 1]...};
  Set<D>(w.file[in.operands[0]], mask, [=](int l) { return F{}(Get<S>(*sources[k], l)...); });
}

// Lists an opcode whose result is of type D, and whose sources are of types S.
template <class D, class... S, class F>
void Add(Operations& all, std::initializer_list<std::string> opcodes, F) {
  const Handler run = [](Warp& w, const Instruction& in, u32 mask) {
    Apply<F, D, S...>(w, in, mask, std::index_sequence_for<S...>());
  };
  for (const auto& opcode : opcodes) all.insert({opcode, {{kLetter<D>, kLetter<S>...}, run}});
}

template <class U>
void AddWidth(Operations& all) {
  using S = std::make_signed_t<U>;
  constexpr u32 kBits = 8 * sizeof(U);
  const std::string n = std::to_string(kBits), b = ".b" + n, u = ".u" + n, s = ".s" + n;
  Add<U, U>(all, {"mov" + b, "mov" + u}, [](U x) { return x; });
  Add<U, U>(all, {"neg" + s}, [](U x) { return -x; });
  Add<U, U>(all, {"not" + b}, [](U x) { return ~x; });
  Add<U, U, U>(all, {"add" + s}, [](U x, U y) { return x + y; });
  Add<U, U, U>(all, {"sub" + s}, [](U x, U y) { return x - y; });
  Add<U, U, U>(all, {"mul.lo" + s}, [](U x, U y) { return x * y; });
  Add<U, U, U>(all, {"and" + b}, [](U x, U y) { return x & y; });
  Add<U, U, U>(all, {"or" + b}, [](U x, U y) { return x | y; });
  Add<U, U, U>(all, {"xor" + b}, [](U x, U y) { return x ^ y; });
  Add<U, U, U, bool>(all, {"selp" + b, "selp" + u}, [](U x, U y, bool p) { return p ? x : y; });
  // Shift amounts are clamped to the width.
  Add<U, U, u32>(all, {"shl" + b}, [](U x, U by) { return x << (by % kBits) & -U(by < kBits); });
  Add<U, U, u32>(all, {"shr" + u}, [](U x, U by) { return x >> (by % kBits) & -U(by < kBits); });
  Add<S, S, u32>(all, {"shr" + s}, [](S x, u32 by) { return x >> std::min(by, kBits - 1); });
  Add<bool, U, U>(all, {"setp.eq" + b, "setp.eq" + s}, std::equal_to<U>());
  Add<bool, U, U>(all, {"setp.ne" + s, "setp.ne" + u}, std::not_equal_to<U>());
}

template <class T>
void AddOrder(Operations& all, const std::string& type) {
  Add<bool, T, T>(all, {"setp.lt" + type}, std::less<T>());
  Add<bool, T, T>(all, {"setp.le" + type}, std::less_equal<T>());
  Add<bool, T, T>(all, {"setp.gt" + type}, std::greater<T>());
  Add<bool, T, T>(all, {"setp.ge" + type}, std::greater_equal<T>());
  Add<T, T, T>(all, {"min" + type}, [](T x, T y) { return std::min(x, y); });
  Add<T, T, T>(all, {"max" + type}, [](T x, T y) { return std::max(x, y); });
}

template <class F>
void AddLogic(Operations& all, const std::string& opcode, const char* operands, F) {
  all.insert({opcode, {operands, [](Warp& w, const Instruction& in, u32 mask) {
                         u32& d = w.Predicate(in, 0);
                         d = (d & ~mask) | (F{}(w.Predicate(in, 1), w.Predicate(in, 2)) & mask);
                       }}});
}

void Divide(Warp& w, const Instruction& in, u32 mask) {
  const u32 *x = w.Lanes<u32>(in, 1), *y = w.Lanes<u32>(in, 2);
  for (; mask; mask &= mask - 1) {
    const int l = __builtin_ctz(mask);
    if (y[l] == 0) throw Fault{CUDA_ERROR_LAUNCH_FAILED, "division by zero"};
    w.Lanes<u32>(in, 0)[l] = x[l] / y[l];
  }
}

void Unpack(Warp& w, const Instruction& in, u32 mask) {
  const u64* x = w.Lanes<u64>(in, 2);
  Set<u32>(w.file[in.operands[0]], mask, [=](int l) { return u32(x[l]); });
  Set<u32>(w.file[in.operands[1]], mask, [=](int l) { return u32(x[l] >> 32); });
}

void NeedWholeWarp(Warp& w, const Instruction& in, int operand) {
  const u32* members = w.Lanes<u32>(in, operand);
  u32 all = kWholeWarp;
  for (int l = 0; l < kLanes; l++) all &= members[l];
  if (all != kWholeWarp) throw Fault{CUDA_ERROR_ILLEGAL_INSTRUCTION, "a partial member mask"};
}

// Operand 4 holds a clamp and a segment mask, which select the whole warp if it is 31.
template <bool kButterfly>
void Shuffle(Warp& w, const Instruction& in, u32) {
  NeedWholeWarp(w, in, 5);
  const u32 *x = w.Lanes<u32>(in, 2), *by = w.Lanes<u32>(in, 3), *clamp = w.Lanes<u32>(in, 4);
  u32 result[kLanes], others = 0;
  for (int l = 0; l < kLanes; l++) {
    others |= clamp[l] ^ 31;
    result[l] = x[(kButterfly ? l ^ by[l] : by[l]) % kLanes];
  }
  if (others) throw Fault{CUDA_ERROR_ILLEGAL_INSTRUCTION, "a shuffle within segments"};
  memcpy(w.Lanes<u32>(in, 0), result, sizeof result);
  w.Predicate(in, 1) = kWholeWarp;
}

void Ballot(Warp& w, const Instruction& in, u32) {
  NeedWholeWarp(w, in, 2);
  std::fill_n(w.Lanes<u32>(in, 0), kLanes, w.Predicate(in, 1));
}

void Any(Warp& w, const Instruction& in, u32) {
  NeedWholeWarp(w, in, 2);
  w.Predicate(in, 0) = w.Predicate(in, 1) ? kWholeWarp : 0;
}

// Of the warp-wide instructions only this one orders memory.
void SyncWarp(Warp& w, const Instruction& in, u32) {
  NeedWholeWarp(w, in, 0);
  w.synced = ++w.block->memory.clock;
}

u32 Reverse(u32 x) {
  x = (x & 0x55555555) << 1 | (x >> 1 & 0x55555555);
  x = (x & 0x33333333) << 2 | (x >> 2 & 0x33333333);
  return __builtin_bswap32((x & 0x0f0f0f0f) << 4 | (x >> 4 & 0x0f0f0f0f));
}

}  // namespace

void AddArithmetic(Operations& all) {
  AddWidth<u32>(all);
  AddWidth<u64>(all);
  AddOrder<u32>(all, ".u32");
  AddOrder<i32>(all, ".s32");
  AddOrder<u64>(all, ".u64");
  AddOrder<i64>(all, ".s64");
  Add<u32, u32, u32, u32>(all, {"mad.lo.s32"}, [](u32 x, u32 y, u32 z) { return x * y + z; });
  Add<u32, u32, u32>(all, {"mul.hi.u32"}, [](u64 x, u64 y) { return u32(x * y >> 32); });
  Add<u64, u32, u32>(all, {"mul.wide.u32"}, [](u64 x, u64 y) { return x * y; });
  Add<i64, i32, i32>(all, {"mul.wide.s32"}, [](i64 x, i64 y) { return x * y; });
  Add<u32, u32>(all, {"popc.b32"}, [](u32 x) { return u32(__builtin_popcount(x)); });
  Add<u32, u32>(all, {"brev.b32"}, [](u32 x) { return Reverse(x); });
  Add<u32, u32>(all, {"bfind.shiftamt.u32"}, [](u32 x) { return x ? __builtin_clz(x) : ~0u; });
  Add<u32, u32, u32, u32>(all, {"bfe.u32"}, [](u64 x, u32 at, u32 length) {
    return u32(x >> std::min(at & 255, 32u) & ((u64{1} << std::min(length & 255, 32u)) - 1));
  });
  all.insert({"div.u32", {"nnn", Divide}});

  Add<u32, u32>(all, {"mov.u16", "cvt.u32.u16"}, [](uint16_t x) { return u32(x); });
  Add<i32, i32>(all, {"cvt.s32.s16"}, [](int16_t x) { return i32(x); });
  Add<i32, i32>(all, {"cvt.s32.s8"}, [](int8_t x) { return i32(x); });
  Add<u32, u64>(all, {"cvt.u32.u64"}, [](u64 x) { return u32(x); });
  Add<u64, u32>(all, {"cvt.u64.u16"}, [](uint16_t x) { return u64(x); });
  Add<u64, u32>(all, {"cvt.u64.u32"}, [](u32 x) { return u64(x); });
  Add<i64, i32>(all, {"cvt.s64.s32"}, [](i32 x) { return i64(x); });
  // A source register may be wider than the instruction's type, and is then cut to it.
  Add<i64, i64>(all, {"cvt.s64.s32"}, [](i32 x) { return i64(x); });
  Add<u64, u32, u32>(all, {"mov.b64"}, [](u64 low, u64 high) { return low | high << 32; });
  all.insert({"mov.b64", {"nnw", Unpack}});
  Add<u64, u64>(all, {"cvta.to.global.u64"}, [](u64 x) { return x; });
  Add<u64, u64>(all, {"cvta.shared.u64"}, [](u64 x) { return x + (kSharedWindow << kGlobalBits); });

  AddLogic(all, "mov.pred", "pp", [](u32 x, u32) { return x; });
  AddLogic(all, "not.pred", "pp", [](u32 x, u32) { return ~x; });
  AddLogic(all, "and.pred", "ppp", std::bit_and<u32>());
  AddLogic(all, "or.pred", "ppp", std::bit_or<u32>());
  AddLogic(all, "xor.pred", "ppp", std::bit_xor<u32>());

  all.insert({"shfl.sync.bfly.b32", {"npnnnn", Shuffle<true>, Kind::kWarpWide}});
  all.insert({"shfl.sync.idx.b32", {"npnnnn", Shuffle<false>, Kind::kWarpWide}});
  all.insert({"vote.sync.ballot.b32", {"npn", Ballot, Kind::kWarpWide}});
  all.insert({"vote.sync.any.pred", {"ppn", Any, Kind::kWarpWide}});
  all.insert({"bar.warp.sync", {"n", SyncWarp, Kind::kWarpWide}});
}
