package problemfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// Integer is a variable that takes the whole numbers from Lower to Upper. A bound
// may be infinite if a constraint implies one that fits an int32.
type Integer struct {
	Name         string
	Lower, Upper float64
}

// NewInteger returns the problem of minimising p over integer variables in place
// of bits. Of p it reads Offset, Linear, Constraints and Sparse, in which an entry
// on the diagonal is a square. Refusals wrap [model.ErrInvalid] or
// [model.ErrTooLarge].
func NewInteger(variables []Integer, p *model.Problem) (*File, error) {
	if err := checkIndices(len(variables), p); err != nil {
		return nil, err
	}
	f := &File{Problem: &model.Problem{}, Format: lehrFormat, Instances: 1, Labels: nameLabels(variables)}
	variables = slices.Clone(variables)
	if _, err := boundIntegers(variables, p.Constraints); err != nil {
		return nil, fmt.Errorf("%w: %w", model.ErrInvalid, err)
	}
	if err := f.expand(variables, nil, p); err != nil {
		return nil, err
	}
	if err := f.settle(Options{}); err != nil {
		return nil, err
	}
	return f, nil
}

// checkIndices checks what expanding p relies on. Validate checks the result.
func checkIndices(n int, p *model.Problem) error {
	fit := func(indices []int32, values []float64) bool {
		return len(indices) == len(values) && !slices.ContainsFunc(indices, func(i int32) bool { return i < 0 || int(i) >= n })
	}
	switch {
	case p == nil || p.Encoding != model.Binary || len(p.Dense)+len(p.Dense32)+len(p.RankOne.U) > 0:
		return fmt.Errorf("%w: integer variables need a problem with the binary encoding and sparse couplings", model.ErrInvalid)
	case len(p.Linear) != 0 && len(p.Linear) != n, !fit(p.Sparse.I, p.Sparse.Value), !fit(p.Sparse.J, p.Sparse.Value):
		return fmt.Errorf("%w: the objective does not fit %s", model.ErrInvalid, textfile.Count(n, "variable"))
	}
	for _, c := range p.Constraints {
		if !fit(c.Variables, c.Coefficients) {
			return fmt.Errorf("%w: the row %s does not fit %s", model.ErrInvalid, textfile.Quote(c.Name), textfile.Count(n, "variable"))
		}
	}
	return nil
}

func nameLabels(variables []Integer) []Label {
	labels := make([]Label, len(variables))
	for i, v := range variables {
		labels[i] = Label{text: v.Name, isString: true}
	}
	return labels
}

// nearlyWhole lets a bound of 2.9999999999 allow 3.
const nearlyWhole = 1e-9

// wide tells that some value of v does not fit a state's int32.
func (v Integer) wide() bool {
	return min(v.Lower, v.Upper) < math.MinInt32 || max(v.Lower, v.Upper) > math.MaxInt32
}

// boundIntegers makes the bounds whole and narrow, or returns a variable for
// which it cannot.
func boundIntegers(variables []Integer, constraints []model.Constraint) (int, error) {
	for i, v := range variables {
		lower, upper := 0-math.Floor(nearlyWhole-v.Lower), math.Floor(v.Upper+nearlyWhole) // Ceil would give -0.
		if !(lower <= upper) {
			return i, fmt.Errorf("the variable %s has no whole value from %v to %v", textfile.Quote(v.Name), v.Lower, v.Upper)
		}
		variables[i].Lower, variables[i].Upper = lower, upper
	}
	// A bound that one row gives may let another row give the next.
	const passes = 8
	for pass := 0; pass < passes && slices.ContainsFunc(variables, Integer.wide); pass++ {
		wide := make([]bool, len(variables))
		for i, v := range variables {
			wide[i] = v.wide()
		}
		for k := range constraints {
			c := &constraints[k]
			narrow(variables, wide, c, 1, c.Upper)
			narrow(variables, wide, c, -1, -c.Lower)
		}
	}
	if i := slices.IndexFunc(variables, Integer.wide); i >= 0 {
		v := variables[i]
		return i, fmt.Errorf("the integer variable %s runs from %v to %v, and no row plainly bounds it; give it bounds within ±%d",
			textfile.Quote(v.Name), v.Lower, v.Upper, math.MaxInt32)
	}
	return 0, nil
}

// narrow gives the wide variables the bounds that sign·row ≤ limit implies when
// every other term is at its least. A row that cannot hold leaves them one value.
func narrow(variables []Integer, wide []bool, c *model.Constraint, sign, limit float64) {
	least := func(k int) float64 {
		if a, v := sign*c.Coefficients[k], variables[c.Variables[k]]; a != 0 {
			return min(a*v.Lower, a*v.Upper)
		}
		return 0
	}
	// A term without a least value is open. It alone can then be bounded.
	terms, open, room := make([]float64, len(c.Variables)), 0, sum{total: limit + c.Tolerance()}
	for k := range terms {
		terms[k] = least(k)
		if math.IsInf(terms[k], 0) {
			open++
		} else {
			room.add(-terms[k])
		}
	}
	if open > 1 || math.IsInf(limit, 0) {
		return
	}
	for k, i := range c.Variables {
		a, v, left := sign*c.Coefficients[k], &variables[i], room
		if !wide[i] || a == 0 || open == 1 && !math.IsInf(terms[k], 0) {
			continue
		}
		if open == 0 {
			left.add(terms[k])
		}
		if bound := left.value() / a; a > 0 {
			v.Upper = max(v.Lower, min(v.Upper, math.Floor(bound+nearlyWhole)))
		} else {
			v.Lower = min(v.Upper, max(v.Lower, math.Ceil(bound-nearlyWhole)))
		}
	}
}

// expansion writes variable i as lower[i] plus the weights of those of its bits,
// first[i] up to first[i+1], that are set.
type expansion struct {
	lower, weight []float64
	first         []int
	// given is the objective over the integers. The one over bits may round.
	given model.Problem
}

// newExpansion gives the weights 1, 2, 4, ... and a remainder, so that the states
// reach every value in range and no other. A spin is one bit of weight 2.
func newExpansion(variables []Integer, spins map[int]bool) *expansion {
	e := &expansion{first: []int{0}}
	for i, v := range variables {
		step := 1.0
		if spins[i] {
			step = 2
		}
		for weight, left := step, v.Upper-v.Lower; left > 0; weight, left = 2*weight, left-weight {
			e.weight = append(e.weight, min(weight, left))
		}
		e.lower, e.first = append(e.lower, v.Lower), append(e.first, len(e.weight))
	}
	return e
}

// expand makes f.Problem the form in bits of p, whose variables have passed
// boundIntegers.
func (f *File) expand(variables []Integer, spins map[int]bool, p *model.Problem) error {
	e := newExpansion(variables, spins)
	bits := func(i int32) float64 { return float64(e.first[i+1] - e.first[i]) }
	var couplings, terms float64
	for k, i := range p.Sparse.I {
		couplings += bits(i) * bits(p.Sparse.J[k])
	}
	for _, c := range p.Constraints {
		for _, i := range c.Variables {
			terms += bits(i)
		}
	}
	if err := checkSize(len(e.weight)); err != nil {
		return err
	}
	if err := memory.Reserve("the terms in bits", sparseBytes*(couplings+terms)); err != nil {
		return err
	}
	*f.Problem = e.objective(p, int(couplings))
	for _, c := range p.Constraints {
		f.Problem.Constraints = append(f.Problem.Constraints, e.constraint(c))
	}
	if slices.ContainsFunc(variables, func(v Integer) bool { return v.Lower != 0 || v.Upper != 1 }) {
		e.given = model.Problem{Offset: p.Offset, Linear: p.Linear, Sparse: p.Sparse}
		f.integers = e
	}
	return nil
}

// sparseBytes is the size of an entry of a model.Sparse.
const sparseBytes = 16

func (e *expansion) objective(p *model.Problem, couplings int) model.Problem {
	m, offset := newMatrix(len(e.weight), couplings), sum{total: p.Offset}
	linear := func(i int, v float64) {
		for b := e.first[i]; b < e.first[i+1]; b++ {
			m.diagonal[b] += v * e.weight[b]
		}
	}
	for i, v := range p.Linear {
		offset.add(v * e.lower[i])
		linear(i, v)
	}
	for k, v := range p.Sparse.Value {
		i, j := int(p.Sparse.I[k]), int(p.Sparse.J[k])
		offset.add(v * e.lower[i] * e.lower[j])
		linear(i, v*e.lower[j])
		linear(j, v*e.lower[i])
		for a := e.first[i]; a < e.first[i+1]; a++ {
			for b := e.first[j]; b < e.first[j+1]; b++ {
				switch product := v * e.weight[a] * e.weight[b]; {
				case i != j || a == b:
					m.add(a, b, product)
				case a < b:
					m.add(a, b, 2*product)
				}
			}
		}
	}
	return model.Problem{N: len(e.weight), Offset: offset.value(), Linear: m.diagonal, Sparse: m.off}
}

func (e *expansion) constraint(c model.Constraint) model.Constraint {
	row := model.Constraint{Name: c.Name}
	var constant sum
	size := 0.0
	for k, i := range c.Variables {
		a := c.Coefficients[k]
		constant.add(a * e.lower[i])
		size += math.Abs(a * e.lower[i])
		for b := e.first[i]; b < e.first[i+1] && a != 0; b++ {
			row.Variables, row.Coefficients = append(row.Variables, int32(b)), append(row.Coefficients, a*e.weight[b])
		}
	}
	// What rounding leaves of 0.3 - 3·0.1 must not count against a row of constants.
	shift := func(bound float64) float64 {
		bound -= constant.value()
		if whole := math.Round(bound); math.Abs(bound-whole) < 1e-15*size {
			return whole
		}
		return bound
	}
	row.Lower, row.Upper = shift(c.Lower), shift(c.Upper)
	return row
}

// values returns the integers that a state of bits stands for.
func (e *expansion) values(state []int32) []int32 {
	values := make([]int32, len(e.lower))
	for i, value := range e.lower {
		for b := e.first[i]; b < e.first[i+1]; b++ {
			value += e.weight[b] * float64(state[b])
		}
		values[i] = int32(value)
	}
	return values
}

// score returns the objective of a state of bits, in the file's own sense.
func (e *expansion) score(state []int32) float64 {
	x, s := e.values(state), &e.given.Sparse
	total := sum{total: e.given.Offset}
	for i, v := range e.given.Linear {
		total.add(v * float64(x[i]))
	}
	for k, v := range s.Value {
		total.add(v * float64(x[s.I[k]]) * float64(x[s.J[k]]))
	}
	return total.value()
}
