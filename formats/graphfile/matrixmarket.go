package graphfile

import (
	"bytes"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// readMatrixMarket reads a square matrix in coordinate or array layout.
func readMatrixMarket(b *builder) error {
	first, _, _ := bytes.Cut(bytes.TrimSpace(b.file.Data), []byte("\n"))
	banner := strings.Fields(strings.ToLower(strings.TrimLeft(string(first[:min(len(first), 200)]), "% ")))
	if len(banner) < 5 || banner[0] != "matrixmarket" || banner[2] != "coordinate" && banner[2] != "array" {
		return b.file.Errorf(1, `is not a banner such as "%%%%MatrixMarket matrix coordinate real general"`)
	}
	dense, values, symmetry := banner[2] == "array", banner[3], banner[4]
	if values == "complex" && (dense || !b.options.Unweighted) {
		return b.file.Errorf(1, "complex values cannot be weights; in coordinate layout, --unweighted ignores them")
	}
	c := words(b.file)
	if !c.next() || len(c.fields) < 2 {
		return c.Errorf("the line of sizes is missing")
	}
	sizeLine := c.Number()
	if !bytes.Equal(c.fields[0], c.fields[1]) {
		return c.Errorf("the matrix is %s by %s, but an adjacency matrix is square",
			textfile.Quote(c.fields[0]), textfile.Quote(c.fields[1]))
	}
	if err := b.number(c.fields[0], 1, sizeLine); err != nil {
		return err
	}
	b.directed = symmetry == "general"
	if dense {
		return b.readArray(c, symmetry)
	}
	entries, err := textfile.Int(field(c.fields, 2))
	if err != nil {
		return c.Errorf("the number of entries: %w", err)
	}
	for c.next() {
		switch {
		case values == "complex" && len(c.fields) == 4:
			c.fields = c.fields[:2]
		case values != "pattern" && len(c.fields) == 2:
			return c.Errorf("lacks the value that the banner promises")
		}
		if err := b.numberedEdge(c.fields, 1, c.Number()); err != nil {
			return err
		}
	}
	if c.err != nil {
		return c.err
	}
	return b.checkCount(entries, len(b.from), "nonzero", sizeLine)
}

// readArray reads cells column by column, of the lower triangle alone unless the
// matrix is general.
func (b *builder) readArray(c *cursor, symmetry string) error {
	n, sizeLine := len(b.ids), c.Number()
	top := func(column int) int {
		switch symmetry {
		case "general":
			return 0
		case "skew-symmetric":
			return column + 1
		}
		return column
	}
	u, v := top(0), 0
	b.isMatrix = true
	for c.next() {
		for _, cell := range c.fields {
			if u >= n || v >= n {
				return c.Errorf("holds more cells than the size on line %d allows", sizeLine)
			}
			w, err := textfile.CommaFloat(cell)
			if err != nil {
				return c.Errorf("the cell %w", err)
			}
			if w != 0 || b.options.inverts() {
				if err := b.edge(int32(u), int32(v), cell, c.Number()); err != nil {
					return err
				}
			}
			if u++; u == n {
				v++
				u = top(v)
			}
		}
	}
	if c.err == nil && u < n && v < n {
		return c.Errorf("the file ends in column %d of %d; is it cut short?", v+1, n)
	}
	b.settleMatrix()
	return c.err
}
