package graphfile

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strconv"

	"golang.org/x/text/unicode/norm"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// matrixLayout says where a table keeps the cells of an adjacency matrix.
type matrixLayout struct {
	n             int
	titles, first int      // rows of the sample above the header, and above the cells
	names         [][]byte // of the columns, or nil
	rowNames      bool
}

// matrixLayout reports whether t is a square matrix, with or without names above
// and beside it. Unless forced, it leaves a table that may be an edge list alone.
func (t *table) matrixLayout(forced bool) (matrixLayout, bool) {
	if _, konect := t.konectHeader(); !forced && (konect != "" || t.namedHeader() >= 0) {
		return matrixLayout{}, false
	}
	for top, r := range t.sample[:min(len(t.sample), maxTitle)] {
		if width := len(r.fields); width > 0 {
			below := t.countFrom(top+1, width)
			for _, m := range []matrixLayout{
				{n: width - 1, first: top + 1, names: r.fields[1:], rowNames: true},
				{n: width, first: top + 1, names: r.fields, rowNames: true},
				{n: width, first: top + 1, names: r.fields},
				{n: width, first: top},
				{n: width - 1, first: top, rowNames: true},
			} {
				if m.titles = top; m.n == below+top+1-m.first && t.fits(m, forced) {
					return m, true
				}
			}
		}
		// Only a title may be passed over, and it is not divided like the rows.
		if isNumber(field(r.fields, 0)) || t.separator != ' ' && len(r.fields) > 2 &&
			top+1 < len(t.sample) && len(t.sample[top+1].fields) <= len(r.fields)+1 {
			break
		}
	}
	return matrixLayout{}, false
}

// fits reports whether the sample agrees with a layout that has the right
// number of rows.
func (t *table) fits(m matrixLayout, forced bool) bool {
	body := t.sample[min(m.first, len(t.sample)):]
	if m.n < 1 || len(body) == 0 || len(body[0].fields) == 0 {
		return false
	}
	top, start := t.sample[m.titles].fields, body[0].fields
	if m.names != nil && m.rowNames {
		// Cells may be blank here, since the names give the size.
		known := slices.ContainsFunc(m.names, func(name []byte) bool {
			return bytes.EqualFold(norm.NFC.Bytes(name), norm.NFC.Bytes(start[0]))
		})
		if len(top) == m.n {
			return known && len(start) == m.n+1 && (m.n > 3 || !isNumber(top[0])) && every(start[1:], isNumber)
		}
		return m.n > 1 && !isNumber(top[0]) && (known || len(top[0]) == 0 && m.n > 3) && len(start) <= m.n+1 &&
			(known && m.n > 3 || every(start[1:], func(cell []byte) bool { return len(cell) == 0 || isNumber(cell) }))
	}
	skip := 0
	if m.rowNames {
		skip = 1
	}
	if len(start) != m.n+skip || !every(start[skip:], isNumber) || m.rowNames && isNumber(start[0]) ||
		m.names != nil && slices.ContainsFunc(m.names, isNumber) && !isCounting(m.names) {
		return false
	}
	// Three weighted edges make a square too, and so do four with timestamps.
	return forced || m.n > 4 || m.n == 4 && !isTimeColumn(body, 3+skip) || m.n == 3 && isAdjacency(body, skip)
}

// isCounting reports whether names are 0, 1, 2... or 1, 2, 3...
func isCounting[T string | []byte](names []T) bool {
	first := 0
	if string(names[0]) == "1" {
		first = 1
	}
	for i, name := range names {
		if string(name) != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// isAdjacency reports whether a small square is all 0 and 1, or symmetric with
// a diagonal of 0.
func isAdjacency(body []row, skip int) bool {
	cell := func(i, j int) float64 {
		x, err := textfile.CommaFloat(field(body[i].fields, j+skip))
		if err != nil {
			return -1
		}
		return x
	}
	binary, symmetric := true, true
	for i := range body {
		for j := range body {
			binary = binary && (cell(i, j) == 0 || cell(i, j) == 1)
			symmetric = symmetric && cell(i, j) == cell(j, i) && cell(i, i) == 0
		}
	}
	return binary || symmetric
}

func readMatrix(b *builder) error {
	t, err := openTable(b.file, b.options)
	if err != nil {
		return err
	}
	m, ok := t.matrixLayout(true)
	if !ok {
		return b.file.Errorf(0, "is not a square matrix of numbers")
	}
	b.remarks = t.noteTitle(m.titles)
	for _, name := range m.names {
		if before := b.index.len(); len(name) == 0 || int(b.index.add(name)) < before {
			return b.file.Errorf(t.sample[m.titles].line, "the column name %s is empty or repeated", textfile.Quote(name))
		}
	}
	marks := decimals{semicolons: t.separator == ';'}
	c, seen := t.rowsFrom(m.first), make([]bool, m.n)
	respelled := map[int32]string{}
	for u := int32(0); c.next(); u++ {
		cells, vertex := c.fields, u
		if m.rowNames {
			var known bool
			vertex, known = b.index.findAlike(c.fields[0])
			if int(u) < len(m.names) && !known && bytes.EqualFold(c.fields[0], m.names[u]) {
				// A header in another case. The rows have the names as they were typed.
				vertex, respelled[u] = u, string(c.fields[0])
			} else if !known || m.names == nil {
				vertex = b.index.add(c.fields[0])
			}
			cells = cells[1:]
		}
		switch {
		case int(vertex) >= m.n:
			return c.Errorf("the row %s has no column; an adjacency matrix names both alike", textfile.Quote(c.fields[0]))
		case seen[vertex] || m.rowNames && len(c.fields[0]) == 0:
			return c.Errorf("the row name %s is empty or repeated", textfile.Quote(c.fields[0]))
		case len(cells) > m.n || len(cells)+c.blanks < m.n:
			return c.Errorf("has %s, but the matrix has %d rows", textfile.Count(len(cells), "cell"), m.n)
		}
		seen[vertex] = true
		if err := b.matrixRow(vertex, cells, &marks, c.Number()); err != nil {
			return err
		}
	}
	if c.err != nil {
		return c.err
	}
	if b.ids = b.index.strings(); len(b.ids) == 0 {
		b.ids = numerals(m.n, func(v int) int { return v })
	}
	for v, id := range respelled {
		b.ids[v] = id
	}
	b.settleMatrix()
	return marks.check(b.file)
}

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
		w, err := marks.parse(cell, line)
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
	const tolerance = 1e-6 // a few roundings in single precision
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
		if found && math.Abs(x-b.weights[below[v][at]]) <= tolerance*math.Abs(x) {
			b.weights[below[v][at]] = x
		}
	}
}
