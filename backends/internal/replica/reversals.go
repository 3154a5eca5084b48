package replica

import (
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/simd"
)

// reversals turn a stretch of a tour round, which changes only the steps at its ends.
func reversals(m *walk.Model) Kind {
	q := m.Square
	return permuting(m, Kind{
		New:       func(simd.ISA) Replica { return &reverser{newPermutation(m), memory.Aligned[int32](q.Size)} },
		Apply:     applyTo(q, func(place []int32, mv Move) { q.Reverse(place, int(mv.Variable), int(mv.To)) }),
		SweepCost: 16 + 2*float64(m.N),
		Rates:     func(float64) (melts, freezes float64) { return 0.5, 0.03 },
	})
}

// reverser is a replica of a Square whose flow is a cycle.
type reverser struct {
	permutation
	// tour lists the places in the order of the cycle, and is ahead of place.
	tour []int32
}

func (r *reverser) Load(state []int32) {
	r.load(state)
	for k, item := range r.q.Cycle {
		r.tour[k] = r.place[item]
	}
}

func (r *reverser) State() []int32 {
	for k, item := range r.q.Cycle {
		r.place[item] = r.tour[k]
	}
	return r.permutation.State()
}

// delta is that of reversing the stops after j, up to i.
func (r *reverser) delta(i, j int) int64 {
	q, tour := r.q, r.tour
	last, next := q.Row(q.Distance, int(tour[i])), q.Row(q.Distance, int(tour[(i+1)%len(tour)]))
	a, b := tour[j], tour[j+1]
	return (int64(last[a]) + int64(next[b]) - int64(q.Distance[int(a)*q.Stride+int(b)]) - int64(last[tour[(i+1)%len(tour)]])) << (q.Shift & 63)
}

func (r *reverser) Sweep(key uint64, lane int, t walk.Temp) {
	key = walk.Draw(key, int64(lane))
	for i := range r.tour {
		for j := r.nextReversal(key, t, i, 0); j < i-1; j = r.nextReversal(key, t, i, j+1) {
			r.Make(Move{Variable: int32(i), To: int32(j), Delta: r.delta(i, j)})
		}
	}
}

// nextReversal returns the first stop from j on at which one is accepted. It is delta,
// with all that depends on i alone taken out of the loop.
func (r *reverser) nextReversal(key uint64, t walk.Temp, i, j int) int {
	q, tour, noise := r.q, r.tour, walk.Exponential
	after := tour[(i+1)%len(tour)]
	last, next := q.Row(q.Distance, int(tour[i])), q.Row(q.Distance, int(after))
	step, shift := int64(last[after]), q.Shift&63
	for ; j < i-1; j++ {
		a, b := tour[j], tour[j+1]
		if (int64(last[a])+int64(next[b])-int64(q.Distance[int(a)*q.Stride+int(b)])-step)<<shift <= t.Times(noise[walk.Index(key, i*len(tour)+j)]) {
			break
		}
	}
	return j
}

// Moves takes its number for a stop's.
func (r *reverser) Moves(moves []Move, i int) []Move {
	for j := 0; j < i-1 && i < len(r.tour); j++ {
		moves = append(moves, Move{Variable: int32(i), To: int32(j), Delta: r.delta(i, j)})
	}
	return moves
}

func (r *reverser) Make(mv Move) {
	for a, b := mv.To+1, mv.Variable; a < b; a, b = a+1, b-1 {
		r.tour[a], r.tour[b] = r.tour[b], r.tour[a]
	}
	r.energy += mv.Delta
}
