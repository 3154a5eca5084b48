package graphfile

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// Names of columns, as columnKey reduces them.
const (
	sourceKeys = "source sourceid sourcenode sourcevertex sourcename from fromid fromnode fromnodeid fromvertex " +
		"src srcid startid start origin sender head parent"
	targetKeys = "target targetid targetnode targetvertex targetname to toid tonode tonodeid tovertex " +
		"dst dstid dest tgt trg endid end destination receiver recipient sink tail child"
	weightKeys = "weight weights edgeweight"
	// otherKeys are numbers that do not grow with the strength of a tie.
	otherKeys = "id key edgeid index type kind label class layer time timestamp date year t ts distance length cost"
)

// columns says where an edge list keeps what.
type columns struct {
	header                 [][]byte // nil if there is none
	titles, first          int      // rows of the sample above the header, and above the data
	width                  int
	source, target, weight int // weight is -1 if there is none
	// guessed is set if nothing but its place says that the weight is one.
	guessed bool
}

// endColumns finds the two columns whose names say that they hold an edge's
// ends: "source" and "target", or a pair like "protein1" and "protein2".
func endColumns(header [][]byte) (source, target int, ok bool) {
	if source, target = findColumn(header, sourceKeys), findColumn(header, targetKeys); source >= 0 && target >= 0 {
		return source, target, true
	}
	for i := 1; i < min(len(header), 4); i++ {
		if pairStem(header[i-1], header[i]) != "" {
			return i - 1, i, true
		}
	}
	return 0, 1, false
}

// pairStem returns the word that two names share before 1 and 2, or A and B.
func pairStem(first, second []byte) string {
	a, b := columnKey(first), columnKey(second)
	for _, ends := range []string{"12", "ab", "uv", "ij"} {
		stem, found := strings.CutSuffix(a, ends[:1])
		if found && b == stem+ends[1:] && len(stem) > 1 && !strings.ContainsAny(stem, "0123456789") {
			return stem
		}
	}
	return ""
}

// isVertexElsewhere reports whether a row of the sample other than row i, and not
// a copy of it, has a field for which is returns true.
func (t *table) isVertexElsewhere(i int, is func([]byte) bool) bool {
	return t.count(func(fields [][]byte) bool {
		return !slices.EqualFunc(fields, t.sample[i].fields, bytes.Equal) &&
			slices.ContainsFunc(fields[:min(len(fields), 2)], is)
	}) > 0
}

// namedHeader returns the row of the sample whose names mark it as the header,
// or -1. Vertices may be called "source" or "node1" too, but then they recur.
func (t *table) namedHeader() int {
	if t.headed {
		return 0
	}
	for i, r := range t.sample[:min(len(t.sample), maxTitle)] {
		if startsWithNumbers(r.fields) {
			break
		}
		source, target, ok := endColumns(r.fields)
		if !ok || isNumber(field(r.fields, 2)) {
			continue
		}
		stem := pairStem(r.fields[source], r.fields[target])
		recurs := t.isVertexElsewhere(i, func(id []byte) bool {
			return bytes.Equal(id, r.fields[source]) || bytes.Equal(id, r.fields[target]) ||
				stem != "" && strings.HasPrefix(columnKey(id), stem)
		})
		// A spreadsheet's first row is a header whatever the vertices are called.
		if !recurs || findColumn(r.fields, weightKeys) >= 0 || i == 0 && stem == "" && t.separator != ' ' {
			return i
		}
	}
	return -1
}

func startsWithNumbers(fields [][]byte) bool {
	return len(fields) > 1 && isNumber(fields[0]) && isNumber(fields[1])
}

// isProse reports whether row i of the sample differs from the rows at the end
// in a way that no edge would.
func (t *table) isProse(i int) bool {
	fields := t.sample[i].fields
	body := t.sample[max(i+1, min(maxTitle, len(t.sample)/2)):]
	if len(body) == 0 || len(fields) == 0 || isNumber(fields[0]) {
		return false
	}
	if len(fields) == 1 && t.separator != ' ' {
		// Among tabs, a line with a space may be an edge all the same.
		words := textfile.Fields(nil, fields[0])
		return len(words) != len(body[0].fields) || !isNumber(words[0]) && !t.isVertexElsewhere(i, func(id []byte) bool {
			return bytes.Equal(id, words[0]) || bytes.Equal(id, field(words, 1))
		})
	}
	if t.isVertexElsewhere(i, func(id []byte) bool {
		return bytes.Equal(id, fields[0]) || !isNumber(id) && len(fields) > 1 && bytes.Equal(id, fields[1])
	}) {
		return false
	}
	if every(body, func(r row) bool { return startsWithNumbers(r.fields) }) {
		return len(fields) != len(body[0].fields) || !isNumber(fields[1])
	}
	return len(fields) > 2 && !every(fields[2:], isNumber) &&
		every(body, func(r row) bool { return len(r.fields) == 2 || isNumber(field(r.fields, 2)) }) &&
		(len(fields) != len(body[0].fields) || !isNumber(fields[2]))
}

// titles counts the rows of prose at the top.
func (t *table) titles() int {
	n := 0
	for n < min(len(t.sample), maxTitle) && t.isProse(n) {
		n++
	}
	return n
}

// findHeader fills in what lies above the data.
func (t *table) findHeader(options Options) columns {
	var wanted []string
	for _, name := range []string{options.Source, options.Target} {
		if _, err := strconv.Atoi(name); err != nil && name != "" {
			wanted = append(wanted, name)
		}
	}
	hasWanted := func(fields [][]byte) bool {
		return len(wanted) > 0 && len(fields) > 1 && every(wanted, func(name string) bool { return namedColumn(fields, name) >= 0 })
	}
	at := slices.IndexFunc(t.sample[:min(len(t.sample), maxTitle)], func(r row) bool { return hasWanted(r.fields) })
	if at < 0 {
		at = t.namedHeader()
	}
	if at >= 0 {
		return columns{header: t.sample[at].fields, titles: at, first: at + 1}
	}
	c := columns{first: t.titles()}
	if c.titles = c.first; c.first == len(t.sample) {
		return c
	}
	width := len(t.sample[c.first].fields)
	if c.first > 0 && width > 1 && len(t.sample[c.first-1].fields) == width {
		c.titles--
		c.header = t.sample[c.titles].fields
	} else if len(t.comments) > 0 {
		// SNAP and NumPy put the header in a comment.
		fields, err := textfile.Split(nil, bytes.TrimLeft(t.comments[len(t.comments)-1], "#% "), t.separator)
		if _, _, ok := endColumns(fields); err == nil && width > 1 && len(fields) == width && (ok || hasWanted(fields)) {
			c.header = fields
		}
	}
	return c
}

func namedColumn(header [][]byte, name string) int {
	if at := slices.IndexFunc(header, func(h []byte) bool { return string(h) == name }); at >= 0 {
		return at
	}
	return findColumn(header, columnKey([]byte(name)))
}

// findColumns works out the layout of an edge list.
func (t *table) findColumns(options Options) (columns, error) {
	c := t.findHeader(options)
	body := t.sample[c.first:]
	if c.width = 2; len(body) > 0 {
		c.width = max(2, len(body[0].fields))
	}
	if c.header != nil {
		// R leaves out the name of the column that numbers the rows.
		if c.width == len(c.header)+1 && isRowNumbers(body) {
			c.header = append([][]byte{nil}, c.header...)
		}
		c.width = len(c.header)
	}
	var named bool
	if c.source, c.target, named = endColumns(c.header); !named && c.width > 2 && c.header != nil && len(c.header[0]) == 0 {
		c.source, c.target = 1, 2
	}
	if c.header == nil && len(body) > 0 && every(body, func(r row) bool { return isArrow(field(r.fields, 1)) }) {
		c.target = 2
	}
	if c.header == nil && c.width > 2 && len(body) > 0 && every(body, func(r row) bool { return len(field(r.fields, 0)) == 0 }) {
		c.source, c.target = 1, 2 // A sheet that starts in its second column.
	}
	c.weight = -1
	for _, choice := range []struct {
		flag, name string
		column     *int
	}{{"--source", options.Source, &c.source}, {"--target", options.Target, &c.target}, {"--weight", options.Weight, &c.weight}} {
		if err := t.choose(&c, choice.flag, choice.name, choice.column); err != nil {
			return c, err
		}
	}
	if !named && options.Source == "" && options.Target == "" && c.lacksAnEnd() {
		return c, t.file.Errorf(0, "cannot tell which of the columns %s hold the two vertices; choose them with --source and --target",
			listSome(c.header, 20))
	}
	if c.source == c.target || c.weight == c.source || c.weight == c.target {
		return c, t.file.Errorf(0, "one column has two roles; give --source, --target and --weight different ones")
	}
	if options.Weight == "" && !options.Unweighted {
		return c, t.guessWeight(&c, options)
	}
	return c, nil
}

// lacksAnEnd reports whether the header speaks against taking the first two
// columns for the vertices.
func (c *columns) lacksAnEnd() bool {
	weight := findColumn(c.header, weightKeys)
	return weight == c.source || weight == c.target || c.width > 2 && findColumn(c.header, "source target") >= 0
}

func isRowNumbers(body []row) bool {
	for i, r := range body {
		if string(field(r.fields, 0)) != strconv.Itoa(i+1) || len(r.fields) != len(body[0].fields) {
			return false
		}
	}
	return len(body) > 1
}

func isArrow(field []byte) bool {
	return len(field) > 0 && len(bytes.Trim(field, "<->=:→")) == 0
}

// choose applies a flag that names or numbers a column.
func (t *table) choose(c *columns, flag, name string, column *int) error {
	if name == "" {
		return nil
	}
	number, err := strconv.Atoi(name)
	switch at := namedColumn(c.header, name); {
	case at >= 0:
		*column = at
	case err == nil && number >= 1 && number <= c.width:
		*column = number - 1
	case flag == "--weight" && err != nil && t.hasDictionaries(c.first):
	case c.header != nil:
		return t.file.Errorf(0, "%s %s matches no column; the columns are %s", flag, textfile.Quote(name), listSome(c.header, 20))
	default:
		var first [][]byte
		if c.first < len(t.sample) {
			first = t.sample[c.first].fields
		}
		return t.file.Errorf(0, "%s %s matches no column; give a number from 1 to %d or a name in the first row (%s)",
			flag, textfile.Quote(name), c.width, listSome(first, 20))
	}
	return nil
}

func (t *table) hasDictionaries(first int) bool {
	c := t.rowsFrom(first)
	return c.next() && c.dictionary != nil
}

// guessWeight finds the weights when no flag speaks of them.
func (t *table) guessWeight(c *columns, options Options) error {
	body := t.sample[c.first:]
	free := func(column int) bool { return column >= 0 && column != c.source && column != c.target }
	numeric := func(column int) bool {
		return slices.ContainsFunc(body, func(r row) bool { return isNumber(field(r.fields, column)) })
	}
	last := max(c.source, c.target) + 1
	if c.header != nil {
		if at := findColumn(c.header, weightKeys); free(at) {
			c.weight = at
		} else if at := findColumn(c.header, "value"); free(at) && numeric(at) {
			c.weight, c.guessed = at, true
		} else if c.width == last+1 && numeric(last) && findColumn(c.header[last:], otherKeys) < 0 {
			c.weight, c.guessed = last, true
		}
		return nil
	}
	_, konect := t.konectHeader()
	if konect == "unweighted" || options.Source != "" || options.Target != "" {
		return nil
	}
	c.weight, c.guessed = last, konect == ""
	if c.width <= last+1 || konect != "" || c.width == last+2 && isTimeColumn(body, last+1) {
		return nil
	}
	return t.file.Errorf(body[0].line, "has %d columns and no header; for an edge list, choose columns by number with "+
		"--source, --target and --weight, or pass --unweighted; an adjacency matrix needs as many rows as columns", c.width)
}

func isTimeColumn(body []row, column int) bool {
	var values []float64
	for _, r := range body {
		x, err := textfile.Float(field(r.fields, column))
		if err != nil {
			return false
		}
		values = append(values, x)
	}
	return looksLikeTimes(values)
}

// konectHeader returns the two words of a first line such as "% sym unweighted".
func (t *table) konectHeader() (structure, weights string) {
	if len(t.comments) > 0 {
		words := strings.Fields(strings.TrimLeft(string(t.comments[0]), "%"))
		if len(words) == 2 && slices.Contains([]string{"sym", "asym", "bip"}, words[0]) {
			return words[0], words[1]
		}
	}
	return "", ""
}
