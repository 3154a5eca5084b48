package replica

import (
	"cmp"
	"slices"

	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// swapper is a replica of a K-hot model.
type swapper[F kernel.Integer] struct {
	bits[F]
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
	r.bits.Load(state)
	r.stale = true
}

// delta returns the change of energy if one variable leaves and another joins,
// given the coupling between them.
func (r *swapper[F]) delta(leaves, joins int, coupling int64) int64 {
	m := r.m
	delta := int64(r.fields[joins]) - int64(r.fields[leaves]) - coupling
	if m.U == nil {
		return delta
	}
	return delta<<(m.Shift&63) + m.C*(m.U[joins]-m.U[leaves])*(r.total-m.U[leaves])
}

func (r *swapper[F]) Sweep(key uint64, lane int, t walk.Temp) {
	m := r.m
	if r.stale {
		walk.Slots(r.state, r.slots)
		r.stale = false
	}
	key = walk.Draw(key, int64(lane))
	switch {
	case m.Dense8 != nil:
		sweepDense(r, m.Dense8, key, t)
	case m.Dense16 != nil:
		sweepDense(r, m.Dense16, key, t)
	case m.Dense32 != nil:
		sweepDense(r, m.Dense32, key, t)
	case m.Dense64 != nil:
		sweepDense(r, m.Dense64, key, t)
	default:
		r.sweepSparse(key, t)
	}
}

func sweepDense[F, W kernel.Integer](r *swapper[F], rows []W, key uint64, t walk.Temp) {
	first, n, other, others := r.m.Sides()
	slots, stride, noise := r.slots, r.m.Stride, walk.Exponential
	for step := range n {
		word := walk.Draw(key, int64(step))
		a, b := first+step, other+walk.Below(word, others)
		// The few rows of the smaller side stay in cache.
		x, y := int(slots[a]), int(slots[b])
		coupling := int64(rows[y*stride+x])
		if first > 0 {
			x, y = y, x
		}
		if r.delta(x, y, coupling) <= t.Times(noise[walk.Top(word)]) {
			r.swap(a, b)
		}
	}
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
			r.swap(a, b)
		}
	}
}

func (r *swapper[F]) swap(a, b int) {
	r.flip(int(r.slots[a]))
	r.flip(int(r.slots[b]))
	r.slots[a], r.slots[b] = r.slots[b], r.slots[a]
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
			moves = append(moves, Move{int32(i), j, r.delta(i, int(j), r.m.Coupling(i, int(j)))})
		}
	}
	if r.some && !r.m.IsDense() {
		columns, values := r.m.Row(i)
		for k, j := range columns {
			if r.state[j] == 0 {
				moves = append(moves, Move{int32(i), j, r.delta(i, int(j), values[k])})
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
