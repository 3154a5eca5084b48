package graphfile

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"github.com/lehr-solver/lehr/internal/textfile"
)

const (
	maxRow     = 4 << 20 // bytes in a row of a table
	sampleRows = 200     // rows from which a table's layout is judged
	maxTitle   = 10      // rows above the data
	separators = "\t;,|"
)

// table is a file of delimited rows: an edge list, a matrix or labels.
type table struct {
	file      *textfile.File
	separator byte     // ' ' stands for any run of blanks
	closer    byte     // a second separator that ends each row, or 0
	sample    []row    // the first rows that are neither blank nor comments
	comments  [][]byte // the comment lines above them
	headed    bool     // the first row is certain to be a header
}

type row struct {
	before textfile.Scanner // stands on the line before the row
	line   int
	fields [][]byte // without the empty ones at the end
}

// cursor walks the rows of a table.
type cursor struct {
	textfile.Scanner
	separator, closer byte
	// tags is set if a row may start with # or %, as hashtags do.
	tags bool

	fields     [][]byte
	blanks     int    // how many empty fields were dropped from their end
	dictionary []byte // the Python dictionary with which networkx ends a row
	comment    func(line []byte)
	err        error
}

// next moves to the next row that is neither blank nor a comment.
func (c *cursor) next() bool {
	for c.Next() {
		line := bytes.TrimSpace(c.Line())
		if len(line) > maxRow {
			c.err = c.Errorf("is longer than the limit of %d MiB for a row", maxRow>>20)
			return false
		}
		if isComment(line) && (!c.tags || !isTagRow(line, c.separator)) {
			if c.comment != nil {
				c.comment(line)
			}
			continue
		}
		if c.err = c.split(line); c.err != nil || len(c.fields) > 0 {
			return c.err == nil
		}
	}
	c.err = c.Err()
	return false
}

// isTagRow reports whether a line that starts like a comment could be a row.
func isTagRow(line []byte, separator byte) bool {
	return len(line) > 1 && line[1] != ' ' && line[1] != '\t' && line[1] != line[0] &&
		(bytes.IndexByte(line, separator) > 0 || separator == ' ' && bytes.IndexByte(line, '\t') > 0)
}

func (c *cursor) split(line []byte) (err error) {
	if line, c.dictionary = cutDictionary(line); c.closer != 0 && c.dictionary == nil {
		if c.fields, err = textfile.Split(c.fields, bytes.TrimRight(c.Line(), " \t"+string(c.closer)), c.separator); err != nil {
			err = c.Errorf("%w", err)
		}
	} else if c.dictionary == nil && c.separator != ' ' {
		c.fields, err = c.Split(c.fields, c.separator)
	} else if c.fields, err = textfile.Split(c.fields, bytes.TrimRight(line, ",;"), c.separator); err != nil {
		err = c.Errorf("%w", err)
	}
	if c.separator == ' ' && len(c.fields) > 2 {
		if at := slices.IndexFunc(c.fields[2:], isComment); at >= 0 {
			c.fields = c.fields[:2+at]
		}
	}
	c.blanks = 0
	for n := len(c.fields); n > 0 && len(c.fields[n-1]) == 0; n-- {
		c.fields, c.blanks = c.fields[:n-1], c.blanks+1
	}
	return err
}

func cutDictionary(line []byte) (rest, dictionary []byte) {
	if !bytes.HasSuffix(line, []byte("}")) {
		return line, nil
	}
	at := bytes.Index(line, []byte("{'"))
	if at < 0 && bytes.HasSuffix(line, []byte("{}")) {
		at = len(line) - 2
	}
	if at < 1 || !strings.ContainsRune(" \t,;|", rune(line[at-1])) {
		return line, nil
	}
	return line[:at], line[at:]
}

// rowsFrom returns a cursor before sample[i], which may be one past the end.
func (t *table) rowsFrom(i int) *cursor {
	c := &cursor{Scanner: *t.file.Scan(), separator: t.separator, closer: t.closer}
	if i > 0 {
		c.Scanner = t.sample[i-1].before
		c.next()
	}
	return c
}

// countFrom counts the rows from sample[i] on, but stops beyond limit.
func (t *table) countFrom(i, limit int) int {
	n := 0
	for c := t.rowsFrom(i); n <= limit && c.next(); {
		n++
	}
	return n
}

func (r row) text() []byte {
	s := r.before
	for s.Next() {
		if s.Number() == r.line {
			break
		}
	}
	return s.Line()
}

// sampleTable splits the first rows. A row with bad quotes has no fields here;
// the error comes when it is read in earnest.
func sampleTable(file *textfile.File, separator byte) (*table, error) {
	t := &table{file: file, separator: separator}
	return t, t.fillSample()
}

func (t *table) fillSample() error {
	c := t.rowsFrom(0)
	c.comment = func(line []byte) {
		if len(t.sample) == 0 {
			t.comments = append(t.comments, line)
		}
	}
	for size := 0; len(t.sample) < sampleRows && size < maxRow; size += len(c.Line()) {
		before := c.Scanner
		if !c.next() && (c.err == nil || c.Err() != nil || len(c.Line()) > maxRow) {
			return c.err
		}
		t.sample = append(t.sample, row{before, c.Number(), slices.Clone(c.fields)})
	}
	return nil
}

func (t *table) count(is func(fields [][]byte) bool) int {
	n := 0
	for _, r := range t.sample {
		if is(r.fields) {
			n++
		}
	}
	return n
}

// noteTitle tells the user about the first n rows, which were skipped.
func (t *table) noteTitle(n int) []string {
	if n == 0 || n == 1 && hasPrefixFold(field(t.sample[0].fields, 0), "sep=") {
		return nil
	}
	return titleRemark(n, bytes.TrimSpace(t.sample[0].text()))
}

func titleRemark(lines int, first []byte) []string {
	return []string{"skipped " + textfile.Count(lines, "title line") + " starting " + textfile.Quote(first)}
}

// columnKey reduces a column's name to its lower-case letters and digits.
func columnKey(name []byte) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, string(name))
}

// findColumn returns the column with the earliest of the space-separated keys
// as its name, or -1.
func findColumn(header [][]byte, keys string) int {
	names := make([]string, len(header))
	for i, name := range header {
		names[i] = columnKey(name)
	}
	for key := range strings.FieldsSeq(keys) {
		if at := slices.Index(names, key); at >= 0 {
			return at
		}
	}
	return -1
}

// listSome quotes the first few of names.
func listSome[T string | []byte](names []T, few int) string {
	var quoted []string
	for _, name := range names[:min(len(names), few)] {
		quoted = append(quoted, textfile.Quote(name))
	}
	if len(names) > few {
		quoted = append(quoted, "...")
	}
	return strings.Join(quoted, ", ")
}

// isOneOf reports whether key is among the space-separated keys.
func isOneOf(key, keys string) bool { return key != "" && strings.Contains(" "+keys+" ", " "+key+" ") }

func every[T any](items []T, is func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !is(item) })
}
