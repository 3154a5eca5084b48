package replica

import (
	"math"
	"math/bits"

	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/simd"
)

// reseats are swaps by heat bath: each set bit of a dense model weighs all the
// clear ones.
func reseats(m *walk.Model) Kind {
	k := swaps(m)
	k.SweepCost = 16 + float64(m.K)*(64+float64(m.N)*float64(m.Width)/64)
	return k
}

func (r *swapper[F]) sweepDense(isa simd.ISA) func(uint64, walk.Temp) {
	switch m := r.m; {
	case m.Dense8 != nil:
		return reseater(r, m.Dense8, isa)
	case m.Dense16 != nil:
		return reseater(r, m.Dense16, isa)
	case m.Dense32 != nil:
		return reseater(r, m.Dense32, isa)
	}
	return reseater(r, r.m.Dense64, isa)
}

// reseater returns the sweep of a dense model. A vector pass finds the few
// variables that noise could make better than the one in the slot, and only they
// get any.
func reseater[F, W kernel.Integer](r *swapper[F], rows []W, isa simd.ISA) func(uint64, walk.Temp) {
	m, atMost, gumbel := r.m, kernel.AtMost[F, W](isa), walk.Gumbel
	hopeful, top := memory.Aligned[uint32](m.Stride/32), int64(math.MaxInt64)>>(64-m.Width)
	return func(key uint64, t walk.Temp) {
		reach := t.Times(walk.MaxGumbel)
		for slot, own := range r.slots[:m.K] {
			word, row := walk.Draw(key, int64(slot)), rows[int(own)*m.Stride:][:m.Stride]
			best, lowest, limit := int(own), -t.Times(gumbel[walk.Index(word, int(own))]), top
			if m.U == nil {
				limit = min(int64(r.fields[own])+(lowest+reach)>>(m.Shift&63), top)
			}
			atMost(hopeful, r.fields, row, F(limit))
			for block, mask := range hopeful {
				for ; mask != 0; mask &= mask - 1 {
					i := 32*block + bits.TrailingZeros32(mask)
					if i >= m.N || r.state[i] != 0 {
						continue
					}
					score := r.delta(int(own), i, int64(row[i])) - t.Times(gumbel[walk.Index(word, i)])
					if score < lowest || score == lowest && i < best {
						best, lowest = i, score
					}
				}
			}
			if best != int(own) {
				r.flip(int(own))
				r.flip(best)
				r.slots[slot] = int32(best)
			}
		}
	}
}
