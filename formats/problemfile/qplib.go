package problemfile

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/textfile"
)

// qplibType gives the kind of the objective, the variables and the constraints.
var qplibType = regexp.MustCompile(`^(?i)[LDCQ][CBMIG][NBLDCQ]$`)

// findQPLIBType moves past the problem's name, and reports whether a type follows.
func (r *rows) findQPLIBType() bool {
	r.qplib = true
	r.next()
	return r.next() && qplibType.Match(r.fields[0])
}

// readQPLIB reads the problems of QPLIB (Furini et al. 2019, appendix B) that have
// integer variables and linear constraints.
func (f *File) readQPLIB(r *rows) error {
	f.Format, f.First = qplibFormat, 1
	if !r.findQPLIBType() {
		r.fail("expected a name and then a problem type such as QBN")
		return r.err
	}
	q := &qplibReader{rows: r, kind: strings.ToUpper(string(r.fields[0])), typeLine: r.Number()}
	f.Maximize = q.sense()
	q.sizes()
	m := q.objective()
	// A file written by hand may end here, if it has nothing more to say.
	ahead := *r
	if q.constrained() || q.kind[1] != 'B' || ahead.next() || ahead.err != nil {
		q.constraints()
		q.domains()
		q.remainder()
	}
	if r.err != nil {
		return r.err
	}
	f.use(m, 0.5)
	q.Sparse = m.off
	for i, v := range m.diagonal {
		if q.variables[i].Lower == 0 && q.variables[i].Upper == 1 {
			q.Linear[i] += v / 2
		} else if v != 0 {
			q.Sparse.Add(i, i, v/2)
		}
	}
	if err := f.useProgram(&q.program, r.text); err != nil {
		return err
	}
	if !q.named {
		f.Labels = nil
	}
	return nil
}

type qplibReader struct {
	*rows
	program
	// kind is the type, such as QBL.
	kind     string
	typeLine int
	// infinity is the file's own value for it.
	infinity float64
	named    bool
}

func (q *qplibReader) constrained() bool { return q.kind[2] != 'N' && q.kind[2] != 'B' }

func (q *qplibReader) sense() (maximize bool) {
	if q.need(1, "minimize or maximize") {
		switch strings.ToLower(string(q.fields[0])) {
		case "minimize", "minimise":
		case "maximize", "maximise":
			return true
		default:
			q.fail("expected minimize or maximize, found %s", textfile.Quote(q.fields[0]))
		}
	}
	return false
}

// announced reads a row that counts things.
func (r *rows) announced(what string) int {
	r.need(1, "the number of "+what)
	return r.count(0, what)
}

// freeCount is how many variables or rows a header may claim beyond one for each
// byte of the file. Each gets a name and bounds before the rest is read.
const freeCount = 1 << 20

// sizes makes the variables and the rows, named by their numbers.
func (q *qplibReader) sizes() {
	q.need(1, "the number of variables")
	n, rows := q.size(0), 0
	if q.constrained() {
		rows = q.announced("constraints")
		if err := memory.Reserve(textfile.Count(rows, "constraint"), float64(rows)*leastPerVariable); err != nil {
			q.fail("%w", err)
		}
	}
	if limit := freeCount + len(q.text.Data); max(n, rows) > limit {
		q.fail("claims %d variables and %d constraints; the limit of each for a file of this size is %d", n, rows, limit)
	}
	if q.err != nil {
		return
	}
	q.variables, q.Linear = make([]variable, n), make([]float64, n)
	for i := range q.variables {
		q.variables[i] = variable{Integer{strconv.Itoa(i + 1), 0, 1}, q.kind[1] != 'C', q.typeLine}
	}
	for range rows {
		q.addRow("")
	}
}

// objective returns the matrix, and keeps the other terms.
func (q *qplibReader) objective() *matrix {
	terms := 0
	if q.kind[0] != 'L' {
		terms = q.announced("quadratic terms")
	}
	m := q.entries(len(q.variables), 1, terms)
	q.vector(len(q.variables), "linear coefficient", q.value, func(i int, v float64) { q.Linear[i] = v })
	if q.need(1, "the objective constant") {
		q.Problem.Offset = q.value(0)
	}
	return m
}

// vector reads a default for n values, and then those that differ from it.
func (r *rows) vector(n int, what string, parse func(k int) float64, set func(i int, v float64)) {
	if !r.need(1, "the default "+what) {
		return
	}
	usual := parse(0)
	for i := range n {
		set(i, usual)
	}
	r.pairs(n, what, func(i int) { set(i, parse(1)) })
}

// limit parses field k as a bound, of which the file's infinity is none.
func (q *qplibReader) limit(k int) float64 {
	v := q.bound(k)
	if math.Abs(v) >= q.infinity {
		return math.Copysign(math.Inf(1), v)
	}
	return v
}

func (q *qplibReader) constraints() {
	rows := q.Constraints
	if q.constrained() {
		if q.kind[2] != 'L' && q.announced("quadratic terms in constraints") > 0 && q.need(4, `"row i j value"`) {
			if k := q.index(0, 1, len(rows)); q.err == nil {
				q.fail(onlyLinearRows, textfile.Quote(rows[k].Name))
			}
		}
		for left := q.announced("linear terms in constraints"); left > 0 && q.need(3, `"row variable value"`); left-- {
			if k, i, a := q.index(0, 1, len(rows)), q.index(1, 1, len(q.variables)), q.value(2); q.err == nil {
				addTerm(&rows[k], int32(i), a)
			}
		}
	}
	if q.need(1, "the value for infinity") && (q.constrained() || q.kind[1] != 'B') {
		q.infinity = q.bound(0)
		if q.infinity <= 0 {
			q.fail("the value for infinity is not positive")
		}
	}
	if q.constrained() {
		q.vector(len(rows), "left-hand side", q.limit, func(k int, v float64) { rows[k].Lower = v })
		q.vector(len(rows), "right-hand side", q.limit, func(k int, v float64) { rows[k].Upper = v })
	}
}

// domains reads the bounds and types of the variables, unless the problem's type gives them.
func (q *qplibReader) domains() {
	variables := q.variables
	if q.kind[1] != 'B' {
		q.vector(len(variables), "lower bound", q.limit, func(i int, v float64) { variables[i].Lower = v })
		q.vector(len(variables), "upper bound", q.limit, func(i int, v float64) { variables[i].Upper = v })
	}
	if q.kind[1] != 'M' && q.kind[1] != 'G' {
		return
	}
	const continuous, binary = 0, 2
	types := make([]int, len(variables))
	q.vector(len(variables), "variable type", q.value, func(i int, v float64) {
		types[i], variables[i].line = int(v), q.Number()
		if v != continuous && v != 1 && v != binary {
			q.fail("the variable type is %v; it must be 0, 1 or 2", v)
		}
	})
	for i, kind := range types {
		v := &variables[i]
		v.whole = kind != continuous
		if kind == binary {
			v.Lower, v.Upper = max(v.Lower, 0), min(v.Upper, 1)
		}
	}
}

// remainder passes over the starting point, and reads the names.
func (q *qplibReader) remainder() {
	skip := func(n int, what string) {
		q.vector(n, what, func(int) float64 { return 0 }, func(int, float64) {})
	}
	skip(len(q.variables), "starting value")
	if q.constrained() {
		skip(len(q.Constraints), "dual value of a constraint")
	}
	skip(len(q.variables), "dual value")
	q.names = true
	q.pairs(len(q.variables), "variable name", func(i int) { q.variables[i].Name, q.named = string(q.fields[1]), true })
	if q.constrained() {
		q.pairs(len(q.Constraints), "constraint name", func(k int) { q.Constraints[k].Name = string(q.fields[1]) })
	}
}

// pairs reads a count, and calls visit on that many rows "index something".
func (r *rows) pairs(n int, what string, visit func(i int)) {
	shape := "an index and its " + what
	for left := r.announced(what + "s"); left > 0 && r.need(2, shape); left-- {
		if i := r.index(0, 1, n); r.err == nil {
			visit(i)
		}
	}
}

// splitQPLIB drops the remark that may follow a row's numbers, with or without
// a "#" before it.
func (r *rows) splitQPLIB(line []byte) {
	line = bytes.TrimSpace(line[:min(len(line), maxRow)])
	if r.fields = r.fields[:0]; len(line) == 0 || strings.IndexByte("#%!", line[0]) >= 0 {
		return
	}
	r.fields = textfile.Fields(r.fields, line)
	for k, field := range r.fields[1:] {
		_, err := strconv.ParseFloat(string(field), 64) // NaN is a number here, and refused later.
		if isName := r.names && k == 0 && r.isEntry(); field[0] == '#' || err != nil && isRemark(field[0]) && !isName {
			r.fields = r.fields[:k+1]
			return
		}
	}
}

// isEntry tells an index and a name from a count and a remark.
func (r *rows) isEntry() bool { return len(r.fields) == 2 || r.fields[2][0] == '#' }

func isRemark(first byte) bool { return first < 0x80 && strings.IndexByte("0123456789+-.", first) < 0 }
