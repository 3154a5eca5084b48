package graphfile

import (
	"bytes"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// nextDIMACS moves to the next line that is not a comment. Comments are free
// text, so their quotes need not match.
func nextDIMACS(c *cursor) bool {
	for c.Next() {
		line := bytes.TrimSpace(c.Line())
		if len(line) > 0 && line[0] != 'c' && line[0] != 'C' && !isComment(line) {
			c.fields = textfile.Fields(c.fields, line[:min(len(line), maxRow)])
			return len(c.fields) > 0
		}
	}
	return false
}

func isProblemLine(fields [][]byte) bool {
	return len(fields) >= 4 && bytes.EqualFold(fields[0], []byte("p")) && !isNumber(fields[1]) && every(fields[2:], isNumber)
}

func looksLikeDIMACS(file *textfile.File) bool {
	c := words(file)
	return nextDIMACS(c) && isProblemLine(c.fields)
}

// readDIMACS reads "p edge n m" and then "e u v [w]", or "a u v [w]" for arcs.
func readDIMACS(b *builder) error {
	c := words(b.file)
	if !nextDIMACS(c) || !isProblemLine(c.fields) {
		return c.Errorf(`is not a DIMACS problem line, "p edge VERTICES EDGES"`)
	}
	headerLine, problem := c.Number(), string(c.fields[1])
	if problem == "qubo" || problem == "cnf" || problem == "wcnf" || len(c.fields) > 4 {
		return c.Errorf("starts a %s problem, not a graph", textfile.Quote(problem))
	}
	if err := b.number(c.fields[2], 1, headerLine); err != nil {
		return err
	}
	m, err := textfile.Int(c.fields[3])
	if err != nil {
		return c.Errorf("the number of edges: %w", err)
	}
	for nextDIMACS(c) {
		switch letter := string(bytes.ToLower(c.fields[0])); {
		case letter == "e" || letter == "a":
			b.directed = b.directed || letter == "a"
			err = b.numberedEdge(c.fields[1:], 1, c.Number())
		case isDigit(letter[0]): // The PACE challenges leave out the letter.
			err = b.numberedEdge(c.fields, 1, c.Number())
		case letter != "n" && letter != "v" && letter != "d" && letter != "x":
			err = c.Errorf("starts with %s, which is not a DIMACS line type", textfile.Quote(c.fields[0]))
		}
		if err != nil {
			return err
		}
	}
	if c.Err() != nil {
		return c.Err()
	}
	// Published instances differ on whether an edge counts once or each way.
	if found := len(b.from); found > 0 && (m == 2*found || found == 2*m) {
		b.remark("the header counts %s for %d listed", textfile.Count(m, "edge"), found)
		return nil
	}
	return b.checkCount(m, len(b.from), "edge", headerLine)
}
