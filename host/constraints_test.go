package host_test

import (
	"math"
	"testing"

	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// covering wants a weight of at least 4. The fakes ignore that, and their first
// state and their optimum, all clear, both break it.
func covering() *model.Problem {
	return &model.Problem{N: 3, Linear: []float64{1, 2, 4}, Constraints: []model.Constraint{
		{Variables: []int32{0, 1, 2}, Coefficients: []float64{2, 3, 4}, Lower: 4, Upper: math.Inf(1)},
	}}
}

func covered(state ...int32) model.Solution {
	return model.Solution{State: state, Energy: covering().Energy(state)}
}

func TestConstraintsReachNoBackendThatLacksThem(t *testing.T) {
	for _, inProcess := range []bool{false, true} {
		for _, unchecked := range []bool{false, true} {
			h := newHost(nil)
			if inProcess {
				h.BuiltIn, h.InProcess = nil, map[string]plugins.Backend{"good": fake("good")}
			}
			open := h.OpenNamed
			if unchecked {
				open = h.OpenUnchecked
			}
			b, err := open(t.Context(), "good")
			closeLater(t, b, err)
			result, err := b.Solve(t.Context(), covering(), model.Params{}, nil)
			wantSolutions(t, result, err, covered(1, 1, 0))

			q := act("report+first")
			q.Initial, q.Samples = [][]int32{{1, 0, 0}, {1, 1, 1}}, 3
			var reported model.Progress
			result, err = b.Solve(t.Context(), covering(), q, func(r model.Progress) { reported = r })
			wantSolutions(t, result, err, covered(1, 1, 1))
			if len(reported.State) != 3 || reported.Energy != 0 {
				t.Errorf("reported %+v, want the first state without its slack and its penalty", reported)
			}
			h.wantNotices(t, "backend good lacks the constraints capability")
		}
	}
}

func TestViolationComesBeforeEnergy(t *testing.T) {
	h := newHost(nil)
	b := h.open(t, "constrained")
	q := model.Params{Samples: 3, Initial: [][]int32{{1, 0, 0}, {0, 1, 0}}}
	result, err := b.Solve(t.Context(), covering(), q, nil)
	wantSolutions(t, result, err, covered(0, 1, 0), covered(0, 0, 0))
	h.wantNotices(t)

	q = act("untidy")
	q.Target = new(100.0)
	result, err = b.Solve(t.Context(), covering(), q, nil)
	if wantSolutions(t, result, err, covered(0, 0, 0)); result.Stop == model.StopTarget {
		t.Error("an infeasible state reached the target")
	}
	h.wantNotices(t, "target that it had not reached")
}

func TestPartialAnswerIsTheLeastViolating(t *testing.T) {
	result, err := newHost(nil).open(t, "constrained").Solve(t.Context(), covering(), act("report+tempt-and-fail"), nil)
	wantError(t, err, host.ErrPartial)
	wantSolutions(t, result, nil, covered(1, 1, 1))
}
