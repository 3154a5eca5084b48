package problemfile

import (
	"bytes"
	"math"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// lpSection is a part of an LP file, by the name that messages give it.
type lpSection string

const (
	lpMinimize lpSection = "Minimize"
	lpMaximize lpSection = "Maximize"
	lpRows     lpSection = "Subject To"
	lpBounds   lpSection = "Bounds"
	lpBinary   lpSection = "Binary"
	lpGeneral  lpSection = "General"
	lpEnd      lpSection = "End"
	lpSemi     lpSection = "the semi-continuous variables"
	lpSOS      lpSection = "the special ordered sets"
	lpFunction lpSection = "the general constraints"
	lpPieces   lpSection = "a piecewise linear objective"
	lpMany     lpSection = "several objectives"
)

// lpKeyword returns the section that a keyword in lower case opens, or "".
func lpKeyword(keyword string) lpSection {
	switch keyword {
	case "min", "minimize", "minimise", "minimum":
		return lpMinimize
	case "max", "maximize", "maximise", "maximum":
		return lpMaximize
	case "subject to", "such that", "st", "s.t.", "st.", "lazy constraints", "user cuts":
		return lpRows
	case "bound", "bounds":
		return lpBounds
	case "bin", "binary", "binaries":
		return lpBinary
	case "gen", "general", "generals", "integer", "integers":
		return lpGeneral
	case "end":
		return lpEnd
	case "semi", "semis", "semi-continuous":
		return lpSemi
	case "sos":
		return lpSOS
	case "general constraints", "general constraint", "gencons":
		return lpFunction
	case "pwlobj":
		return lpPieces
	case "minimize multi-objectives", "maximize multi-objectives":
		return lpMany
	}
	return ""
}

// lpReader reads CPLEX's LP format, and the dialects that others write of it.
type lpReader struct {
	lpScanner
	program
	binary []int32
}

// isLP tells the sense of an LP file from a title such as "Max cut of G1".
func isLP(text *textfile.File) bool {
	r := lpReader{lpScanner: newLPScanner(text, false)}
	section := r.section()
	return (section == lpMinimize || section == lpMaximize || section == lpMany) &&
		(r.startsLine() || bytes.ContainsAny(r.rest, ":<>="))
}

func (f *File) readLP(text *textfile.File) error {
	r := &lpReader{lpScanner: newLPScanner(text, false)}
	section := r.section()
	f.Maximize = section == lpMaximize
	if section == lpMany {
		r.fail("has several objectives, and Lehr takes one")
	} else if !f.Maximize && section != lpMinimize {
		r.unexpected("Minimize or Maximize")
	}
	r.objective()
	for section != lpEnd && r.err == nil {
		section = r.section()
		r.entries(section)
	}
	if len(r.rest) > 0 {
		r.unexpected("nothing after End")
	}
	if r.err != nil {
		return r.err
	}
	for _, i := range r.binary {
		v := &r.variables[i]
		v.Lower, v.Upper = max(v.Lower, 0), min(v.Upper, 1)
	}
	r.foldRanges()
	return f.useProgram(&r.program, text)
}

// section reads the keyword that comes next, if there is one.
func (r *lpReader) section() lpSection {
	section, after := r.keyword()
	if section != "" {
		r.lpScanner = after
	}
	return section
}

func (r *lpReader) endsSection() bool {
	section, _ := r.keyword()
	return section != "" || len(r.rest) == 0
}

// keyword looks for one or two words that start a line and open a section. A
// row's label does not, nor does a known variable that is indented.
func (r *lpReader) keyword() (section lpSection, after lpScanner) {
	const longest = len("multi-objectives")
	if !r.startsLine() {
		return "", after
	}
	at := len(r.text.Data) - len(r.rest)
	if indented := at > 0 && r.text.Data[at-1] != '\n'; indented && r.has(r.word()) {
		return "", after
	}
	ahead, words := r.lpScanner, ""
	for range 2 {
		n := 0
		for n < min(len(ahead.rest), longest+1) && ahead.rest[n] > ' ' && ahead.rest[n] != '\\' && blankSize(ahead.rest[n:]) == 0 {
			n++
		}
		words += strings.ToLower(string(ahead.take(n)))
		if found := lpKeyword(words); found != "" && ahead.peek() != ':' {
			section, after = found, ahead
		}
		if words += " "; ahead.startsLine() {
			break
		}
	}
	return section, after
}

// entries reads what follows a section's keyword.
func (r *lpReader) entries(section lpSection) {
	var entry func()
	switch section {
	case lpRows:
		entry = r.row
	case lpBounds:
		entry = r.bounds
	case lpBinary, lpGeneral:
		entry = func() {
			i := r.variable()
			r.variables[i].whole = true
			if section == lpBinary {
				r.binary = append(r.binary, i)
			}
		}
	case lpSemi, lpSOS, lpFunction, lpPieces: // Some write these with no entry.
		entry = func() { r.fail(notTaken, textfile.Quote(r.take(len(r.word()))), section) }
	case lpMinimize, lpMaximize, lpMany:
		r.fail("a second objective starts here, and Lehr takes one")
	case lpEnd:
		return
	default:
		r.unexpected("a sign, a section such as Subject To, or End")
	}
	for !r.endsSection() {
		entry()
	}
}

func (r *lpReader) variable() int32 {
	name := r.word()
	if len(name) == 0 {
		r.unexpected("a variable")
	} else {
		r.take(len(name))
	}
	return r.number(name, r.lastLine)
}

func (r *lpReader) objective() {
	if !r.endsSection() {
		r.label()
	}
	r.Offset = r.expression(func(i int32, a float64) { r.Linear[i] += a }, r.products)
	if r.peek() == '*' || r.peek() == '^' {
		r.fail("products and squares belong in brackets, as in [ 2 x * y ] / 2")
	}
}

// expression reads a sum and returns its constant. It calls bracket, with a
// factor, after the "[" that opens products.
func (r *lpReader) expression(term func(i int32, a float64), bracket func(factor float64)) (constant float64) {
	for first := true; ; first = false {
		sign, signed := r.sign()
		if !signed && !first {
			return constant
		}
		a, hasNumber := r.factor()
		switch {
		case r.accept("["):
			bracket(sign * a)
		case len(r.word()) > 0 && !r.endsSection() && (!r.startsLine() || !r.atLabel()):
			term(r.variable(), sign*a)
		case hasNumber:
			constant += sign * a
		case signed:
			r.unexpected("a number or a variable")
		}
	}
}

// products reads the rest of "[ a x * y + b x ^ 2 ] / 2".
func (r *lpReader) products(factor float64) {
	for first := true; r.err == nil && !r.accept("]"); first = false {
		sign, signed := r.sign()
		if !signed && !first {
			r.unexpected(`a sign or "]"`)
		}
		a, _ := r.factor()
		i := r.variable()
		j := i
		switch {
		case r.accept("*"):
			j = r.variable()
		case !r.accept("^"):
			r.unexpected(`"*" or "^"`)
		default:
			if power, _ := r.factor(); power != 2 {
				r.fail("the power of %s is not 2; Lehr takes only squares", textfile.Quote(r.variables[i].Name))
			}
		}
		if r.accept("*") {
			r.fail(onlyPairs, textfile.Quote(r.word()))
		}
		r.Sparse.Add(int(i), int(j), factor*sign*a/2)
	}
	halved := r.accept("/")
	if divisor, _ := r.factor(); !halved || divisor != 2 {
		r.fail(`the products of an objective must end in "] / 2"`)
	}
}

// between reads the bounds on either side of a sum or a variable, or on both, and
// calls middle to read that. A bound that is not stated is NaN.
func (r *lpReader) between(middle func()) (lower, upper float64) {
	lower, upper = math.NaN(), math.NaN()
	ahead := r.lpScanner
	bound, isBound := ahead.bound()
	left, hasLeft := ahead.relation()
	hasLeft = hasLeft && isBound
	if hasLeft {
		r.lpScanner = ahead
		(-left).apply(&lower, &upper, bound)
	}
	middle()
	right, hasRight := r.relation()
	switch {
	case hasLeft && hasRight && (left != right || left == equal):
		r.fail("two bounds need <= on both sides, or >= on both")
	case hasRight:
		right.apply(&lower, &upper, r.needBound())
	case hasLeft:
	case bytes.EqualFold(r.word(), []byte("free")) && !r.startsLine():
		r.take(len("free"))
		return math.Inf(-1), math.Inf(1)
	default:
		r.unexpected("a sign, <=, >= or =")
	}
	return lower, upper
}

// update sets a bound, unless between found none.
func update(bound *float64, found float64) {
	if !math.IsNaN(found) {
		*bound = found
	}
}

func (r *lpReader) row() {
	name, _ := r.label()
	c := r.addRow(name)
	nonlinear := func(float64) { r.fail(onlyLinearRows, textfile.Quote(c.Name)) }
	var constant float64
	lower, upper := r.between(func() {
		constant = r.expression(func(i int32, a float64) { addTerm(c, i, a) }, nonlinear)
		if r.peek() == '*' || r.peek() == '^' {
			nonlinear(1)
		}
	})
	update(&c.Lower, lower-constant)
	update(&c.Upper, upper-constant)
	if r.accept("->") {
		r.fail(notTaken, "the row "+textfile.Quote(c.Name), "the indicator constraints")
	}
	// Terms to the right of the bound would pass for the start of the next row.
	if !r.startsLine() && !r.atLabel() {
		r.unexpected("the end of the row " + textfile.Quote(c.Name) + " after its bound")
	}
}

func (r *lpReader) atLabel() bool {
	ahead := r.lpScanner
	_, found := ahead.label()
	return found
}

func (r *lpReader) bounds() {
	var i int32
	lower, upper := r.between(func() { i = r.variable() })
	update(&r.variables[i].Lower, lower)
	update(&r.variables[i].Upper, upper)
}

// foldRanges undoes how CPLEX and Gurobi write a row with two bounds: as an
// equality whose last term is minus or plus a continuous variable named Rg...,
// which is in no other term.
func (p *program) foldRanges() {
	uses := make([]int, len(p.variables))
	for k, i := range p.Sparse.I {
		uses[i]++
		uses[p.Sparse.J[k]]++
	}
	for _, c := range p.Constraints {
		for _, i := range c.Variables {
			uses[i]++
		}
	}
	folded := make([]bool, len(p.variables))
	fold := func(c *model.Constraint, last int) {
		i, a := c.Variables[last], c.Coefficients[last]
		if v := p.variables[i]; strings.HasPrefix(v.Name, "Rg") && !v.whole && v.Lower <= v.Upper &&
			uses[i] == 1 && p.Linear[i] == 0 && math.Abs(a) == 1 {
			c.Lower, c.Upper = c.Lower-max(a*v.Lower, a*v.Upper), c.Upper-min(a*v.Lower, a*v.Upper)
			c.Variables, c.Coefficients, folded[i] = c.Variables[:last], c.Coefficients[:last], true
		}
	}
	for k, c := range p.Constraints {
		if c.Lower == c.Upper && len(c.Variables) > 0 {
			fold(&p.Constraints[k], len(c.Variables)-1)
		}
	}
	var kept []int32
	for i, gone := range folded {
		if !gone {
			kept = append(kept, int32(i))
		}
	}
	p.reorder(kept)
}
