package problemfile

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lehr-solver/lehr/model"
)

func stateOf(bits, n int) []int32 {
	state := make([]int32, n)
	for i := range state {
		state[i] = int32(bits >> i & 1)
	}
	return state
}

// evaluate works out the objective and the violation of integers from their definitions.
func evaluate(p *model.Problem, x []int32) (objective, violation float64) {
	objective = p.Offset
	for i, v := range p.Linear {
		objective += v * float64(x[i])
	}
	for k, v := range p.Sparse.Value {
		objective += v * float64(x[p.Sparse.I[k]]*x[p.Sparse.J[k]])
	}
	for _, c := range p.Constraints {
		total := 0.0
		for k, i := range c.Variables {
			total += c.Coefficients[k] * float64(x[i])
		}
		violation += max(0, c.Lower-total, total-c.Upper)
	}
	return objective, violation
}

func TestBitsStandForEveryIntegerInRangeAndNoOther(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		small := func() float64 { return float64(rapid.IntRange(-5, 5).Draw(t, "number")) }
		n := rapid.IntRange(1, 3).Draw(t, "n")
		index := func() int { return rapid.IntRange(0, n-1).Draw(t, "index") }
		p := &model.Problem{Offset: small(), Constraints: []model.Constraint{{Lower: -2, Upper: 3}}}
		variables, points, row := make([]Integer, n), 1, &p.Constraints[0]
		for i := range variables {
			lower, span := small(), rapid.IntRange(0, 7).Draw(t, "span")
			variables[i], points = Integer{Lower: lower - 0.5, Upper: lower + float64(span)}, points*(span+1)
			p.Linear = append(p.Linear, small())
			p.Sparse.Add(index(), index(), small())
			row.Variables, row.Coefficients = append(row.Variables, int32(index())), append(row.Coefficients, small())
		}
		f, err := NewInteger(variables, p)
		if err != nil {
			t.Fatal(err)
		}
		seen := map[string]bool{}
		for bits := range 1 << f.Problem.N {
			state := stateOf(bits, f.Problem.N)
			x := f.Assignment(state)
			seen[fmt.Sprint(x)] = true
			for i, v := range variables {
				if float64(x[i]) < v.Lower || float64(x[i]) > v.Upper {
					t.Fatalf("%v is outside %v", x, variables)
				}
			}
			objective, violation := evaluate(p, x)
			if f.Problem.Energy(state) != objective || objectiveOf(f, state) != objective || f.Problem.Violation(state) != violation {
				t.Fatalf("%v should have the objective %v and the violation %v in %+v", x, objective, violation, f.Problem)
			}
		}
		if len(seen) != points {
			t.Fatalf("the states reach %d of %d points", len(seen), points)
		}
	})
}

// Every point of a box that holds the rows must lie within the bounds that they imply.
func TestImpliedBoundsLoseNoSolution(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		small := func() float64 { return float64(rapid.IntRange(-4, 4).Draw(t, "number")) }
		given := make([]Integer, 2)
		for i := range given {
			given[i].Lower = rapid.SampledFrom([]float64{math.Inf(-1), -2, 0}).Draw(t, "lower")
			given[i].Upper = rapid.SampledFrom([]float64{math.Inf(1), 1 << 53, 3}).Draw(t, "upper")
		}
		p := &model.Problem{}
		for range 2 {
			p.Constraints = append(p.Constraints, model.Constraint{
				Variables: []int32{0, 1}, Coefficients: []float64{small(), small()}, Lower: small() - 4, Upper: small() + 4,
			})
		}
		found := []Integer{given[0], given[1]}
		_, _ = boundIntegers(found, p.Constraints) // What it finds must hold even if it is not enough.
		for point := range int32(41 * 41) {
			x := []int32{point/41 - 20, point%41 - 20}
			within := func(v []Integer) bool {
				return v[0].Lower <= float64(x[0]) && float64(x[0]) <= v[0].Upper && v[1].Lower <= float64(x[1]) && float64(x[1]) <= v[1].Upper
			}
			if _, violation := evaluate(p, x); violation == 0 && within(given) && !within(found) {
				t.Fatalf("%v holds %v but is outside %v", x, p.Constraints, found)
			}
		}
	})
}

func TestARowOfConstantsHoldsDespiteRounding(t *testing.T) {
	row := model.Constraint{Variables: []int32{0}, Coefficients: []float64{0.1}, Lower: 0.3, Upper: 0.3}
	f, err := NewInteger([]Integer{{"x", 3, 3}}, &model.Problem{Constraints: []model.Constraint{row}})
	if err != nil || f.Problem.Violation(nil) != 0 {
		t.Errorf("got %+v and %v", f, err)
	}
}

func TestAWideIntegerDoesNotLoosenItsRow(t *testing.T) {
	row := model.Constraint{Name: "cap", Variables: []int32{0}, Coefficients: []float64{0.5}, Upper: 10}
	f, err := NewInteger([]Integer{{"x", 0, 1e9}}, &model.Problem{Constraints: []model.Constraint{row}})
	if err != nil {
		t.Fatal(err)
	}
	state := make([]int32, f.Problem.N)
	copy(state, []int32{1, 0, 1, 0, 1})
	if x, violation := f.Assignment(state)[0], f.Problem.Violation(state); x != 21 || violation != 0.5 {
		t.Errorf("%d misses the row by %v", x, violation)
	}
}

func TestNewIntegerRefuses(t *testing.T) {
	for want, c := range map[string]struct {
		variable Integer
		problem  model.Problem
	}{
		`"x" has no whole value from 0.2 to 0.8`: {Integer{"x", 0.2, 0.8}, model.Problem{}},
		`"x" has no whole value from NaN`:        {Integer{"x", math.NaN(), 1}, model.Problem{}},
		`"x" runs from 0 to +Inf`:                {Integer{"x", 0, math.Inf(1)}, model.Problem{}},
		"the objective does not fit":             {Integer{}, model.Problem{Linear: []float64{1, 2}}},
		`the row "r" does not fit`:               {Integer{}, model.Problem{Constraints: []model.Constraint{countRow("r", 0, 1, 2, 1)}}},
		"sparse couplings":                       {Integer{}, model.Problem{Dense: []float64{1}}},
	} {
		if _, err := NewInteger([]Integer{c.variable}, &c.problem); !errors.Is(err, model.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
