package problemfile

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"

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

// readQPLIB reads the unconstrained binary problems of QPLIB (Furini et al.
// 2019, appendix B).
func (f *File) readQPLIB(r *rows) error {
	f.Format, f.First = qplibFormat, 1
	if !r.findQPLIBType() {
		r.fail("expected a name and then a problem type such as QBN")
		return r.err
	}
	kind := strings.ToUpper(string(r.fields[0]))
	if kind[1] != 'B' {
		return r.Errorf("the type %s has variables that are not binary; only unconstrained binary problems can be solved", kind)
	} else if kind[2] != 'N' && kind[2] != 'B' {
		return r.Errorf("the type %s has constraints; only unconstrained binary problems can be solved", kind)
	}
	if r.need(1, "minimize or maximize") {
		switch strings.ToLower(string(r.fields[0])) {
		case "minimize", "minimise":
		case "maximize", "maximise":
			f.Maximize = true
		default:
			r.fail("expected minimize or maximize, found %s", textfile.Quote(r.fields[0]))
		}
	}
	if !r.need(1, "the number of variables") {
		return r.err
	}
	n, terms := r.size(0), 0
	if kind[0] != 'L' && r.need(1, "the number of quadratic terms") {
		terms = r.count(0, "quadratic terms")
	}
	m := r.entries(n, 1, terms)
	usual, linear := 0.0, map[int]float64{}
	if r.need(1, "the default linear coefficient") {
		usual = r.value(0)
	}
	r.pairs(n, "linear coefficient", func(i int) { linear[i] = r.value(1) })
	if !r.need(1, "the objective constant") {
		return r.err
	}
	f.Problem.Offset = r.value(0)
	if f.readQPLIBNames(r, n); r.err != nil {
		return r.err
	}
	for i, q := range m.diagonal {
		b, listed := linear[i]
		if !listed {
			b = usual
		}
		m.diagonal[i] = q/2 + b
	}
	f.use(m, 0.5)
	return nil
}

// pairs reads a count, and calls visit on that many rows "index something".
func (r *rows) pairs(n int, what string, visit func(i int)) {
	if !r.need(1, "the number of "+what+"s") {
		return
	}
	shape := "an index and its " + what
	for left := r.count(0, what+"s"); left > 0 && r.need(2, shape); left-- {
		if i := r.index(0, 1, n); r.err == nil {
			visit(i)
		}
	}
}

// readQPLIBNames reads what follows the objective, which a file written by hand
// may leave out. Only the names of variables matter.
func (f *File) readQPLIBNames(r *rows, n int) {
	if !r.next() || !r.expect(1, "the value for infinity") {
		return
	}
	for _, what := range []string{"starting value", "dual value"} {
		r.need(1, "the default "+what)
		r.pairs(n, what, func(int) {})
	}
	r.names = true
	r.pairs(n, "variable name", func(i int) {
		if f.Labels == nil {
			f.Labels = make([]Label, n)
			for k := range f.Labels {
				f.Labels[k] = Label{text: strconv.Itoa(k + 1), isString: true}
			}
		}
		f.Labels[i].text = string(r.fields[1])
	})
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
