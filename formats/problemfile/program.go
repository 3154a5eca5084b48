package problemfile

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// The reasons that several formats give for a refusal.
const (
	onlyLinearRows = "the row %s is not linear; Lehr takes products only in the objective"
	onlyPairs      = "%s is a third factor; Lehr takes products of at most two variables"
	notTaken       = "%s belongs to %s, which Lehr does not take"
)

// infinity is the size from which a bound means none, as it does to CPLEX, HiGHS and SCIP.
const infinity = 1e20

// program gathers an integer program as a file states it. Its Problem is over the
// file's variables, and may have squares among its couplings.
type program struct {
	model.Problem
	variables []variable
	numbers   map[string]int32
	// spins marks the variables that take no value between their bounds.
	spins map[int]bool
}

type variable struct {
	Integer
	whole bool
	// line is where the file first names the variable.
	line int
}

// number returns the number of a variable. A new one is continuous and at least 0.
func (p *program) number(name []byte, line int) int32 {
	i, known := p.numbers[string(name)]
	if !known {
		if p.numbers == nil {
			p.numbers = map[string]int32{}
		}
		v := variable{Integer: Integer{Name: string(name), Upper: math.Inf(1)}, line: line}
		i = int32(len(p.variables))
		p.numbers[v.Name], p.variables, p.Linear = i, append(p.variables, v), append(p.Linear, 0)
	}
	return i
}

func (p *program) has(name []byte) bool {
	_, known := p.numbers[string(name)]
	return known
}

// addRow returns a new row, which is valid until the next is added.
func (p *program) addRow(name string) *model.Constraint {
	p.Constraints = append(p.Constraints, newConstraint(name, len(p.Constraints)))
	return &p.Constraints[len(p.Constraints)-1]
}

func addTerm(c *model.Constraint, i int32, a float64) {
	c.Variables, c.Coefficients = append(c.Variables, i), append(c.Coefficients, a)
}

// relation compares a row or a variable with a bound.
type relation int

const (
	atMost  relation = -1
	equal   relation = 0
	atLeast relation = 1
)

// apply sets the bounds that the relation speaks of.
func (r relation) apply(lower, upper *float64, bound float64) {
	if r != atMost {
		*lower = bound
	}
	if r != atLeast {
		*upper = bound
	}
}

// reorder keeps the variables of order, in that order. The others must be in no term.
func (p *program) reorder(order []int32) {
	variables, linear, numbers := make([]variable, len(order)), make([]float64, len(order)), make([]int32, len(p.variables))
	for k, i := range order {
		variables[k], linear[k], numbers[i] = p.variables[i], p.Linear[i], int32(k)
	}
	p.variables, p.Linear, p.numbers = variables, linear, nil
	lists := [][]int32{p.Sparse.I, p.Sparse.J}
	for _, c := range p.Constraints {
		lists = append(lists, c.Variables)
	}
	for _, list := range lists {
		for k, i := range list {
			list[k] = numbers[i]
		}
	}
}

// useProgram makes p the problem, if it is one that Lehr takes.
func (f *File) useProgram(p *program, text *textfile.File) error {
	integers := make([]Integer, len(p.variables))
	for i, v := range p.variables {
		if fixed := v.Lower == v.Upper && v.Lower == math.Round(v.Lower); !v.whole && !fixed {
			return text.Errorf(v.line, "the variable %s is continuous; Lehr takes binary and bounded integer variables",
				textfile.Quote(v.Name))
		}
		integers[i] = v.Integer
	}
	for _, c := range p.Constraints {
		if math.IsInf(c.Lower, 1) || math.IsInf(c.Upper, -1) || !(c.Lower <= c.Upper) {
			return text.Errorf(0, "the row %s can never hold: it must lie from %v to %v", textfile.Quote(c.Name), c.Lower, c.Upper)
		}
	}
	if i, err := boundIntegers(integers, p.Constraints); err != nil {
		return text.Errorf(p.variables[i].line, "%w", err)
	}
	if err := f.expand(integers, p.spins, &p.Problem); err != nil {
		return text.Errorf(0, "%w", err)
	}
	f.Labels = nameLabels(integers)
	return nil
}

// parseBound parses a number that may be infinite.
func parseBound(field []byte) (float64, error) {
	v, err := textfile.Float(field)
	if errors.Is(err, textfile.ErrNotFinite) && !bytes.Contains(bytes.ToLower(field), []byte("nan")) || math.Abs(v) >= infinity {
		if field[0] == '-' || v < 0 {
			return math.Inf(-1), nil
		}
		return math.Inf(1), nil
	} else if err != nil {
		return 0, fmt.Errorf("the bound %w", err)
	}
	return v, nil
}

// firstLine returns the first line that is neither blank nor a comment, trimmed.
func firstLine(text *textfile.File, comment byte) []byte {
	for line := range bytes.Lines(text.Data) {
		if line = bytes.TrimSpace(line); len(line) > 0 && line[0] != comment {
			return line
		}
	}
	return nil
}
