// The sweep of binary models with constraints, with a proposal for each thread.
#pragma once

#include "rules.cuh"

// Up to four flips. Within groups, the second half takes the slots of the first.
struct Trade {
  u32 count = 0;
  u32 flips[4] = {};
  u32 slots[2] = {kNone, kNone};

  // An index that varies would move the array from registers to local memory.
  INLINE u32 operator[](u32 k) const {
    return k < 2 ? (k == 0 ? +flips[0] : +flips[1]) : (k == 2 ? +flips[2] : +flips[3]);
  }
};

// A variable has two steps, 2i and 2i+1, for its two proposals.
//
// The replica's state is what it shows. Rather than copy the roaming state whenever that is the
// best so far, a sweep begins a new Ledger::epoch. A variable's first flip in an epoch saves its
// value in the state, with the epoch above it, and the others are filled in when the sweep ends.
struct Trades {
  static INLINE Trade WithPartner(const Args& a, Ledger& ledger, u32 i, u64 word) {
    const Terms &by_variable = a.rules.by_variable, &by_row = a.rules.by_row;
    const u32 first_row = by_variable.start[i], rows = by_variable.start[i + 1] - first_row;
    if (rows == 0) return {};
    const Entry own = by_variable.entries[first_row + ((word >> 32 & 0xFFFFF) * rows >> 20)];
    const u32 first = by_row.start[own.index], terms = by_row.start[own.index + 1] - first;
    const Entry other = by_row.entries[first + Below(word, terms)];
    const bool opposed = (own.value ^ other.value) < 0;
    const bool differ = ledger.Roaming()[i] != ledger.Roaming()[other.index];
    if (a.rules.group_of[other.index] >= 0 || opposed == differ) return {};
    return {2, {i, other.index}};
  }

  static INLINE Trade WithPeer(const Args& a, Ledger& ledger, const Group& group, u64 word) {
    const Group& peer = a.rules.groups[group.peers + Below(word, group.peer_count)];
    const u32 i = ledger.Slots(a)[group.slot], j = ledger.Slots(a)[peer.slot];
    const u32 here = a.rules.place[i], there = a.rules.place[j];
    if (here == there) return {};
    return {4,
            {i, j, a.rules.members[group.from + there], a.rules.members[peer.from + here]},
            {group.slot, peer.slot}};
  }

  // A variable that has just taken a slot is set, but still has its second proposal.
  static INLINE Trade Propose(const Args& a, Ledger& ledger, u32 step, u64 word, bool just_moved) {
    const u32 i = step / 2;
    const bool second = step % 2;
    const i32 own = a.rules.group_of[i];
    if (own < 0) return second ? WithPartner(a, ledger, i, word) : Trade{1, {i}};
    const Group& group = a.rules.groups[own];
    if (group.count == 0 || (ledger.Roaming()[i] && !(second && just_moved))) return {};
    if (second) return WithPeer(a, ledger, group, word);
    if (group.tied) return {};
    const u32 slot = group.slot + Below(word, group.count);
    return {2, {u32(ledger.Slots(a)[slot]), i}, {slot, kNone}};
  }

  template <class F>
  static INLINE i64 Pair(const Args& a, u32 i, u32 j) {
    F coupling;
    if (a.dense) {
      WithDenseType<F>(a, [&](auto type) {
        coupling = static_cast<const decltype(type)*>(a.dense)[i64(i) * a.stride + j];
      });
    } else {
      coupling = SparseCoupling<F>(a, i, j);
    }
    return Shifted(a, coupling) + (a.u ? a.c * __ldg(a.u + i) * __ldg(a.u + j) : 0);
  }

  // Returns the change of energy.
  template <class F>
  static INLINE i64 Delta(const Args& a, const Replica<F>& replica, const Trade& trade) {
    Ledger& ledger = Ledger::Of(a, replica);
    i64 delta = 0;
#pragma unroll 1
    for (u32 k = 0; k < trade.count; k++) {
      const u32 i = trade[k];
      i64 cost = CostOf(a, replica, i, ledger.Roaming()[i]);
#pragma unroll 1
      for (u32 l = 0; l < k; l++) cost += Pair<F>(a, i, trade[l]) * ledger.Sign(trade[l]);
      delta += cost * ledger.Sign(i);
    }
    return delta;
  }

  // Merges the rows of a trade's variables, and calls visit with each and its sum before and after.
  template <class Visit>
  static INLINE void EachRow(const Args& a, Ledger& ledger, const Trade& trade, Visit visit) {
    const Terms& terms = a.rules.by_variable;
    u32 at[4] = {}, end[4] = {};
    i32 sign[4] = {};
#pragma unroll
    for (u32 k = 0; k < 4; k++) {
      if (k >= trade.count) continue;
      at[k] = terms.start[trade.flips[k]];
      end[k] = terms.start[trade.flips[k] + 1];
      sign[k] = ledger.Sign(trade.flips[k]);
    }
    for (;;) {
      Entry heads[4];
      u32 row = kNone;
#pragma unroll
      for (u32 k = 0; k < 4; k++) {
        heads[k] = at[k] < end[k] ? terms.entries[at[k]] : Entry{kNone, 0};
        row = min(row, heads[k].index);
      }
      if (row == kNone) return;
      i32 change = 0;
#pragma unroll
      for (u32 k = 0; k < 4; k++) {
        if (heads[k].index != row) continue;
        change += sign[k] * heads[k].value;
        at[k]++;
      }
      const i32 sum = ledger.Sums(a)[row];
      visit(row, sum, sum + change);
    }
  }

  // Returns the change of what the replica pays for the rows.
  static INLINE i64 Quote(const Args& a, Ledger& ledger, const Trade& trade, bool bends) {
    i64 change = 0;
    EachRow(a, ledger, trade, [&](u32 k, i32 before, i32 after) {
      const Row& row = a.rules.rows[k];
      change += i64(ledger.Weights(a)[k]) * (Price(row, after, bends) - Price(row, before, bends));
    });
    return change;
  }

  // Makes a trade in all but the fields, on the thread that proposed it.
  template <class F>
  static INLINE void Book(const Args& a, const Replica<F>& replica, const Trade& trade, i64 delta) {
    Ledger& ledger = Ledger::Of(a, replica);
    i64 violation = ledger.violation;
    EachRow(a, ledger, trade, [&](u32 k, i32 before, i32 after) {
      violation += Violation(a.rules.rows[k], after) - Violation(a.rules.rows[k], before);
      ledger.Sums(a)[k] = after;
    });
#pragma unroll 1
    for (u32 k = 0; k < trade.count; k++) {
      const u32 i = trade[k], x = ledger.Roaming()[i];
      if (u32(replica.state[i]) / 2 != ledger.epoch) replica.state[i] = 2 * ledger.epoch + x;
      if (a.u) replica.totals[0] += ledger.Sign(i) * __ldg(a.u + i);
      ledger.Roaming()[i] = 1 - x;
      ledger.flips[k] = i;
    }
    if (trade.slots[0] != kNone) ledger.Slots(a)[trade.slots[0]] = trade[trade.count / 2];
    if (trade.slots[1] != kNone) ledger.Slots(a)[trade.slots[1]] = trade.flips[3];
    ledger.flip_count = trade.count;
    ledger.energy += delta;
    ledger.violation = violation;
    if (ledger.Score(a) < ledger.score) {
      ledger.score = ledger.Score(a);
      ledger.epoch++;
    }
  }

  // Ends a sweep, and returns the score of the state that it shows.
  static INLINE i64 Close(const Args& a, Ledger& ledger, i32* state) {
#pragma unroll 1
    for (u32 i = threadIdx.x; i < a.n; i += blockDim.x) {
      state[i] = u32(state[i]) / 2 == ledger.epoch ? state[i] & 1 : ledger.Roaming()[i];
    }
#pragma unroll 1
    for (u32 k = threadIdx.x; k < a.rules.row_count; k += blockDim.x) {
      i32& weight = ledger.Weights(a)[k];
      weight = Reweigh(a, a.rules.rows[k], ledger.Sums(a)[k], weight, ledger.violation == 0);
    }
    const i64 score = ledger.score;
    SyncTeam();
    return score;
  }

  template <class F>
  static INLINE i64 Sweep(const Args& a, const Replica<F>& replica, u64 key, u32 r, Temp t) {
    key = Draw(key, r);
    Ledger& ledger = Ledger::Of(a, replica);
    if (a.from == 0 && threadIdx.x == 0) {
      ledger.score = ledger.Score(a);
      ledger.epoch = 1;
    }
    for (u32 window = 2 * a.from, resumed = kNone; window < 2 * a.to;) {
      const u32 step = window + threadIdx.x;
      u64 word = Draw(key, step / 2);
      if (step % 2) word = Draw(word, 0);
      const Trade trade =
          step < 2 * a.to ? Propose(a, ledger, step, word, step == resumed) : Trade{};
      Move move = {Delta(a, replica, trade), kNone};
      const i64 price = move.delta + Quote(a, ledger, trade, Bends(a, r));
      if (trade.count && price <= t.Times(__ldg(a.exponential + Top(word)))) move.step = step;
      if (!First(move)) {
        window += blockDim.x;
        continue;
      }
      if (step == move.step) Book(a, replica, trade, move.delta);
      SyncTeam();
#pragma unroll 1
      for (u32 k = 0; k < ledger.flip_count; k++) {
        const Term<F> term = {replica.fields, ledger.flips[k], -ledger.Sign(ledger.flips[k])};
        AddRows<1>(a, term, term);
        SyncTeam();
      }
      window = resumed = move.step + 1;
    }
    return a.to == a.steps ? Close(a, ledger, replica.state) : 0;
  }
};
