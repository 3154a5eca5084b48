// The sweeps of a permutation: walk.Square. Step i offers a move with each j below it.
#pragma once

#include "team.cuh"

INLINE const i32* RowOf(const Args& a, const i32* matrix, u32 i) {
  return matrix + i * a.square.halves * a.square.stride;
}

INLINE i64 Threshold(const Args& a, u64 key, u32 i, u32 j, Temp t) {
  return t.Times(__ldg(a.exponential + Index(key, i * a.n + j)));
}

INLINE void Swap(i32& x, i32& y) {
  const i32 was = x;
  x = y;
  y = was;
}

// The state holds each item's place. Args::group lanes share out the products of a proposal.
struct Exchanges {
  // The sum takes the two items for any others, which misses twice their symmetric product.
  static INLINE i64 Delta(const Args& a, const i32* place, u32 i, u32 j) {
    const Square& q = a.square;
    const u32 here = place[i], there = place[j];
    const i32 *own = RowOf(a, q.flow, i), *other = RowOf(a, q.flow, j);
    const i32 *from = RowOf(a, q.distance, here), *to = RowOf(a, q.distance, there);
    u64 sum = 0;
#pragma unroll 1
    for (u32 half = 0; half < q.halves * q.stride; half += q.stride) {
#pragma unroll 1
      for (u32 k = threadIdx.x & (a.group - 1); k < a.n; k += a.group) {
        const u32 item = half + k, at = half + place[k];
        sum += i64(__ldg(own + item) - __ldg(other + item)) * (__ldg(to + at) - __ldg(from + at));
      }
    }
#pragma unroll 1
    for (int distance = a.group / 2; distance > 0; distance /= 2) {
      sum += __shfl_xor_sync(kWholeWarp, sum, distance);
    }
    const i64 delta = (sum + 2 * i64(__ldg(own + j)) * __ldg(from + there)) << q.shift;
    if (!q.cost) return delta;
    const i64 *costs = q.cost + i * a.n, *others = q.cost + j * a.n;
    return delta + costs[there] - costs[here] + others[here] - others[there];
  }

  template <class F>
  static INLINE i64 Sweep(const Args& a, const Replica<F>& replica, u64 key, u32 r, Temp t) {
    key = Draw(key, r);
    const int group_bits = __ffs(a.group) - 1;
    i32* const place = replica.state;
    i64 change = 0;
    for (u32 i = a.from; i < a.to; i++) {
      for (u32 window = 0; window < i;) {
        // Groups beyond the end repeat the last item, so that every lane reaches the shuffles.
        const u32 j = min(window + (threadIdx.x >> group_bits), i - 1);
        Move move = {Delta(a, place, i, j), kNone};
        if (move.delta <= Threshold(a, key, i, j, t)) move.step = j;
        if (!First(move)) {
          window += blockDim.x >> group_bits;
          continue;
        }
        if (threadIdx.x == 0) Swap(place[i], place[move.step]);
        change += move.delta;
        window = move.step + 1;
        SyncTeam();
      }
    }
    return change;
  }
};

// The state lists the places in the order of the cycle. A thread proposes to reverse the stops
// after j, up to i.
struct Reversals {
  static INLINE i64 Delta(const Args& a, const i32* tour, u32 i, u32 j) {
    const auto between = [&](u32 x, u32 y) -> i64 {
      return __ldg(RowOf(a, a.square.distance, tour[x]) + tour[y]);
    };
    const u32 next = i + 1 < a.n ? i + 1 : 0;
    return u64(between(i, j) + between(next, j + 1) - between(j, j + 1) - between(i, next))
           << a.square.shift;
  }

  template <class F>
  static INLINE i64 Sweep(const Args& a, const Replica<F>& replica, u64 key, u32 r, Temp t) {
    key = Draw(key, r);
    i32* const tour = replica.state;
    i64 change = 0;
    for (u32 i = a.from; i < a.to; i++) {
      for (u32 window = 0; window + 1 < i;) {
        Move move = {0, kNone};
        if (const u32 j = window + threadIdx.x; j + 1 < i) {
          move.delta = Delta(a, tour, i, j);
          if (move.delta <= Threshold(a, key, i, j, t)) move.step = j;
        }
        if (!First(move)) {
          window += blockDim.x;
          continue;
        }
        window = move.step + 1;
#pragma unroll 1
        for (u32 k = threadIdx.x; window + 2 * k < i; k += blockDim.x) {
          Swap(tour[window + k], tour[i - k]);
        }
        change += move.delta;
        SyncTeam();
      }
    }
    return change;
  }
};
