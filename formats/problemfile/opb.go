package problemfile

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// opbReader reads the format of the Pseudo-Boolean Competition.
type opbReader struct {
	lpScanner
	program
}

// literal is constant + slope·x[variable]: x or its negation 1 - x.
type literal struct {
	variable        int32
	constant, slope float64
}

func isOPB(text *textfile.File) bool {
	line := firstLine(text, '*')
	return bytes.Contains(opbComments(text), []byte("#variable=")) ||
		bytes.HasPrefix(line, []byte("min:")) || bytes.HasPrefix(line, []byte("max:")) ||
		bytes.HasSuffix(line, []byte(";")) && bytes.ContainsRune(line, '=') && strings.IndexByte("+-0123456789", line[0]) >= 0
}

// opbComments returns the comments that open the file.
func opbComments(text *textfile.File) []byte {
	return text.Data[:len(text.Data)-len(newLPScanner(text, true).rest)]
}

// opbNote returns the number that follows key in the opening comments.
func opbNote(text *textfile.File, key string, otherwise float64) float64 {
	_, rest, _ := bytes.Cut(opbComments(text), []byte(key))
	for field := range bytes.FieldsSeq(bytes.TrimLeft(rest, " :")) {
		if v, err := coefficient(field); err == nil {
			return v
		}
		break
	}
	return otherwise
}

func (f *File) readOPB(text *textfile.File) error {
	r := &opbReader{lpScanner: newLPScanner(text, true)}
	if len(r.rest) == 0 {
		return text.Errorf(0, "holds only comments")
	}
	f.Maximize = r.accept("max:")
	if f.Maximize || r.accept("min:") {
		// SCIP makes the objective whole, and says in comments how to undo that.
		scale := opbNote(text, "Obj. scale", 1)
		r.Offset = scale * opbNote(text, "Obj. offset", 0)
		r.objective(scale)
	}
	for len(r.rest) > 0 {
		r.row()
	}
	if announced := opbNote(text, "#constraint=", 0); float64(len(r.Constraints)) < announced {
		r.fail("the file ends after %d of the %v constraints that its header announces", len(r.Constraints), announced)
	}
	if r.err != nil {
		return r.err
	}
	order := make([]int32, len(r.variables))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(i, j int32) int { // x2 comes before x10.
		a, b := r.variables[i].Name, r.variables[j].Name
		return cmp.Or(len(a)-len(b), strings.Compare(a, b))
	})
	r.reorder(order)
	return f.useProgram(&r.program, text)
}

func (r *opbReader) objective(scale float64) {
	r.terms(func(a float64, literals []literal) {
		a *= scale
		x, y := literals[0], literal{variable: literals[0].variable, constant: 1}
		if len(literals) > 2 {
			r.fail(onlyPairs, textfile.Quote(r.variables[literals[2].variable].Name))
		} else if len(literals) == 2 {
			y = literals[1]
			r.Sparse.Add(int(x.variable), int(y.variable), a*x.slope*y.slope)
		}
		r.Offset += a * x.constant * y.constant
		r.Linear[x.variable] += a * x.slope * y.constant
		r.Linear[y.variable] += a * x.constant * y.slope
	})
	r.semicolon()
}

func (r *opbReader) row() {
	c, constant := r.addRow(""), 0.0
	if r.accept("soft:") || r.accept("[") {
		r.fail(notTaken, "this line", "the soft constraints of WBO")
	}
	r.terms(func(a float64, literals []literal) {
		if len(literals) > 1 {
			r.fail(onlyLinearRows, textfile.Quote(c.Name))
		}
		constant += a * literals[0].constant
		addTerm(c, literals[0].variable, a*literals[0].slope)
	})
	// LP lets "<" mean "<=", which here would be a guess.
	ahead := r.lpScanner
	relation, found := ahead.relation()
	if !found || !bytes.ContainsRune(r.rest[:min(2, len(r.rest))], '=') {
		r.unexpected("a term, >=, <= or =")
		return
	}
	r.lpScanner = ahead
	bound, found := r.weight()
	if !found {
		r.unexpected("a number")
	}
	relation.apply(&c.Lower, &c.Upper, bound-constant)
	r.semicolon()
}

func (r *opbReader) semicolon() {
	if !r.accept(";") {
		r.unexpected(`";"`)
	}
}

// weight reads a signed number. The format allows whole numbers of any size.
func (r *opbReader) weight() (v float64, found bool) {
	sign, signed := r.sign()
	if v, found = r.factor(); signed && !found {
		r.unexpected("a number")
	} else if math.Abs(v) >= 1<<53 {
		r.fail("the number %g is too large to be held exactly", v)
	}
	return sign * v, found
}

// terms calls visit with each coefficient and the one or more literals that it multiplies.
func (r *opbReader) terms(visit func(a float64, literals []literal)) {
	var literals []literal
	for a, found := r.weight(); found; a, found = r.weight() {
		for literals = literals[:0]; r.peek() == '~' || len(r.word()) > 0 || len(literals) == 0; {
			x := literal{slope: 1}
			if r.accept("~") {
				x = literal{constant: 1, slope: -1}
			}
			name := r.word()
			if len(name) == 0 {
				r.unexpected("a variable")
				return
			}
			x.variable = r.number(name, r.line)
			r.take(len(name))
			r.variables[x.variable].whole, r.variables[x.variable].Upper = true, 1
			literals = append(literals, x)
		}
		visit(a, literals)
	}
}
