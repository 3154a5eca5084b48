package ranking

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/lehr-solver/lehr/model"
)

// pick follows the definition: it takes the first of the best that are left.
func pick(left []model.Solution, n int, byState bool) (picked []model.Solution) {
	for len(left) > 0 && len(picked) < max(n, 1) {
		best := left[0]
		for _, s := range left {
			if s.Energy < best.Energy || byState && s.Energy == best.Energy && slices.Compare(s.State, best.State) < 0 {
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
		for byState, tie := range map[bool]Tie{false: AsGiven, true: ByState} {
			if diff := cmp.Diff(pick(solutions, n, byState), Best(slices.Clone(solutions), n, tie)); diff != "" {
				t.Fatalf("by state %t:\n%s", byState, diff)
			}
		}
	})
}
