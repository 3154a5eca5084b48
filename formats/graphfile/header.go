package graphfile

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

const (
	// indexKeys are what pandas, R and Parquet call the column that numbers the rows,
	// and idKeys what people do.
	indexKeys = "unnamed0 indexlevel0 rowname rownames rowid"
	idKeys    = "id edgeid index idx key row no nr"
	// roleKeys name a column of vertices, as do the keys of the ends and of the modes.
	roleKeys = "friend follower followee following neighbor neighbour ego alter node vertex query subject object hit " +
		"citing cited caller callee employee manager boss bait prey regulator tf"
)

func isIndexName(name []byte) bool {
	return len(name) == 0 || string(name) == "...1" || isOneOf(columnKey(name), indexKeys)
}

// isIDName reports whether the first of names may be that of the rows' own identifiers.
// R calls an index X when it reads one back.
func isIDName(names [][]byte) bool {
	return isOneOf(columnKey(names[0]), idKeys) || string(names[0]) == "X" && columnKey(names[1]) != "y"
}

func isRole(name []byte) bool {
	return modeOf(name) >= 0 || isOneOf(roleStem(name), roleKeys+" "+sourceKeys+" "+targetKeys)
}

func roleColumns(header [][]byte) (columns []int) {
	for column, name := range header[:min(len(header), maxEndColumn)] {
		if isRole(name) {
			columns = append(columns, column)
		}
	}
	return columns
}

// recurs reports whether a name in row i of the sample is in another row too, unless that is a copy.
func (t *table) recurs(i int) bool {
	names := map[string]bool{}
	for _, name := range t.sample[i].fields {
		names[string(name)] = len(name) > 0 && !isNumber(name)
	}
	return t.count(func(fields [][]byte) bool {
		return !slices.EqualFunc(fields, t.sample[i].fields, bytes.Equal) &&
			slices.ContainsFunc(fields, func(name []byte) bool { return names[string(name)] })
	}) > 0
}

// tableHeader returns the row of the sample that is a header as data frames and
// databases write one, with no name for the ends, or -1.
func (t *table) tableHeader() int {
	for i, r := range t.sample[:min(max(len(t.sample)-1, 0), maxTitle)] {
		names, body := r.fields, t.sample[i+1:]
		if len(names) < 2 {
			continue
		}
		blankCorner := len(names[0]) == 0 && len(field(body[0].fields, 0)) > 0
		if isNumber(names[0]) || isNumber(names[1]) {
			// pandas numbers the columns that have no names.
			if blankCorner && len(names) > 2 && isCounting(names[1:]) ||
				string(names[0]) == "0" && isCounting(names) && holdsWords(body, 0) && holdsWords(body, 1) {
				return i
			}
			break
		}
		if slices.ContainsFunc(names, isNumber) || len(names[1]) == 0 || len(body[0].fields) > len(names)+1 || t.recurs(i) {
			continue
		}
		indexed := len(names) > 2 && (blankCorner || len(names[0]) > 0 && (isIndexName(names[0]) ||
			isIDName(names) && (len(names[0]) > 2 || isNumber(field(body[0].fields, 0)) || isRole(names[1]))))
		// Words that blanks divide may be a title.
		fits := t.separator != ' ' || len(names) == len(body[0].fields)
		ofR := isPlaceholders(names) && !t.isVertexElsewhere(i, func(id []byte) bool {
			return len(id) > 1 && id[0] == names[0][0] && isDigit(id[1])
		})
		if fits && (indexed || isRole(names[0]) && isRole(names[1]) || isMeasure(names[0]) && len(roleColumns(names)) == 2) || ofR || (startsQuoted(r) || holdsWords(body, 1) && holdsWords(body, 2)) && isRowNumbers(body, len(names)+1) {
			return i
		}
	}
	return -1
}

// isPlaceholders reports whether names are V1, V2... or the like, as R makes them up.
func isPlaceholders(names [][]byte) bool {
	for _, prefix := range []string{"V", "X", "Var"} {
		var numbers [][]byte
		for _, name := range names[:min(len(names), sampleRows)] {
			if number, found := bytes.CutPrefix(name, []byte(prefix)); found {
				numbers = append(numbers, number)
			}
		}
		if len(numbers) > 1 && len(numbers) == min(len(names), sampleRows) && isCounting(numbers) {
			return true
		}
	}
	return false
}

func startsQuoted(r row) bool { return bytes.HasPrefix(r.text(), []byte(`"`)) }

// isRowNumbers reports whether rows of this width start with R's row names: 1, 2, 3...
// or, after some were left out, other numbers in quotes. Before names, any count will do.
func isRowNumbers(body []row, width int) bool {
	return len(body) > 1 && every(body, func(r row) bool { return len(r.fields) == width }) &&
		((string(body[0].fields[0]) == "1" || holdsWords(body, 2)) && countsUp(body, 0) ||
			len(valuesOf(body, 0)) == len(body) && every(body, func(r row) bool { return isNumber(r.fields[0]) && startsQuoted(r) }))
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
	if t.headed {
		at = 0
	}
	if at < 0 {
		at = t.namedHeader()
	}
	if at < 0 {
		at = t.tableHeader()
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
