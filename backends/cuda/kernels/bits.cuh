// The sweeps of binary and K-hot teams.
#pragma once

#include "rows.cuh"

// Binary models, with a proposal for each thread.
struct Flips {
  template <class F>
  static INLINE i64 Sweep(const Args& a, const Replica<F>& replica, u64 key, u32 r, Temp t) {
    i64 change = 0;
    for (u32 window = a.from; window < a.to;) {
      Move move = {0, kNone};
      if (const u32 i = window + threadIdx.x; i < a.to) {
        move.from = replica.state[i];
        const i64 cost = CostOf(a, replica, i, move.from);
        move.delta = move.from ? -cost : cost;
        if (move.delta <= t.Times(__ldg(a.exponential + Index(key, i) + r))) move.step = i;
      }
      if (!First(move)) {
        window += blockDim.x;
        continue;
      }
      const Term<F> term = {replica.fields, move.step, move.from ? -1 : 1};
      AddRows<1>(a, term, term);
      if (threadIdx.x == 0) {
        replica.state[move.step] = 1 - move.from;
        if (a.u) replica.totals[0] += term.sign * __ldg(a.u + move.step);
      }
      change += move.delta;
      window = move.step + 1;
      SyncTeam();
    }
    return change;
  }
};

// Sparse K-hot models, with a proposal for each thread. A move is from the variable that leaves to
// the one that joins.
struct Swaps {
  // The slots of a step: x among the set variables, and y among the clear.
  static INLINE uint2 Slots(const Args& a, u32 step, u64 word) {
    if (a.k <= a.n - a.k) return {Below(word, a.k), a.k + step};
    return {step, a.k + Below(word, a.n - a.k)};
  }

  template <class F>
  static INLINE Move Propose(const Args& a, const Replica<F>& replica, u32 step, u64 word, Temp t) {
    const uint2 slots = Slots(a, step, word);
    const i32 leaves = replica.state[slots.x], joins = replica.state[slots.y];
    const i64 threshold = t.Times(__ldg(a.exponential + Top(word)));
    i64 delta = Shifted(a, i64(replica.fields[joins]) - replica.fields[leaves]);
    if (a.u) {
      const i64 u = __ldg(a.u + leaves);
      delta += a.c * (__ldg(a.u + joins) - u) * (replica.totals[0] - u);
    }
    // Most cold proposals would fail even with the strongest coupling, and need not find theirs.
    if (delta - Shifted(a, a.strongest) > threshold) return {0, kNone};
    // The few rows of the smaller side stay in cache.
    const bool few_set = a.k <= a.n - a.k;
    delta -= Shifted(a, SparseCoupling<F>(a, few_set ? leaves : joins, few_set ? joins : leaves));
    return {delta, delta <= threshold ? step : kNone, leaves, joins};
  }

  template <class F>
  static INLINE i64 Sweep(const Args& a, const Replica<F>& replica, u64 key, u32 r, Temp t) {
    key = Draw(key, r);
    i64 change = 0;
    for (u32 window = a.from; window < a.to;) {
      const u32 step = window + threadIdx.x;
      const u64 word = Draw(key, step);
      Move move = {0, kNone};
      if (step < a.to) move = Propose(a, replica, step, word, t);
      if (!First(move)) {
        window += blockDim.x;
        continue;
      }
      if (step == move.step) {
        const uint2 slots = Slots(a, step, word);
        replica.state[slots.x] = move.to;
        replica.state[slots.y] = move.from;
        if (a.u) replica.totals[0] += __ldg(a.u + move.to) - __ldg(a.u + move.from);
      }
      AddSparseRow<F>(a, {replica.fields, u32(move.from), -1});
      SyncTeam();  // both rows may reach one field
      AddSparseRow<F>(a, {replica.fields, u32(move.to), 1});
      change += move.delta;
      window = move.step + 1;
      SyncTeam();
    }
    return change;
  }
};

// Dense K-hot models. The whole team reads the row of a slot's variable and weighs every clear
// variable in its place. The fields change only if another wins.
struct Reseats {
  template <class F>
  static INLINE i64 Step(const Args& a, const Replica<F>& replica, u32 slot, u64 word, Temp t) {
    const u32 own = replica.state[slot];
    const i64 others = a.u ? replica.totals[0] - __ldg(a.u + own) : 0;
    const auto noise = [&](u32 i) { return t.Times(__ldg(a.gumbel + Index(word, i))); };
    const auto cost = [&](u32 i, F field) {
      return Shifted(a, field) + (a.u ? a.c * __ldg(a.u + i) * others : 0);
    };
    const i64 now = cost(own, replica.fields[own]), reach = t.Times(kMaxGumbel);
    i64 lowest = now - noise(own);
    u32 best = own;
#pragma unroll 1
    for (u32 at = threadIdx.x; 4 * at < a.n; at += blockDim.x) {
      Four<F> fields = reinterpret_cast<const Four<F>*>(replica.fields)[at];
      WithDenseType<F>(a, [&](auto type) {
        const auto row = LoadFour<decltype(type)>(a, own, at);
        for (int k = 0; k < 4; k++) fields.at[k] = Wrap(fields.at[k], F(-1), F(row.at[k]));
      });
#pragma unroll
      for (u32 k = 0, i = 4 * at; k < 4; k++, i++) {
        if (i >= a.n) break;
        // When it is cold, few are close enough for the noise to matter.
        i64 score = cost(i, fields.at[k]);
        if (score - reach > lowest || replica.Seated(a)[i]) continue;
        score -= noise(i);
        if (score < lowest || (score == lowest && i < best)) {
          lowest = score;
          best = i;
        }
      }
    }
    LowestInTeam(lowest, best);
    if (best == own) return 0;
    AddDenseRows<2, F>(a, {replica.fields, own, -1}, {replica.fields, best, 1});
    if (threadIdx.x == 0) {
      replica.state[slot] = best;
      replica.Seated(a)[own] = 0;
      replica.Seated(a)[best] = 1;
      if (a.u) replica.totals[0] = others + __ldg(a.u + best);
    }
    return lowest + noise(best) - now;
  }

  template <class F>
  static INLINE i64 Sweep(const Args& a, const Replica<F>& replica, u64 key, u32 r, Temp t) {
    key = Draw(key, r);
    i64 change = 0;
    for (u32 slot = a.from; slot < a.to; slot++) {
      change += Step(a, replica, slot, Draw(key, slot), t);
      SyncTeam();
    }
    return change;
  }
};
