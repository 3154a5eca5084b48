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
	weightKeys = "weight weights edgeweight combinedscore" // The last is STRING's.
	timeKeys   = "time timestamp date year"
	// otherKeys are numbers that do not grow with the strength of a tie.
	otherKeys = "id key edgeid index type kind label class layer t ts " + timeKeys + " " + indexKeys
)

// columns says where an edge list keeps what.
type columns struct {
	header                 [][]byte // nil if there is none
	titles, first          int      // rows of the sample above the header, and above the data
	width                  int
	source, target, weight int // weight is -1 if there is none
	// guessed is set if nothing but its place says that the weight is one.
	guessed bool
	// settled is set if names or flags say which columns hold the vertices.
	settled bool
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
		if c.width == len(c.header)+1 && isRowNumbers(body, c.width) {
			c.header = append([][]byte{nil}, c.header...)
		}
		c.width = len(c.header)
	}
	var named bool
	if c.source, c.target, named = endColumns(c.header); !named && c.header != nil {
		c.skipIndex(body)
		if roles := roleColumns(c.header); len(roles) == 2 && (isMeasure(field(c.header, c.source)) || isMeasure(field(c.header, c.target))) {
			c.source, c.target = roles[0], roles[1]
		}
	}
	c.settled = named || options.Source != "" || options.Target != "" || isRole(field(c.header, c.source)) && isRole(field(c.header, c.target))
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
		err := t.guessWeight(&c, options)
		return c, err
	}
	return c, nil
}

// lacksAnEnd reports whether the header speaks against taking the first two
// columns for the vertices.
func (c *columns) lacksAnEnd() bool {
	weight := findColumn(c.header, weightKeys)
	return weight == c.source || weight == c.target || c.width > 2 && findColumn(c.header, "source target") >= 0
}

// skipIndex moves the ends past the columns that only number the rows. Row names
// and a column "id" may also be the sources, so what follows must look like two ends.
func (c *columns) skipIndex(body []row) {
	for ; c.target+1 < c.width; c.source, c.target = c.source+1, c.target+1 {
		name, next, after := c.header[c.source], c.header[c.target], c.header[c.target+1]
		switch {
		case isMeasure(after):
			return
		case isIndexName(name):
		case !isIDName(c.header[c.source:]) || len(valuesOf(body, c.source)) < len(body):
			return
		case isRole(next) && isRole(after):
		case shared(valuesOf(body, c.source), valuesOf(body, c.target)) > 0:
			if isRole(next) || !countsUp(body, c.source) || !shareVertices(body, c.target, c.target+1) {
				return // A tree, such as id, parent, depth.
			}
		case holdsWords(body, c.target) && holdsWords(body, c.target+1), shareVertices(body, c.target, c.target+1):
		case shared(valuesOf(body, c.target), valuesOf(body, c.target+1)) == 0:
			return
		}
	}
}

// isMeasure reports whether a column's name says that it describes an edge.
func isMeasure(name []byte) bool {
	return isOneOf(columnKey(name), weightKeys+" value w wt n type kind label class layer "+strengthKeys+" "+timeKeys) || transformFor(string(name)) != ""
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
		suited := slices.IndexFunc(c.header, func(name []byte) bool {
			needs := transformFor(string(name))
			return options.converts() && (needs == options.Transform || needs == positivePart && options.Transform == absolute)
		})
		if free(suited) {
			c.weight = suited
		} else if at := findColumn(c.header, weightKeys); free(at) {
			c.weight = at
		} else if at := findColumn(c.header, "value"); free(at) && numeric(at) {
			c.weight, c.guessed = at, true
		} else if last < c.width && every(c.header[last+1:], func(name []byte) bool { return isOneOf(columnKey(name), indexKeys) }) &&
			numeric(last) && findColumn(c.header[last:last+1], otherKeys) < 0 && (options.Transform != "" || !fallsWithStrength(string(c.header[last]))) {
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
	return t.refuseWide(*c)
}

// numbersIn returns a column's numbers, or nil if it holds anything else.
func numbersIn(body []row, column int) []float64 {
	var values []float64
	for _, r := range body {
		x, err := textfile.Float(field(r.fields, column))
		if err != nil {
			return nil
		}
		values = append(values, x)
	}
	return values
}

func isTimeColumn(body []row, column int) bool { return looksLikeTimes(numbersIn(body, column)) }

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
