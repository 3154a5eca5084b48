package replica

import (
	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/simd"
)

// subset is a binary or K-hot state with cached fields.
type subset[F kernel.Integer] struct {
	base
	fields   []F
	add, sub func(fields []F, i int)
	// total sums U over the set variables.
	total int64
}

func newSubset[F kernel.Integer](m *walk.Model, level simd.Level) subset[F] {
	b := subset[F]{base: base{m: m, state: walk.Aligned[int32](m.N)}, fields: walk.Aligned[F](max(m.N, m.Stride))}
	b.add, b.sub = denseRows[F](m, level)
	for i, h := range m.Linear {
		b.fields[i] = F(h)
	}
	return b
}

// cost returns what variable i adds to the energy when it is set.
func (b *subset[F]) cost(i int) int64 {
	m := b.m
	if m.U == nil {
		return int64(b.fields[i]) << (m.Shift & 63)
	}
	return int64(b.fields[i])<<(m.Shift&63) + m.C*m.U[i]*(b.total-m.U[i]*int64(b.state[i]))
}

func (b *subset[F]) flip(i int) {
	m, sign := b.m, int64(1-2*b.state[i])
	b.energy += sign * b.cost(i)
	b.state[i] ^= 1
	if m.U != nil {
		b.total += sign * m.U[i]
	}
	switch {
	case b.add == nil:
		fields := b.fields
		columns, values := m.Row(i)
		for k, j := range columns {
			fields[j] += F(sign * values[k])
		}
	case sign > 0:
		b.add(b.fields, i)
	default:
		b.sub(b.fields, i)
	}
}

func (b *subset[F]) Load(state []int32) {
	for i, x := range state {
		if x != b.state[i] {
			b.flip(i)
		}
	}
}

// flipper is a replica of a binary model.
type flipper[F kernel.Integer] struct{ subset[F] }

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
	return append(moves, Move{int32(i), 1 - x, r.cost(i) * int64(1-2*x)})
}

func (r *flipper[F]) Make(mv Move) { r.flip(int(mv.Variable)) }
