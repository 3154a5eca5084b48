package conformance

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// family is a kind of constraints on twelve variables, which brute force can take.
type family struct {
	name, text string
	rows       []model.Constraint
}

func families() []family {
	none := math.Inf(1)
	weights := []float64{7, 3, 9, 4, 8, 2, 6, 5, 9, 3, 7, 4}
	groups := []model.Constraint{ones(1, 1, 0, 5, 7), ones(2, 2, 1, 2, 8, 11), ones(1, 1, 3, 4, 9)}
	var permutation []model.Constraint
	for i := range int32(3) {
		permutation = append(permutation, ones(1, 1, 3*i, 3*i+1, 3*i+2), ones(1, 1, i, i+3, i+6))
	}
	return []family{
		{"groups", "sets the given number of bits in each of several groups", groups},
		{"permutation", "sets one bit in each row and each column of a square", permutation},
		{"knapsack", "stays under one weighted limit and over another", []model.Constraint{
			weighted(-none, 19, weights...), weighted(9, none, 1, 6, 0, 2, 5, 1, 0, 7, 2, 3, 0, 1),
		}},
		{"equality", "meets a weighted equality with coefficients of both signs", []model.Constraint{
			weighted(11, 11, 7, -3, 9, 4, -8, 2, 6, -5, 9, 3, -7, 4),
		}},
		{"fractions", "allows for rounding in sums such as 0.1 + 0.2", []model.Constraint{
			weighted(0.3, 0.3, 0.1, 0.2, 0.7, 0.4), weighted(-none, 1.25, 0, 0, 0, 0, 0.37, 0.61, 0.28, 0.93, 0.45, 0.19, 0.52, 0.74),
		}},
		{"mixed", "keeps groups, ranges, repeated variables and empty rows together", slices.Concat(groups[:2], []model.Constraint{
			ones(0, 1, 3, 4, 5), weighted(24, 29, weights...), ones(-none, 2, 6, 6, 10), ones(-1, 0), ones(-none, none, 0, 1),
		})},
		{"infeasible", "returns the least violating state if none is feasible", []model.Constraint{
			ones(3, none, 0, 1, 2, 3), ones(-none, 1, 0, 1, 2, 3), weighted(5, 5, 0, 0, 0, 0, 2, 4, 6), ones(3, none, 10, 11),
		}},
	}
}

// ones bounds the number of some variables that are set.
func ones(lower, upper float64, variables ...int32) model.Constraint {
	return model.Constraint{Variables: variables, Coefficients: slices.Repeat([]float64{1}, len(variables)), Lower: lower, Upper: upper}
}

// weighted bounds a sum over the first variables.
func weighted(lower, upper float64, coefficients ...float64) model.Constraint {
	c := model.Constraint{Coefficients: coefficients, Lower: lower, Upper: upper}
	for i := range coefficients {
		c.Variables = append(c.Variables, int32(i))
	}
	return c
}

// problems returns one objective that rewards setting bits and one that rewards
// clearing them, so that every bound has to hold against one of them.
func (f family) problems() (problems []*model.Problem) {
	for k, pull := range []float64{-20, 20} {
		p := recipe{storage: storages()[k], seed: uint64(110 + k)}.build()
		for i := range p.Linear {
			p.Linear[i] += pull
		}
		p.Constraints = f.rows
		problems = append(problems, p)
	}
	return problems
}

func constraintCases() (cases []requirement) {
	add := func(name, text string, check func(context.Context, *session) error, also ...plugins.Capability) {
		cases = append(cases, requirement{name, text, append(also, plugins.Constraints), func(ctx context.Context, s *session) error {
			if !slices.Contains(s.info.Encodings, model.Binary) {
				return undeclared("binary is not declared")
			}
			return check(ctx, s)
		}})
	}
	for _, f := range families() {
		add("constraints/"+f.name, f.text, optimum(model.Binary, f.name, f.text, f.problems).check)
	}
	add("constraints/refuse", "refuses a malformed constraint as invalid", checkInvalidConstraints)
	add("constraints/target", "reaches a target only with a feasible state", checkFeasibleTarget, plugins.Target)
	add("constraints/initial-states", "prefers a feasible initial state to a cheaper one that is not", checkFeasibleInitial, plugins.InitialStates)
	add("constraints/samples", "returns no infeasible sample beside a feasible one", checkFeasibleSamples, plugins.Samples)
	add("lockstep/reference/constraints", "gives the bits of the reference backend for every kind of constraint", checkConstrainedReference, plugins.Lockstep)
	return cases
}

func checkInvalidConstraints(ctx context.Context, s *session) error {
	var requests []request
	add := func(what string, c model.Constraint) {
		p := blank(model.Binary, 4)
		p.Constraints = []model.Constraint{ones(0, 1, 0, 1), c}
		requests = append(requests, request{what: "a constraint with " + what, p: p, want: model.ErrInvalid})
	}
	add("variable N", ones(0, 1, 4))
	add("variable -1", ones(0, 1, -1))
	add("more variables than coefficients", model.Constraint{Variables: []int32{0}})
	add("an infinite coefficient", weighted(0, 1, math.Inf(1)))
	add("a NaN bound", ones(math.NaN(), 1, 0))
	add("crossed bounds", ones(1, 0, 0))
	return s.refuses(ctx, requests)
}

// tempting returns a problem whose only feasible state is its dearest, and that state.
func tempting(n int) (*model.Problem, []int32) {
	rng := rand.New(rand.NewPCG(112, 0))
	p, state := blank(model.Binary, n), make([]int32, n)
	for i := range int32(n) {
		state[i] = rng.Int32N(2)
		p.Linear[i] = float64(2*state[i] - 1)
		p.Constraints = append(p.Constraints, ones(float64(state[i]), float64(state[i]), i))
	}
	return p, state
}

func checkFeasibleTarget(ctx context.Context, s *session) error {
	p, state := tempting(s.fit(model.Binary, 12))
	only, _ := energy(p, state)
	params := s.brief(50)
	params.Target = new(only - 0.5)
	// Every other state is below the target, and solve refuses a stop at any of them.
	_, err := s.solve(ctx, p, params, nil)
	return err
}

func checkFeasibleInitial(ctx context.Context, s *session) error {
	p, state := tempting(s.fit(model.Binary, 12))
	params := s.brief(1)
	params.Replicas, params.Initial = 1, [][]int32{firstState(p), state}
	result, err := s.solve(ctx, p, params, nil)
	if err == nil && violation(p, result.Solutions[0].State) > 0 {
		return errors.New("returned an infeasible state, although an initial state was feasible")
	}
	return err
}

func checkFeasibleSamples(ctx context.Context, s *session) error {
	p, _ := tempting(3)
	params := s.brief(8)
	params.Samples = 5
	_, err := s.solve(ctx, p, params, nil)
	return err
}

func checkConstrainedReference(ctx context.Context, s *session) error {
	reference, err := s.reference(ctx)
	if err != nil {
		return err
	}
	for i, f := range families() {
		for j, p := range f.problems() {
			for _, params := range s.views(s.varied(2*i+j+1, p)) {
				if err := s.matches(ctx, reference, p, params); err != nil {
					return fmt.Errorf("on the constraints %q: %w", f.name, err)
				}
			}
		}
	}
	return nil
}
