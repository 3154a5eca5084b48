package kernel

import (
	"math/bits"

	"github.com/lehr-solver/lehr/backends/internal/walk"
)

const (
	runHeader = 5
	// A table of thresholds pays in a segment of tableFrom variables.
	tableFrom = 256
)

// assemble writes a segment's code. That is a list of runs, each of variables with the
// same shape, and ends with a zero. A run is
//
//	count, first, second, weight, flush
//
// and for each variable its linear cost and its neighbours, by the byte offsets of their
// rows. A cost or a coupling is repeated to fill a word, or takes two.
//
//   - If weight is 0, there are first neighbours, each followed by its coupling. For
//     kernels that look couplings up there are instead first groups: see appendGroups.
//   - With the flag inTwos, every two of those neighbours are followed by a byte of each
//     coupling, which is to be multiplied by weight.
//   - Otherwise all couplings are ±weight, so neighbours are counted in bytes: first
//     of them add and second subtract.
//
// With the flag inBytes, fields take 8 bits, and the linear cost is less weight times
// second. With mayTable too, their thresholds may come from a table.
//
// Lists are padded to even length with the row past the last, which is zero. The sums of
// energy are emptied after runs with flush set.
func (p *Program) assemble(s *segment, m *walk.Model, f form, vectors *kernels) {
	number, grouped := max(f.width/32, 1), vectors.grouped && f.width < 64
	size := 1 + (runHeader+1+2*number)*(s.to-s.from) + (1+number)*(m.Start[s.to]-m.Start[s.from])
	if grouped {
		size = 1 + (runHeader+f.groupWords())*(s.to-s.from) + f.groupWords()/groupSize*(m.Start[s.to]-m.Start[s.from])
	}
	code, last := make([]uint32, 0, size), shape{}
	// used could overflow if it had all of 64 bits.
	run, used, room := -1, int64(0), int64(1)<<(min(f.width, 62)-1)-1
	for i := s.from; i < s.to; i++ {
		columns, values := m.Row(i)
		sum := summarise(m.Linear[i], values)
		shape := sum.shape(f, vectors)
		linear, width, weight := m.Linear[i], f.width, uint8(shape.weight)
		if shape.weight&inBytes != 0 {
			linear, width = linear-int64(shape.second)*int64(weight), 8
			if s.to-s.from >= tableFrom {
				shape.weight |= mayTable
			}
		}
		if used += sum.reach; used > room {
			code[run+4], run, used = 1, -1, sum.reach
		}
		if run < 0 || shape != last {
			run, last, code = len(code), shape, append(code, 0, shape.first, shape.second, shape.weight, 0)
		}
		code[run]++
		switch {
		case shape.weight&inTwos != 0:
			code = p.appendTwos(appendNumber(code, width, linear), bits.TrailingZeros8(weight), columns, values)
		case weight != 0:
			code = p.appendCounted(appendNumber(code, width, linear), shape, columns, values)
		case grouped:
			code = p.appendGroups(code, f, linear, columns, values)
		default:
			code = p.appendWeighted(appendNumber(code, width, linear), width, columns, values)
		}
	}
	if run >= 0 {
		code[run+4] = 1
	}
	code = append(code, 0)
	s.code = code
}

// appendNumber adds a cost or a coupling of the given bits.
func appendNumber(code []uint32, width int, v int64) []uint32 {
	switch width {
	case 8:
		return append(code, uint32(uint8(v))*0x01010101)
	case 16:
		return append(code, uint32(uint16(v))*0x00010001)
	case 32:
		return append(code, uint32(v))
	}
	return append(code, uint32(v), uint32(v>>32))
}

func (p *Program) appendWeighted(code []uint32, width int, columns []int32, values []int64) []uint32 {
	rowSize := uint32(p.rowSize)
	for k, v := range values[:len(columns)] {
		code = appendNumber(append(code, uint32(columns[k])*rowSize), width, v)
	}
	if len(columns)%2 == 1 {
		code = appendNumber(append(code, uint32(p.n)*rowSize), width, 0)
	}
	return code
}

func (p *Program) appendTwos(code []uint32, shift int, columns []int32, values []int64) []uint32 {
	for k := 0; k < len(columns); k += 2 {
		other, couplings := p.n, uint32(uint8(values[k]>>shift))
		if k+1 < len(columns) {
			other, couplings = int(columns[k+1]), couplings|uint32(uint8(values[k+1]>>shift))<<8
		}
		code = append(code, uint32(int(columns[k])*p.rowSize), uint32(other*p.rowSize), couplings*0x00010001)
	}
	return code
}

func (p *Program) appendCounted(code []uint32, s shape, columns []int32, values []int64) []uint32 {
	at, rowSize := len(code), uint32(p.rowSize)
	code = code[:at+int(s.first+s.second)]
	next := [2]int{at, at + int(s.first)}
	for k, j := range columns {
		side := uint64(values[k]) >> 63
		code[next[side]] = uint32(j) * rowSize
		next[side]++
	}
	for side, end := range [2]int{at + int(s.first), len(code)} {
		if next[side] < end {
			code[next[side]] = uint32(p.n) * rowSize
		}
	}
	return code
}
