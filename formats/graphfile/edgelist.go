package graphfile

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// isolatedComment, above the first edge, adds a vertex that has no edges. Other
// programs see a comment.
const isolatedComment = "# isolated vertex: "

type edgeList struct {
	*builder
	columns
	table     *table
	bipartite bool
	isolated  [][]byte
	decimals  decimals
	extras    []extra
}

// extra is a column that is kept as an attribute of the edges.
type extra struct {
	column int
	name   string
}

func readEdgeList(b *builder) error {
	t, err := openTable(b.file, b.options)
	if err != nil {
		return err
	}
	l, err := newEdgeList(b, t)
	if err != nil {
		return err
	}
	l.findExtras()
	if err := l.checkMemory(); err != nil {
		return err
	}
	if len(l.extras) > 0 && l.detailed() || !l.readPlain() {
		if err := l.readRows(); err != nil {
			return err
		}
	}
	l.explain()
	return l.settleSides()
}

func newEdgeList(b *builder, t *table) (*edgeList, error) {
	c, err := t.findColumns(b.options)
	if err != nil {
		return nil, err
	}
	structure, _ := t.konectHeader()
	b.directed = structure == "asym"
	l := &edgeList{builder: b, columns: c, table: t, bipartite: structure == "bip"}
	b.weightName = string(field(c.header, c.weight))
	l.decimals.semicolons = t.separator == ';'
	for _, comment := range t.comments {
		if rest, found := bytes.CutPrefix(comment, []byte(isolatedComment)); found {
			if ids, err := textfile.Split(nil, rest, ' '); err == nil && len(ids) == 1 && len(ids[0]) > 0 {
				l.isolated = append(l.isolated, ids[0])
			}
		}
	}
	if body := t.sample[c.first:]; len(body) > 0 && every(body, func(r row) bool { return opensBracket(field(r.fields, 0)) }) {
		return nil, b.file.Errorf(body[0].line, "the rows are in brackets; remove them, or put the identifiers in double quotes")
	}
	return l, nil
}

// findExtras passes over the columns that only number the rows or hold an arrow.
func (l *edgeList) findExtras() {
	if l.first == len(l.table.sample) {
		return
	}
	for column := range l.width {
		name, cell := string(field(l.header, column)), field(l.table.sample[l.first].fields, column)
		switch {
		case column == l.source || column == l.target || column == l.weight && !l.options.converts() && strings.EqualFold(cmp.Or(name, "weight"), "weight"):
		case name != "" && isIndexName([]byte(name)):
		case name != "":
			l.extras = append(l.extras, extra{column, name})
		case !isArrow(cell) && (l.header == nil || column > 0):
			l.extras = append(l.extras, extra{column, "column_" + strconv.Itoa(column+1)})
		}
	}
	if c := l.table.rowsFrom(l.first); c.next() && bytes.Count(c.dictionary, []byte("':")) > bytes.Count(c.dictionary, []byte("'weight':")) {
		l.lose("the attributes in the rows' dictionaries")
	}
}

// checkMemory estimates the records and the graph from the rows in a few windows
// of the file.
func (l *edgeList) checkMemory() error {
	const windows, width = 16, 4096
	text, rows := l.file.Data, 0
	if len(text) < windows*width {
		return nil
	}
	for i := range windows {
		rows += bytes.Count(text[len(text)/windows*i:][:width], []byte("\n"))
	}
	perRow := int64(20)
	if l.weight >= 0 && l.width > 2 {
		perRow = 44
	}
	if l.wantsDetails {
		perRow += 56 + 48*int64(len(l.extras)) // A row's list, twice, and its values.
	}
	return textfile.CheckMemory(l.file.Name, perRow*int64(rows)*int64(len(text))/(windows*width))
}

func opensBracket(field []byte) bool {
	return len(field) > 0 && (field[0] == '(' || field[0] == '[') && !bytes.ContainsAny(field, ")]")
}

// readRows reads any edge list, where readPlain reads the common ones.
func (l *edgeList) readRows() error {
	c := l.table.rowsFrom(l.first)
	c.tags = l.first > l.titles && c.separator != ' '
	tagLine := 0
	c.comment = func(line []byte) {
		if tagLine == 0 && isTagRow(line, c.separator) {
			tagLine = c.Number()
		}
	}
	tagged := false
	for c.next() {
		if l.header != nil && slices.EqualFunc(c.fields, l.header, bytes.Equal) {
			continue // Files joined with cat repeat their header.
		}
		if err := l.readRow(c); err != nil {
			return err
		}
		tagged = tagged || isComment(c.fields[l.target])
	}
	if c.err != nil {
		return c.err
	}
	if tagged && tagLine > 0 {
		return l.file.Errorf(tagLine, "may be a comment or an edge, as identifiers in this file start with # or %%; "+
			"put them in double quotes, or a space after the mark of a comment")
	}
	for _, id := range l.isolated {
		l.index.add(id)
	}
	return l.decimals.check(l.file)
}

func (l *edgeList) readRow(c *cursor) error {
	if len(field(c.fields, l.target)) == 0 {
		l.resplit(c)
	}
	source, target := field(c.fields, l.source), field(c.fields, l.target)
	switch {
	case len(source) == 0 || len(target) == 0:
		return l.refuseRow(c, "", "an edge needs two vertices, but the line is %s", textfile.Quote(c.Line()))
	case l.header != nil && len(c.fields) > l.width:
		return c.Errorf("has %d columns, but the header has %d; put a value that holds the separator in double quotes",
			len(c.fields), l.width)
	case len(c.fields) > max(l.width, 3):
		return l.refuseRow(c, "", "has %d columns, but the first edge has %d", len(c.fields), l.width)
	}
	if l.bipartite {
		// KONECT numbers each side from 1.
		source, target = append([]byte(leftPrefix), source...), append([]byte(rightPrefix), target...)
	}
	u, v := l.index.add(source), l.index.add(target)
	if l.wantsDetails {
		for _, x := range l.extras {
			if text := string(field(c.fields, x.column)); text != "" {
				l.describeEdge(x.name, cellKind(text), text)
			}
		}
	}
	weight := field(c.fields, l.weight)
	if c.dictionary != nil && len(weight) == 0 && !l.options.Unweighted {
		weight, l.guessed = lookUp(c.dictionary, cmp.Or(l.options.Weight, "weight")), false
	}
	if len(weight) == 0 {
		l.add(u, v)
		return nil
	}
	w, err := l.decimals.parse(weight, c.Number())
	if err != nil {
		advice := ignoreWeights
		if first := l.table.sample[l.first]; l.header == nil && c.Number() == first.line && l.table.possibleHeader(l.first) != nil {
			advice = "use " + endFlags(first.fields, l.source, l.target) + " if this line is a header, or else " + advice
		}
		return l.refuseRow(c, advice, "%v", err)
	}
	if err := l.addValue(u, v, w); err != nil {
		return c.Errorf("%w", err)
	}
	return nil
}

// resplit tries other separators on a row that its table's does not divide, as
// happens in lists typed by hand. Only numbers, or tabs for spaces, are trusted.
func (l *edgeList) resplit(c *cursor) {
	for _, separator := range []byte(" ;,") {
		fields, err := textfile.Split(nil, c.Line(), separator)
		blanks := separator == ' ' && c.separator == '\t' && l.header == nil
		plain := func(field []byte) bool { return blanks || isNumber(field) && !bytes.Contains(field, []byte(",")) }
		if err == nil && separator != c.separator && len(fields) == l.width && every(fields, plain) {
			c.fields = fields
			return
		}
	}
}

// lookUp returns a value of a Python dictionary such as {'weight': np.int64(4)}.
func lookUp(dictionary []byte, key string) []byte {
	_, value, _ := bytes.Cut(dictionary, []byte("'"+key+"':"))
	if end := bytes.IndexAny(value, ",)}"); end >= 0 {
		value = value[:end]
	}
	return bytes.Trim(value[bytes.IndexByte(value, '(')+1:], " '")
}

// explain tells the user every guess that was made, and drops weights that turn
// out to be times.
func (l *edgeList) explain() {
	l.remarks = append(l.remarks, l.table.noteTitle(l.titles)...)
	if l.bipartite {
		l.remark("bipartite, so the identifiers start with left: and right:")
	}
	name := func(column int) string {
		if l.header != nil {
			return textfile.Quote(l.header[column])
		}
		return strconv.Itoa(column + 1)
	}
	if l.first > l.titles {
		l.remark("edges from the columns %s and %s", name(l.source), name(l.target))
	}
	if l.guessed = l.guessed && l.options.Transform == ""; l.guessed && looksLikeTimes(l.weights) {
		l.weights, l.weighed = nil, 0
		l.remark("column %s looks like timestamps and was ignored (--weight %d takes it as weights)", name(l.weight), l.weight+1)
	} else if l.guessed && len(l.weights) >= 20 && slices.IsSorted(l.weights) && l.weights[len(l.weights)-1] >= l.weights[0]+20 {
		l.warn("weights from column %s, though it only rises, as times do (--unweighted ignores it)", name(l.weight))
	} else if l.header != nil && l.weight >= 0 && l.weighed > 0 {
		l.remark("weights from the column %s", name(l.weight))
	}
	if column := l.unusedWeights(); column >= 0 && l.header == nil {
		l.remark("ignored column %[1]d (--weight %[1]d takes it as weights)", column+1)
	} else if column >= 0 {
		l.ignoreValues("column", string(l.header[column]), strconv.Itoa(column+1))
	}
	l.suspectIDs()
	if advice := l.table.betterReading(l.columns); advice != "" {
		l.warn("took columns %d and %d for an edge's ends, but the values suggest otherwise (%s)", l.source+1, l.target+1, advice)
	} else if rows := len(l.from); l.width > 3 && rows > 3 && l.endsAreBits() {
		l.warn("most of the %d rows join the vertices 0 and 1, as the cells of a matrix would (use --format matrix --two-mode if they are)", rows)
	} else if l.header == nil && l.firstEdgeStandsAlone() {
		first := l.table.sample[l.first]
		l.warn("line %d was read as an edge (use %s if it is a header)", first.line, endFlags(first.fields, l.source, l.target))
	}
}

// endsAreBits reports whether the vertices are 0 and 1, but for a stray cell.
func (l *edgeList) endsAreBits() bool {
	ends := valuesOf(l.table.sample[l.first:], l.source, l.target)
	return max(l.index.len(), len(l.ids)) <= 3 && ends["0"] && ends["1"] && !ends["2"]
}

// unusedWeights returns the column that would best serve for the weights that the
// graph lacks, or -1.
func (l *edgeList) unusedWeights() int {
	body := l.table.sample[l.first:]
	if l.weight >= 0 || l.weighed > 0 || l.options.Unweighted || len(body) == 0 {
		return -1
	}
	best, most := -1, 0
	for column := range min(l.width, sampleRows) {
		name, claim := field(l.header, column), 1
		switch {
		case column == l.source || column == l.target || !isNumber(field(body[0].fields, column)):
			continue
		case isOneOf(columnKey(name), strengthKeys):
			claim = 4
		case transformFor(string(name)) != "":
			claim = 3
		case column < max(l.source, l.target) || isOneOf(columnKey(name), indexKeys):
			continue
		case len(valuesOf(body, column)) > 1 && !isOneOf(columnKey(name), otherKeys):
			claim = 2
		}
		if claim > most {
			best, most = column, claim
		}
	}
	return best
}

// settleSides keeps sources and targets apart if they are different kinds of vertex.
func (l *edgeList) settleSides() error {
	source, target := field(l.header, l.source), field(l.header, l.target)
	switch {
	case l.bipartite || l.options.oneMode():
		return nil
	case l.options.twoMode():
		_, err := l.splitSides()
		return err
	case nameTwoModes(source, target):
		split, err := l.splitSides()
		if split {
			l.warn("took %s and %s for different kinds of vertex, though they share identifiers (--two-mode says that they are, --two-mode=false that they are not)",
				textfile.Quote(source), textfile.Quote(target))
		}
		return err
	}
	// Sides that are numbered apart make loops by chance. Other lists rarely have any.
	body := l.table.sample[l.first:]
	rated := l.header == nil && l.width == 4 && l.weight == 2 && isTimeColumn(body, 3)
	unlike := !l.settled && len(source) > 2 && len(target) > 2 && roleStem(source) != roleStem(target)
	if (rated || unlike) && len(body) > 0 && startsWithNumbers(body[0].fields[min(l.source, len(body[0].fields)):]) {
		if loops, _ := l.dropped(); loops > 0 {
			l.warn("a number means the same vertex in both columns (use --two-mode if they hold different kinds, such as users and items)")
		}
	}
	return nil
}

// firstEdgeStandsAlone reports whether the first row joins two names that never
// recur, as a header in unknown words would.
func (l *edgeList) firstEdgeStandsAlone() bool {
	if len(l.from) < 2 || l.first == len(l.table.sample) || l.index.len() == 0 || l.bipartite || isNumber(l.index.name(0)) {
		return false
	}
	recurs := func(v int32) bool { return v <= l.to[0] }
	return !slices.ContainsFunc(l.from[1:], recurs) && !slices.ContainsFunc(l.to[1:], recurs)
}
