package lowering

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// SolveFunc is the Solve of a [contract.Backend].
type SolveFunc func(context.Context, *model.Problem, model.Params, func(model.Progress)) (*model.Result, error)

// LacksConstraints reports whether p has constraints that a backend must not be sent.
func LacksConstraints(info contract.Info, p *model.Problem) bool {
	return p != nil && len(p.Constraints) > 0 && !slices.Contains(info.Capabilities, contract.Constraints)
}

// Notice tells the user that a backend gets a penalty QUBO, and what it lacks.
func Notice(backend, lack string) string {
	return fmt.Sprintf("backend %s lacks %s, so the problem is lowered to a penalty QUBO", backend, lack)
}

// Capability is what a backend lacks if [LacksConstraints], in words.
const Capability = "the " + string(contract.Constraints) + " capability"

// Guard returns a Solve that keeps constraints from a backend which did not declare
// them: it tells the user, and solves their penalty QUBO. A list of temperatures has no
// such stand-in, and is refused. It is for callers that do not re-check the backend's answers.
func Guard(solve SolveFunc, info contract.Info, notify func(string)) SolveFunc {
	return func(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
		if len(params.Cooling) > 0 && !slices.Contains(info.Capabilities, contract.Cooling) {
			return nil, fmt.Errorf("backend %s: the %s capability is %w", info.Name, contract.Cooling, contract.ErrUnsupported)
		}
		if !LacksConstraints(info, p) {
			return solve(ctx, p, params, progress)
		}
		began := time.Now()
		f, err := For(ctx, p, Target{QUBO: true, MaxVariables: info.MaxVariables, Copies: 1})
		if err != nil {
			return nil, fmt.Errorf("backend %s lacks %s: %w", info.Name, Capability, err)
		}
		if err := params.Validate(p); err != nil {
			return nil, err
		}
		notify(Notice(info.Name, Capability))
		if params.TimeLimit > 0 {
			params.TimeLimit = max(params.TimeLimit-time.Since(began), 1)
		}
		result, err := solve(ctx, f.Sent, f.Params(params), f.relay(progress))
		if result == nil {
			return nil, err
		}
		if fault := f.restore(result, params); fault != nil {
			// The cause is not wrapped, as the user's input is not at fault.
			return nil, fmt.Errorf("backend %s gave a wrong answer: %s", info.Name, fault.Error())
		}
		return result, err
	}
}

func (f *Form) solution(sent []int32) (model.Solution, error) {
	state, err := f.Decode(sent)
	if err != nil {
		return model.Solution{}, err
	}
	return model.Solution{State: state, Energy: f.Given.Energy(state)}, nil
}

// relay turns the progress on Sent into that on Given.
func (f *Form) relay(progress func(model.Progress)) func(model.Progress) {
	if progress == nil {
		return nil
	}
	var best *ranking.Rank
	return func(report model.Progress) {
		s, err := f.solution(report.State)
		report.State = nil
		if err == nil {
			if rank := ranking.Of(f.Given, s); best == nil || rank.Beats(*best) {
				best, report.State = &rank, s.State
			}
		}
		if best != nil {
			report.Energy = best.Energy
			progress(report)
		}
	}
}

// restore turns a result of Sent into one of Given.
func (f *Form) restore(r *model.Result, params model.Params) (err error) {
	sent := *r
	sent.Solutions = slices.Clone(r.Solutions)
	for k, s := range r.Solutions {
		if r.Solutions[k], err = f.solution(s.State); err != nil {
			return err
		}
	}
	r.Trace = f.Trace(r.Trace)
	if !params.EveryReplica {
		r.Solutions = ranking.Best(f.Given, append(r.Solutions, ranking.Score(f.Given, params.Initial)...), params.Samples, ranking.AsGiven)
	}
	claim, err := f.Claim(&sent)
	for _, s := range r.Solutions {
		err = cmp.Or(err, claim.Check(f.Given, s))
	}
	claim.Record(f.Given, r)
	return err
}
