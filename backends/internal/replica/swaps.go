package replica

import (
	"cmp"
	"slices"
	"sync"

	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/simd"
)

// swaps clear one bit and set another.
func swaps(m *walk.Model) Kind {
	ties := sync.OnceValue(func() []tie { return findTies(m) })
	return Kind{
		New: byWidth(m, newSwapper[int16](ties), newSwapper[int32](ties), newSwapper[int64](ties)),
		Random: func(key uint64) []int32 {
			state := make([]int32, m.N)
			for i := range state {
				at := walk.Below(walk.Draw(key, int64(i)), i+1)
				state[i], state[at] = state[at], 0
				if i < m.K {
					state[at] = 1
				}
			}
			return state
		},
		Apply: func(mv Move, state []int32) { state[mv.Variable], state[mv.To] = 0, 1 },
		Bytes: subsetBytes(m), SweepCost: 16 + 4*float64(m.N) + rowCost(m)/2,
		Rates: func(moves float64) (melts, freezes float64) {
			// A swap needs two variables to stir at once, and has this many partners
			// that might.
			pairs := float64(min(m.K, m.N-m.K))
			return min(max(pairs*0.02, 1), molten*moves), max(pairs*0.0006, 0.03)
		},
		// Only set variables have moves, and they may be few.
		Probed: max(m.N, 1), Annealed: 4, FirstAnneal: 16, Exchanges: true,
	}
}

// swapper is a replica of a K-hot model.
type swapper[F kernel.Integer] struct {
	subset[F]
	sweep func(key uint64, t walk.Temp)
	// slots is stale once Make has been used.
	slots []int32
	stale bool
	// ties is nil if the model is dense.
	ties []tie
	// partners are the clear variables that Moves tries, besides neighbours if
	// they are not all.
	partners []int32
	some     bool
}

// tie bounds a variable's sparse couplings, which spares most proposals the search for theirs.
type tie struct {
	// near has bit j%64 set for each neighbour j.
	near uint64
	// strongest is the largest coupling, or 0 if none is positive.
	strongest int64
}

// may returns 1 if j may be a neighbour, and otherwise 0.
func (t *tie) may(j int32) int64 { return int64(t.near >> (j & 63) & 1) }

func findTies(m *walk.Model) []tie {
	ties := make([]tie, m.N)
	for i := range ties {
		columns, values := m.Row(i)
		for k, j := range columns {
			ties[i] = tie{ties[i].near | 1<<(j&63), max(ties[i].strongest, values[k])}
		}
	}
	return ties
}

func (r *swapper[F]) coupling(i, j int32) int64 {
	if r.ties != nil && r.ties[i].may(j)&r.ties[j].may(i) == 0 {
		return 0
	}
	return r.m.Coupling(int(i), int(j))
}

func (r *swapper[F]) Load(state []int32) {
	r.subset.Load(state)
	r.stale = true
}

// delta returns the change of energy if one variable leaves and another joins,
// given the coupling between them.
func (r *swapper[F]) delta(leaves, joins int, coupling int64) int64 {
	m := r.m
	delta := (int64(r.fields[joins]) - int64(r.fields[leaves]) - coupling) << (m.Shift & 63)
	if m.U == nil {
		return delta
	}
	return delta + m.C*(m.U[joins]-m.U[leaves])*(r.total-m.U[leaves])
}

func newSwapper[F kernel.Integer](ties func() []tie) func(*walk.Model, simd.ISA) Replica {
	return func(m *walk.Model, isa simd.ISA) Replica {
		r := &swapper[F]{subset: newSubset[F](m, isa), slots: memory.Aligned[int32](m.N)}
		if m.Move == walk.Reseats {
			r.sweep = r.sweepDense(isa)
		} else {
			r.sweep, r.ties = r.sweepSparse, ties()
		}
		return r
	}
}

func (r *swapper[F]) Sweep(key uint64, lane int, t walk.Temp) {
	if r.stale {
		walk.Slots(r.state, r.slots)
		r.stale = false
	}
	r.sweep(walk.Draw(key, int64(lane)), t)
}

// proposal is the random part of a swap.
type proposal struct {
	partner   int
	threshold int64
}

func (r *swapper[F]) sweepSparse(key uint64, t walk.Temp) {
	first, n, other, others := r.m.Sides()
	// Drawing some proposals ahead leaves both loops enough registers.
	var room [64]proposal
	for step := 0; step < n; step += len(room) {
		drawn := room[:min(len(room), n-step)]
		drawProposals(drawn, key+uint64(step)*walk.Golden, t, others)
		own, partners := r.slots[first+step:][:len(drawn)], r.slots[other:][:others]
		for k := 0; k < len(drawn); k++ {
			if r.m.U == nil {
				if k = nextSwap(r.fields, r.ties, own, partners, drawn, first < other, k); k == len(drawn) {
					break
				}
			}
			a, b := &own[k], &partners[drawn[k].partner]
			leaves, joins := *a, *b
			if first > other {
				leaves, joins = joins, leaves
			}
			if r.delta(int(leaves), int(joins), r.coupling(leaves, joins)) <= drawn[k].threshold {
				r.flip(int(leaves))
				r.flip(int(joins))
				*a, *b = *b, *a
			}
		}
	}
}

//go:noinline
func drawProposals(drawn []proposal, key uint64, t walk.Temp, others int) {
	noise := walk.Exponential
	for k := range drawn {
		word := walk.Draw(key, int64(k))
		drawn[k] = proposal{walk.Below(word, others), t.Times(noise[walk.Top(word)])}
	}
}

// nextSwap returns the first proposal from k on that may be accepted, in a model without a
// rank-one term.
//
//go:noinline
func nextSwap[F kernel.Integer](fields []F, ties []tie, own, partners []int32, drawn []proposal, ownSet bool, k int) int {
	sign := int64(1)
	if ownSet {
		sign = -1
	}
	ties, own = ties[:len(fields)], own[:len(drawn)]
	for ; uint(k) < uint(len(drawn)); k++ {
		i, j := own[k], partners[drawn[k].partner]
		if sign*(int64(fields[i])-int64(fields[j]))-ties[i].strongest&-ties[i].may(j) <= drawn[k].threshold {
			break
		}
	}
	return k
}

// Survey takes every clear variable as a partner if a pass over all pairs is
// affordable, and otherwise the cheapest.
func (r *swapper[F]) Survey() {
	r.partners = r.partners[:0]
	for i, x := range r.state {
		if x == 0 {
			r.partners = append(r.partners, int32(i))
		}
	}
	keep := max(16, 1<<19/max(r.m.K, 1))
	if r.some = len(r.partners) > keep; r.some {
		slices.SortFunc(r.partners, func(a, b int32) int {
			return cmp.Or(cmp.Compare(r.cost(int(a)), r.cost(int(b))), cmp.Compare(a, b))
		})
		r.partners = r.partners[:keep]
	}
}

func (r *swapper[F]) Moves(moves []Move, i int) []Move {
	if r.state[i] == 0 {
		return moves
	}
	for _, j := range r.partners {
		if r.state[j] == 0 {
			moves = append(moves, Move{Variable: int32(i), To: j, Delta: r.delta(i, int(j), r.coupling(int32(i), j))})
		}
	}
	if r.some && !r.m.IsDense() {
		columns, values := r.m.Row(i)
		for k, j := range columns {
			if r.state[j] == 0 {
				moves = append(moves, Move{Variable: int32(i), To: j, Delta: r.delta(i, int(j), values[k])})
			}
		}
	}
	return moves
}

func (r *swapper[F]) Make(mv Move) {
	r.flip(int(mv.Variable))
	r.flip(int(mv.To))
	r.stale = true
}
