package simplify

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/model"
)

// Backend is the Solve method of one.
type Backend func(context.Context, *model.Problem, model.Params, func(model.Progress)) (*model.Result, error)

// Optimum returns the result of a problem of which nothing is left. Any sweeps that were
// asked for are sweeps of no variables, and so are done.
func (r *Reduced) Optimum(params model.Params) *model.Result {
	best := model.Solution{State: r.Expand(nil), Energy: r.Problem.Offset}
	result := &model.Result{Solutions: []model.Solution{best}, Trace: []model.TracePoint{{Energy: best.Energy}}}
	if params.Target != nil && best.Energy <= *params.Target {
		result.Stop = model.StopTarget
	} else if params.Sweeps > 0 {
		result.Stop, result.Sweeps = model.StopSweeps, params.Sweeps
	}
	return result
}

// Solve has the backend search what is left, and returns the result in the terms of the
// given problem. The parameters are valid and ask for one best state. Its progress has the
// given problem's energies, and no states. A lockstep backend gets large components one at a time.
//
// If the backend fails after it has given an answer, Solve returns that and the error.
func (r *Reduced) Solve(ctx context.Context, backend Backend, lockstep bool, params model.Params, progress func(model.Progress)) (result *model.Result, err error) {
	began := time.Now()
	if lockstep && r.divides() {
		result, err = (&rounds{Reduced: r, parts: r.parts(), backend: backend, params: params, progress: progress, began: began}).solve(ctx)
	} else {
		result, err = r.aim(ctx, backend, params, r.relay(progress))
	}
	if result != nil {
		r.restore(result)
	}
	return result, err
}

// relay passes on the reports of a search of r.Problem, and their states to Interim.
func (r *Reduced) relay(progress func(model.Progress)) func(model.Progress) {
	if progress == nil {
		return nil
	}
	return func(p model.Progress) {
		if state := p.State; r.Interim != nil && r.Problem.CheckState(state) == nil {
			r.Interim(func() []int32 { return r.Expand(state) })
		}
		p.State = nil
		progress(p)
	}
}

// aim searches r.Problem for a target of the given problem, which may round differently.
// The search must not pass a state that reaches the target, and so it may stop at one that
// falls just short. It then starts again, to get beyond that state.
func (r *Reduced) aim(ctx context.Context, backend Backend, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	if params.Target == nil || r.graph.noise == 0 {
		return backend.checked(ctx, r.Problem, params, progress)
	}
	began, target := time.Now(), *params.Target
	params.Target = new(target + float64(r.graph.noise*r.graph.total))
	first, err := backend.checked(ctx, r.Problem, params, progress)
	if err != nil || first.Stop != model.StopTarget || r.given.Energy(r.Expand(first.Solutions[0].State)) <= target {
		return first, err
	}
	spent, short := time.Since(began), first.Solutions[0].Energy
	params = After(params, spent)
	params.Target = new(min(target, math.Nextafter(short, math.Inf(-1))))
	second, err := backend.checked(ctx, r.Problem, params, progress)
	if second != nil && second.Solutions[0].Energy <= short {
		Delay(second, spent)
		return second, err
	}
	// It ended before it had caught up.
	first.Stop, first.Elapsed = model.StopCancelled, time.Since(began)
	if second != nil {
		first.Stop = second.Stop
	} else if ctx.Err() != nil {
		err = nil
	}
	return first, err
}

// restore turns a result of r.Problem into one of the given problem.
func (r *Reduced) restore(result *model.Result) {
	state := r.Expand(result.Solutions[0].State)
	energy := r.given.Energy(state)
	result.Solutions = []model.Solution{{State: state, Energy: energy}}
	if n := len(result.Trace); n > 0 {
		// Rounding may have put earlier points below the true energy.
		last := result.Trace[n-1]
		last.Energy = energy
		result.Trace = append(slices.DeleteFunc(result.Trace[:n-1], func(p model.TracePoint) bool { return p.Energy <= energy }), last)
	}
	if result.Bound != nil && (result.Optimal || *result.Bound > energy) {
		result.Bound = &energy
	}
}

// checked guards against a backend that no host has checked. A result has a state of p.
func (b Backend) checked(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	result, err := b(ctx, p, params, progress)
	if result == nil || len(result.Solutions) == 0 {
		return nil, cmp.Or(err, errors.New("the backend returned no solution"))
	}
	if fault := p.CheckState(result.Solutions[0].State); fault != nil {
		// The cause is not wrapped, as the user's input is not at fault.
		return nil, errors.New("the backend gave a wrong answer: " + fault.Error())
	}
	return result, err
}

// After returns the parameters with what is left of their time limit.
func After(params model.Params, spent time.Duration) model.Params {
	if params.TimeLimit > 0 {
		params.TimeLimit = max(params.TimeLimit-spent, time.Microsecond)
	}
	return params
}

// Delay counts into a result the time that was spent before its search began.
func Delay(result *model.Result, spent time.Duration) {
	result.Elapsed += spent
	for k := range result.Trace {
		result.Trace[k].Elapsed += spent
	}
}
