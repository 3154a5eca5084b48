package problemfile

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// Names of a table's columns, in lower case and without punctuation. Columns called
// source and target might as well be a graph to cut, so they count only if the
// format is given.
const (
	indexNames = "i:j row:col row:column rows:cols rows:columns rowindex:colindex rowindex:columnindex var1:var2 variable1:variable2"
	edgeNames  = "u:v source:target from:to head:tail node1:node2"
	valueNames = "value values val bias coefficient coeff coef q qij data weight w"
)

// findColumns reports whether the row is the header of a table of entries, and
// notes where its columns are.
func (r *rows) findColumns(formatGiven bool) bool {
	line, separator := r.Line(), byte(' ')
	if at := bytes.IndexAny(line, ",;"); at >= 0 {
		separator = line[at]
	} else if bytes.IndexByte(line, '\t') >= 0 {
		separator = '\t'
	}
	fields, err := textfile.Split(nil, line, separator)
	if err != nil {
		return false
	}
	var names []string
	for _, field := range fields {
		words := strings.FieldsFunc(string(field), func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
		names = append(names, strings.ToLower(strings.Join(words, "")))
	}
	pairs := indexNames
	if formatGiven {
		pairs += " " + edgeNames
	}
	for pair := range strings.FieldsSeq(pairs) {
		first, second, _ := strings.Cut(pair, ":")
		i, j := slices.Index(names, first), slices.Index(names, second)
		if i < 0 || j < 0 {
			continue
		}
		value := valueColumn(names, i, j)
		if value < 0 {
			return false
		}
		r.columns, r.entry, r.separator = len(names), [3]int{i, j, value}, separator
		return true
	}
	return false
}

// valueColumn returns the only column with a name beside i and j, or else the
// only one with the name of a value, or else -1.
func valueColumn(names []string, i, j int) int {
	var others, values []int
	for k, name := range names {
		if k != i && k != j && name != "" {
			others = append(others, k)
		}
		if slices.Contains(strings.Fields(valueNames), name) {
			values = append(values, k)
		}
	}
	if len(others) == 1 {
		return others[0]
	} else if len(values) == 1 {
		return values[0]
	}
	return -1
}

// isCounts reports whether the row below a header is "variables entries", which
// unlike an entry with a blank cell has no separator to spare.
func (r *rows) isCounts() bool {
	return len(r.fields) == 2 && (r.separator == ' ' || bytes.Count(r.Line(), []byte{r.separator}) < 2)
}

// expectEntry checks that the row has the cells of an entry.
func (r *rows) expectEntry() bool {
	if r.columns == 0 {
		return r.expect(3, entryShape)
	}
	// R's write.table leaves the column of row names out of the header.
	if len(r.fields) == r.columns+1 && bytes.HasPrefix(r.Line(), []byte(`"`)) {
		r.fields = r.fields[1:]
	}
	if len(r.fields) > r.columns {
		r.fail("has %d cells, but the header has %d", len(r.fields), r.columns)
	}
	for k, what := range [...]string{"first index", "second index", "coefficient"} {
		if at := r.entry[k]; at >= len(r.fields) || len(r.fields[at]) == 0 {
			r.fail("has no %s in column %d: %s", what, at+1, textfile.Quote(r.Line()))
		}
	}
	return r.err == nil
}

// readCOO reads entries to the end of the file. As in dimod, the variables are
// the indices that appear.
func (f *File) readCOO(r *rows) error {
	room := r.room(bytes.Count(r.text.Data, []byte("\n")) + 1)
	all := newMatrix(0, room).off
	for more := len(r.fields) > 0; more && r.expectEntry(); more = r.next() {
		all.Add(r.index(r.entry[0], 0, math.MaxInt32), r.index(r.entry[1], 0, math.MaxInt32), r.value(r.entry[2]))
	}
	switch {
	case r.err != nil:
		return r.err
	case f.Format == cooSpinFormat && r.vartype == "BINARY":
		return r.text.Errorf(0, "says that its vartype is BINARY, but --format is %s", cooSpinFormat)
	case f.Format == cooSpinFormat || r.vartype == "SPIN":
		f.Spin = true
	case r.vartype == "":
		f.warn("the file has no \"# vartype=\" line, so its variables are taken to be 0/1; for -1/+1 give --format %s", cooSpinFormat)
	}
	indices := renumber(all.I, all.J)
	if n := len(indices); n > 0 {
		if f.First = int(indices[0]); int(indices[n-1])-f.First >= n {
			f.Labels = numberLabels(indices)
		}
		if int(indices[n-1]) >= n {
			f.warn("the variables are the %d indices that appear, in rising order, not all of 0..%d", n, indices[n-1])
		}
	}
	// Compacting in place is safe: m never writes beyond the entry being read.
	m := newMatrix(len(indices), 0)
	m.off = model.Sparse{I: all.I[:0], J: all.J[:0], Value: all.Value[:0]}
	for k, v := range all.Value {
		m.add(int(all.I[k]), int(all.J[k]), v)
	}
	f.use(m, 1)
	return nil
}

// renumber replaces each index by its rank among the distinct indices, which it
// returns. Memory follows the number of entries, not the largest index.
func renumber(is, js []int32) []int32 {
	if len(is) == 0 {
		return nil
	}
	var indices []int32
	var rank func(int32) int32
	if largest := int(max(slices.Max(is), slices.Max(js))); largest < 4*len(is) {
		ranks := make([]int32, largest+1)
		for k := range is {
			ranks[is[k]], ranks[js[k]] = 1, 1
		}
		for i, seen := range ranks {
			if ranks[i] = int32(len(indices)); seen != 0 {
				indices = append(indices, int32(i))
			}
		}
		if len(indices) == len(ranks) {
			return indices
		}
		rank = func(i int32) int32 { return ranks[i] }
	} else {
		indices = slices.Concat(is, js)
		slices.Sort(indices)
		indices = slices.Compact(indices)
		rank = func(i int32) int32 {
			at, _ := slices.BinarySearch(indices, i)
			return int32(at)
		}
	}
	for k := range is {
		is[k], js[k] = rank(is[k]), rank(js[k])
	}
	return indices
}
