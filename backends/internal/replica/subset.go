package replica

import (
	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/memory"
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

func newSubset[F kernel.Integer](m *walk.Model, isa simd.ISA) subset[F] {
	b := subset[F]{base: base{m: m, state: memory.Aligned[int32](m.N)}, fields: memory.Aligned[F](max(m.N, m.Stride))}
	b.add, b.sub = denseRows[F](m, isa)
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

func subsetBytes(m *walk.Model) float64 { return float64(m.N) * float64(8+m.Width/8) }
