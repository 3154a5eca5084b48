package replica

import (
	"math"

	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/simd"
)

// exchanges let two items of a permutation take each other's places.
func exchanges(m *walk.Model) Kind {
	q := m.Square
	return permuting(m, Kind{
		New:       newExchanger(m),
		Apply:     applyTo(q, func(place []int32, mv Move) { place[mv.Variable], place[mv.To] = place[mv.To], place[mv.Variable] }),
		SweepCost: 16 + float64(m.N/2)*(12+float64(q.Halves*q.Stride)/6),
		Rates:     func(moves float64) (melts, freezes float64) { return 0.1 * moves, 0.05 },
	})
}

// newExchanger takes factors of 16 bits if those hold their differences, and 32 the sums.
func newExchanger(m *walk.Model) func(simd.ISA) Replica {
	q := m.Square
	if flow, distance := 2*largest(q.Flow), 2*largest(q.Distance); max(flow, distance) <= math.MaxInt16 &&
		flow*distance*int64(q.Halves*q.Size) <= math.MaxInt32 {
		return exchangerOf[int16](m)
	}
	return exchangerOf[int32](m)
}

func exchangerOf[T kernel.Factor](m *walk.Model) func(simd.ISA) Replica {
	flow := memory.Aligned[T](len(m.Square.Flow))
	for k, v := range m.Square.Flow {
		flow[k] = T(v)
	}
	return func(isa simd.ISA) Replica {
		return &exchanger[T]{newPermutation(m), flow, memory.Aligned[T](len(flow)), kernel.Products[T](isa)}
	}
}

// exchanger is a replica of a Square whose flow is anything.
type exchanger[T kernel.Factor] struct {
	permutation
	// seen holds, laid out like Distance, that from each place to every item's place.
	flow, seen []T
	products   func(a, b, c, d []T) int64
}

func (r *exchanger[T]) Load(state []int32) {
	r.load(state)
	q := r.q
	for at := 0; at < len(r.seen); at += q.Stride {
		for j, place := range r.place {
			r.seen[at+j] = T(q.Distance[at+int(place)])
		}
	}
}

// delta sums over all items as if the two were not among them, and then corrects that:
// the symmetric half has counted their own flow twice too little, and the other half
// twice too much.
func (r *exchanger[T]) delta(i, j int) int64 {
	q, a, b := r.q, int(r.place[i]), int(r.place[j])
	width := q.Halves * q.Stride
	flow, from := r.flow[i*width:(i+1)*width], r.seen[a*width:]
	own := 2 * int64(flow[j]) * int64(from[j])
	delta := (r.products(flow, r.flow[j*width:], r.seen[b*width:], from) + own) << (q.Shift & 63)
	if cost := q.Cost; cost != nil {
		delta += cost[i*q.Size+b] + cost[j*q.Size+a] - cost[i*q.Size+a] - cost[j*q.Size+b]
	}
	return delta
}

func (r *exchanger[T]) Sweep(key uint64, lane int, t walk.Temp) {
	key = walk.Draw(key, int64(lane))
	for i := range r.place {
		for j := range i {
			if delta := r.delta(i, j); delta <= t.Times(walk.Exponential[walk.Index(key, i*len(r.place)+j)]) {
				r.Make(Move{Variable: int32(i), To: int32(j), Delta: delta})
			}
		}
	}
}

// Moves takes its number for an item's.
func (r *exchanger[T]) Moves(moves []Move, i int) []Move {
	for j := 0; j < i && i < len(r.place); j++ {
		moves = append(moves, Move{Variable: int32(i), To: int32(j), Delta: r.delta(i, j)})
	}
	return moves
}

func (r *exchanger[T]) Make(mv Move) {
	i, j, seen, stride := int(mv.Variable), int(mv.To), r.seen, r.q.Stride
	r.place[i], r.place[j], r.energy = r.place[j], r.place[i], r.energy+mv.Delta
	for ; i < len(seen); i, j = i+stride, j+stride {
		seen[i], seen[j] = seen[j], seen[i]
	}
}
