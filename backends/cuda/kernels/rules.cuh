// A replica's account of the constraints: walk.Rules.
#pragma once

#include "rows.cuh"

// The part of a cache that follows the fields. Its arrays follow it in turn.
struct Ledger {
  // Of the state in which the replica roams.
  i64 energy, violation;
  // The lowest score of this sweep, and how many states have been the lowest in turn.
  i64 score;
  u32 epoch;
  // The last trade, for the team to bring the fields up to date.
  u32 flip_count, flips[4];

  template <class F>
  static INLINE Ledger& Of(const Args& a, const Replica<F>& replica) {
    return *reinterpret_cast<Ledger*>(reinterpret_cast<char*>(replica.totals) + a.rules.ledger_at);
  }

  INLINE i32* Roaming() { return reinterpret_cast<i32*>(this + 1); }
  INLINE i32* Sums(const Args& a) { return Roaming() + a.n; }
  INLINE i32* Weights(const Args& a) { return Sums(a) + a.rules.row_count; }
  INLINE i32* Slots(const Args& a) { return Weights(a) + a.rules.row_count; }

  // What a flip adds to a variable.
  INLINE i32 Sign(u32 i) { return 1 - 2 * Roaming()[i]; }
  INLINE i64 Score(const Args& a) const {
    return violation > 0 ? a.rules.infeasible + violation : energy;
  }
};
static_assert(sizeof(Ledger) == 48, "rules.go has this as ledgerBytes");

INLINE bool Bends(const Args& a, u32 r) { return a.rules.bends >> r & 1; }

INLINE i32 Distance(const Row& row, i32 sum) { return max(row.low - sum, sum - row.high); }

INLINE i64 Violation(const Row& row, i32 sum) { return row.size * max(Distance(row, sum), 0); }

INLINE i32 Price(const Row& row, i32 sum, bool bends) {
  const i32 distance = Distance(row, sum), margin = bends ? row.margin : 0;
  const i32 root = min(max(distance + margin, 0), 2 * margin) >> row.bend;
  return root * root + 2 * max(distance - margin, 0);
}

INLINE i32 Reweigh(const Args& a, const Row& row, i32 sum, i32 weight, bool feasible) {
  if (Distance(row, sum) > 0) return min(weight + (weight >> a.rules.rise) + 1, row.cap);
  return weight - (weight >> (feasible ? a.rules.fall : a.rules.fade));
}

// Lists the set variables of the groups, on one warp.
INLINE void FillSlots(const Args& a, i32* slots, const i32* state) {
#pragma unroll 1
  for (u32 window = 0; window < a.rules.member_count; window += kLanes) {
    const u32 at = window + Lane();
    const bool set = at < a.rules.member_count && state[a.rules.members[at]];
    const u32 sets = __ballot_sync(kWholeWarp, set);
    if (set) slots[__popc(sets & ((1u << Lane()) - 1))] = a.rules.members[at];
    slots += __popc(sets);
  }
}

// Follows each launch of Rebuild, which has cleared the ledger, and enters the same variables.
template <class F>
INLINE void OpenLedger(const Args& a) {
  const u32 b = blockIdx.x / a.replicas, r = blockIdx.x - b * a.replicas;
  if (!(a.bands[b].loaded >> r & 1)) return;
  const Replica<F> replica(a, a.states + i64(blockIdx.x) * a.n,
                           a.caches + blockIdx.x * a.cache_bytes);
  const Rules& g = a.rules;
  Ledger& ledger = Ledger::Of(a, replica);
#pragma unroll 1
  for (u32 i = a.from + threadIdx.x; i < a.to; i += blockDim.x) {
    ledger.Roaming()[i] = replica.state[i];
    if (!replica.state[i]) continue;
#pragma unroll 1
    for (u32 at = g.by_variable.start[i]; at < g.by_variable.start[i + 1]; at++) {
      const Entry term = g.by_variable.entries[at];
      AtomicAdd(ledger.Sums(a) + term.index, term.value);
    }
  }
  if (a.to < a.n) return;

  // The costs count each pair twice, so the linear terms are added once more.
  i64 twice = 0, violation = 0;
#pragma unroll 1
  for (u32 i = threadIdx.x; i < a.n; i += blockDim.x) {
    if (!replica.state[i]) continue;
    twice += CostOf(a, replica, i, 1) + Shifted(a, static_cast<const F*>(a.linear)[i]);
  }
  AtomicAdd(&ledger.energy, twice);
  __syncthreads();
  if (threadIdx.x == 0) ledger.energy >>= 1;
#pragma unroll 1
  for (u32 k = threadIdx.x; k < g.row_count; k += blockDim.x) {
    ledger.Weights(a)[k] = g.rows[k].first_weight[Bends(a, r)];
    violation += Violation(g.rows[k], ledger.Sums(a)[k]);
  }
  AtomicAdd(&ledger.violation, violation);
  if (threadIdx.x < kLanes) FillSlots(a, ledger.Slots(a), replica.state);
}
