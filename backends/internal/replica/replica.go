// Package replica holds single replicas of the walk on a CPU. They sweep with
// the same bits as walk.Reference, and they list and make single moves for
// whatever steers a search.
package replica

import (
	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/simd"
	"github.com/lehr-solver/lehr/model"
)

// Replica is one state of a model, with its energy.
type Replica interface {
	// Load moves to a feasible state. Its cost grows with the distance.
	Load(state []int32)
	// State returns the current state, which the next move overwrites.
	State() []int32
	Energy() int64
	// Sweep runs the sweep with the given key as replica number lane.
	Sweep(key uint64, lane int, t walk.Temp)

	// Moves appends the moves of variable i. Where there are too many to list,
	// it keeps those that looked best at the last Survey.
	Moves(moves []Move, i int) []Move
	Survey()
	// Make makes a move that Moves has just listed.
	Make(Move)
}

// Move changes one variable, or for K-hot clears it and sets another.
type Move struct {
	Variable int32
	// To is the new value, or for K-hot the variable that is set.
	To    int32
	Delta int64
}

// Apply makes the move in a bare state.
func (mv Move) Apply(e model.Encoding, state []int32) {
	if e == model.KHot {
		state[mv.Variable], state[mv.To] = 0, 1
	} else {
		state[mv.Variable] = mv.To
	}
}

// New returns a replica of m, which must be loaded before any other use.
func New(m *walk.Model, level simd.Level) Replica {
	switch {
	case m.Encoding == model.OneHot && !m.AllLabels:
		return newNeighbours(m)
	case m.Width == 16:
		return withFields[int16](m, level)
	case m.Width == 32:
		return withFields[int32](m, level)
	}
	return withFields[int64](m, level)
}

func withFields[F kernel.Integer](m *walk.Model, level simd.Level) Replica {
	switch m.Encoding {
	case model.Binary:
		return &flipper[F]{newSubset[F](m, level)}
	case model.KHot:
		return newSwapper[F](m, level)
	default:
		return newLabels[F](m, level)
	}
}

// Footprint estimates the bytes that one replica takes.
func Footprint(m *walk.Model) float64 {
	n, k := float64(m.N), float64(m.K)
	switch {
	case m.Encoding != model.OneHot:
		return n * float64(8+m.Width/8)
	case m.AllLabels:
		return 4*n + (n+64)*k*float64(m.Width/8)
	}
	return 4*n + 32*k
}

// Descend makes the best move of each variable in turn until none lowers the
// energy, or for at most the given number of passes.
func Descend(r Replica, passes int) {
	var moves []Move
	for moved := true; moved && passes > 0; passes-- {
		moved = false
		r.Survey()
		for i := range r.State() {
			var best Move
			moves = r.Moves(moves[:0], i)
			for _, mv := range moves {
				if mv.Delta < best.Delta {
					best = mv
				}
			}
			if best.Delta < 0 {
				r.Make(best)
				moved = true
			}
		}
	}
}

// base is what all replicas hold.
type base struct {
	// Replicas on different threads must not share a cache line.
	_      [64]byte
	m      *walk.Model
	state  []int32
	energy int64
	_      [64]byte
}

func (b *base) State() []int32 { return b.state }
func (b *base) Energy() int64  { return b.energy }

// denseRows returns the functions that add the couplings of a variable to
// Stride fields and that subtract them, or nil for a sparse model.
func denseRows[F kernel.Integer](m *walk.Model, level simd.Level) (add, sub func(fields []F, i int)) {
	switch {
	case m.Dense8 != nil:
		return bindRows[F](m.Dense8, m.Stride, level)
	case m.Dense16 != nil:
		return bindRows[F](m.Dense16, m.Stride, level)
	case m.Dense32 != nil:
		return bindRows[F](m.Dense32, m.Stride, level)
	case m.Dense64 != nil:
		return bindRows[F](m.Dense64, m.Stride, level)
	}
	return nil, nil
}

func bindRows[F, W kernel.Integer](rows []W, stride int, level simd.Level) (add, sub func(fields []F, i int)) {
	plus, minus := kernel.RowOps[F, W](level)
	return func(fields []F, i int) { plus(fields[:stride], rows[i*stride:][:stride]) },
		func(fields []F, i int) { minus(fields[:stride], rows[i*stride:][:stride]) }
}
