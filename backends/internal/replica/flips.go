package replica

import (
	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/simd"
)

// flips change one bit at a time.
func flips(m *walk.Model) Kind {
	n := float64(m.N)
	k := Kind{
		New:    byWidth(m, newFlipper[int16], newFlipper[int32], newFlipper[int64]),
		Random: independent(m.N, 2), Apply: assign,
		Bytes: subsetBytes(m), SweepCost: 16 + 2*n + rowCost(m),
		Rates:  func(float64) (melts, freezes float64) { return 0.17, 0.002 },
		Probed: 1024, Annealed: 8, FirstAnneal: 16,
	}
	if m.FitsLanes() {
		k.SweepCost = 8 + n/8 + float64(m.Entries())/64
	}
	return k
}

// flipper is a replica of a binary model.
type flipper[F kernel.Integer] struct{ subset[F] }

func newFlipper[F kernel.Integer](m *walk.Model, isa simd.ISA) Replica {
	return &flipper[F]{newSubset[F](m, isa)}
}

func (r *flipper[F]) Sweep(key uint64, lane int, t walk.Temp) {
	noise := (*[1 << walk.TableBits]uint16)(walk.Exponential[lane:])
	if r.m.U != nil {
		for i, x := range r.state {
			if r.cost(i)*int64(1-2*x) <= t.Times(noise[walk.Index(key, i)]) {
				r.flip(i)
			}
		}
		return
	}
	for i := nextFlip(r.fields, r.state, noise, key, t, 0); i < len(r.state); i = nextFlip(r.fields, r.state, noise, key, t, i+1) {
		r.flip(i)
	}
}

// nextFlip returns the first variable from i on that accepts a flip. With no
// call inside it, the loop stays in registers.
//
//go:noinline
func nextFlip[F kernel.Integer](fields []F, state []int32, noise *[1 << walk.TableBits]uint16, key uint64, t walk.Temp, i int) int {
	fields = fields[:len(state)]
	for ; uint(i) < uint(len(state)); i++ {
		set := -int64(state[i])
		if int64(fields[i])^set-set <= t.Times(noise[walk.Index(key, i)]) {
			break
		}
	}
	return i
}

func (r *flipper[F]) Survey() {}

func (r *flipper[F]) Moves(moves []Move, i int) []Move {
	x := r.state[i]
	return append(moves, Move{Variable: int32(i), To: 1 - x, Delta: r.cost(i) * int64(1-2*x)})
}

func (r *flipper[F]) Make(mv Move) { r.flip(int(mv.Variable)) }
