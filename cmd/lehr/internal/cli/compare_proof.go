package cli

import (
	"fmt"
	"reflect"

	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// sameProblem looks at the contents, since each clustering formulates its own.
func sameProblem(p, q *model.Problem) bool { return p == q || reflect.DeepEqual(p, q) }

// headStart returns the best state of the earlier answers for a backend that proves,
// whose time is better spent on the bound than on finding that state again.
func (a *answer) headStart(p *model.Problem) [][]int32 {
	if !a.by.has(plugins.Bounds) || !a.by.has(plugins.InitialStates) {
		return nil
	}
	var known []model.Solution
	for _, earlier := range a.earlier {
		if sameProblem(p, earlier.problem) {
			known = append(known, earlier.solutions[0])
		}
	}
	if len(known) == 0 {
		return nil
	}
	return [][]int32{ranking.Best(p, known, 1, ranking.AsGiven)[0].State}
}

// crossExamine holds a new answer and those of every seed so far against each other's
// claims.
func (m *comparison) crossExamine(a *answer) (found []disagreement) {
	for _, other := range m.answers {
		found = append(append(found, a.refutedBy(other)...), other.refutedBy(a)...)
	}
	m.answers = append(m.answers, a)
	return found
}

// refutedBy withdraws the claim of a if the state of the witness beats it.
func (a *answer) refutedBy(witness *answer) []disagreement {
	if a.proof == nil || !sameProblem(a.problem, witness.problem) {
		return nil
	}
	claim, err := ranking.ClaimOf(a.problem, a.result)
	if err == nil && claim.Check(a.problem, witness.solutions[0]) == nil {
		return nil
	}
	message := fmt.Sprintf("%s claims %s, but %s reaches %s", a.by.Name, a.claim(), witness.by.Name, witness.score())
	a.proof = nil
	return []disagreement{{Backends: [2]string{a.by.Name, witness.by.Name}, Message: message}}
}

// claim puts the proof of a into words.
func (a *answer) claim() string {
	switch {
	case a.Infeasible:
		return "that no solution is feasible"
	case a.Optimal:
		return "that " + a.score() + " is optimal"
	case a.Gap == nil:
		return "the bound " + a.boundText()
	}
	return fmt.Sprintf("the bound %s (a gap of %s)", a.boundText(), a.gapText())
}

// proofCells returns the bound and the gap for a table.
func (a *answer) proofCells() (bound, gap string) {
	switch {
	case a.proof == nil:
		return "-", "-"
	case a.Infeasible:
		return "infeasible", "-"
	}
	return a.boundText(), a.gapText()
}
