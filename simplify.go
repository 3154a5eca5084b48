package lehr

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/internal/penalties"
	"github.com/lehr-solver/lehr/internal/simplify"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// Simplified tells what exact simplification made of a problem's variables.
type Simplified struct {
	// Fixed variables have one best value, whatever the others are.
	Fixed int `json:"fixed"`
	// Eliminated variables had up to three neighbours, and Contracted ones follow one
	// neighbour of more.
	Eliminated int `json:"eliminated"`
	Contracted int `json:"contracted"`
	// Enumerated variables were in components small enough to try every state.
	Enumerated int `json:"enumerated"`
	// Left variables were searched, and form so many Components. If none is left, the
	// answer is an optimum.
	Left       int `json:"left"`
	Components int `json:"components"`
}

// solveShrewdly is solveOnly, after a look at what p is made of. Penalties can be read only
// in the problem as given, so they go before a simplification that leaves something to search.
func (j *job) solveShrewdly(ctx context.Context, p *model.Problem, params model.Params) (*model.Result, error) {
	if !penalties.Suits(params) {
		return j.solveOnly(ctx, p, params)
	}
	if _, err := j.Describe(ctx); err != nil {
		return nil, err
	}
	update, stop := j.begin(&params)
	defer stop()

	began := time.Now()
	var reduced *simplify.Reduced
	var hurried bool
	// The second best state need not survive, and the backend refuses what is invalid.
	if params.Samples <= 1 && params.Validate(p) == nil {
		reduced, hurried = simplify.Reduce(ctx, p, params.TimeLimit)
	}
	var found *penalties.Found
	if reduced == nil || reduced.Left > 0 {
		found = j.recognise(ctx, p)
	}
	spent := time.Since(began)
	params = simplify.After(params, spent)

	var result *model.Result
	var err error
	switch {
	case found != nil:
		result, err = found.Solve(ctx, j.Solve, params, update)
	case reduced != nil:
		result, err = j.solveReduced(ctx, reduced, params, update)
	default:
		result, err = j.Solve(ctx, p, params, update)
	}
	if result == nil {
		return nil, err
	}
	simplify.Delay(result, spent)
	if hurried && found == nil {
		// Without the clock the search would be of another problem.
		result.Sweeps = 0
	}
	if err != nil && !errors.Is(err, host.ErrPartial) && (found != nil || reduced != nil) {
		err = fmt.Errorf("%w: %w", host.ErrPartial, err)
	}
	return result, err
}

func (j *job) solveReduced(ctx context.Context, r *simplify.Reduced, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	j.simplified = new(Simplified(r.Counts))
	if r.Left > 0 {
		r.Interim = j.interim
		return r.Solve(ctx, j.Solve, j.has(contract.Lockstep), params, progress)
	}
	var failure error
	if j.info.Name != host.DefaultConfig().Backend || len(params.Options) > 0 {
		// Only a solve shows that a backend works and takes its options, so it gets the empty rest.
		var answer *model.Result
		if answer, failure = j.Solve(ctx, r.Problem, model.Params{Options: params.Options, TimeLimit: params.TimeLimit}, nil); answer == nil {
			return nil, failure
		}
	}
	result := r.Optimum(params)
	if j.has(contract.Bounds) {
		result.Bound, result.Optimal = new(result.Solutions[0].Energy), true
	}
	return result, failure
}
