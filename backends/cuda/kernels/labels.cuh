// The sweeps of one-hot teams: several lanes for each proposal, and a reduction among them.
#pragma once

#include "rows.cuh"

// One variable's choice of a label.
template <class F>
struct Choice {
  const Args& a;
  const Replica<F>& replica;
  const i32 own;
  const i64 u;
  const u64 word;
  const Temp t;
  i64 lowest = kHighest;
  u32 label = kNone;

  INLINE Choice(const Args& a, const Replica<F>& replica, u32 i, u64 key, Temp t)
      : a(a),
        replica(replica),
        own(replica.state[i]),
        u(a.u ? __ldg(a.u + i) : 0),
        word(Draw(key, i)),
        t(t) {}

  INLINE i64 Cost(u32 l, F field) const {
    if (!a.u) return Shifted(a, field);
    return Shifted(a, field) + a.c * u * (replica.totals[l] - (l == own ? u : 0));
  }

  INLINE void Offer(u32 l, i64 cost) {
    const i64 score = cost - t.Times(__ldg(a.gumbel + Index(word, l)));
    if (score < lowest || (score == lowest && l < label)) {
      lowest = score;
      label = l;
    }
  }
};

template <class F>
INLINE void Relabel(const Args& a, const Replica<F>& replica, const Move& move) {
  if (threadIdx.x != 0) return;
  replica.state[move.step] = move.to;
  if (a.u) {
    const i64 u = __ldg(a.u + move.step);
    replica.totals[move.from] -= u;
    replica.totals[move.to] += u;
  }
}

// Weighs every label from cached fields, with Args::group lanes for each variable.
struct Labels {
  template <class F>
  static INLINE i64 Sweep(const Args& a, const Replica<F>& replica, u64 key, u32 r, Temp t) {
    key = Draw(key, r);
    const int group_bits = __ffs(a.group) - 1;
    i64 change = 0;
    for (u32 window = a.from; window < a.to;) {
      // Groups beyond the end repeat the last variable, so that every lane reaches the shuffles.
      const u32 i = min(window + (threadIdx.x >> group_bits), a.to - 1);
      const F* fields = replica.fields + i * a.by_variable;
      Choice<F> choice(a, replica, i, key, t);
      const auto cost = [&](u32 l) { return choice.Cost(l, fields[l * a.by_label]); };
#pragma unroll 1
      for (u32 l = threadIdx.x & (a.group - 1); l < a.k; l += a.group) choice.Offer(l, cost(l));
      Lowest(choice.lowest, choice.label, a.group);
      Move move = {0, kNone, choice.own, i32(choice.label)};
      if (move.to != move.from) {
        move.delta = cost(move.to) - cost(move.from);
        move.step = i;
      }
      if (!First(move)) {
        window += blockDim.x >> group_bits;
        continue;
      }
      AddRows<2, F>(a, {replica.fields + move.from * a.by_label, move.step, -1},
                    {replica.fields + move.to * a.by_label, move.step, 1});
      Relabel(a, replica, move);
      change += move.delta;
      window = move.step + 1;
      SyncTeam();
    }
    return change;
  }
};

INLINE void AtomicClear(i32* field) { atomicExch(field, 0); }
INLINE void AtomicClear(i64* field) { atomicExch(reinterpret_cast<u64*>(field), 0); }

// Weighs the neighbours' labels and one stranger, with a warp for each variable. In place of
// fields, the cache holds a sum for each warp and label, which is zero between proposals.
struct Neighbours {
  template <class F>
  static INLINE Move Propose(const Args& a, const Replica<F>& replica, u32 i, u64 key, Temp t) {
    F* sums = replica.fields + threadIdx.x / kLanes * a.by_label;
    const u32 begin = __ldg(a.start + i) + Lane(), end = __ldg(a.start + i + 1);
    Choice<F> choice(a, replica, i, key, t);
    const auto label = [&](u32 at) { return replica.state[__ldg(a.columns + at)]; };
    const auto cost = [&](u32 l) {
      const F linear = a.linear ? __ldg(static_cast<const F*>(a.linear) + i64(i) * a.k + l) : 0;
      return choice.Cost(l, Wrap(linear, F(1), sums[l]));
    };

    const i32 random = Below(choice.word, a.k);
    bool own_near = false, random_near = false;
#pragma unroll 1
    for (u32 at = begin; at < end; at += kLanes) {
      const i32 l = label(at);
      own_near |= l == choice.own;
      random_near |= l == random;
      AtomicAdd(sums + l, __ldg(static_cast<const F*>(a.values) + at));
    }
    __syncwarp();
    const i64 now = cost(choice.own);
    i32 stranger = __any_sync(kWholeWarp, random_near) ? -1 : random;
    if (!__any_sync(kWholeWarp, own_near) &&
        (stranger < 0 || cost(stranger) - now > t.Times(__ldg(a.exponential + Top(choice.word))))) {
      stranger = choice.own;
    }
    if (stranger >= 0) choice.Offer(stranger, cost(stranger) - t.Bonus(a.log_k));
#pragma unroll 1
    for (u32 at = begin; at < end; at += kLanes) choice.Offer(label(at), cost(label(at)));
    Lowest(choice.lowest, choice.label);
    const i32 to = choice.label;
    const Move move = {cost(to) - now, to == choice.own ? kNone : i, choice.own, to};
    __syncwarp();
#pragma unroll 1
    for (u32 at = begin; at < end; at += kLanes) AtomicClear(sums + label(at));
    return move;
  }

  template <class F>
  static INLINE i64 Sweep(const Args& a, const Replica<F>& replica, u64 key, u32 r, Temp t) {
    key = Draw(key, r);
    i64 change = 0;
    for (u32 window = a.from; window < a.to;) {
      Move move = {0, kNone};
      if (u32 i = window + threadIdx.x / kLanes; i < a.to) move = Propose(a, replica, i, key, t);
      if (!First(move)) {
        window += blockDim.x / kLanes;
        continue;
      }
      Relabel(a, replica, move);
      change += move.delta;
      window = move.step + 1;
      SyncTeam();
    }
    return change;
  }
};
