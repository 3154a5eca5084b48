package graphfile

import (
	"bytes"
	"cmp"
	"strconv"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// pajek reads a .net file. A vertex's identifier is its number, since labels
// need not be unique.
type pajek struct {
	*builder
	section string
	row     int32 // of a *Matrix section
	// firstSide counts the vertices of the first kind in a two-mode network.
	firstSide int
	// base is the first vertex's number.
	base int
}

const pajekOptions = "Pajek's drawing options"

func readPajek(b *builder) error {
	p := pajek{builder: b, base: 1}
	b.details.downward = true
	s := b.file.Scan()
	var fields [][]byte
	for s.Next() {
		line := bytes.TrimSpace(s.Line())
		if len(line) == 0 || isComment(line) {
			continue
		}
		if fields = textfile.Fields(fields, line); len(fields) == 0 {
			continue
		}
		var err error
		if line[0] == '*' {
			err = p.startSection(fields, *s)
		} else {
			err = p.readLine(line, fields, s.Number())
		}
		if err != nil {
			return err
		}
	}
	if s.Err() != nil {
		return s.Err()
	}
	return p.endSection(s.Number())
}

func (p *pajek) startSection(fields [][]byte, s textfile.Scanner) error {
	line := s.Number()
	if err := p.endSection(line); err != nil {
		return err
	}
	name := strings.ToLower(string(fields[0][1:]))
	switch name {
	case "network", "vertices":
		if name == "vertices" && p.section == "other" {
			return nil
		}
		if p.ids != nil {
			return p.file.Errorf(line, "starts a second network; keep one in a file")
		}
		if name == "vertices" {
			p.section = name
			return p.startVertices(fields[1:], s)
		}
		if len(fields) > 1 && p.detailed() {
			p.describeGraph("name", textKind, string(bytes.Trim(bytes.Join(fields[1:], []byte(" ")), `"`)))
		}
	case "edges", "arcs", "edgeslist", "arcslist", "matrix", "links", "bipartite": // The last two are Infomap's.
		if p.ids == nil {
			return p.file.Errorf(line, "comes before *Vertices")
		}
		p.section, p.row = name, 0
		if start, err := textfile.Int(field(fields, 1)); name == "bipartite" && err == nil && start > p.base && start-p.base < len(p.ids) {
			p.remarkSides(start-p.base, len(p.ids)-start+p.base)
		}
		return nil
	case "partition", "vector", "permutation", "cluster", "hierarchy":
		p.section = "other"
		p.lose("Pajek's partitions and vectors")
		return nil
	default:
		return p.file.Errorf(line, "%s is not a Pajek section", textfile.Quote(fields[0]))
	}
	return nil
}

// startVertices takes the count from the header, or else from the list below it.
// A second number counts the first side of a two-mode network.
func (p *pajek) startVertices(counts [][]byte, s textfile.Scanner) error {
	line, last, listed := s.Number(), -1, 0
	for s.Next() && !bytes.HasPrefix(bytes.TrimSpace(s.Line()), []byte("*")) {
		// The errors of a line come when it is read in earnest.
		if v, err := textfile.Int(field(textfile.Fields(nil, s.Line()), 0)); err == nil {
			if last, listed = max(last, v), listed+1; v == 0 {
				p.base = 0 // as Infomap allows
			}
		}
	}
	if len(counts) == 0 && last < 0 {
		return p.file.Errorf(line, "*Vertices has neither a count nor a list of vertices")
	} else if len(counts) == 0 {
		counts = [][]byte{strconv.AppendInt(nil, int64(last+1-p.base), 10)}
		if gaps := last + 1 - p.base - listed; gaps > 0 {
			p.warn("*Vertices has no count, so the gaps in its list became %s", textfile.Count(gaps, "vertex"))
		}
	}
	if err := p.number(counts[0], p.base, line); err != nil {
		return err
	}
	if side, err := textfile.Int(field(counts, 1)); err == nil && side > 0 && side < len(p.ids) {
		p.firstSide = side
		p.remarkSides(side, len(p.ids)-side)
	}
	return nil
}

// matrixLine reads a row of a square matrix, or of one from the first side of a
// two-mode network to the second.
func (p *pajek) matrixLine(cells [][]byte, line int) error {
	if p.row++; p.row == 1 && len(cells) == len(p.ids) {
		p.firstSide = 0
	}
	if columns := len(p.ids) - p.firstSide; len(cells) != columns || int(p.row) > p.matrixRows() {
		if p.firstSide > 0 {
			return p.file.Errorf(line, "does not fit a two-mode matrix of %d by %d", p.firstSide, columns)
		}
		return p.file.Errorf(line, "does not fit a square matrix of %s", textfile.Count(len(p.ids), "vertex"))
	}
	before := len(p.to)
	err := p.matrixRow(p.row-1, cells, &decimals{}, line)
	for k := before; k < len(p.to); k++ {
		p.to[k] += int32(p.firstSide)
	}
	return err
}

func (p *pajek) matrixRows() int { return cmp.Or(p.firstSide, len(p.ids)) }

func (p *pajek) endSection(line int) error {
	if p.section != "matrix" {
		return nil
	}
	p.settleMatrix()
	if int(p.row) < p.matrixRows() {
		return p.file.Errorf(line, "the matrix ends after %d of %d rows", p.row, p.matrixRows())
	}
	return nil
}

func (p *pajek) readLine(text []byte, fields [][]byte, line int) error {
	p.directed = p.directed || strings.HasPrefix(p.section, "arcs")
	switch p.section {
	case "":
		return p.file.Errorf(line, "comes before *Vertices")
	case "other":
		return nil
	case "edges", "arcs", "links", "bipartite":
		// Drawing options such as "c Blue" may follow, with or without a weight.
		if len(fields) > 3 {
			p.lose(pajekOptions)
			if fields = fields[:3]; !isNumber(fields[2]) {
				fields = fields[:2]
			}
		}
		return p.numberedEdge(fields, p.base, line)
	case "matrix":
		return p.matrixLine(fields, line)
	}
	u, err := p.numbered(fields[0], p.base, line)
	if err != nil {
		return err
	}
	if p.section == "vertices" {
		return p.describe(u, bytes.TrimSpace(text[len(fields[0]):]), line)
	}
	for _, neighbor := range fields[1:] {
		v, err := p.numbered(neighbor, p.base, line)
		if err != nil {
			return err
		}
		p.add(u, v)
	}
	return nil
}

// describe keeps a vertex's label and coordinates.
func (p *pajek) describe(v int32, text []byte, line int) error {
	fields := textfile.Fields(nil, text)
	if len(fields) == 0 {
		return nil
	}
	label, rest := fields[0], fields[1:]
	if text[0] == '"' {
		var after []byte
		var closed bool
		if label, after, closed = bytes.Cut(text[1:], []byte(`"`)); !closed {
			return p.file.Errorf(line, "a quote is opened and never closed")
		}
		rest = textfile.Fields(nil, after)
	}
	p.attributes.set(v, "label", textKind, unescapeEntities(label))
	if startsWithNumbers(rest) {
		p.attributes.set(v, "x", realKind, string(rest[0]))
		p.attributes.set(v, "y", realKind, string(rest[1]))
		if rest = rest[2:]; len(rest) > 0 && isNumber(rest[0]) {
			p.attributes.set(v, "z", realKind, string(rest[0]))
			rest = rest[1:]
		}
	}
	if len(rest) > 0 {
		p.lose(pajekOptions)
	}
	return nil
}
