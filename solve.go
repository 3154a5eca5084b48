package lehr

import (
	"context"
	"fmt"
	"slices"

	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// SolveOptions say what to look for, in the problem's own terms.
type SolveOptions struct {
	// Target ends the search once the objective is this or better. It takes the
	// place of the Solver's Params.Target, which is an energy.
	Target *float64
	// Samples, if not 0, asks for up to this many of the best distinct solutions.
	Samples int
	// Plain searches the problem as it is, without simplifying it or looking for penalties.
	Plain bool
}

// Solution is a solution in the problem's own terms.
type Solution struct {
	// Objective is in the problem's own sense and units, such as the weight of a cut.
	Objective float64
	// Values holds each variable's bit, spin or label. The problem's Name method
	// tells what each is called.
	Values []int32
}

// Answer is the outcome of [Solver.Solve].
type Answer struct {
	// Solution is the first of Samples.
	Solution
	// Samples holds the solutions in the order of Result.Solutions: the best first.
	Samples []Solution
	// Feasible tells that Solution keeps every constraint. If it does not, it is the
	// least violating that was found, and Violations lists what it breaks.
	Feasible   bool
	Violations []Violation
	// TargetReached tells that there was a target, and that Solution is feasible and
	// reaches it.
	TargetReached bool
	// Proof holds the claims of a backend that proves bounds, and is otherwise zero.
	Proof
	// Penalties is nil unless some were recognised in the problem, and searched as
	// constraints too.
	Penalties *Penalties
	// Simplified is nil unless the problem was simplified before the search, or in its place.
	Simplified *Simplified
	// Result is the account of the search, in bits and energies.
	Result *model.Result
	// Backend describes the backend that answered, by the name that chose it.
	Backend contract.Info
}

// Solve searches for the best solution of p. A [model.Problem] of any encoding can
// be given as &problemfile.File{Problem: problem}.
//
// It is no error if no solution keeps the constraints: see [Answer.Feasible]. Warn is
// told before the search of any constraint that plainly never holds.
//
// If ctx ends during the search, Solve returns the best answer so far. If the
// backend fails after it has given an answer, Solve returns both that answer and
// an error that wraps [host.ErrPartial].
func (s *Solver) Solve(ctx context.Context, p *problemfile.File, options SolveOptions) (*Answer, error) {
	if p == nil || p.Problem == nil {
		return nil, fmt.Errorf("%w: no problem was given", model.ErrInvalid)
	}
	params := s.Params
	if options.Samples != 0 {
		params.Samples = options.Samples
	}
	if options.Target != nil {
		params.Target = new(p.Target(*options.Target))
	}
	if err := s.warnOfImpossible(p.Problem); err != nil {
		return nil, err
	}
	j := s.newJob(p.FromEnergy)
	solve := j.solveShrewdly
	if options.Plain {
		solve = j.solveOnly
	}
	finish := j.keepStates(p, params.Initial)
	result, err := solve(ctx, compact(p.Problem), s.withDefaults(params))
	finish(result)
	if result == nil {
		return nil, err
	}
	if len(result.Solutions) == 0 {
		return nil, fmt.Errorf("backend %s returned no solution", j.info.Name)
	}
	if len(result.Solutions) > 1 && !params.EveryReplica && len(p.Assignment(result.Solutions[0].State)) < p.Problem.N {
		// Different bits can stand for the same integers.
		seen := map[string]bool{}
		result.Solutions = slices.DeleteFunc(result.Solutions, func(s model.Solution) bool {
			key := fmt.Sprint(p.Assignment(s.State))
			repeat := seen[key]
			seen[key] = true
			return repeat
		})
	}
	a := &Answer{Samples: make([]Solution, len(result.Solutions)), Penalties: j.penalties, Simplified: j.simplified, Result: result, Backend: *j.info}
	for k, solution := range result.Solutions {
		a.Samples[k] = Solution{p.Objective(solution), p.Assignment(solution.State)}
	}
	a.Solution = a.Samples[0]
	a.Proof = proofOf(p, result)
	a.Violations = violations(p.Problem, result.Solutions[0].State)
	a.Feasible = len(a.Violations) == 0
	a.TargetReached = a.Feasible && params.Target != nil && result.Solutions[0].Energy <= *params.Target
	return a, err
}
