package problemfile

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// maxCoefficient is the bound of model.Problem.Validate, checked here so that
// the error can name a line.
const maxCoefficient = 1e100

var (
	vartypeHeader = regexp.MustCompile(`(?i)vartype\s*[:=]\s*(?:vartype\.)?(\w+)`)
	// grouped matches a number whose comma or point may separate thousands.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
)

// rows walks the lines that hold data, split into fields. Its methods keep the
// first error and do nothing after it, so that a reader checks once a section.
type rows struct {
	textfile.Scanner
	text   *textfile.File
	fields [][]byte
	err    error
	// vartype is what a dimod header comment said, in upper case.
	vartype string
	// offset is what a comment "# ObjectiveOffset" of a .qs file said, or nil.
	offset *float64
	// columns counts the names above a table of entries, if it has them, and entry
	// holds the places of i, j and the value.
	columns int
	entry   [3]int
	// separator divides those names, and then the rows that hold it.
	separator byte
	// qplib selects that format's remarks, and names its section of names.
	qplib, names bool
	// cComments makes a line that starts with c a comment, as in qbsolv.
	cComments bool
	// semicolons tells how the current row was split.
	semicolons bool
	// The last lines that held a decimal comma, and a point that may group
	// thousands. A file with both is ambiguous.
	commaLine, pointLine int
}

func newRows(text *textfile.File) *rows {
	return &rows{Scanner: *text.Scan(), text: text, entry: [3]int{0, 1, 2}}
}

func (r *rows) fail(format string, args ...any) {
	if r.err == nil {
		r.err = r.Errorf(format, args...)
	}
}

// next moves to the next row, past blank lines and comments.
func (r *rows) next() bool {
	for r.err == nil && r.Next() {
		if r.split(r.Line()); len(r.fields) > 0 {
			return true
		}
	}
	if r.err == nil {
		r.err = r.Err()
	}
	r.fields = nil
	return false
}

// need is next for a row that must be there, and hold n fields.
func (r *rows) need(n int, what string) bool {
	if !r.next() {
		r.fail("the file ends before %s", what)
	}
	return r.expect(n, what)
}

func (r *rows) expect(n int, what string) bool {
	if len(r.fields) != n {
		r.fail("expected %s, found %s", what, textfile.Quote(bytes.TrimSpace(r.Line())))
	}
	return r.err == nil
}

// first returns the row's first byte.
func (r *rows) first() byte {
	if len(r.fields[0]) == 0 {
		return '0' // An empty cell starts damaged data, not a title.
	}
	return r.fields[0][0]
}

func (r *rows) split(line []byte) {
	r.semicolons = false
	switch {
	case r.separator == '\t' && r.splitTabs(line):
	case r.splitPlain(line):
	case r.qplib:
		r.splitQPLIB(line)
	default:
		r.splitAny(line)
	}
}

// splitTabs takes a row with a tab between each two columns, in which a blank cell
// keeps its place.
func (r *rows) splitTabs(line []byte) bool {
	if text := bytes.TrimSpace(line); len(text) == 0 || text[0] == '#' || bytes.Count(line, []byte("\t")) != r.columns-1 {
		return false
	}
	fields, err := textfile.Split(r.fields, line, '\t')
	r.fields = fields
	return err == nil
}

// splitPlain is the fast path for numbers between spaces or tabs.
func (r *rows) splitPlain(line []byte) bool {
	r.fields = r.fields[:0]
	start := 0
	for at, b := range line {
		switch {
		case b-'-' <= '9'-'-' && b != '/':
		case b == ' ' || b == '\t':
			if at > start {
				r.fields = append(r.fields, line[start:at])
			}
			start = at + 1
			if len(r.fields) > maxFields {
				return false
			}
		case b != 'e' && b != '+':
			return false
		}
	}
	if start < len(line) {
		r.fields = append(r.fields, line[start:])
	}
	return true
}

// No row comes near these limits. Splitting a huge line would only cost memory.
const (
	maxFields = 16
	maxRow    = 4096
)

// splitAny also takes comments, and what a spreadsheet makes of a row: commas
// or semicolons, quotes, and empty cells at the end.
func (r *rows) splitAny(line []byte) {
	r.fields = r.fields[:0]
	line, comment, _ := bytes.Cut(bytes.TrimSpace(line), []byte("#"))
	if m := vartypeHeader.FindSubmatch(comment); m != nil {
		if vartype := strings.ToUpper(string(m[1])); vartype != "SPIN" && vartype != "BINARY" {
			r.fail("the vartype is %s; it must be BINARY or SPIN", textfile.Quote(m[1]))
		} else if r.vartype != "" && r.vartype != vartype {
			r.fail("the vartype is %s, but an earlier line said %s", vartype, r.vartype)
		} else {
			r.vartype = vartype
		}
	}
	r.readOffset(comment)
	start := bytes.TrimLeft(line, `"`)
	if len(start) == 0 || start[0] == '%' || bytes.HasPrefix(start, []byte("//")) ||
		r.cComments && (start[0] == 'c' || start[0] == 'C') {
		return
	}
	if len(line) > maxRow {
		r.fail("is %d bytes long; a row holds at most a few numbers", len(line))
		return
	}
	separator := byte(' ')
	if afterFirst := bytes.TrimLeft(line, `"0123456789.eE+-`); bytes.IndexByte(line, ';') >= 0 {
		separator, r.semicolons = ';', true
	} else if r.separator > ' ' && bytes.IndexByte(line, r.separator) >= 0 {
		separator = r.separator
	} else if bytes.HasPrefix(bytes.TrimSpace(afterFirst), []byte(",")) || bytes.HasPrefix(line, []byte("p,")) {
		separator = ','
	}
	fields, err := textfile.Split(r.fields, line, separator)
	if err != nil {
		fields = textfile.Fields(r.fields, line)
	}
	for len(fields) > 0 && len(fields[len(fields)-1]) == 0 {
		fields = fields[:len(fields)-1]
	}
	r.fields = fields
}

func (r *rows) readOffset(comment []byte) {
	const key = "ObjectiveOffset"
	if comment = bytes.TrimLeft(comment, "# \t"); len(comment) < len(key) || !bytes.EqualFold(comment[:len(key)], []byte(key)) {
		return
	}
	v, err := coefficient(bytes.Trim(comment[len(key):], " \t:=,;"))
	if err != nil {
		r.fail("the %s %w", key, err)
	} else if r.offset != nil && *r.offset != v {
		r.fail("the %s is %v, but an earlier line said %v", key, v, *r.offset)
	}
	r.offset = &v
}

// count parses field k as a number of things.
func (r *rows) count(k int, what string) int {
	if r.err != nil {
		return 0
	}
	n, err := textfile.Int(r.fields[k])
	if err != nil {
		r.fail("the number of %s: %w", what, err)
	} else if n < 0 {
		r.fail("the number of %s, %d, is negative", what, n)
	}
	return max(n, 0)
}

// size parses field k as the number of variables.
func (r *rows) size(k int) int {
	n := r.count(k, "variables")
	if err := checkSize(n); err != nil {
		r.fail("%w", err)
		return 0
	}
	return n
}

// index parses field k as one of n variables numbered from first, and returns
// its number from 0.
func (r *rows) index(k, first, n int) int {
	i, err := textfile.Int(r.fields[k])
	switch {
	case err != nil:
		r.fail("the index %w", err)
	case i == 0 && first == 1:
		r.fail("the index is 0, but this format numbers variables from 1")
	case i < first || i-first >= n:
		r.fail("the index %d is outside %d..%d", i, first, first+n-1)
	default:
		return i - first
	}
	return 0
}

// value parses field k as a coefficient.
func (r *rows) value(k int) float64 {
	field := r.fields[k]
	v, err := coefficient(field)
	if err != nil && bytes.IndexByte(field, ',') >= 0 {
		if !r.semicolons && grouped.Match(field) {
			r.fail("the comma in %s may mark decimals or thousands; write a decimal point and no grouping", textfile.Quote(field))
		}
		if x, commaErr := coefficient(bytes.Replace(field, []byte(","), []byte("."), 1)); commaErr == nil {
			v, err, r.commaLine = x, nil, r.Number()
		}
	} else if len(field) > 4 && field[len(field)-4] == '.' && r.pointLine == 0 && grouped.Match(field) {
		r.pointLine = r.Number()
	}
	if err != nil {
		r.fail("the coefficient %w", err)
	} else if r.commaLine != 0 && r.pointLine != 0 {
		r.fail("line %d has a decimal comma, so the point on line %d may mark decimals or thousands; "+
			"write decimal points and no grouping", r.commaLine, r.pointLine)
	}
	return v
}

// bound parses field k as a number that may be infinite.
func (r *rows) bound(k int) float64 {
	v, err := parseBound(r.fields[k])
	if err != nil {
		r.fail("%w", err)
	}
	return v
}

func coefficient(field []byte) (float64, error) {
	v, err := textfile.Float(field)
	if err == nil && math.Abs(v) > maxCoefficient {
		err = fmt.Errorf("%s is beyond the limit of %g", textfile.Quote(field), maxCoefficient)
	}
	return v, err
}

// room bounds a claimed number of entries by what the rest of the file can
// hold, so that a header alone allocates nothing.
func (r *rows) room(claimed int) int {
	return min(claimed, (len(r.text.Data)-r.Offset())/len("1 2 3\n")+1)
}
