package kernel

import (
	"math"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/simd"
)

// Program is a sparse binary model laid out for sweeping 32 replicas at once.
// A state is one byte for each variable and replica, and each field is summed
// afresh from the neighbours' bytes: unlike cached fields, that needs no store
// and no branch that depends on the state. Once bytes would overflow the cache,
// or would have to pass between threads, states are packed into bits.
//
// A sweep is a series of steps, whose segments may run at once. assemble describes their code.
type Program struct {
	// There are n rows of rowSize bytes.
	n, rowSize int
	// width is the bits of a field.
	width int
	layout
	steps [][]segment
	sweep sweepFunc
	claim func(rows []byte)
	// place gives each replica's byte or bit within a row.
	place [walk.Lanes]uint8
}

// HasLanes reports whether the model and the instruction set have a Program for
// temperatures up to hottest.
func HasLanes(m *walk.Model, hottest walk.Temp, isa simd.ISA) bool {
	return m.Move == walk.Flips && !m.IsDense() && m.U == nil && m.N < math.MaxUint32/packedRow &&
		vectorCode[isa] != nil && vectorCode[isa].sweeps[form{width(m, hottest), true}] != nil
}

// width returns the bits that hold every field and every threshold.
func width(m *walk.Model, hottest walk.Temp) int {
	switch {
	case hottest.Down == 0:
		return 64
	case hottest.Down <= 16:
		return max(m.Width, 32)
	}
	return m.Width
}

// NewProgram returns the program for bands that some threads share, or that one thread
// sweeps in turns. HasLanes must hold.
func NewProgram(c crew.Crew, m *walk.Model, hottest walk.Temp, isa simd.ISA, turns, threads int) *Program {
	// So many couplings show whether all have one size.
	const sample = 64
	packFrom := vectorCode[isa].packFrom
	if !summarise(0, m.Value[:min(len(m.Value), sample)]).countable(width(m, hottest)) {
		packFrom = vectorCode[isa].packWeighted
	}
	return newProgram(c, m, hottest, isa, threads, threads > 1 || m.N*turns >= packFrom)
}

func newProgram(c crew.Crew, m *walk.Model, hottest walk.Temp, isa simd.ISA, threads int, packed bool) *Program {
	vectors := vectorCode[isa]
	form := form{width: width(m, hottest)}
	// The widest fields have only packed rows.
	form.packed = packed || vectors.sweeps[form] == nil
	p := &Program{n: m.N, width: form.width, rowSize: walk.Lanes, layout: byteRows{vectors.shuffle}, steps: cut(m, threads), sweep: vectors.sweeps[form], claim: vectors.claim}
	if form.packed {
		p.rowSize, p.layout = packedRow, bitRows{}
	}
	for r := range p.place {
		p.place[r] = uint8(vectors.place(form, r))
	}
	var all [][2]int
	for step := range p.steps {
		for k := range p.steps[step] {
			all = append(all, [2]int{step, k})
		}
	}
	c.Each(len(all), func(at int, _ crew.Crew) {
		step, k := all[at][0], all[at][1]
		p.assemble(&p.steps[step][k], m, form, vectors)
		if threads > 1 {
			p.findForeign(m, step, k)
		}
	})
	return p
}
