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
// A sweep is a series of steps, whose segments may run at once. A segment's code is a list of runs, each of variables with the same shape, and ends
// with a zero. A run is
//
//	count, first, second, weight, flush
//
// and for each variable its linear cost and its neighbours. If weight is 0 they
// are first pairs of (byte offset, coupling). Otherwise all couplings are
// ±weight, so neighbours are counted in bytes: first offsets add and second
// offsets subtract. Lists are padded to even length with the row past the last,
// which is zero. The narrow sums of energy are emptied after runs with flush set.
//
// For kernels that look couplings up, a variable of weight 0 is instead first groups:
// see appendGroups.
type Program struct {
	// There are n rows of rowSize bytes.
	n, rowSize int
	layout
	steps [][]segment
	sweep sweepFunc
	claim func(rows []byte)
	// place gives each replica's byte or bit within a row.
	place [walk.Lanes]uint8
}

const (
	runHeader = 5
	// packFrom is the number of variables, in all the bands that a thread sweeps, from
	// which unpacking bits costs less than waiting for bytes.
	packFrom = 1 << 16
)

// HasLanes reports whether the model and the instruction set have a Program for
// temperatures up to hottest.
func HasLanes(m *walk.Model, hottest walk.Temp, isa simd.ISA) bool {
	return m.FitsLanes() && hottest.Down >= 1 && m.N < math.MaxUint32/packedRow && vectorCode[isa] != nil
}

// NewProgram returns the program for bands that some threads share, or that one thread
// sweeps in turns. HasLanes must hold.
func NewProgram(c crew.Crew, m *walk.Model, hottest walk.Temp, isa simd.ISA, turns, threads int) *Program {
	return newProgram(c, m, hottest, isa, threads, threads > 1 || m.N*turns >= packFrom)
}

// needsWide reports whether 16 bits are too few for a field or a threshold.
func needsWide(m *walk.Model, hottest walk.Temp) bool { return m.Width > 16 || hottest.Down <= 16 }

func newProgram(c crew.Crew, m *walk.Model, hottest walk.Temp, isa simd.ISA, threads int, packed bool) *Program {
	vectors, form := vectorCode[isa], form{needsWide(m, hottest), packed}
	p := &Program{n: m.N, rowSize: walk.Lanes, layout: byteRows{vectors.shuffle}, steps: cut(m, threads), sweep: vectors.sweeps[form], claim: vectors.claim}
	if packed {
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
		p.assemble(&p.steps[step][k], m, form, vectors.grouped)
		if threads > 1 {
			p.findForeign(m, step, k)
		}
	})
	return p
}

func (p *Program) assemble(s *segment, m *walk.Model, f form, grouped bool) {
	room, word := int64(math.MaxInt16), func(v int64) uint32 { return uint32(uint16(v)) * 0x10001 }
	if f.wide {
		room, word = math.MaxInt32, func(v int64) uint32 { return uint32(v) }
	}
	size := 1 + (runHeader+3)*(s.to-s.from) + 2*(m.Start[s.to]-m.Start[s.from])
	if grouped {
		size = 1 + (runHeader+f.groupWords())*(s.to-s.from) + f.groupWords()/groupSize*(m.Start[s.to]-m.Start[s.from])
	}
	code, zero := make([]uint32, 0, size), uint32(m.N*p.rowSize)
	run, used, rowSize := -1, int64(0), uint32(p.rowSize)
	for i := s.from; i < s.to; i++ {
		columns, values := m.Row(i)
		shape, reach := rowShape(m.Linear[i], values, f.wide)
		inGroups := grouped && shape[2] == 0
		if inGroups {
			shape[0] = uint32(groups(len(columns)))
		}
		if used += reach; used > room {
			code[run+4], run, used = 1, -1, reach
		}
		if run < 0 || [3]uint32(code[run+1:]) != shape {
			run, code = len(code), append(code, 0, shape[0], shape[1], shape[2], 0)
		}
		code[run]++
		if inGroups {
			code = p.appendGroups(code, f, m.Linear[i], columns, values)
			continue
		}
		code = append(code, word(m.Linear[i]))
		at := len(code)
		if shape[2] == 0 {
			code = code[:at+2*int(shape[0])]
			for k, j := range columns {
				code[at+2*k], code[at+2*k+1] = uint32(j)*rowSize, word(values[k])
			}
			continue
		}
		code = code[:at+int(shape[0]+shape[1])]
		next := [2]int{at, at + int(shape[0])}
		for k, j := range columns {
			side := uint64(values[k]) >> 63
			code[next[side]] = uint32(j) * rowSize
			next[side]++
		}
		for side, end := range [2]int{at + int(shape[0]), len(code)} {
			if next[side] < end {
				code[next[side]] = zero
			}
		}
	}
	if run >= 0 {
		code[run+4] = 1
	}
	code = append(code, 0)
	s.code = code
}

// rowShape returns a row's first, second and weight, and the largest size of its
// field.
func rowShape(linear int64, values []int64, wide bool) (shape [3]uint32, reach int64) {
	var negatives, sum, sizes, largest int64
	for _, v := range values {
		size := max(v, -v)
		negatives, sum, sizes, largest = negatives-v>>63, sum+v, sizes+size, max(largest, size)
	}
	reach = max(linear+(sum+sizes)/2, -linear-(sum-sizes)/2)
	even := func(n int64) uint32 { return uint32(n+1) &^ 1 }
	count := int64(len(values))
	if wide || largest == 0 || largest > math.MaxUint8 || sizes != count*largest || max(negatives, count-negatives) > math.MaxInt8 {
		return [3]uint32{even(count)}, reach
	}
	return [3]uint32{even(count - negatives), even(negatives), uint32(largest)}, reach
}
