package graphfile

import (
	"bytes"
	"slices"
	"strings"
)

// adjacency is a table whose rows hold a vertex and then its neighbours.
type adjacency struct {
	*table
	// loose is set for lists as programs print them, "1: [2, 3]" or "1<tab>2,3",
	// where every mark divides.
	loose bool
}

// adjacency returns how t divides as an adjacency list, and whether it surely is one.
func (t *table) adjacency() (lists adjacency, sure bool) {
	loose := adjacency{t, true}
	colons := every(t.sample, func(r row) bool {
		words := bytes.Fields(r.text())
		return len(words) > 0 && len(words[0]) > 1 && bytes.HasSuffix(words[0], []byte(":")) &&
			!slices.ContainsFunc(words[1:], func(word []byte) bool { return bytes.Contains(word, []byte(":")) || isFraction(word) })
	})
	nested := t.count(func(fields [][]byte) bool { return len(fields) == 2 && bytes.ContainsAny(fields[1], ",; ") }) > 0
	if colons && len(t.sample) > 1 || nested && loose.isClosed() {
		return loose, true
	}
	lists = adjacency{t, false}
	return lists, lists.isClosed()
}

func (t *table) isAdjacencyList() bool {
	_, sure := t.adjacency()
	return sure
}

func isFraction(field []byte) bool { return bytes.IndexByte(field, '.') >= 0 && isNumber(field) }

// names returns the vertices of a row.
func (a adjacency) names(fields [][]byte) [][]byte {
	if a.loose {
		fields = bytes.FieldsFunc(bytes.Join(fields, []byte(" ")), func(r rune) bool { return strings.ContainsRune(" \t,;[]{}'", r) })
		if len(fields) > 0 {
			fields[0] = bytes.TrimSuffix(fields[0], []byte(":"))
		}
	}
	return slices.DeleteFunc(slices.Clone(fields), func(field []byte) bool { return len(field) == 0 })
}

// first passes over a header such as "node,neighbours", and a title above numbers.
func (a adjacency) first() int {
	startsWithNumber := func(r row) bool { return isNumber(bytes.TrimSuffix(field(r.fields, 0), []byte(":"))) }
	if at := slices.IndexFunc(a.sample, startsWithNumber); at > 0 && at <= maxTitle && 2*at < len(a.sample) && every(a.sample[at:], startsWithNumber) && !a.recurs(0) {
		return at
	}
	if len(a.sample) > 1 && len(a.sample[0].fields) > 1 && isOneOf(columnKey(a.sample[0].fields[0]), "node vertex id source") && !a.recurs(0) {
		return 1
	}
	return 0
}

// shape sums up the first rows. It is not ok if one could not list neighbours, or a
// vertex has two.
func (a adjacency) shape(first int) (narrowest, widest int, ok bool) {
	var owners index
	narrowest, repeats := maxRow, false
	for _, r := range a.sample[first:] {
		names := a.names(r.fields)
		if before := owners.len(); len(names) == 0 || int(owners.add(names[0])) < before ||
			slices.ContainsFunc(names, func(name []byte) bool { return isFraction(name) && !isFraction(names[0]) }) {
			return 0, 0, false
		}
		// Lone names at the top are as likely a title.
		if widest = max(widest, len(names)); widest > 1 {
			narrowest = min(narrowest, len(names))
		}
		if len(names) > 4 && bytes.Equal(names[0], names[1]) {
			names = names[1:] // A point is its own nearest neighbour.
		}
		slices.SortFunc(names, bytes.Compare)
		repeats = repeats || len(names) != len(slices.CompactFunc(names, bytes.Equal))
	}
	return narrowest, widest, owners.len() > 1 && widest > 1 && (narrowest == 1 || !repeats)
}

// isClosed reports whether every name in the file starts exactly one row, which
// further columns of an edge list would not do.
func (a adjacency) isClosed() bool {
	first := a.first()
	narrowest, widest, ok := a.shape(first)
	if _, konect := a.konectHeader(); !ok || konect != "" || a.namedHeader() >= 0 && len(a.sample[0].fields) > 2 {
		return false
	}
	// Three numbers are a weighted edge, and a fourth may be its time.
	body := a.sample[first:]
	if narrowest > 1 && !a.loose && (widest < 3 || widest == 3 && isNumber(body[len(body)-1].fields[0]) || isTimeColumn(body, 3)) {
		return false
	}
	var names, owners index
	c := a.rowsFrom(first)
	for c.next() {
		for i, name := range a.names(c.fields) {
			if before := owners.len(); i == 0 && int(owners.add(name)) < before {
				return false
			}
			names.add(name)
		}
	}
	return c.err == nil && names.len() == owners.len()
}

// mayListNeighbors is the weaker test behind advice: the rows hold names of one kind,
// and differ in width or go on with vertices.
func (t *table) mayListNeighbors(first int) bool {
	narrowest, widest, ok := adjacency{table: t}.shape(first)
	if !ok {
		return false
	}
	body := t.sample[first:]
	ends, numeric := valuesOf(body, 0, 1), isNumber(body[0].fields[0])
	further, known := 0, 0
	for _, r := range body {
		for column, name := range r.fields {
			if len(name) > 0 && isNumber(name) != numeric {
				return false
			}
			if column > 1 {
				if further++; ends[string(name)] {
					known++
				}
			}
		}
	}
	if widest == 3 && numeric && narrowest > 1 || narrowest == widest && shared(valuesOf(body, 0), valuesOf(body, 1)) == 0 {
		return false
	}
	return narrowest < widest && (widest > 3 || narrowest == 1 && (widest == 2 || !numeric)) || 2*known > further
}

func readAdjacency(b *builder) error {
	t, err := openTable(b.file, b.options)
	if err != nil {
		return err
	}
	a, _ := t.adjacency()
	b.remarks = t.noteTitle(a.first())
	c := t.rowsFrom(a.first())
	for c.next() {
		names := a.names(c.fields)
		if len(names) == 0 || len(c.fields[0]) == 0 {
			return c.Errorf("does not start with a vertex")
		}
		u := b.index.add(names[0])
		for _, name := range names[1:] {
			b.add(u, b.index.add(name))
		}
	}
	if c.err != nil {
		return c.err
	}
	if b.suspectIDs(); b.options.twoMode() {
		_, err = b.splitSides()
	}
	return err
}
