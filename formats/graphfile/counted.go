package graphfile

import (
	"bytes"
	"slices"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// looksCounted reports whether the first row is "vertices edges", as in Gset,
// rather than an edge.
func (t *table) looksCounted() bool {
	top := t.titles()
	if len(t.sample) < top+2 || len(t.sample[top].fields) != 2 {
		return false
	}
	n, errN := textfile.Int(t.sample[top].fields[0])
	m, errM := textfile.Int(t.sample[top].fields[1])
	inRange := func(field []byte) bool {
		v, err := textfile.Int(field)
		return err == nil && v >= 0 && v <= n
	}
	body := t.sample[top+1:]
	if errN != nil || errM != nil || n < 2 || !inRange(field(body[0].fields, 0)) || !inRange(field(body[0].fields, 1)) {
		return false
	}
	if every(body, func(r row) bool { return len(r.fields) == 3 }) {
		return true
	}
	// Without weights only the counts themselves can tell, and in a list of a
	// few edges they agree too easily.
	if m < 10 && m <= n || n > 2*m || m > len(t.file.Data)/4 {
		return false
	}
	rows, c := 0, t.rowsFrom(top+1)
	for ; rows <= m && c.next(); rows++ {
		if len(c.fields) != 2 || !every(c.fields, inRange) {
			return false
		}
	}
	return rows == m
}

// readCounted reads a line of counts and then edges between numbered vertices.
// They count from 1, unless a vertex 0 appears.
func readCounted(b *builder) error {
	t, err := openTable(b.file, b.options)
	if err != nil {
		return err
	}
	top := t.titles()
	b.remarks, b.marks.semicolons = t.noteTitle(top), t.separator == ';'
	if len(t.sample) == top || len(t.sample[top].fields) != 2 {
		return b.file.Errorf(0, "does not start with the numbers of vertices and edges")
	}
	header, first := t.sample[top], 1
	for c := t.rowsFrom(top + 1); first == 1 && c.next(); {
		if slices.ContainsFunc(c.fields[:min(2, len(c.fields))], func(id []byte) bool { return bytes.Equal(id, []byte("0")) }) {
			first = 0
		}
	}
	if err := b.number(header.fields[0], first, header.line); err != nil {
		return err
	}
	c := t.rowsFrom(top + 1)
	for c.next() {
		if err := b.numberedEdge(c.fields, first, c.Number()); err != nil {
			return err
		}
	}
	if c.err != nil {
		return c.err
	}
	if m, err := textfile.Int(header.fields[1]); err != nil {
		return b.file.Errorf(header.line, "the number of edges: %w", err)
	} else if m != len(b.from) {
		return b.file.Errorf(header.line, "promises %s, but the file holds %d; if this line is an edge, pass --format edgelist",
			textfile.Count(m, "edge"), len(b.from))
	}
	return nil
}

// checkCount compares the count that a header promises with what the file holds.
func (b *builder) checkCount(promised, found int, what string, line int) error {
	if promised == found {
		return nil
	}
	return b.file.Errorf(line, "promises %s, but the file holds %d; is it cut short or edited?", textfile.Count(promised, what), found)
}

// words returns a cursor over rows that blanks divide.
func words(file *textfile.File) *cursor {
	return &cursor{Scanner: *file.Scan(), separator: ' '}
}
