// Sparse binary models. A word holds one variable of all a band's replicas, a warp proposes
// its flip to all of them at once, and warps share out the variables of a colour.
#pragma once

#include "band.cuh"

// Returns the change in the lane's energy from proposing variables from, from+step, ... below to.
//
// Args::start holds a header of {first pair, end pair, linear cost, unused} for each variable, and
// Args::columns holds pairs of {column, coupling}, so one 16-byte load brings two neighbours.
INLINE i64 FlipLanes(const Args& a, u32* words, u32 from, u32 to, u32 step, u64 key, Temp t) {
  const int4* headers = reinterpret_cast<const int4*>(a.start);
  const int4* pairs = reinterpret_cast<const int4*>(a.columns);
  const u16* noise = a.exponential + Lane();
  const u32 bit = 1u << Lane();
  i64 change = 0;
  for (u32 i = from; i < to; i += step) {
    int4 header = __ldg(headers + i);
    i64 threshold = t.Times(__ldg(noise + Index(key, i)));
    u32 field = header.z, word = words[i];
#pragma unroll 4
    for (int at = header.x; at < header.y; at++) {
      int4 pair = __ldg(pairs + at);
      if (words[pair.x] & bit) field += pair.y;
      if (words[pair.z] & bit) field += pair.w;
    }
    i32 delta = word & bit ? -field : field;
    bool accepted = delta <= threshold;
    if (accepted) change += delta;
    u32 flips = __ballot_sync(kWholeWarp, accepted);
    __syncwarp();
    if (Lane() == 0) words[i] = word ^ flips;
  }
  return change;
}

INLINE void KeepLane(const Args& a, const u32* words, int lane, u32 from, u32 step) {
  i32* best = a.bests + i64(blockIdx.x) * a.n;
#pragma unroll 1
  for (u32 i = from; i < a.n; i += step) best[i] = words[i] >> lane & 1;
}

INLINE u32* WordsOf(const Args& a) {
  return reinterpret_cast<u32*>(a.states) + i64(blockIdx.x) * a.n;
}

INLINE void FinishLanes(const Args& a, Band& band, Standing& s, int sweep, i64& best, int& winner) {
  const i64 energy = s.energy[Lane()];
  const int lowered = Improve(a, energy, best);
  __syncwarp();
  if (Lane() == 0) winner = lowered;
  if (a.cooling) {
    AddToSum(band, Lane(), energy);
  } else {
    Exchange(a, band, s, a.first + sweep);
  }
}

// Runs whole sweeps with a block for each band and its words in shared memory.
extern "C" __global__ void __launch_bounds__(1024, 1) lanes_resident(const Args a) {
  __shared__ Standing standing;
  __shared__ i64 changes[kLanes][kLanes];
  __shared__ int winner;
  u32 *words = reinterpret_cast<u32*>(dynamic_shared), *home = WordsOf(a);
  Band& band = a.bands[blockIdx.x];
  const u32 warp = threadIdx.x / kLanes, warps = blockDim.x / kLanes, lane = Lane();
  i64 best = band.best;

  for (u32 i = threadIdx.x; i < a.n; i += blockDim.x) words[i] = home[i];
  if (warp == 0) CopyLane(standing, band.standing);
  __syncthreads();
  for (int sweep = 0; sweep < a.sweeps; sweep++) {
    const u64 key = Draw(band.key, a.first + sweep);
    const Temp t = TempOf(a, blockIdx.x, sweep, standing.rung[lane]);
    i64 change = 0;
    for (int c = 0; c < a.colour_count; c++) {
      if (c > 0) __syncthreads();
      u32 from = __ldg(a.colours + c), to = __ldg(a.colours + c + 1);
      change += FlipLanes(a, words, from + warp, to, warps, key, t);
    }
    changes[warp][lane] = change;
    __syncthreads();
    if (warp == 0) {
      i64 energy = standing.energy[lane];
      for (u32 w = 0; w < warps; w++) energy += changes[w][lane];
      standing.energy[lane] = energy;
      FinishLanes(a, band, standing, sweep, best, winner);
    }
    __syncthreads();
    if (winner >= 0) {
      KeepLane(a, words, winner, threadIdx.x, blockDim.x);
      __syncthreads();
    }
  }
  for (u32 i = threadIdx.x; i < a.n; i += blockDim.x) home[i] = words[i];
  if (warp == 0) CopyLane(band.standing, standing);
  if (threadIdx.x == 0) band.best = best;
}

// Proposes variables from..to-1, all of one colour, with gridDim.y blocks for each band.
extern "C" __global__ void __launch_bounds__(256) lanes_spread(const Args a) {
  __shared__ i64 changes[256 / kLanes][kLanes];
  Band& band = a.bands[blockIdx.x];
  const u32 warp = threadIdx.x / kLanes, warps = blockDim.x / kLanes, lane = Lane();
  const Temp t = TempOf(a, blockIdx.x, 0, band.standing.rung[lane]);
  changes[warp][lane] = FlipLanes(a, WordsOf(a), a.from + blockIdx.y * warps + warp, a.to,
                                  gridDim.y * warps, Draw(band.key, a.first), t);
  __syncthreads();
  if (warp == 0) {
    i64 change = 0;
    for (u32 w = 0; w < warps; w++) change += changes[w][lane];
    AtomicAdd(band.standing.energy + lane, change);
  }
}

// Follows the last colour of lanes_spread, with one warp for each band.
extern "C" __global__ void lanes_finish(const Args a) {
  Band& band = a.bands[blockIdx.x];
  i64 best = band.best;
  FinishLanes(a, band, band.standing, 0, best, band.winner);
  if (Lane() == 0) band.best = best;
}

// Follows lanes_finish, with gridDim.y blocks for each band.
extern "C" __global__ void lanes_keep(const Args a) {
  int winner = a.bands[blockIdx.x].winner;
  if (winner < 0) return;
  KeepLane(a, WordsOf(a), winner, blockIdx.y * blockDim.x + threadIdx.x, gridDim.y * blockDim.x);
}

// Gives each replica the state of its Band::source, with gridDim.y blocks for each band.
extern "C" __global__ void lanes_copy(const Args a) {
  const u32* source = a.bands[blockIdx.x].source;
  u32* words = WordsOf(a);
  for (u32 i = blockIdx.y * blockDim.x + threadIdx.x; i < a.n; i += gridDim.y * blockDim.x) {
    u32 word = words[i], copied = 0;
#pragma unroll 1
    for (int r = 0; r < a.replicas; r++) copied |= (word >> source[r] & 1) << r;
    words[i] = copied;
  }
}
