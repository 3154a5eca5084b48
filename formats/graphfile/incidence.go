package graphfile

import (
	"slices"

	"github.com/lehr-solver/lehr/internal/textfile"
)

const orTwoMode = "use --two-mode if the rows and the columns are different kinds of vertex"

// grid is a table of numbers that need not be square. Its n counts the columns.
type grid struct {
	matrixLayout
	// binary tells that the cells are 0 and 1, and labelled that the names are
	// those of a matrix: either way it is no edge list.
	binary, labelled bool
	// apart tells that the rows and columns have names, and none in common.
	apart bool
}

func isCell(cell []byte) bool {
	return len(cell) == 0 || isNumber(asNumeral(cell)) || string(cell) == "NA"
}

// asNumeral spells the truth values of pandas and R as 0 and 1.
func asNumeral(cell []byte) []byte {
	switch string(cell) {
	case "True", "TRUE":
		return []byte("1")
	case "False", "FALSE":
		return []byte("0")
	}
	return cell
}

// grid reports whether the sample is numbers, with or without names above and beside them.
func (t *table) grid() (g grid, ok bool) {
	width := 0
	for _, r := range t.sample[min(maxTitle, len(t.sample)/2):] {
		width = max(width, len(r.fields))
	}
	g.titles = slices.IndexFunc(t.sample, func(r row) bool { return len(r.fields) >= max(2, width-1) })
	if g.titles < 0 || g.titles > maxTitle || g.titles+1 == len(t.sample) {
		return g, false
	}
	top := t.sample[g.titles].fields
	if g.first = g.titles; t.headed || len(top[0]) == 0 || !every(top[1:], isCell) || len(top) > 2 && isCounting(top) ||
		!isNumber(top[0]) && isCounting(top[1:]) && len(top) > 3 {
		g.first, g.names = g.first+1, top
	}
	body := t.sample[g.first:]
	isBit := func(cell []byte) bool {
		x, err := textfile.CommaFloat(asNumeral(cell))
		return len(cell) == 0 || err == nil && (x == 0 || x == 1)
	}
	if !every(body, func(r row) bool { return len(r.fields) > 0 && every(r.fields[1:], isCell) }) {
		return g, false
	}
	g.binary = every(body, func(r row) bool { return every(r.fields[1:], isBit) })
	rows, words := valuesOf(body, 0), !every(body, func(r row) bool { return isCell(r.fields[0]) })
	cornered := g.names != nil && (isIndexName(top[0]) || len(top) < width)
	g.rowNames = words || cornered || g.binary && len(rows) > 2 && len(rows) == len(body)
	if g.n = max(width, len(g.names)); g.rowNames {
		g.n--
	}
	if g.names != nil {
		if len(g.names) < g.n {
			return g, false
		}
		g.names = g.names[len(g.names)-g.n:]
	}
	g.apart = g.names != nil && g.rowNames && !slices.ContainsFunc(g.names, func(name []byte) bool { return rows[string(name)] })
	if g.rowNames {
		distinct := len(rows) == len(body) && !rows[""]
		// An edge list may run from names to numbers, but then the header calls them vertices.
		g.labelled = distinct && words && g.names != nil && (cornered && g.n > 2 || g.n > 3) && !isRole(g.names[0])
		g.binary = g.binary && distinct && len(body) > 1 && (g.n > 2 || g.n == 2 && len(body) > 2 && g.names != nil && (words || cornered))
	} else {
		// The first rows of a long list of edges may all join 0 and 1, but not 1 and 1.
		g.binary = g.binary && g.n > 2 && every(body, func(r row) bool { return isBit(r.fields[0]) }) &&
			slices.ContainsFunc(body, func(r row) bool { return string(r.fields[0]) == string(field(r.fields, 1)) })
	}
	return g, g.n > 0
}

// isIncidence reports whether t is a matrix whose rows and columns are different
// vertices. It refuses one that leaves that open, unless it is square with the layout m.
func (t *table) isIncidence(options Options, m matrixLayout, square bool) (bool, error) {
	g, ok := t.grid()
	if _, konect := t.konectHeader(); !ok || konect != "" || t.namedHeader() >= 0 {
		return false, nil
	}
	switch {
	case options.twoMode():
		const widestList = 4 // two vertices, a weight and a time
		return square || g.binary || g.labelled || g.n > widestList && (g.names == nil || isCounting(g.names)), nil
	case square && (m.names == nil || !m.rowNames || t.pairRows(m) != unpaired):
		return false, nil
	case g.binary && g.apart && !options.oneMode():
		return true, nil
	case square || !g.binary && !g.labelled:
		return false, nil
	}
	return false, t.file.Errorf(0, "looks like a matrix with %s, but an adjacency matrix needs as many rows as columns; "+
		"%s, or choose the columns of an edge list with --source and --target", textfile.Count(g.n, "column"), orTwoMode)
}

// readIncidence reads a matrix with a vertex for each row and another for each column.
func (b *builder) readIncidence(t *table) error {
	g, ok := t.grid()
	if !ok {
		return b.file.Errorf(0, "is not a matrix of numbers")
	}
	b.remarks = t.noteTitle(g.titles)
	if err := b.nameColumns(t, g.matrixLayout); err != nil {
		return err
	}
	var rows index
	marks := decimals{semicolons: t.separator == ';'}
	c, n := t.rowsFrom(g.first), 0
	for ; c.next(); n++ {
		cells := c.fields
		if g.rowNames {
			if cells = cells[1:]; len(c.fields[0]) == 0 || int(rows.add(c.fields[0])) < n {
				return c.Errorf("the row name %s is empty or repeated", textfile.Quote(c.fields[0]))
			}
		}
		if len(cells) > g.n || len(cells)+c.blanks < g.n {
			return c.Errorf("has %s, but the matrix has %s", textfile.Count(len(cells), "cell"), textfile.Count(g.n, "column"))
		}
		if err := b.matrixRow(int32(n), cells, &marks, c.Number()); err != nil {
			return err
		}
	}
	if c.err != nil {
		return c.err
	}
	for k := range b.to {
		b.to[k] += int32(n)
	}
	b.nameSides(namesOrNumerals(&rows, n), namesOrNumerals(&b.index, g.n))
	b.settleMatrix()
	return marks.check(b.file)
}

func namesOrNumerals(names *index, n int) []string {
	if names.len() > 0 {
		return names.strings()
	}
	return numerals(n, func(v int) int { return v })
}
