package graphfile

import (
	"cmp"
	"math"
	"slices"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// matrixRow adds a record for each cell that has a value. A 0 is none, unless it
// may be a distance or a p-value.
func (b *builder) matrixRow(u int32, cells [][]byte, marks *decimals, line int) error {
	b.isMatrix = true
	zeros := b.options.inverts()
	for v, cell := range cells {
		if len(cell) == 0 || string(cell) == "0" && !zeros {
			continue
		}
		if string(cell) == "NA" {
			b.missing++
			continue
		}
		w, err := marks.parse(asNumeral(cell), line)
		if err == nil && (w != 0 || zeros) {
			err = b.addValue(u, int32(v), w)
		}
		if err != nil {
			return b.file.Errorf(line, "%w", err)
		}
	}
	return nil
}

// settleMatrix takes a matrix of 0 and 1 as unweighted, and decides what only the
// whole of any other can show.
func (b *builder) settleMatrix() {
	b.isMatrix = true
	if b.missing > 0 {
		b.warn("took NA for no edge in %s", textfile.Count(b.missing, "cell"))
	}
	if b.options.inverts() {
		b.dropFillerZeros()
	}
	if !b.options.converts() && every(b.weights, func(w float64) bool { return w == 1 }) {
		b.weights, b.weighed = nil, 0
	}
	b.evenOutRounding()
}

// dropFillerZeros drops the zeros of a triangular or sparse matrix. A few are true
// values, as between two copies of a point.
func (b *builder) dropFillerZeros() {
	zeros, cells := 0, 0
	for k, w := range b.weights {
		if b.from[k] != b.to[k] {
			if cells++; w == 0 {
				zeros++
			}
		}
	}
	if zeros == 0 || 2*zeros < cells {
		return
	}
	n := 0
	for k, w := range b.weights {
		if w != 0 {
			b.from[n], b.to[n], b.weights[n] = b.from[k], b.to[k], w
			n++
		}
	}
	b.from, b.to, b.weights, b.weighed = b.from[:n], b.to[:n], b.weights[:n], n
	b.remark("half the cells or more are 0, which was taken for no edge")
}

// evenOutRounding makes mirrored cells equal if they differ only in their last digits,
// as those of numpy.corrcoef do. They would add up, where equal ones count once.
func (b *builder) evenOutRounding() {
	// The cells below the diagonal, by row and then by column.
	below := make([][]int32, len(b.ids))
	for k := range b.weights {
		if u := b.from[k]; u > b.to[k] {
			below[u] = append(below[u], int32(k))
		}
	}
	for k, x := range b.weights {
		u, v := b.from[k], b.to[k]
		if u >= v {
			continue
		}
		at, found := slices.BinarySearchFunc(below[v], u, func(j, u int32) int { return cmp.Compare(b.to[j], u) })
		if found && math.Abs(x-b.weights[below[v][at]]) <= rounding*math.Abs(x) {
			b.weights[below[v][at]] = x
		}
	}
}
