// What follows a sweep: walk.Stretch.Finish, on one warp.
#pragma once

#include "walk.cuh"

INLINE Temp TempOf(const Args& a, u32 band, int sweep, u32 rung) {
  return a.cooling ? a.cooling[i64(sweep) * a.band_count + band] : a.bands[band].rungs[rung];
}

INLINE void CopyLane(Standing& to, const Standing& from) {
  u32 lane = Lane();
  to.energy[lane] = from.energy[lane];
  to.swaps[lane] = from.swaps[lane];
  to.holder[lane] = from.holder[lane];
  to.rung[lane] = from.rung[lane];
}

// Lowers best to the lowest of the lanes' energies and returns the first lane with it, or -1.
INLINE int Improve(const Args& a, i64 energy, i64& best) {
  u32 replica = Lane();
  if (replica >= a.replicas) energy = kHighest;
  if (!__any_sync(kWholeWarp, energy < best)) return -1;
  Lowest(energy, replica);
  best = energy;
  return replica;
}

// The add is atomic only so that nothing waits for it.
INLINE void AddToSum(Band& band, u32 replica, i64 energy) {
  AtomicAdd(band.sum + replica, energy >> u32(band.drop));
}

// Each lane of the sweep's parity offers its rung an exchange with the next.
INLINE void Exchange(const Args& a, const Band& band, Standing& s, i64 sweep) {
  u32 rung = Lane();
  if ((rung ^ sweep) & 1 || rung + 1 >= a.replicas) return;
  u32 cold = s.holder[rung], hot = s.holder[rung + 1];
  u16 noise = __ldg(a.exponential + Top(Draw(Draw(band.key, sweep), kLanes + rung)));
  if (s.energy[hot] - s.energy[cold] <= band.gaps[rung].Times(noise)) {
    s.holder[rung] = hot;
    s.holder[rung + 1] = cold;
    s.rung[hot] = rung;
    s.rung[cold] = rung + 1;
    s.swaps[rung]++;
  }
}

// Follows a sweep of teams in blocks of their own, with one warp for each band.
extern "C" __global__ void teams_exchange(const Args a) {
  Band& band = a.bands[blockIdx.x];
  Exchange(a, band, band.standing, a.first);
}
