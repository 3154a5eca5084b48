package replica

import (
	"cmp"
	"slices"

	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/simd"
)

// swaps clear one bit and set another.
func swaps(m *walk.Model) Kind {
	return Kind{
		New: byWidth(m, newSwapper[int16], newSwapper[int32], newSwapper[int64]),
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
	// strongest holds each variable's largest sparse coupling, or 0 if none is
	// positive. It spares most proposals the search for theirs.
	strongest []F
	// partners are the clear variables that Moves tries, besides neighbours if
	// they are not all.
	partners []int32
	some     bool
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

func newSwapper[F kernel.Integer](m *walk.Model, isa simd.ISA) Replica {
	r := &swapper[F]{subset: newSubset[F](m, isa), slots: walk.Aligned[int32](m.N)}
	r.sweep = r.sweepSparse
	if m.Move == walk.Reseats {
		r.sweep = r.sweepDense(isa)
	}
	return r
}

func (r *swapper[F]) Sweep(key uint64, lane int, t walk.Temp) {
	if r.stale {
		walk.Slots(r.state, r.slots)
		r.stale = false
	}
	r.sweep(walk.Draw(key, int64(lane)), t)
}

func (r *swapper[F]) sweepSparse(key uint64, t walk.Temp) {
	m := r.m
	if r.strongest == nil {
		r.strongest = make([]F, m.N)
		for i := range r.strongest {
			_, values := m.Row(i)
			for _, v := range values {
				r.strongest[i] = max(r.strongest[i], F(v))
			}
		}
	}
	first, n, other, others := m.Sides()
	for step := range n {
		word := walk.Draw(key, int64(step))
		a, b := first+step, other+walk.Below(word, others)
		leaves, joins := int(r.slots[min(a, b)]), int(r.slots[max(a, b)])
		threshold := t.Times(walk.Exponential[walk.Top(word)])
		if r.delta(leaves, joins, int64(min(r.strongest[leaves], r.strongest[joins]))) <= threshold &&
			r.delta(leaves, joins, m.Coupling(leaves, joins)) <= threshold {
			r.flip(leaves)
			r.flip(joins)
			r.slots[a], r.slots[b] = r.slots[b], r.slots[a]
		}
	}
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
			moves = append(moves, Move{Variable: int32(i), To: j, Delta: r.delta(i, int(j), r.m.Coupling(i, int(j)))})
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
