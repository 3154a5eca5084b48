// Package ranking picks the best distinct solutions.
package ranking

import (
	"cmp"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

// Tie orders two states of equal energy.
type Tie func(a, b []int32) int

// AsGiven keeps the order in which the solutions came.
func AsGiven(_, _ []int32) int { return 0 }

// ByState makes that order irrelevant, as merging ladders requires.
func ByState(a, b []int32) int { return slices.Compare(a, b) }

// Best returns the n best distinct solutions, at least one, lowest energy first.
// It reuses the slice.
func Best(solutions []model.Solution, n int, tie Tie) []model.Solution {
	slices.SortStableFunc(solutions, func(a, b model.Solution) int {
		if a.Energy == b.Energy {
			return tie(a.State, b.State)
		}
		return cmp.Compare(a.Energy, b.Energy)
	})
	if n <= 1 {
		return solutions[:min(1, len(solutions))]
	}
	kept, seen := solutions[:0], map[uint64][]int{}
	for i := 0; i < len(solutions) && len(kept) < n; i++ {
		s, hash := solutions[i], uint64(0)
		for _, x := range s.State {
			hash = (hash ^ hash>>32 + uint64(x) + 1) * 0x9e3779b97f4a7c15
		}
		if !slices.ContainsFunc(seen[hash], func(at int) bool { return slices.Equal(kept[at].State, s.State) }) {
			seen[hash], kept = append(seen[hash], len(kept)), append(kept, s)
		}
	}
	return kept
}
