package replica

import (
	"math/bits"

	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// pairs tells the energy between two variables, for moves that flip both.
type pairs struct {
	m *walk.Model
	// most bounds its size.
	most int64
	// stored has a bit set at the hash of every sparse coupling. That saves searching for
	// most of those that are not there.
	stored []uint64
	down   int
}

func newPairs(m *walk.Model) pairs {
	s, u := max(largest(m.Value), largest(m.Dense8), largest(m.Dense16), largest(m.Dense32), largest(m.Dense64)), largest(m.U)
	p := pairs{m: m, most: s<<m.Shift + max(m.C, -m.C)*u*u}
	if m.IsDense() {
		return p
	}
	size := bits.Len(uint(len(m.Column)*8) | 64)
	p.stored, p.down = make([]uint64, 1<<size/64), 64-size
	for i := range m.N {
		columns, _ := m.Row(i)
		for _, j := range columns {
			at := p.hash(int32(i), j)
			p.stored[at/64] |= 1 << (at % 64)
		}
	}
	return p
}

func largest[T kernel.Integer](values []T) (size int64) {
	for _, v := range values {
		size = max(size, int64(v), -int64(v))
	}
	return size
}

func (p *pairs) hash(i, j int32) uint64 {
	return (uint64(min(i, j))<<32 | uint64(max(i, j))) * walk.Golden >> (p.down & 63)
}

func (p *pairs) between(i, j int32) (energy int64) {
	m := p.m
	if at := p.hash(i, j); p.stored == nil || p.stored[at/64]>>(at%64)&1 != 0 {
		energy = m.Coupling(int(i), int(j)) << (m.Shift & 63)
	}
	if m.U != nil {
		energy += m.C * m.U[i] * m.U[j]
	}
	return energy
}
