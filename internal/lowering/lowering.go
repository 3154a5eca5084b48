// Package lowering states a problem in the encoding that a solver takes, and
// carries states there and back.
package lowering

import (
	"context"
	"slices"

	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/model"
)

// Target describes the solver.
type Target struct {
	// QUBO asks for a penalty QUBO, of at most MaxVariables unless that is 0.
	QUBO         bool
	MaxVariables int
	// Copies is the number that the solver makes of it, which need room too.
	Copies int64
}

// Form is a problem as it was given, and as it is sent.
type Form struct {
	Given, Sent *model.Problem
	lowered     *model.Lowered // nil if the two are the same
}

// For states p for a target. The errors are those of [model.Lower].
func For(ctx context.Context, p *model.Problem, t Target) (*Form, error) {
	if !t.QUBO {
		return &Form{Given: p, Sent: p}, nil
	}
	lowered, err := model.Lower(ctx, p, model.LowerOptions{MaxVariables: t.MaxVariables, MaxBytes: max(memory.Available()/(1+t.Copies), 1)})
	if err != nil {
		return nil, err
	}
	return &Form{p, lowered.QUBO, lowered}, nil
}

// Encode returns the states of Sent that stand for states of Given.
func (f *Form) Encode(states [][]int32) (encoded [][]int32) {
	if f.lowered == nil {
		return states
	}
	for _, state := range states {
		encoded = append(encoded, f.lowered.Encode(state))
	}
	return encoded
}

// Params returns the parameters for Sent that stand for those for Given.
func (f *Form) Params(q model.Params) model.Params {
	q.Initial = f.Encode(q.Initial)
	if f.lowered != nil && q.Target != nil {
		q.Target = new(f.lowered.Target(*q.Target))
	}
	return q
}

// Trace drops the points of a search of Sent that may stand for broken constraints.
func (f *Form) Trace(trace []model.TracePoint) []model.TracePoint {
	if f.lowered == nil {
		return trace
	}
	return slices.DeleteFunc(trace, func(t model.TracePoint) bool { return f.lowered.Target(t.Energy) < t.Energy })
}

// Decode checks a state of Sent, and returns that of Given which it stands for.
func (f *Form) Decode(state []int32) ([]int32, error) {
	if err := f.Sent.CheckState(state); err != nil || f.lowered == nil {
		return state, err
	}
	return f.lowered.Decode(state), nil
}

// mostCoarsening is how many times a penalty may coarsen the rounding of energies before
// an optimum of the QUBO stops counting as one of the problem. That leaves a billionth of
// the summed sizes of the problem's terms.
const mostCoarsening = 0x1p16

// Claim returns what follows for Given from the claim of a result for Sent, whose states
// must fit Sent. The errors are those of [ranking.ClaimOf].
func (f *Form) Claim(r *model.Result) (*ranking.Claim, error) {
	c, err := ranking.ClaimOf(f.Sent, r)
	if c == nil || err != nil || f.lowered == nil {
		return c, err
	}
	if slices.ContainsFunc(f.Given.Constraints, func(row model.Constraint) bool { return row.Tolerance() > 0 }) {
		// Rounding a row's fractions may have ruled out the best feasible state.
		return nil, nil
	}
	if !c.Optimal || c.Slack > mostCoarsening*ranking.Slack(f.Given) {
		c.Floor, c.Optimal = c.Floor-c.Slack, false
	}
	return c, nil
}
