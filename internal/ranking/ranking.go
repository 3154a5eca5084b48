// Package ranking orders solutions: by violation first, and then by energy. It also holds
// a backend's claim of a bound against them.
package ranking

import (
	"cmp"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

// Rank is what solutions are compared by.
type Rank struct{ Violation, Energy float64 }

// Of returns the rank of a solution of p.
func Of(p *model.Problem, s model.Solution) Rank { return Rank{p.Violation(s.State), s.Energy} }

// Compare is negative if r is the better, and 0 for a tie.
func (r Rank) Compare(other Rank) int {
	return cmp.Or(cmp.Compare(r.Violation, other.Violation), cmp.Compare(r.Energy, other.Energy))
}

// Beats reports whether r is the better.
func (r Rank) Beats(other Rank) bool { return r.Compare(other) < 0 }

// Reaches reports whether there is a target, and r is feasible and at or below it.
func (r Rank) Reaches(target *float64) bool {
	return target != nil && r.Violation == 0 && r.Energy <= *target
}

// Score returns copies of states of p, with their energies.
func Score(p *model.Problem, states [][]int32) (solutions []model.Solution) {
	for _, state := range states {
		solutions = append(solutions, model.Solution{State: append([]int32{}, state...), Energy: p.Energy(state)})
	}
	return solutions
}

// Tie says how to order solutions of equal rank.
type Tie int

const (
	// ByState makes the order in which they came irrelevant, as merging ladders requires.
	ByState Tie = iota
	// AsGiven keeps that order.
	AsGiven
)

// Best returns the n best distinct solutions of p, at least one, the best first. If
// any is feasible, all that it returns are. Equal states must have equal energies.
func Best(p *model.Problem, solutions []model.Solution, n int, tie Tie) (best []model.Solution) {
	order, ranks := make([]int, len(solutions)), make([]Rank, len(solutions))
	for i, s := range solutions {
		order[i], ranks[i] = i, Of(p, s)
	}
	slices.SortFunc(order, func(i, j int) int {
		if ranks[i] != ranks[j] {
			return ranks[i].Compare(ranks[j])
		}
		return cmp.Or(slices.Compare(solutions[i].State, solutions[j].State), i-j)
	})
	order = slices.CompactFunc(order, func(i, j int) bool { return slices.Equal(solutions[i].State, solutions[j].State) })
	if tie == AsGiven {
		slices.SortFunc(order, func(i, j int) int { return cmp.Or(ranks[i].Compare(ranks[j]), i-j) })
	}
	for _, i := range order[:min(max(n, 1), len(order))] {
		if ranks[i].Violation == 0 || ranks[order[0]].Violation > 0 {
			best = append(best, solutions[i])
		}
	}
	return best
}
