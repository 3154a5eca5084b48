package kernel

import (
	"math"

	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// shape is the first, second and weight of a run.
type shape [3]uint32

const (
	runHeader = 5
	// These flags lie above a run's weight.
	inBytes, mayTable = 1 << 8, 1 << 9
	// From countFrom neighbours on, counting gains more than its shorter runs lose.
	countFrom = 5
	// A table of thresholds pays in a segment of tableFrom variables.
	tableFrom = 256
)

// assemble writes a segment's code. That is a list of runs, each of variables with the
// same shape, and ends with a zero. A run is
//
//	count, first, second, weight, flush
//
// and for each variable its linear cost and its neighbours. A cost or a coupling is
// repeated to fill a word, or takes two.
//
//   - If weight is 0, the neighbours are first pairs of (byte offset, coupling). For
//     kernels that look couplings up they are instead first groups: see appendGroups.
//   - Otherwise all couplings are ±weight, so neighbours are counted in bytes: first
//     offsets add and second offsets subtract.
//   - With the flag inBytes, fields take 8 bits, and the linear cost of counted neighbours
//     is less weight times second. With mayTable, thresholds may come from a table.
//
// Lists are padded to even length with the row past the last, which is zero. The sums of
// energy are emptied after runs with flush set.
func (p *Program) assemble(s *segment, m *walk.Model, f form, grouped bool) {
	number := max(f.width/32, 1)
	size := 1 + (runHeader+1+2*number)*(s.to-s.from) + (1+number)*(m.Start[s.to]-m.Start[s.from])
	if grouped {
		size = 1 + (runHeader+f.groupWords())*(s.to-s.from) + f.groupWords()/groupSize*(m.Start[s.to]-m.Start[s.from])
	}
	code, flags := make([]uint32, 0, size), uint32(inBytes)
	if s.to-s.from >= tableFrom {
		flags |= mayTable
	}
	// used could overflow if it had all of 64 bits.
	run, used, room := -1, int64(0), int64(1)<<(min(f.width, 62)-1)-1
	for i := s.from; i < s.to; i++ {
		columns, values := m.Row(i)
		shape, reach := rowShape(m.Linear[i], values, f.width)
		linear, width, counted := m.Linear[i], f.width, shape[2] != 0
		switch {
		case grouped && !counted:
			shape[0] = uint32(groups(len(columns)))
		case !grouped && width == 16 && reach <= math.MaxInt8:
			if counted = counted && len(columns) >= countFrom && (shape[0]+shape[1])*shape[2] <= math.MaxUint8; !counted {
				shape = [3]uint32{even(len(columns))}
			}
			linear, width = linear-int64(shape[1]*shape[2]), 8
			shape[2] |= flags
		}
		if used += reach; used > room {
			code[run+4], run, used = 1, -1, reach
		}
		if run < 0 || [3]uint32(code[run+1:]) != shape {
			run, code = len(code), append(code, 0, shape[0], shape[1], shape[2], 0)
		}
		code[run]++
		switch {
		case counted:
			code = p.appendCounted(appendNumber(code, width, linear), shape, columns, values)
		case grouped:
			code = p.appendGroups(code, f, linear, columns, values)
		default:
			code = p.appendPairs(appendNumber(code, width, linear), width, columns, values)
		}
	}
	if run >= 0 {
		code[run+4] = 1
	}
	s.code = append(code, 0)
}

func even(n int) uint32 { return uint32(n+1) &^ 1 }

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

func (p *Program) appendPairs(code []uint32, width int, columns []int32, values []int64) []uint32 {
	rowSize := uint32(p.rowSize)
	for k, v := range values[:len(columns)] {
		code = appendNumber(append(code, uint32(columns[k])*rowSize), width, v)
	}
	if len(columns)%2 == 1 {
		code = appendNumber(append(code, uint32(p.n)*rowSize), width, 0)
	}
	return code
}

func (p *Program) appendCounted(code []uint32, s shape, columns []int32, values []int64) []uint32 {
	at, rowSize := len(code), uint32(p.rowSize)
	code = code[:at+int(s[0]+s[1])]
	next := [2]int{at, at + int(s[0])}
	for k, j := range columns {
		side := uint64(values[k]) >> 63
		code[next[side]] = uint32(j) * rowSize
		next[side]++
	}
	for side, end := range [2]int{at + int(s[0]), len(code)} {
		if next[side] < end {
			code[next[side]] = uint32(p.n) * rowSize
		}
	}
	return code
}

// rowShape returns a row's shape, unless it is to be in bytes or groups, and the largest
// size of its field.
func rowShape(linear int64, values []int64, width int) (s shape, reach int64) {
	var negatives, sum, sizes, largest int64
	for _, v := range values {
		size := max(v, -v)
		negatives, sum, sizes, largest = negatives-v>>63, sum+v, sizes+size, max(largest, size)
	}
	reach = max(linear+(sum+sizes)/2, -linear-(sum-sizes)/2)
	count := int64(len(values))
	if width > 16 || largest == 0 || largest > math.MaxUint8 || sizes != count*largest || max(negatives, count-negatives) > math.MaxInt8 {
		return shape{even(len(values))}, reach
	}
	return shape{even(int(count - negatives)), even(int(negatives)), uint32(largest)}, reach
}
