package graphfile

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

const (
	// relationKeys are the relations of Cytoscape's manual, and the commonest of
	// pathway databases, as columnKey reduces them.
	relationKeys = "pp pd pr rc cr gl pm mp interactswith interacts activates inhibits binds regulates incomplexwith " +
		"controlsstatechangeof controlsexpressionof controlsphosphorylationof catalysisprecedes"
	// relationHeaders are what a header calls the column of relations.
	relationHeaders = "interaction interactiontype relation relationship relationshiptype edgetype type"
)

// readSIF reads Cytoscape's simple interaction format: a lone vertex on a line, or
// a source, a relation and its targets.
func readSIF(b *builder) error {
	if !b.options.suitSIF() {
		return b.file.Errorf(0, "SIF has its sources in column 1 and its targets from column 3; --format edgelist takes other columns")
	}
	separator := byte(' ')
	if bytes.IndexByte(b.file.Data, '\t') >= 0 {
		separator = '\t'
	}
	t, err := sampleTable(b.file, separator)
	if err != nil {
		return err
	}
	first := t.sifHeader()
	if first > 0 {
		b.remark("line %d is a header", t.sample[0].line)
	}
	c := t.rowsFrom(first)
	for c.next() {
		fields := slices.DeleteFunc(c.fields, func(field []byte) bool { return len(field) == 0 })
		if len(fields) == 2 {
			return c.Errorf("SIF needs a source, a relation and a target, or one vertex alone, but the line is %s", textfile.Quote(c.Line()))
		}
		u := b.index.add(fields[0])
		for _, target := range fields[min(2, len(fields)):] {
			if b.detailed() {
				b.describeEdge("interaction", textKind, string(fields[1]))
			}
			b.add(u, b.index.add(target))
		}
	}
	b.suspectIDs()
	return c.err
}

// suitSIF reports whether the options choose no columns but those that SIF has.
func (o Options) suitSIF() bool {
	return o.Weight == "" && (o.Source == "" && o.Target == "" || (o.Source == "" || o.Source == "1") && o.Target == "3")
}

// sifHeader returns 1 if the first row names the columns, and else 0.
func (t *table) sifHeader() int {
	if len(t.sample) < 2 || len(t.sample[0].fields) < 3 {
		return 0
	}
	name := t.sample[0].fields[1:2]
	if findColumn(name, relationHeaders) < 0 || t.count(func(fields [][]byte) bool { return bytes.Equal(field(fields, 1), name[0]) }) > 1 {
		return 0
	}
	return 1
}

func hasSIFExtension(name string) bool {
	name = strings.ToLower(name)
	if slices.Contains([]string{".gz", ".bz2", ".xz"}, filepath.Ext(name)) {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	return filepath.Ext(name) == ".sif"
}

// looksLikeSIF reports whether the second column holds relations. Edge lists are
// also saved as .sif, so the extension only settles what the rows leave open.
func (t *table) looksLikeSIF(options Options) bool {
	if t.separator == ' ' && slices.ContainsFunc(t.sample, func(r row) bool { return bytes.IndexByte(r.text(), '\t') >= 0 }) {
		// Lone vertices can outnumber the rows that tabs divide. The same rows gave no error before.
		if tabbed, _ := sampleTable(t.file, '\t'); !tabbed.isReallySpaced(t) {
			t = tabbed
		}
	}
	if t.separator != ' ' && t.separator != '\t' || !options.suitSIF() || t.namedHeader() >= 0 {
		return false
	}
	body := t.sample[t.sifHeader():]
	rows := slices.DeleteFunc(slices.Clone(body), func(r row) bool { return len(r.fields) < 3 })
	if len(rows) == 0 {
		return false
	}
	if width := len(rows[0].fields); every(body, func(r row) bool { return len(r.fields) == width }) {
		// An edge list serves as well for chosen columns, and better for further ones.
		if options.Target != "" || width > 3 && len(body) < len(t.sample) || endsInWeights(rows) {
			return false
		}
	}
	return hasSIFExtension(t.file.Name) || t.count(func(fields [][]byte) bool { return len(fields) == 2 }) == 0 && holdRelations(rows)
}

// endsInWeights reports whether the last column holds numbers that are unlike
// the identifiers in the first.
func endsInWeights(rows []row) bool {
	last := len(rows[0].fields) - 1
	return every(rows, func(r row) bool { return isNumber(r.fields[last]) }) &&
		slices.ContainsFunc(rows, func(r row) bool { return !isNumber(r.fields[0]) || bytes.ContainsAny(r.fields[last], ".,") })
}

// holdRelations reports whether the second column has words that are no vertices:
// well-known relations, or a few that recur between names of one kind.
func holdRelations(rows []row) bool {
	var relations, sources index
	for _, r := range rows {
		if isNumber(r.fields[1]) || isArrow(r.fields[1]) {
			return false
		}
		relations.add(r.fields[1])
		sources.add(r.fields[0])
	}
	linked := false
	for _, r := range rows {
		for column, id := range r.fields {
			if _, mixed := relations.find(id); mixed && column != 1 {
				return false
			}
			// A rating may equal a user's number by chance.
			_, isSource := sources.find(id)
			linked = linked || column > 1 && isSource && (!isNumber(id) || relations.len() == 1)
		}
	}
	return linked && 2*relations.len() <= len(rows) || every(rows, func(r row) bool { return findColumn(r.fields[1:2], relationKeys) == 0 })
}
