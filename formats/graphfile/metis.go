package graphfile

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// metisHeader is the line "n m [fmt [ncon]]".
type metisHeader struct {
	n, m   int
	skip   int // sizes and weights of the vertex, before its neighbours
	stride int // 2 if each neighbour has a weight
}

func parseMETISHeader(fields [][]byte) (h metisHeader, ok bool) {
	numbers := []int{0, 0, 0, 1}
	if len(fields) < 2 || len(fields) > len(numbers) {
		return h, false
	}
	for i, text := range fields {
		var err error
		if numbers[i], err = textfile.Int(text); err != nil || numbers[i] < 0 {
			return h, false
		}
	}
	code := numbers[2]
	h = metisHeader{n: numbers[0], m: numbers[1], skip: code/100 + code/10%10*numbers[3], stride: 1 + code%10}
	return h, slices.Contains([]int{0, 1, 10, 11, 100, 101, 110, 111}, code)
}

// looksLikeMETIS reports whether the file is adjacency lists that agree with
// their header and with each other, or else is likely to be a faulty one.
func looksLikeMETIS(file *textfile.File) (sure, likely bool) {
	c := words(file)
	if !c.next() {
		return false, false
	}
	h, ok := parseMETISHeader(c.fields)
	if !ok || h.n < 2 {
		return false, false
	}
	widths := map[int]bool{}
	u, ends, balance, regular := 0, 0, uint64(0), true
	for c.Next() && (regular || c.Number() < sampleRows) {
		line := bytes.TrimSpace(c.Line())
		if isComment(line) || u >= h.n && len(line) == 0 {
			continue
		}
		u++
		width := 0
		for text := range bytes.FieldsSeq(line) {
			if width++; width <= h.skip || (width-h.skip-1)%h.stride != 0 {
				continue
			}
			v, err := textfile.Int(text)
			if err != nil {
				return false, false
			}
			regular = regular && v >= 1 && v <= h.n
			ends++
			balance += imbalance(u, v)
		}
		if width > 0 {
			widths[width] = true
		}
		// An edge list is as long as it likes, but its rows are all alike.
		regular = regular && u <= h.n && ends <= 2*h.m
	}
	if regular && ends == 2*h.m && balance == 0 && ends > 0 {
		return true, true
	}
	extension := strings.ToLower(filepath.Ext(strings.TrimSuffix(file.Name, ".gz")))
	return false, len(widths) > 3 || extension == ".metis" || extension == ".graph" && len(widths) > 1
}

// readMETIS reads a line of neighbours for each vertex. A blank line is a vertex
// that has none.
func readMETIS(b *builder) error {
	c := words(b.file)
	c.next()
	h, ok := parseMETISHeader(c.fields)
	if !ok {
		return c.Errorf(`is not a METIS header, "vertices edges [format [constraints]]"`)
	}
	headerLine := c.Number()
	if err := b.number(c.fields[0], 1, headerLine); err != nil {
		return err
	}
	u := int32(0)
	for c.Next() {
		line := bytes.TrimSpace(c.Line())
		if isComment(line) || int(u) == h.n && len(line) == 0 {
			continue
		}
		if int(u) == h.n {
			return c.Errorf("is one line more than the %s of the METIS header", textfile.Count(h.n, "vertex"))
		}
		if err := b.metisRow(h, u, line, c.Number()); err != nil {
			return err
		}
		u++
	}
	if c.Err() != nil {
		return c.Err()
	}
	// Editors trim the blank lines of the last vertices, so only edges are counted.
	if len(b.from) != 2*h.m {
		return b.file.Errorf(headerLine, "as a METIS header promises %s, each listed twice, but the file lists %d; "+
			"is it cut short, or in another --format?", textfile.Count(h.m, "edge"), len(b.from))
	}
	var balance uint64
	for k, u := range b.from {
		balance += imbalance(int(u), int(b.to[k]))
	}
	if balance != 0 {
		return b.file.Errorf(0, "the METIS lists disagree: a vertex lists a neighbour that does not list it in turn")
	}
	return nil
}

// imbalance is a hash that changes sign when u and v swap, so it sums to 0 over
// lists that have each edge both ways.
func imbalance(u, v int) uint64 {
	mix := func(a, b int) uint64 {
		x := (uint64(a)<<32 ^ uint64(b)) * 0x9E3779B97F4A7C15
		return (x ^ x>>29) * 0xBF58476D1CE4E5B9
	}
	return mix(u, v) - mix(v, u)
}

func (b *builder) metisRow(h metisHeader, u int32, text []byte, line int) error {
	var v int32
	at := -h.skip
	for word := range bytes.FieldsSeq(text) {
		var err error
		switch {
		case at < 0:
		case at%h.stride == 1:
			err = b.edge(u, v, word, line)
		default:
			if v, err = b.numbered(word, 1, line); err == nil && h.stride == 1 {
				b.add(u, v)
			}
		}
		if err != nil {
			return err
		}
		at++
	}
	if at < 0 || at%h.stride != 0 {
		return b.file.Errorf(line, "lacks a weight that the METIS header promises")
	}
	return nil
}
