// Package ranking picks the best distinct solutions.
package ranking

import (
	"cmp"
	"slices"
)

// Tie says how to order solutions of equal energy.
type Tie int

const (
	// ByState makes the order in which they came irrelevant, as merging ladders requires.
	ByState Tie = iota
	// AsGiven keeps that order.
	AsGiven
)

// solution is the shape of a model.Solution.
type solution = struct {
	State  []int32
	Energy float64
}

// Best returns the n best distinct solutions, at least one, lowest energy first.
// Equal states must have equal energies.
func Best[S ~solution](solutions []S, n int, tie Tie) (best []S) {
	at := func(i int) solution { return solution(solutions[i]) }
	order := make([]int, len(solutions))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int {
		a, b := at(i), at(j)
		if a.Energy != b.Energy {
			return cmp.Compare(a.Energy, b.Energy)
		}
		return cmp.Or(slices.Compare(a.State, b.State), i-j)
	})
	order = slices.CompactFunc(order, func(i, j int) bool { return slices.Equal(at(i).State, at(j).State) })
	if tie == AsGiven {
		slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(at(i).Energy, at(j).Energy), i-j) })
	}
	for _, i := range order[:min(max(n, 1), len(order))] {
		best = append(best, solutions[i])
	}
	return best
}
