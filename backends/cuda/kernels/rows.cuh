// A team's access to the couplings, and the fields that it caches from them.
#pragma once

#include "team.cuh"

template <class T>
struct alignas(sizeof(T) * 4 < 16 ? sizeof(T) * 4 : 16) Four {
  T at[4];
};

// A row, and the fields to which a move adds it with a sign.
template <class F>
struct Term {
  F* fields;
  u32 row;
  F sign;
};

template <class W>
INLINE Four<W> LoadFour(const Args& a, u32 row, u32 at) {
  return static_cast<const Four<W>*>(a.dense)[i64(row) * (a.stride / 4) + at];
}

// Calls f with a value of the type of the dense couplings.
template <class F, class Function>
INLINE void WithDenseType(const Args& a, Function f) {
  if (sizeof(F) == 8 || a.dense_bytes == 4) {
    f(F());
  } else if (a.dense_bytes == 2) {
    f(short());
  } else {
    f(i8());
  }
}

template <class W, class F>
INLINE void AddFour(const Term<F>& term, u32 at, const Four<W>& couplings) {
  Four<F> fields = reinterpret_cast<Four<F>*>(term.fields)[at];
  for (int k = 0; k < 4; k++) fields.at[k] = Wrap(fields.at[k], term.sign, F(couplings.at[k]));
  reinterpret_cast<Four<F>*>(term.fields)[at] = fields;
}

// A thread owns every blockDim.x-th four of fields, so rows need no barrier between them. Two
// loads are issued before either is used.
// It adds x, and y too if kTerms is 2; otherwise they must be equal.
template <int kTerms, class F>
INLINE void AddDenseRows(const Args& a, const Term<F>& x, const Term<F>& y) {
  WithDenseType<F>(a, [&](auto type) {
    using W = decltype(type);
    const u32 fours = a.stride / 4;
#pragma unroll 1
    for (u32 at = threadIdx.x; at < fours; at += (3 - kTerms) * blockDim.x) {
      const u32 next = kTerms == 2 ? at : at + blockDim.x;
      const auto one = LoadFour<W>(a, x.row, at), two = LoadFour<W>(a, y.row, min(next, fours - 1));
      AddFour(x, at, one);
      if (next < fours) AddFour(y, next, two);
    }
  });
}

template <class F>
INLINE void AddSparseRow(const Args& a, const Term<F>& term) {
  const u32 end = __ldg(a.start + term.row + 1);
#pragma unroll 1
  for (u32 at = __ldg(a.start + term.row) + threadIdx.x; at < end; at += blockDim.x) {
    F& field = term.fields[__ldg(a.columns + at) * a.by_variable];
    field = Wrap(field, term.sign, __ldg(static_cast<const F*>(a.values) + at));
  }
}

// As AddDenseRows. Two terms must be for different fields.
template <int kTerms, class F>
INLINE void AddRows(const Args& a, const Term<F>& x, const Term<F>& y) {
  if (a.dense) return AddDenseRows<kTerms>(a, x, y);
  AddSparseRow(a, x);
  if (kTerms == 2) AddSparseRow(a, y);
}

template <class F>
INLINE F SparseCoupling(const Args& a, u32 i, i32 j) {
  for (u32 from = __ldg(a.start + i), to = __ldg(a.start + i + 1); from < to;) {
    const u32 middle = (from + to) / 2;
    const i32 column = __ldg(a.columns + middle);
    if (column == j) return __ldg(static_cast<const F*>(a.values) + middle);
    if (column < j) {
      from = middle + 1;
    } else {
      to = middle;
    }
  }
  return 0;
}

// What binary variable i adds to the energy when it is set, if it now has the value x.
template <class F>
INLINE i64 CostOf(const Args& a, const Replica<F>& replica, u32 i, i32 x) {
  const i64 cost = Shifted(a, replica.fields[i]);
  if (!a.u) return cost;
  const i64 u = __ldg(a.u + i);
  return cost + a.c * u * (replica.totals[0] - (x ? u : 0));
}

// Gives a cache the totals and fields of no variable at all.
template <class F>
INLINE void Clear(const Args& a, const Replica<F>& replica) {
  int4* cache = reinterpret_cast<int4*>(replica.totals);
#pragma unroll 1
  for (i64 at = threadIdx.x; at < a.cache_bytes / 16; at += blockDim.x) cache[at] = {};
  __syncthreads();
  if (!a.by_variable || !a.linear) return;
  const u32 labels = a.encoding == kOneHot ? a.k : 1;
#pragma unroll 1
  for (u32 at = threadIdx.x; at < a.n * labels; at += blockDim.x) {
    const u32 i = at / labels, label = at - i * labels;
    replica.fields[i * a.by_variable + label * a.by_label] = static_cast<const F*>(a.linear)[at];
  }
  __syncthreads();
}

// The variable at a place in a state, and the label that it counts towards, or -1 if it is clear.
struct Member {
  u32 variable;
  i32 label;

  INLINE Member(const Args& a, const i32* state, u32 at) {
    const i32 x = state[at];
    variable = a.encoding == kKHot ? x : at;
    label = a.encoding == kKHot ? 0 : a.encoding == kBinary ? x - 1 : x;
  }
};

// Computes the caches of the replicas that the host has loaded, with a block for each. A launch
// adds places from..to-1 of the state. Args::by_variable is 0 if no fields are cached.
template <class F>
INLINE void Rebuild(const Args& a) {
  const u32 b = blockIdx.x / a.replicas, r = blockIdx.x - b * a.replicas;
  if (!(a.bands[b].loaded >> r & 1)) return;
  const Replica<F> replica(a, a.states + i64(blockIdx.x) * a.n,
                           a.caches + blockIdx.x * a.cache_bytes);
  if (a.from == 0) Clear(a, replica);
  for (u32 at = a.from + threadIdx.x; a.u && at < a.to; at += blockDim.x) {
    const Member m(a, replica.state, at);
    if (m.label >= 0) AtomicAdd(replica.totals + m.label, a.u[m.variable]);
  }
  if (!a.by_variable) return;
  // A dense row takes the whole block, and a sparse one a warp.
  const u32 warp = a.dense ? 0 : threadIdx.x / kLanes, warps = a.dense ? 1 : blockDim.x / kLanes;
  for (u32 at = a.from + warp; at < a.to; at += warps) {
    const Member m(a, replica.state, at);
    if (m.label < 0) continue;
    const Term<F> term = {replica.fields + m.label * a.by_label, m.variable, 1};
    if (a.dense) {
      AddDenseRows<1>(a, term, term);
      if (a.encoding == kKHot && threadIdx.x == 0) replica.Seated(a)[m.variable] = 1;
      continue;
    }
#pragma unroll 1
    for (u32 k = a.start[term.row] + Lane(); k < a.start[term.row + 1]; k += kLanes) {
      AtomicAdd(term.fields + a.columns[k] * a.by_variable, static_cast<const F*>(a.values)[k]);
    }
  }
}
