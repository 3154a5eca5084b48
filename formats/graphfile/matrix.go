package graphfile

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"golang.org/x/text/unicode/norm"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// rounding is the relative error of a few operations in single precision.
const rounding = 1e-6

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
				if m.titles = top; (m.names != nil || !t.headed) && m.n == below+top+1-m.first && t.fits(m, forced) {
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
		}) || isRespelled(m.names[0], start[0])
		// An edge list with an index is a square too, if it is as long as it is wide.
		large := m.n > 3 || m.n == 3 && isAdjacency(body, 1)
		if len(top) == m.n {
			return (known || large && isRowNumbers(body, m.n+1)) && len(start) == m.n+1 && (m.n > 3 || !isNumber(top[0])) && every(start[1:], isCell)
		}
		return m.n > 1 && !isNumber(top[0]) && (known || isIndexName(top[0]) && large) && len(start) <= m.n+1 &&
			(known && m.n > 3 || every(start[1:], isCell))
	}
	skip := 0
	if m.rowNames {
		skip = 1
	}
	if len(start) != m.n+skip || !every(start[skip:], func(cell []byte) bool { return len(cell) > 0 && isCell(cell) }) || m.rowNames && isNumber(start[0]) ||
		m.names != nil && slices.ContainsFunc(m.names, isNumber) && !isCounting(m.names) {
		return false
	}
	// Three weighted edges make a square too, and so do four with timestamps.
	return forced || m.n > 4 || m.n == 4 && !isTimeColumn(body, 3+skip) || m.n == 3 && isAdjacency(body, skip)
}

// isRespelled reports whether a column's name is the row's in another case, or as
// R's read.csv alters it: "Ann.Lee" for "Ann Lee", and "X7" for "7".
func isRespelled(column, row []byte) bool {
	key := columnKey(row)
	return bytes.EqualFold(column, row) || key != "" && (columnKey(column) == key || isDigit(key[0]) && columnKey(column) == "x"+key)
}

// pairing says how the rows of a square with names on both sides find their columns.
type pairing int

const (
	unpaired pairing = iota
	byName
	// In these, one side's names only count, so the other's are the vertices'.
	columnsName
	rowsName
)

func (t *table) pairRows(m matrixLayout) pairing {
	body := t.sample[m.first:]
	columns := map[string]bool{}
	for _, name := range m.names {
		columns[norm.NFC.String(string(name))] = true
	}
	var rows [][]byte
	known := 0
	for i, r := range body {
		if rows = append(rows, field(r.fields, 0)); columns[norm.NFC.String(string(rows[i]))] || isRespelled(field(m.names, i), rows[i]) {
			known++
		}
	}
	switch {
	case known == len(rows):
		return byName
	case isPlaceholders(m.names) || isCounting(m.names) && !isCounting(rows):
		return rowsName
	case isCounting(rows):
		return columnsName
	case known > 0:
		return byName
	}
	return unpaired
}

// isSymmetric looks at the part of a matrix with row names that body holds.
func isSymmetric(body []row) bool {
	for i := range body {
		for j := range i {
			x, _ := textfile.CommaFloat(field(body[i].fields, j+1))
			y, _ := textfile.CommaFloat(field(body[j].fields, i+1))
			if math.Abs(x-y) > rounding*math.Abs(x) {
				return false
			}
		}
	}
	return true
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
		x, err := textfile.CommaFloat(asNumeral(field(body[i].fields, j+skip)))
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
	// The error below does for a forced matrix that may be two-mode.
	if incidence, _ := t.isIncidence(b.options, m, ok); incidence || b.options.twoMode() {
		return b.readIncidence(t)
	}
	if !ok {
		return b.file.Errorf(0, "is not a square matrix of numbers; %s", orTwoMode)
	}
	b.remarks = t.noteTitle(m.titles)
	pairs := byName
	if m.names != nil && m.rowNames {
		pairs = t.pairRows(m)
	}
	if pairs == rowsName {
		m.names = nil
	}
	if (pairs == rowsName || pairs == columnsName) && !b.options.oneMode() && !isSymmetric(t.sample[m.first:]) {
		b.warn("took the rows for the columns in the same order, though their names differ (%s)", orTwoMode)
	}
	if err := b.nameColumns(t, m); err != nil {
		return err
	}
	marks := decimals{semicolons: t.separator == ';'}
	c, seen := t.rowsFrom(m.first), make([]bool, m.n)
	respelled := map[int32]string{}
	for u := int32(0); c.next(); u++ {
		cells, vertex := c.fields, u
		if pairs == columnsName {
			cells = cells[1:]
		} else if m.rowNames {
			var known bool
			vertex, known = b.index.findAlike(c.fields[0])
			if int(u) < len(m.names) && !known && isRespelled(m.names[u], c.fields[0]) {
				// The rows have the names as they were typed.
				vertex, respelled[u] = u, string(c.fields[0])
			} else if !known || m.names == nil {
				vertex = b.index.add(c.fields[0])
			}
			cells = cells[1:]
		}
		switch {
		case int(vertex) >= m.n && pairs == byName:
			return c.Errorf("the row %s has no column; an adjacency matrix names both alike", textfile.Quote(c.fields[0]))
		case int(vertex) >= m.n:
			return c.Errorf("the row %s has no column; an adjacency matrix names both alike, so %s", textfile.Quote(c.fields[0]), orTwoMode)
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
	b.ids = namesOrNumerals(&b.index, m.n)
	for v, id := range respelled {
		b.ids[v] = id
	}
	b.settleMatrix()
	return marks.check(b.file)
}

func (b *builder) nameColumns(t *table, m matrixLayout) error {
	for _, name := range m.names {
		if before := b.index.len(); len(name) == 0 || int(b.index.add(name)) < before {
			return b.file.Errorf(t.sample[m.titles].line, "the column name %s is empty or repeated", textfile.Quote(name))
		}
	}
	return nil
}
