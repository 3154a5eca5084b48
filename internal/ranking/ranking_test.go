package ranking

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/lehr-solver/lehr/model"
)

// pick follows the definition: it takes the first of the best that are left.
func pick(p *model.Problem, left []model.Solution, n int, byState bool) (picked []model.Solution) {
	if feasible := slices.DeleteFunc(slices.Clone(left), func(s model.Solution) bool { return p.Violation(s.State) > 0 }); len(feasible) > 0 {
		left = feasible
	}
	for len(left) > 0 && len(picked) < max(n, 1) {
		best := left[0]
		for _, s := range left {
			lower := s.Energy < best.Energy || byState && s.Energy == best.Energy && slices.Compare(s.State, best.State) < 0
			if gap := p.Violation(s.State) - p.Violation(best.State); gap < 0 || gap == 0 && lower {
				best = s
			}
		}
		picked = append(picked, best)
		left = slices.DeleteFunc(slices.Clone(left), func(s model.Solution) bool { return slices.Equal(s.State, best.State) })
	}
	return picked
}

func TestBestFollowsTheDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var solutions []model.Solution
		for _, state := range rapid.SliceOfN(rapid.SliceOfN(rapid.Int32Range(0, 2), 3, 3), 0, 40).Draw(t, "states") {
			solutions = append(solutions, model.Solution{State: state, Energy: float64(state[0] - state[2])})
		}
		n := rapid.IntRange(0, 30).Draw(t, "n")
		least := float64(rapid.IntRange(0, 4).Draw(t, "least"))
		p := &model.Problem{N: 3, Constraints: []model.Constraint{{Variables: []int32{0, 1}, Coefficients: []float64{1, 2}, Lower: least, Upper: 4}}}
		for byState, tie := range map[bool]Tie{false: AsGiven, true: ByState} {
			if diff := cmp.Diff(pick(p, solutions, n, byState), Best(p, slices.Clone(solutions), n, tie)); diff != "" {
				t.Fatalf("by state %t:\n%s", byState, diff)
			}
		}
	})
}
