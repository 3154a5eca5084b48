// What the kernels share with the host: the records of records.go, rules.go and square.go, field
// for field, and the random numbers of package walk.
#pragma once

#define INLINE __device__ __forceinline__

using i8 = signed char;
using i32 = int;
using i64 = long long;
using u16 = unsigned short;
using u32 = unsigned;
using u64 = unsigned long long;

// NVRTC would emit a constexpr variable as a global.
enum : int { kLanes = 32, kTableBits = 12, kMaxGumbel = 45 << 10 };
enum : u32 { kWholeWarp = 0xffffffff, kNone = 0xffffffff };
enum : i64 { kHighest = 0x7fffffffffffffff };
enum : u64 { kGolden = 0x9E3779B97F4A7C15 };

enum Encoding { kBinary, kKHot, kOneHot };

struct alignas(16) Temp {
  u64 mul, down;

  INLINE i64 Times(u16 noise) const { return noise * mul >> u32(down); }
  INLINE i64 Bonus(i64 log_k) const { return log_k * i64(mul) >> u32(down); }
};

// What a band's replicas settle among themselves after a sweep.
struct Standing {
  i64 energy[kLanes];
  i64 swaps[kLanes];
  u32 holder[kLanes];  // the replica on each rung
  u32 rung[kLanes];    // the rung of each replica
};

struct Band {
  Temp rungs[kLanes], gaps[kLanes];
  Standing standing;
  // A team's lowest energy below best in this round, and the number of sweeps after which it
  // first had it, or 0.
  i64 low[kLanes], low_after[kLanes];
  i64 sum[kLanes];
  u32 source[kLanes];  // the replica whose state each is to take
  u64 key, drop;
  i64 best;
  i32 winner;  // the replica that lowered best in the last sweep, or -1
  u32 loaded;  // a bit for each replica whose cache is out of date
};

// A term of walk.Terms.
struct alignas(8) Entry {
  u32 index;
  i32 value;
};

struct Terms {
  const u32* start;
  const Entry* entries;
};

struct Group {
  u32 from, count, slot, peers, peer_count, tied;
};

struct alignas(16) Row {
  i32 low, high, margin, bend;
  i32 first_weight[2];  // by whether the replica bends
  i32 cap;
  i64 size;
};

struct Rules {
  const Group* groups;
  const u32* members;
  const i32 *group_of, *place;
  const Row* rows;
  Terms by_variable, by_row;
  i64 infeasible;
  i64 ledger_at;  // in bytes from the start of a cache
  u32 member_count, row_count;
  u32 rise, fall, fade;
  u32 bends;  // a bit for each replica
};

// Its size is Args::n.
struct Square {
  const i32 *flow, *distance;
  const i64* cost;
  u32 halves, stride, shift;
};

// The one argument of every kernel. A pointer to what the model lacks is null.
struct Args {
  const u16 *exponential, *gumbel;
  const void *linear, *dense, *values;
  const i32 *start, *columns, *colours;
  const i64* u;
  const Temp* cooling;  // by sweep from first, then by band; null under exchange
  Band* bands;
  i32* states;  // n words for each replica, or with lanes for each band
  i32* lows;    // the state that goes with Band::low
  i32* bests;   // the state that goes with Band::best
  char* caches;
  i64 cache_bytes, c, log_k, strongest;
  i64 first;  // the number of the launch's first sweep
  i32 sweeps;
  i32 from, to, steps;  // the launch takes steps from..to-1 of each sweep's steps
  i32 encoding, n, k, shift, stride, dense_bytes, colour_count;
  i32 band_count, replicas;
  i32 totals_bytes, by_label, by_variable;  // the layout of a cache
  i32 group;                                // the lanes that share out one variable's labels
  i32 shared_cache, shared_state;           // the bytes of each that a team keeps in shared memory
  i32 together;                             // whether a block holds all the teams of a band
  Rules rules;
  Square square;
};

extern __shared__ int4 dynamic_shared[];

INLINE u64 Draw(u64 key, i64 n) {
  u64 x = key + u64(n + 1) * kGolden;
  x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9;
  x = (x ^ x >> 27) * 0x94D049BB133111EB;
  return x ^ x >> 31;
}

INLINE u32 Top(u64 word) { return word >> (64 - kTableBits); }

INLINE u32 Index(u64 key, u32 n) {
  u64 x = key + n * kGolden;
  return Top((x ^ x >> 32) * 0xD6E8FEB86659FD93);
}

INLINE u32 Below(u64 word, u32 n) { return __umulhi(u32(word), n); }

// Fields may wrap on the way to a value that fits, which only unsigned arithmetic allows.
INLINE i32 Wrap(i32 field, i32 sign, i32 term) { return u32(field) + u32(sign) * u32(term); }
INLINE i64 Wrap(i64 field, i64 sign, i64 term) { return u64(field) + u64(sign) * u64(term); }
INLINE i64 Shifted(const Args& a, i64 field) { return u64(field) << a.shift; }

INLINE u32 Lane() { return threadIdx.x % kLanes; }

INLINE void AtomicAdd(i32* to, i32 term) { atomicAdd(to, term); }
INLINE void AtomicAdd(i64* to, i64 term) { atomicAdd(reinterpret_cast<u64*>(to), term); }

// Leaves the lowest key, and of equal keys the lowest index, in each aligned group of lanes.
INLINE void Lowest(i64& key, u32& index, int group = kLanes) {
#pragma unroll 1
  for (int distance = group / 2; distance > 0; distance /= 2) {
    i64 other_key = __shfl_xor_sync(kWholeWarp, key, distance);
    u32 other_index = __shfl_xor_sync(kWholeWarp, index, distance);
    if (other_key < key || (other_key == key && other_index < index)) {
      key = other_key;
      index = other_index;
    }
  }
}
