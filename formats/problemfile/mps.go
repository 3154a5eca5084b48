package problemfile

import (
	"bytes"
	"math"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// mpsReader reads MPS, with its fields between blanks or in fixed columns.
type mpsReader struct {
	*rows
	program
	maximize      bool
	objectiveName string
	rowsByName    map[string]*mpsRow
	// set is the name of the current section's one vector of values.
	set string
	// inMarkers is true between INTORG and INTEND.
	inMarkers bool
	// unbounded holds the integer columns that BOUNDS has not named, which are binary.
	unbounded map[int32]bool
	// lowered holds the columns that were given a lower bound.
	lowered map[int32]bool
	// triangle holds the products of QUADOBJ, to see if they are listed both ways.
	triangle matrix
}

type mpsRow struct {
	// number is the row's place among the constraints, or -1 if its type is N.
	number    int
	objective bool
	relation  relation
	rhs, span float64
	ranged    bool
	// lastColumn counts from 1.
	lastColumn int32
}

func isMPS(text *textfile.File) bool {
	for field := range bytes.FieldsSeq(firstLine(text, '*')) {
		word := strings.ToUpper(string(field))
		return word == "ROWS" || word == "OBJSENSE" ||
			word == "NAME" && (bytes.Contains(text.Data, []byte("ROWS")) || bytes.Contains(text.Data, []byte("\nrows")))
	}
	return false
}

// readMPS falls back on fixed columns, which only names with blanks need. If both
// ways fail, the one that got further has the real fault.
func (f *File) readMPS(text *textfile.File) error {
	r := scanMPS(text, false)
	if r.err != nil {
		if fixed := scanMPS(text, true); fixed.Number() > r.Number() {
			r = fixed
		}
	}
	if r.err != nil {
		return r.err
	}
	if r.triangle.mirror == 0 && len(r.triangle.off.Value) > 0 {
		return text.Errorf(0, "QUADOBJ lists every product both ways; give one triangle, or call the section QMATRIX")
	}
	for i := range r.unbounded {
		r.variables[i].Upper = 1
	}
	for _, row := range r.rowsByName {
		if row.number >= 0 {
			row.setBounds(&r.Constraints[row.number].Lower, &r.Constraints[row.number].Upper)
		}
	}
	f.Maximize = r.maximize
	return f.useProgram(&r.program, text)
}

func (row *mpsRow) setBounds(lower, upper *float64) {
	row.relation.apply(lower, upper, row.rhs)
	switch {
	case !row.ranged:
	case row.relation == atMost, row.relation == equal && row.span < 0:
		*lower = row.rhs - math.Abs(row.span)
	default:
		*upper = row.rhs + math.Abs(row.span)
	}
}

func scanMPS(text *textfile.File, fixed bool) *mpsReader {
	r := &mpsReader{rows: newRows(text), rowsByName: map[string]*mpsRow{}, unbounded: map[int32]bool{}, lowered: map[int32]bool{}}
	section := ""
	for r.err == nil && r.Next() {
		line := r.Line()
		r.fields = textfile.Fields(r.fields, line[:min(len(line), maxRow)])
		switch {
		case len(r.fields) == 0:
		case line[0] == '*':
			// PuLP states the sense in a comment alone.
			r.maximize = r.maximize || bytes.EqualFold(r.fields[0], []byte("*SENSE:Maximize"))
		case len(line) > maxRow:
			r.fail("is %d bytes long; a line of MPS holds at most a few names and numbers", len(line))
		case section == "ENDATA":
			r.fail("the file goes on after ENDATA")
		case r.isHeader():
			section = r.header()
		default:
			if fixed && !bytes.Contains(line, []byte("'MARKER'")) {
				r.splitFixed(line)
			}
			r.entry(section)
		}
	}
	if r.err == nil {
		r.err = r.Err()
	}
	if section != "ENDATA" {
		r.fail("the file ends before ENDATA")
	}
	return r
}

// splitFixed cuts a line at the columns of fixed MPS, and drops empty fields.
func (r *mpsReader) splitFixed(line []byte) {
	r.fields = r.fields[:0]
	end := 0
	for _, field := range [][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}, {len(line), len(line)}} {
		start := min(max(field[0], end), len(line))
		if len(bytes.TrimSpace(line[end:start])) > 0 {
			r.fail("%s is not in the columns of fixed MPS", textfile.Quote(bytes.TrimSpace(line)))
		}
		end = min(field[1], len(line))
		if text := bytes.TrimSpace(line[start:end]); len(text) > 0 {
			r.fields = append(r.fields, text)
		}
	}
}

func (r *mpsReader) upper(k int) string { return strings.ToUpper(string(r.fields[k])) }

// isHeader tells the name of a section from an entry, which free MPS need not indent.
func (r *mpsReader) isHeader() bool {
	if !bytes.HasPrefix(r.Line(), r.fields[0]) {
		return false
	}
	switch r.upper(0) {
	case "NAME":
		return len(r.rowsByName) == 0
	case "ROWS", "LAZYCONS", "USERCUTS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ", "ENDATA":
		return len(r.fields) == 1
	case "OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX":
		return len(r.fields) <= 2
	}
	return r.upper(0) == "CSECTION"
}

// header returns the section that the line opens.
func (r *mpsReader) header() string {
	section := r.upper(0)
	r.fields, r.set = r.fields[1:], ""
	switch {
	case len(r.fields) == 0 || section == "NAME":
	case section == "QSECTION" && string(r.fields[0]) == r.objectiveName:
	case strings.HasPrefix(section, "OBJ"):
		r.entry(section)
	default:
		r.fail(onlyLinearRows, textfile.Quote(r.fields[0]))
	}
	return section
}

func (r *mpsReader) entry(section string) {
	if r.err != nil || len(r.fields) == 0 {
		return
	}
	switch section {
	case "OBJSENSE", "OBJSENS":
		sense := lpKeyword(strings.ToLower(string(r.fields[0])))
		r.maximize = sense == lpMaximize
		if !r.maximize && sense != lpMinimize {
			r.fail("expected MIN or MAX, found %s", textfile.Quote(r.fields[0]))
		}
	case "OBJNAME":
		r.objectiveName = string(r.fields[0])
		if len(r.rowsByName) > 0 {
			r.fail("OBJNAME must come before ROWS")
		}
	case "ROWS", "LAZYCONS", "USERCUTS":
		r.row()
	case "COLUMNS":
		r.column()
	case "RHS", "RANGES":
		r.sides(section == "RANGES")
	case "BOUNDS":
		r.bounds()
	case "QUADOBJ", "QSECTION", "QMATRIX":
		r.product(section != "QMATRIX")
	case "", "NAME":
		r.fail("expected ROWS, found %s", textfile.Quote(bytes.TrimSpace(r.Line())))
	default:
		r.fail(notTaken, textfile.Quote(bytes.Join(r.fields, []byte(" "))), "the section "+section)
	}
}

func (r *mpsReader) row() {
	if !r.expect(2, "a row's type and name") {
		return
	}
	name, row := string(r.fields[1]), &mpsRow{number: -1}
	if r.rowsByName[name] != nil {
		r.fail("the row %s is listed twice", textfile.Quote(name))
	}
	r.rowsByName[name] = row
	switch r.upper(0) {
	case "N":
		if r.objectiveName == "" {
			r.objectiveName = name
		}
		row.objective = name == r.objectiveName
		return
	case "L":
		row.relation = atMost
	case "G":
		row.relation = atLeast
	case "E":
	default:
		r.fail("the row's type is %s; it must be N, L, G or E", textfile.Quote(r.fields[0]))
	}
	row.number = len(r.Constraints)
	r.addRow(name)
}

// pairs calls visit with each row that the line names from field first on, and
// the field of its value.
func (r *mpsReader) pairs(first int, what string, visit func(row *mpsRow, k int)) {
	if n := len(r.fields) - first; n != 4 && !r.expect(first+2, what+" and one or two rows with their values") {
		return
	}
	for k := first; k < len(r.fields); k += 2 {
		if row := r.rowsByName[string(r.fields[k])]; row != nil {
			visit(row, k+1)
		} else {
			r.fail("the row %s is not in ROWS", textfile.Quote(r.fields[k]))
		}
	}
}

func (r *mpsReader) column() {
	if n := len(r.fields); n >= 2 && r.upper(n-2) == "'MARKER'" {
		r.inMarkers = r.upper(n-1) == "'INTORG'"
		if !r.inMarkers && r.upper(n-1) != "'INTEND'" {
			r.fail("the marker is %s; Lehr takes only 'INTORG' and 'INTEND'", textfile.Quote(r.fields[n-1]))
		}
		return
	}
	if row := r.rowsByName[r.objectiveName]; r.objectiveName != "" && (row == nil || !row.objective) {
		r.fail("OBJNAME is %s, which is not a row of type N", textfile.Quote(r.objectiveName))
	}
	i := r.number(r.fields[0], r.Number())
	if r.inMarkers {
		r.variables[i].whole, r.unbounded[i] = true, true
	}
	r.pairs(1, "a column", func(row *mpsRow, k int) {
		if row.lastColumn == i+1 {
			r.fail("the column %s has a second value in the row %s", textfile.Quote(r.fields[0]), textfile.Quote(r.fields[k-1]))
		}
		row.lastColumn = i + 1
		if row.objective {
			r.Linear[i] += r.value(k)
		} else if row.number >= 0 {
			addTerm(&r.Constraints[row.number], i, r.value(k))
		}
	})
}

// inSet refuses a second vector of values, since nothing says which is meant.
func (r *mpsReader) inSet(name []byte) {
	if r.set == "" {
		r.set = string(name)
	} else if r.set != string(name) {
		r.fail("the section has values named %s and %s; keep one set", textfile.Quote(r.set), textfile.Quote(name))
	}
}

// sides reads a line of RHS or RANGES, whose set may have no name.
func (r *mpsReader) sides(ranges bool) {
	first := len(r.fields) % 2
	r.pairs(first, "a name", func(row *mpsRow, k int) {
		switch {
		case ranges:
			row.span, row.ranged = r.bound(k), true
		case row.objective:
			r.Problem.Offset = 0 - r.value(k)
		default:
			row.rhs = r.bound(k)
		}
	})
	if first == 1 {
		r.inSet(r.fields[0])
	}
}

func (r *mpsReader) bounds() {
	kind, n := r.upper(0), len(r.fields)
	bare := kind == "FR" || kind == "MI" || kind == "PL" || kind == "BV" // Some write a value even so.
	k := 1
	if n == 4 || n == 3 && bare && (r.has(r.fields[2]) || !r.has(r.fields[1])) {
		r.inSet(r.fields[1])
		k = 2
	}
	if (!bare || n != k+1) && !r.expect(k+2, "a bound's type, name, column and value") {
		return
	}
	i := r.number(r.fields[k], r.Number())
	v := &r.variables[i]
	delete(r.unbounded, i)
	switch kind {
	case "UP", "UI":
		// By an old convention, a negative upper bound removes the default lower one.
		v.Upper = r.bound(k + 1)
		if v.Upper < 0 && !r.lowered[i] {
			v.Lower = math.Inf(-1)
		}
	case "LO", "LI":
		v.Lower, r.lowered[i] = r.bound(k+1), true
	case "FX":
		equal.apply(&v.Lower, &v.Upper, r.bound(k+1))
	case "FR":
		v.Lower, v.Upper = math.Inf(-1), math.Inf(1)
	case "MI":
		v.Lower = math.Inf(-1)
	case "PL":
		v.Upper = math.Inf(1)
	case "BV":
		v.Lower, v.Upper = 0, 1
	case "SC", "SI":
		r.fail(notTaken, textfile.Quote(v.Name), lpSemi)
	default:
		r.fail("the bound's type is %s; it must be UP, LO, FX, FR, MI, PL, BV, LI or UI", textfile.Quote(r.fields[0]))
	}
	v.whole = v.whole || kind == "BV" || kind == "LI" || kind == "UI"
}

// product reads an entry of the Q in x'Qx/2. In a triangle it stands for its mirror image too.
func (r *mpsReader) product(triangle bool) {
	if !r.expect(3, "two columns and a value") {
		return
	}
	i, j, v := int(r.number(r.fields[0], r.Number())), int(r.number(r.fields[1], r.Number())), r.value(2)
	if triangle && i != j {
		r.triangle.add(i, j, v)
		v *= 2
	}
	r.Sparse.Add(i, j, v/2)
}
