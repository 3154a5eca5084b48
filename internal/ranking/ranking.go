// Package ranking picks the best distinct solutions.
package ranking

import (
	"cmp"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

// Tie says how to order solutions of equal energy.
type Tie int

const (
	// ByState makes the order in which they came irrelevant, as merging ladders requires.
	ByState Tie = iota
	// AsGiven keeps that order.
	AsGiven
)

// Best returns the n best distinct solutions, at least one, lowest energy first.
// Equal states must have equal energies.
func Best(solutions []model.Solution, n int, tie Tie) []model.Solution {
	order := make([]int, len(solutions))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int {
		a, b := &solutions[i], &solutions[j]
		if a.Energy != b.Energy {
			return cmp.Compare(a.Energy, b.Energy)
		}
		return cmp.Or(slices.Compare(a.State, b.State), i-j)
	})
	order = slices.CompactFunc(order, func(i, j int) bool { return slices.Equal(solutions[i].State, solutions[j].State) })
	if tie == AsGiven {
		slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(solutions[i].Energy, solutions[j].Energy), i-j) })
	}
	var best []model.Solution
	for _, i := range order[:min(max(n, 1), len(order))] {
		best = append(best, solutions[i])
	}
	return best
}
