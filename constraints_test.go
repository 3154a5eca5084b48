package lehr_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// heedless is the cpu backend as it would be if it knew nothing of constraints.
type heedless struct{}

func (heedless) Describe(ctx context.Context) (contract.Info, error) {
	info, err := cpu.New().Describe(ctx)
	info.Capabilities = slices.DeleteFunc(info.Capabilities, func(c contract.Capability) bool { return c == contract.Constraints })
	return info, err
}

func (heedless) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	free := *p
	free.Constraints = nil
	return cpu.New().Solve(ctx, &free, params, progress)
}

// atLeast asks for that many of three bits, each of which has a cost.
func atLeast(count float64) *problemfile.File {
	return &problemfile.File{Problem: &model.Problem{N: 3, Linear: []float64{1, 4, 2}, Constraints: []model.Constraint{
		{Variables: []int32{0, 1, 2}, Coefficients: []float64{1, 1, 1}, Lower: count, Upper: math.Inf(1)},
	}}}
}

func TestOwnBackendWithoutConstraintsGetsPenalties(t *testing.T) {
	var warnings []string
	solver := lehr.Solver{Backend: heedless{}, Warn: func(message string) { warnings = append(warnings, message) }}
	answer, err := solver.Solve(t.Context(), atLeast(2), lehr.SolveOptions{Samples: 8})
	if err != nil {
		t.Fatal(err)
	}
	if !answer.Feasible || answer.Objective != 3 || len(answer.Samples) != 4 {
		t.Errorf("got %+v, want the four feasible states, the first of cost 3", answer)
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], "penalty QUBO") {
		t.Errorf("got the warnings %q", warnings)
	}
}

func TestImpossibleConstraint(t *testing.T) {
	for _, backend := range []contract.Backend{nil, heedless{}} {
		var warnings []string
		solver := lehr.Solver{Backend: backend, Params: model.Params{Sweeps: 50}, Warn: func(message string) { warnings = append(warnings, message) }}
		answer, err := solver.Solve(t.Context(), atLeast(5), lehr.SolveOptions{Target: new(100.0)})
		if err != nil {
			t.Fatal(err)
		}
		if answer.Feasible || answer.TargetReached || answer.Result.Stop == model.StopTarget || len(answer.Result.Trace) > 0 ||
			!slices.Equal(answer.Violations, []lehr.Violation{{Name: "0", Amount: 2}}) {
			t.Errorf("%T: got %+v and %+v, want all bits set and two missing", backend, answer, answer.Result)
		}
		if len(warnings) == 0 || !strings.Contains(warnings[0], "constraint 0 can never hold: its sum is at most 3") {
			t.Errorf("%T: got the warnings %q", backend, warnings)
		}
	}
}
