package lehr_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// uncooled is a backend that does not declare cooling, and would not refuse it.
type uncooled struct{ contract.Backend }

func (u uncooled) Describe(ctx context.Context) (contract.Info, error) {
	info, err := u.Backend.Describe(ctx)
	info.Capabilities = slices.DeleteFunc(info.Capabilities, func(c contract.Capability) bool { return c == contract.Cooling })
	return info, err
}

func TestListedTemperaturesReachOnlyABackendThatTakesThem(t *testing.T) {
	// Simplifying would leave nothing of this problem.
	file := &problemfile.File{Problem: &model.Problem{N: 3, Linear: []float64{1, -1, 1}}}
	s := lehr.Solver{Backend: cpu.New(), Params: model.Params{Sweeps: 3, AnnealSweeps: 3, Cooling: []float64{2, 8, 0.5}}}
	answer, err := s.Solve(t.Context(), file, lehr.SolveOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if used := answer.Result.Temperatures; answer.Simplified != nil || !slices.Equal(used, []float64{0.5, 8}) {
		t.Errorf("simplified %v and searched at %v, want the problem as it is at 0.5 to 8", answer.Simplified, used)
	}
	s.Backend = uncooled{s.Backend}
	if _, err := s.Solve(t.Context(), file, lehr.SolveOptions{}); !errors.Is(err, contract.ErrUnsupported) {
		t.Errorf("a backend without the capability gave %v", err)
	}
}
