package kernel

import "encoding/binary"

// groupSize neighbours make an index into 16 bytes, which one instruction looks up for
// a vector of replicas.
const groupSize = 4

// groups returns how many hold some neighbours. The first also holds the linear cost.
func groups(neighbours int) int { return max((neighbours+groupSize-1)/groupSize, 1) }

// groupWords is the size of a group's code.
func (f form) groupWords() int { return groupSize + 4*f.fieldBytes() }

// appendGroups adds a variable's code for kernels that look couplings up. A group is
// the byte offsets of its neighbours, and then for each byte of a field, lowest first, a
// table of that byte of the sum of each subset of their couplings.
func (p *Program) appendGroups(code []uint32, f form, linear int64, columns []int32, values []int64) []uint32 {
	sums := [1 << groupSize]int64{linear}
	for g := range groups(len(columns)) {
		for k := range groupSize {
			column, value := p.n, int64(0)
			if at := g*groupSize + k; at < len(columns) {
				column, value = int(columns[at]), values[at]
			}
			code = append(code, uint32(column*p.rowSize))
			for subset, sum := range sums[:1<<k] {
				sums[1<<k+subset] = sum + value
			}
		}
		for b := range f.fieldBytes() {
			var table [len(sums)]byte
			for subset, sum := range &sums {
				table[subset] = byte(sum >> (8 * b))
			}
			for at := 0; at < len(table); at += 4 {
				code = append(code, binary.LittleEndian.Uint32(table[at:]))
			}
		}
		sums[0] = 0
	}
	return code
}
