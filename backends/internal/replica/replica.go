// Package replica holds single replicas of the walk on a CPU. They sweep with
// the same bits as walk.Reference, and they list and make single moves for
// whatever steers a search. Each kind of move has a file, which also fills in its
// [Kind].
package replica

import (
	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/simd"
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

// Stepper is a Replica whose Moves say too little of its temperatures, since many lead
// out of the feasible states. Steps lists their sizes, whatever they do to the rows.
type Stepper interface {
	Steps(moves []Move, i int) []Move
}

// Move changes one variable, or for K-hot clears it and sets another.
type Move struct {
	Variable int32
	// To is the new value, or for K-hot the variable that is set.
	To    int32
	Delta int64
	// More serves moves of four variables.
	More [2]int32
}

// Kind is all that a search knows of a model's kind of move.
type Kind struct {
	// New returns a replica, which must be loaded before any other use.
	New func(simd.ISA) Replica
	// Random returns a feasible state, each as likely as any other.
	Random func(key uint64) []int32
	// Apply makes a move in a bare state.
	Apply func(Move, []int32)

	// Bytes estimates the size of a replica, and SweepCost the nanoseconds of its
	// sweep. Defaults rest on that, never on a clock, so that they are the same on
	// every machine.
	Bytes, SweepCost float64

	// Rates returns how many uphill moves a sweep accepts, for each variable that
	// has any, when a local minimum melts and when it is all but frozen. It is told
	// how many such moves those variables have on average.
	Rates func(moves float64) (melts, freezes float64)
	// Plateau is the least size to assume for a move, if all that were seen cost nothing.
	Plateau int64
	// Probed is about how many variables' moves show the sizes of all.
	Probed int

	// Annealed is the number of replicas that are worth selecting among, if each
	// costs its own sweep, and FirstAnneal the fewest sweeps that are of use.
	Annealed    int
	FirstAnneal int64
	// Exchanges holds if replica exchange beats annealing while sweeps are cheap.
	Exchanges bool
	// Alone holds if replicas are not to be selected among.
	Alone bool
	// Patience multiplies the sweeps after which a search may count as converged.
	Patience int64
}

// molten is the share of uphill moves whose acceptance melts any state. It bounds
// the rate of variables that have only a few.
const molten = 0.2

// KindOf returns the kind of move that serves m.
func KindOf(m *walk.Model) Kind {
	switch m.Move {
	case walk.Flips:
		return flips(m)
	case walk.Swaps:
		return swaps(m)
	case walk.Reseats:
		return reseats(m)
	case walk.Labels:
		return everyLabel(m)
	case walk.Neighbours:
		return nearLabels(m)
	case walk.Trades:
		return trades(m)
	case walk.Exchanges:
		return exchanges(m)
	case walk.Reversals:
		return reversals(m)
	}
	panic("replica: the model was not compiled")
}

// byWidth returns the constructor whose fields are as wide as the model's.
func byWidth(m *walk.Model, of16, of32, of64 func(*walk.Model, simd.ISA) Replica) func(simd.ISA) Replica {
	construct := [...]func(*walk.Model, simd.ISA) Replica{of16, of32, of64}[m.Width/32]
	return func(isa simd.ISA) Replica { return construct(m, isa) }
}

// rowCost estimates the nanoseconds that a sweep spends on updating cached fields.
// About one proposal in eight is accepted, and moves a row.
func rowCost(m *walk.Model) float64 {
	if m.IsDense() {
		return float64(m.Entries()) * float64(m.Width) / 4096
	}
	return float64(m.Entries()) / 8
}

// independent draws states in which each of n variables takes any of some values.
func independent(n, values int) func(uint64) []int32 {
	return func(key uint64) []int32 {
		state := make([]int32, n)
		for i := range state {
			state[i] = int32(walk.Below(walk.Draw(key, int64(i)), values))
		}
		return state
	}
}

func assign(mv Move, state []int32) { state[mv.Variable] = mv.To }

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
func denseRows[F kernel.Integer](m *walk.Model, isa simd.ISA) (add, sub func(fields []F, i int)) {
	switch {
	case m.Dense8 != nil:
		return bindRows[F](m.Dense8, m.Stride, isa)
	case m.Dense16 != nil:
		return bindRows[F](m.Dense16, m.Stride, isa)
	case m.Dense32 != nil:
		return bindRows[F](m.Dense32, m.Stride, isa)
	case m.Dense64 != nil:
		return bindRows[F](m.Dense64, m.Stride, isa)
	}
	return nil, nil
}

func bindRows[F, W kernel.Integer](rows []W, stride int, isa simd.ISA) (add, sub func(fields []F, i int)) {
	plus, minus := kernel.RowOps[F, W](isa)
	return func(fields []F, i int) { plus(fields[:stride], rows[i*stride:][:stride]) },
		func(fields []F, i int) { minus(fields[:stride], rows[i*stride:][:stride]) }
}
