package graphfile

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// This file finds the flags that would read a table better. Advice is spelled
// out in full, so that it can be pasted.

// maxEndColumn bounds the search for the two columns of vertices.
const maxEndColumn = 8

// valuesOf returns the distinct values in some columns.
func valuesOf(body []row, columns ...int) map[string]bool {
	values := map[string]bool{}
	for _, r := range body {
		for _, column := range columns {
			if column < len(r.fields) {
				values[string(r.fields[column])] = true
			}
		}
	}
	return values
}

func shared(a, b map[string]bool) int {
	n := 0
	for value := range a {
		if b[value] && value != "" {
			n++
		}
	}
	return n
}

func holdsWords(body []row, column int) bool {
	return every(body, func(r row) bool { return len(field(r.fields, column)) > 0 && !isNumber(r.fields[column]) })
}

// countsUp reports whether a column holds consecutive numbers.
func countsUp(body []row, column int) bool {
	if len(body) < 2 {
		return false
	}
	first, err := strconv.Atoi(string(field(body[0].fields, column)))
	for i, r := range body {
		if err != nil || string(field(r.fields, column)) != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// shareVertices reports whether two columns of numbers draw on one set. A vertex and
// a small weight would also make loops by chance.
func shareVertices(body []row, i, j int) bool {
	const fewest = 5 // distinct numbers, below which anything overlaps
	a, b := valuesOf(body, i), valuesOf(body, j)
	if len(b) >= sampleRows/4 {
		// The start of a long list shows too little overlap, but counts would vary less.
		return !isTimeColumn(body, j) && every(body, func(r row) bool { return isWhole(field(r.fields, i)) && isWhole(field(r.fields, j)) })
	}
	return min(len(a), len(b)) >= fewest && 2*shared(a, b) >= max(len(a), len(b)) &&
		!slices.ContainsFunc(body, func(r row) bool { return bytes.Equal(field(r.fields, i), field(r.fields, j)) })
}

func isWhole(field []byte) bool { return len(field) > 0 && every(field, isDigit) }

// likelyEnds returns the columns that hold the vertices, to judge by their values.
func likelyEnds(body []row, width int) (source, target int) {
	if width < 3 || len(body) < 2 {
		return 0, 1
	}
	var values []map[string]bool
	var words []bool
	for column := range min(width, maxEndColumn) {
		values, words = append(values, valuesOf(body, column)), append(words, holdsWords(body, column))
	}
	// Small weights equal some vertex's number by chance, but are few.
	mingle := func(i, j int) bool {
		n, few, many := shared(values[i], values[j]), min(len(values[i]), len(values[j])), max(len(values[i]), len(values[j]))
		return n > 0 && (words[i] && words[j] || 2*few >= many)
	}
	switch {
	case countsUp(body, 0) && !countsUp(body, 1) && (words[1] && words[2] || shareVertices(body, 1, 2)):
		return 1, 2
	case shared(values[0], values[1]) > 0:
		return 0, 1
	case words[1] && 2*len(values[1]) <= len(body) && mingle(0, 2):
		return 0, 2
	}
	for j := 2; j < len(values); j++ {
		for i := range j {
			if words[i] && words[j] && mingle(i, j) {
				return i, j
			}
		}
	}
	return 0, 1
}

// shellWord returns a name as a shell would take it.
func shellWord(name []byte) string {
	if len(name) > 0 && len(name) < 60 && !bytes.ContainsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '.' }) {
		return string(name)
	}
	return textfile.Quote(name)
}

// endFlags chooses two columns, by the names in a header if there is one.
func endFlags(header [][]byte, source, target int) string {
	name := func(column int) string {
		if text := field(header, column); len(text) > 0 {
			return shellWord(text)
		}
		return strconv.Itoa(column + 1)
	}
	return "--source " + name(source) + " --target " + name(target)
}

// possibleHeader returns row i if it is words that appear nowhere else.
func (t *table) possibleHeader(i int) [][]byte {
	fields := t.sample[i].fields
	if len(t.sample) < i+3 || t.recurs(i) || bytes.ContainsAny(field(fields, 2), "0123456789") && !isRole(fields[2]) || slices.ContainsFunc(fields, isNumber) {
		return nil
	}
	return fields
}

// betterReading returns advice if the rows speak against the columns that were
// taken for want of any sign, and else "".
func (t *table) betterReading(c columns) string {
	if c.settled || c.first == len(t.sample) {
		return ""
	}
	if c.header == nil && t.mayListNeighbors(c.first) {
		return "use --format adjlist if each line holds a vertex and its neighbours"
	}
	header, body := c.header, t.sample[c.first:]
	if header == nil {
		if header = t.possibleHeader(c.first); header != nil {
			body = body[1:]
		}
	}
	source, target := likelyEnds(body, c.width)
	if source == 0 && target == 1 || source == c.source && target == c.target || isMeasure(field(header, target)) {
		return ""
	}
	flags := endFlags(header, source, target)
	if header == nil {
		flags += weightFlags(body, c.width, target)
	}
	return fmt.Sprintf("use %s if columns %d and %d hold the vertices", flags, source+1, target+1)
}

// weightFlags chooses the weights in a table with no header, if one column stands out.
func weightFlags(body []row, width, target int) string {
	var numeric []string
	for column := target + 1; column < width; column++ {
		switch values := numbersIn(body, column); {
		case values == nil || looksLikeTimes(values):
		case looksLikePValues(values):
			return fmt.Sprintf(" --weight %d --transform %s", column+1, negLog10)
		default:
			numeric = append(numeric, strconv.Itoa(column+1))
		}
	}
	if len(numeric) != 1 {
		return ""
	}
	return " --weight " + numeric[0]
}

// refuseWide words the error for a table with no header and too many columns to guess.
func (t *table) refuseWide(c columns) error {
	body := t.sample[c.first:]
	advice := t.betterReading(c)
	if header := t.possibleHeader(c.first); advice == "" && header != nil {
		advice = fmt.Sprintf("use %s if this line is one", endFlags(header, c.source, c.target))
	} else if advice == "" {
		advice = fmt.Sprintf("use %s%s if it is an edge list, or other numbers for other columns",
			endFlags(nil, c.source, c.target), weightFlags(body, c.width, c.target))
	}
	if every(body, func(r row) bool { return every(r.fields, isCell) }) {
		advice += "; an adjacency matrix needs as many rows as columns, and a two-mode matrix needs --format matrix --two-mode"
	}
	return t.file.Errorf(body[0].line, "has %d columns and no header; %s", c.width, advice)
}

// refuseRow adds the best advice to the fault of a row. The fallback may be "".
func (l *edgeList) refuseRow(c *cursor, fallback, format string, args ...any) error {
	advice := l.table.betterReading(l.columns)
	if advice == "" {
		advice = fallback
	}
	return c.Errorf("%s", strings.TrimSuffix(fmt.Sprintf(format, args...)+"; "+advice, "; "))
}
