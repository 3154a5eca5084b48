package graphfile

import (
	"bytes"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// pajek reads a .net file. A vertex's identifier is its number, since labels
// need not be unique.
type pajek struct {
	*builder
	section string
	row     int32 // of a *Matrix section
}

const pajekOptions = "Pajek's drawing options"

func readPajek(b *builder) error {
	p := pajek{builder: b}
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
			err = p.startSection(fields, s.Number())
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

func (p *pajek) startSection(fields [][]byte, line int) error {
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
			return p.number(field(fields, 1), 1, line)
		}
		if len(fields) > 1 && p.detailed() {
			p.describeGraph("name", textKind, string(bytes.Trim(bytes.Join(fields[1:], []byte(" ")), `"`)))
		}
	case "edges", "arcs", "edgeslist", "arcslist", "matrix":
		if p.ids == nil {
			return p.file.Errorf(line, "comes before *Vertices")
		}
		p.section, p.row = name, 0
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

func (p *pajek) endSection(line int) error {
	if p.section != "matrix" {
		return nil
	}
	p.settleMatrix()
	if int(p.row) < len(p.ids) {
		return p.file.Errorf(line, "the matrix ends after %d of %d rows", p.row, len(p.ids))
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
	case "edges", "arcs":
		// Drawing options such as "c Blue" may follow, with or without a weight.
		if len(fields) > 3 {
			p.lose(pajekOptions)
			if fields = fields[:3]; !isNumber(fields[2]) {
				fields = fields[:2]
			}
		}
		return p.numberedEdge(fields, 1, line)
	case "matrix":
		if p.row++; len(fields) != len(p.ids) || int(p.row) > len(p.ids) {
			return p.file.Errorf(line, "does not fit a square matrix of %s", textfile.Count(len(p.ids), "vertex"))
		}
		return p.matrixRow(p.row-1, fields, &decimals{}, line)
	}
	u, err := p.numbered(fields[0], 1, line)
	if err != nil {
		return err
	}
	if p.section == "vertices" {
		return p.describe(u, bytes.TrimSpace(text[len(fields[0]):]), line)
	}
	for _, neighbor := range fields[1:] {
		v, err := p.numbered(neighbor, 1, line)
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
