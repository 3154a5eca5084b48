package model_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/model"
)

func row(lower, upper float64, coefficients ...float64) model.Constraint {
	c := model.Constraint{Name: "budget", Coefficients: coefficients, Lower: lower, Upper: upper}
	for i := range coefficients {
		c.Variables = append(c.Variables, int32(i))
	}
	return c
}

func TestMalformedConstraintsAreNamed(t *testing.T) {
	for want, c := range map[string]model.Constraint{
		`constraint "budget": variable 2 is outside 0..1`: row(0, 1, 1, 1, 1),
		"constraint 1: variable -1":                       {Variables: []int32{-1}, Coefficients: []float64{1}},
		"1 variables for 0 coefficients":                  {Variables: []int32{0}},
		"coefficient of variable 1 is NaN":                row(0, 1, 1, math.NaN()),
		"lower bound is +Inf":                             row(math.Inf(1), math.Inf(1), 1),
		"upper bound is NaN":                              row(0, math.NaN(), 1),
		"lower bound 2 is above the upper bound 1":        row(2, 1, 1),
	} {
		p := model.Problem{N: 2, Constraints: []model.Constraint{row(math.Inf(-1), math.Inf(1), 1), c}}
		if err := p.Validate(); !errors.Is(err, model.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	counted := model.Problem{Encoding: model.KHot, N: 2, K: 1, Constraints: []model.Constraint{row(0, 1, 1)}}
	if err := counted.Validate(); !errors.Is(err, model.ErrInvalid) {
		t.Errorf("a K-hot problem with constraints got %v", err)
	}
}

func TestCheckReachGivesTheReason(t *testing.T) {
	for want, c := range map[string]model.Constraint{
		"at most 5, and must be at least 6":                 row(6, math.Inf(1), 2, 3, -1),
		"at least -1, and must be at most -2":               row(math.Inf(-1), -2, 2, 3, -1),
		"multiple of 2, and must be 5":                      row(5, 5, 4, -6, 10),
		"multiple of 1, and must lie between 0.25 and 0.75": row(0.25, 0.75, 1, 1),
		"at most 0, and must be at least 1":                 {Variables: []int32{0, 0}, Coefficients: []float64{1, -1}, Lower: 1, Upper: 1},
	} {
		if err := c.CheckReach(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// randomRow draws multiples of a unit, with repeated variables and any kind of bounds.
func randomRow(r *rand.Rand, n int) (c model.Constraint) {
	unit := []float64{1, 1, 6, 0.1, 1.0 / 3, 1e-7, 1e9 + 1}[r.IntN(7)]
	for range r.IntN(n + 2) {
		c.Variables, c.Coefficients = append(c.Variables, r.Int32N(int32(n))), append(c.Coefficients, unit*float64(r.IntN(7)-2))
	}
	c.Lower = unit * float64(r.IntN(10)-3) / 2
	c.Upper = c.Lower + unit*float64(r.IntN(4))
	switch r.IntN(3) {
	case 0:
		c.Lower = math.Inf(-1)
	case 1:
		c.Upper = math.Inf(1)
	}
	return c
}

func TestCheckReachBlamesNoRowThatCanHold(t *testing.T) {
	r, blamed := rand.New(rand.NewPCG(5, 6)), 0
	for range 3000 {
		c := randomRow(r, 4)
		err := c.CheckReach()
		if err == nil {
			continue
		}
		blamed++
		for mask := range 1 << 4 {
			if c.Violation(bitsOf(mask, 4)) == 0 {
				t.Fatalf("%+v holds for %v, but: %v", c, bitsOf(mask, 4), err)
			}
		}
	}
	if blamed < 100 {
		t.Errorf("only %d rows were blamed", blamed)
	}
}

// A feasible state keeps its energy, no choice of slack bits lowers it, and every
// infeasible state lies above any target, so the optima are the same.
func TestLoweredConstraintsAgainstBruteForce(t *testing.T) {
	r, tried := rand.New(rand.NewPCG(7, 8)), 0
	for tried < 1000 {
		p := randomConstrained(r, []float64{1, 1e-6, 1e6}[r.IntN(3)])
		if p.Encoding != model.KHot || p.N == 0 || p.N > 6 {
			continue
		}
		p.Encoding, p.K = model.Binary, 0
		for range 1 + r.IntN(3) {
			p.Constraints = append(p.Constraints, randomRow(r, p.N))
		}
		l, err := model.Lower(t.Context(), p, model.LowerOptions{})
		if err != nil || l.QUBO.Validate() != nil || len(l.QUBO.Constraints) > 0 {
			t.Fatalf("%+v gave %+v, %v", p, l, err)
		}
		if l.QUBO.N > 10 {
			continue
		}
		tried++
		ceiling := l.Target(math.Inf(1))
		noise := 1e-9 * (math.Abs(ceiling-p.Offset) + math.Abs(l.QUBO.Offset))
		for mask := range 1 << l.QUBO.N {
			bits := bitsOf(mask, l.QUBO.N)
			state := l.Decode(bits)
			got, want, least := l.QUBO.Energy(bits), p.Energy(state), l.QUBO.Energy(l.Encode(state))
			switch feasible := p.Violation(state) == 0; {
			case !slices.Equal(state, bits[:p.N]) || got < least-noise:
				t.Fatalf("%+v: %v has energy %v, and the encoding of %v has %v", p, bits, got, state, least)
			case feasible && (math.Abs(least-want) > noise || want > ceiling):
				t.Fatalf("%+v: the feasible %v has energy %v, want %v below %v", p, state, least, want, ceiling)
			case !feasible && got <= ceiling:
				t.Fatalf("%+v: the infeasible %v has energy %v, below %v", p, bits, got, ceiling)
			}
		}
	}
}

func TestIrregularFractionsAreRoundedSafely(t *testing.T) {
	p := &model.Problem{N: 4, Linear: []float64{-1, -1, -1, -1}, Constraints: []model.Constraint{row(math.Inf(-1), 6, math.Pi, math.E, math.Sqrt2, math.Ln2)}}
	l, err := model.Lower(t.Context(), p, model.LowerOptions{})
	if err != nil {
		t.Fatal(err)
	}
	for mask := range 1 << p.N {
		state := bitsOf(mask, p.N)
		if free := l.QUBO.Energy(l.Encode(state)) == p.Energy(state); free != (p.Violation(state) == 0) {
			t.Errorf("%v: free of penalty %v, violation %v", state, free, p.Violation(state))
		}
	}
}

func TestSizeOfLoweredConstraints(t *testing.T) {
	ones := slices.Repeat([]float64{1}, 100_000)
	for name, c := range map[string]struct {
		row       model.Constraint
		opts      model.LowerOptions
		variables int
	}{
		"at most one needs no slack": {row(math.Inf(-1), 1, 1, 1, 1), model.LowerOptions{}, 3},
		"a shared factor saves bits": {row(0, 8500, 3000, 5000, 7000), model.LowerOptions{}, 6},
		"slack bits count":           {row(0, 8, 3, 5, 7), model.LowerOptions{MaxVariables: 5}, 0},
		"a long row is too large":    {row(1, 1, ones...), model.LowerOptions{MaxBytes: 1 << 30}, 0},
	} {
		l, err := model.Lower(t.Context(), &model.Problem{N: len(c.row.Variables), Constraints: []model.Constraint{c.row}}, c.opts)
		if c.variables == 0 && !errors.Is(err, model.ErrTooLarge) || c.variables > 0 && (err != nil || l.QUBO.N != c.variables) {
			t.Errorf("%s: got %+v, %v", name, l, err)
		}
	}
}
