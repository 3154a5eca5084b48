// All other models. A team of blockDim.x threads holds one replica: a warp, or a whole block.
// It tries a window of proposals at once and makes the first that is accepted. Those before it
// changed nothing, so the outcome is that of trying them in turn.
#pragma once

#include "band.cuh"

// An accepted proposal, or none if step is kNone.
struct alignas(8) Move {
  i64 delta;
  u32 step;
  i32 from, to;
};

// F is the type of a field.
template <class F>
struct Replica {
  i32* state;   // bits, labels, places, or for K-hot the slots
  i64* totals;  // the sum of u over the set variables, or over each label
  F* fields;

  INLINE Replica(const Args& a, i32* state, char* cache)
      : state(state),
        totals(reinterpret_cast<i64*>(cache)),
        fields(reinterpret_cast<F*>(cache + a.totals_bytes)) {}

  // A dense K-hot replica flags its set variables, and keeps only their slots up to date.
  INLINE i32* Seated(const Args& a) const { return reinterpret_cast<i32*>(fields + a.stride); }
};

INLINE void SyncTeam() {
  if (blockDim.x == kLanes) {
    __syncwarp();
  } else {
    __syncthreads();
  }
}

// Replaces move by that of the team's first thread that has one, if any has. It is a barrier, and
// after a move the team must pass another before the next call.
INLINE bool First(Move& move) {
  __shared__ Move posted[kLanes];
  const u32 accepted = __ballot_sync(kWholeWarp, move.step != kNone);
  const u32 first = accepted ? __ffs(accepted) - 1 : 0;
  if (blockDim.x == kLanes) {
    __syncwarp();
    if (!accepted) return false;
    move = {__shfl_sync(kWholeWarp, move.delta, first), __shfl_sync(kWholeWarp, move.step, first),
            __shfl_sync(kWholeWarp, move.from, first), __shfl_sync(kWholeWarp, move.to, first)};
    return true;
  }
  if (Lane() == first) posted[threadIdx.x / kLanes] = move;
  if (!__syncthreads_or(accepted)) return false;
  bool has = Lane() < blockDim.x / kLanes && posted[Lane()].step != kNone;
  move = posted[__ffs(__ballot_sync(kWholeWarp, has)) - 1];
  return true;
}

// Is Lowest over the team. It is a barrier, and the team must pass another before the next call.
INLINE void LowestInTeam(i64& key, u32& index) {
  __shared__ i64 keys[kLanes];
  __shared__ u32 indices[kLanes];
  Lowest(key, index);
  if (blockDim.x == kLanes) return __syncwarp();
  if (Lane() == 0) {
    keys[threadIdx.x / kLanes] = key;
    indices[threadIdx.x / kLanes] = index;
  }
  __syncthreads();
  const u32 warps = blockDim.x / kLanes;  // a power of two
  key = keys[Lane() & (warps - 1)];
  index = indices[Lane() & (warps - 1)];
  Lowest(key, index, warps);
}

template <class T>
INLINE void CopyByTeam(T* to, const T* from, u32 n) {
#pragma unroll 1
  for (u32 i = threadIdx.x; i < n; i += blockDim.x) to[i] = from[i];
}

// Where a team's replica lies in global memory.
struct Home {
  u32 b, r;

  INLINE i64 Number(const Args& a) const { return b * a.replicas + r; }
  INLINE i32* State(const Args& a) const { return a.states + Number(a) * a.n; }
  INLINE int4* Cache(const Args& a) const {
    return reinterpret_cast<int4*>(a.caches + Number(a) * a.cache_bytes);
  }
};

// Runs steps from..to-1 of some sweeps. Walk::Sweep makes them and returns the change in energy,
// or with kScores the energy itself; it ends with a barrier. A block is one replica, or with
// Args::together one band, which lets it exchange without leaving the kernel.
template <class Walk, class F, bool kScores = false>
INLINE void RunTeams(const Args& a) {
  __shared__ Standing standing;
  // Held in registers, the addresses that follow from these would make the sweeps spill.
  __shared__ Home homes[kLanes];
  Home& home = homes[threadIdx.y];
  if (threadIdx.x == 0) {
    const u32 number = blockIdx.x * blockDim.y + threadIdx.y;
    const u32 b = number / a.replicas;
    home = {b, number - b * a.replicas};
  }
  __syncthreads();

  const bool first_warp = a.together && threadIdx.y == 0;
  int4* const room = dynamic_shared + threadIdx.y * ((a.shared_cache + a.shared_state) / 16);
  const Replica<F> replica(
      a, a.shared_state ? reinterpret_cast<i32*>(room + a.shared_cache / 16) : home.State(a),
      reinterpret_cast<char*>(a.shared_cache ? room : home.Cache(a)));
  CopyByTeam(room, home.Cache(a), a.shared_cache / 16);
  if (a.shared_state) CopyByTeam(replica.state, home.State(a), a.n);
  if (first_warp) CopyLane(standing, a.bands[home.b].standing);
  i64 energy = a.bands[home.b].standing.energy[home.r], low = a.bands[home.b].low[home.r];
  u32 rung = a.bands[home.b].standing.rung[home.r];
  __syncthreads();

  for (int sweep = 0; sweep < a.sweeps; sweep++) {
    const u64 key = Draw(a.bands[home.b].key, a.first + sweep);
    if (kScores) energy = 0;
    energy += Walk::Sweep(a, replica, key, home.r, TempOf(a, home.b, sweep, rung));
    Band& band = a.bands[home.b];
    if (a.to == a.steps && a.cooling && threadIdx.x == 0) AddToSum(band, home.r, energy);
    if (a.to == a.steps && energy < low) {
      low = energy;
      CopyByTeam(a.lows + home.Number(a) * a.n, replica.state, a.n);
      if (threadIdx.x == 0) {
        band.low[home.r] = low;
        band.low_after[home.r] = a.first + sweep + 1;
      }
    }
    if (a.together) {
      if (threadIdx.x == 0) standing.energy[home.r] = energy;
      __syncthreads();
      if (first_warp && a.to == a.steps) Exchange(a, band, standing, a.first + sweep);
      __syncthreads();
      rung = standing.rung[home.r];
    }
  }

  CopyByTeam(home.Cache(a), reinterpret_cast<int4*>(replica.totals), a.shared_cache / 16);
  if (a.shared_state) CopyByTeam(home.State(a), replica.state, a.n);
  if (first_warp) CopyLane(a.bands[home.b].standing, standing);
  if (!a.together && threadIdx.x == 0) a.bands[home.b].standing.energy[home.r] = energy;
}

// Ends a round of teams, with a block for each band. The best state is the lowest that a replica
// kept, of those the earliest, and of those the first replica's.
extern "C" __global__ void teams_keep(const Args a) {
  Band& band = a.bands[blockIdx.x];
  const u32 lane = Lane();
  const bool kept = lane < a.replicas && band.low_after[lane] > 0;
  if (!__any_sync(kWholeWarp, kept)) return;
  i64 low = kept ? band.low[lane] : kHighest;
  u32 winner = lane;
  Lowest(low, winner);
  i64 after = kept && band.low[lane] == low ? band.low_after[lane] : kHighest;
  winner = lane;
  Lowest(after, winner);
  CopyByTeam(a.bests + i64(blockIdx.x) * a.n,
             a.lows + (i64(blockIdx.x) * a.replicas + winner) * a.n, a.n);
  if (threadIdx.x == 0) band.best = low;
}

// Lists the set variables of K-hot slots and then the clear ones, each in rising order.
INLINE void SortSlots(const Args& a, i32* sorted, const i32* slots, i32* is_set) {
#pragma unroll 1
  for (u32 i = threadIdx.x; i < a.n; i += blockDim.x) is_set[i] = 0;
  __syncthreads();
#pragma unroll 1
  for (u32 at = threadIdx.x; at < a.k; at += blockDim.x) is_set[slots[at]] = 1;
  __syncthreads();
  if (threadIdx.x >= kLanes) return;
  for (u32 window = 0, set_before = 0; window < a.n; window += kLanes) {
    const u32 i = window + Lane();
    const bool set = i < a.n && is_set[i];
    const u32 sets = __ballot_sync(kWholeWarp, set);
    const u32 below = set_before + __popc(sets & ((1u << Lane()) - 1));
    if (i < a.n) sorted[set ? below : a.k + i - below] = i;
    set_before += __popc(sets);
  }
}

// Gives each replica the state and cache of its Band::source, with a block for each.
extern "C" __global__ void teams_copy(const Args a) {
  const u32 b = blockIdx.x / a.replicas;
  const i64 to = blockIdx.x, from = b * a.replicas + a.bands[b].source[to - b * a.replicas];
  if (from == to) return;
  CopyByTeam(reinterpret_cast<int4*>(a.caches + to * a.cache_bytes),
             reinterpret_cast<int4*>(a.caches + from * a.cache_bytes), a.cache_bytes / 16);
  if (a.encoding == kKHot) {
    SortSlots(a, a.states + to * a.n, a.states + from * a.n, a.lows + to * a.n);
  } else {
    CopyByTeam(a.states + to * a.n, a.states + from * a.n, a.n);
  }
}
