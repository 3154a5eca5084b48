package simplify

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/model"
)

const (
	// mostParts bounds the solves in a round. Smaller components share one.
	mostParts = 256
	// The first round is only there to have an answer. Each later one starts afresh, so it
	// is growth times as long.
	firstRound, growth = 16, 4
	// A round takes all that is left of the budget unless that would hold it so many times.
	// Short rounds are wasted, but only their ends can see a target.
	ampleRoom, ampleRoomForTarget = 8, 2
	// The last round plans for this share of the time left, since one cut short has no replay.
	planned = 0.9
)

// part is some components, as a problem of their own.
type part struct {
	problem *model.Problem
	// places are those of its variables in the Reduced's Problem.
	places []int32
	// best is its share of the answer.
	best model.Solution
	// lowest is the best that it has had, in a round that is not over too.
	lowest model.Solution
}

// divides reports whether more than a few variables are outside the largest component.
func (r *Reduced) divides() bool { return (r.Left-len(r.components[0]))*fewShare >= r.Left }

// parts returns the largest first.
func (r *Reduced) parts() (parts []*part) {
	var variables []int32
	index := make([]int32, r.given.N)
	for k, component := range r.components {
		variables = append(variables, component...)
		if len(variables)*mostParts < r.Left && k < r.Components-1 {
			continue
		}
		slices.Sort(variables)
		p := &part{problem: r.graph.problem(variables, index), places: variables}
		for k, v := range variables {
			at, _ := slices.BinarySearch(r.left, v)
			p.places[k] = int32(at)
		}
		parts, variables = append(parts, p), nil
	}
	return parts
}

// rounds searches parts one after another. Searched together, each would ride on replicas
// that are selected for the sum, and at temperatures that suit the mean.
//
// A round gives all parts the same count of sweeps, so that count replays it.
type rounds struct {
	*Reduced
	parts    []*part
	backend  Backend
	params   model.Params
	progress func(model.Progress)
	began    time.Time
	// result has the settings of the largest part.
	result model.Result
	trace  []model.TracePoint
	// shown is the lowest energy that progress knows of.
	shown float64
}

// solve returns a result of the Reduced's Problem.
func (r *rounds) solve(ctx context.Context) (*model.Result, error) {
	var err error
	for sweeps, more := min(firstRound, cmp.Or(r.params.Sweeps, firstRound)), true; more; {
		began := time.Now()
		more, err = r.play(ctx, sweeps)
		if r.parts[len(r.parts)-1].best.State == nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		r.note()
		if more {
			sweeps, more = r.next(time.Since(began))
		}
	}
	r.result.Trace, r.result.Elapsed = r.trace, time.Since(r.began)
	return &r.result, err
}

// play runs a round, and reports whether it was complete and may be followed. With no sweeps
// it is the last, and the largest part sets the count by converging. If it gives no count, as a
// pool may not, each part converges by itself.
func (r *rounds) play(ctx context.Context, sweeps int64) (more bool, err error) {
	last, complete := sweeps == 0, true
	found := make([]model.Solution, 0, len(r.parts))
	for k, p := range r.parts {
		params := After(r.params, time.Since(r.began))
		params.Sweeps, params.Target, params.Persist = sweeps, nil, false
		if sweeps == 0 && params.TimeLimit > 0 {
			// Half of its share leaves the others room to be slower.
			params.TimeLimit = 1 + time.Duration(float64(params.TimeLimit)*size(p.problem)/size(r.Problem)/2)
		}
		var result *model.Result
		if result, err = r.backend.checked(ctx, p.problem, params, r.relay(k, sweeps)); result == nil {
			complete, r.result.Stop = false, model.StopCancelled
			if ctx.Err() != nil {
				err = nil
			}
			break
		}
		found = append(found, result.Solutions[0])
		r.offer(p, result.Solutions[0])
		if k == 0 {
			sweeps = cmp.Or(sweeps, result.Sweeps)
			result.Sweeps, result.Solutions = r.result.Sweeps, r.result.Solutions
			r.result = *result
		}
		if err != nil || result.Stop == model.StopCancelled || result.Stop == model.StopTime && params.Sweeps > 0 {
			complete, r.result.Stop = false, result.Stop
		}
		if err != nil || !complete && p.best.State != nil {
			break
		}
	}
	for k, solution := range found {
		if p := r.parts[k]; complete || p.best.State == nil || solution.Energy < p.best.Energy {
			p.best, r.result.Sweeps = solution, 0
		}
	}
	if complete {
		r.result.Sweeps = sweeps
	}
	return complete && !last, err
}

// states returns one of each part.
func (r *rounds) states(of func(*part) model.Solution) (states [][]int32) {
	for _, p := range r.parts {
		states = append(states, of(p).State)
	}
	return states
}

// join puts the parts' states together.
func (r *rounds) join(states [][]int32) []int32 {
	state := make([]int32, r.Left)
	for i, p := range r.parts {
		for k, at := range p.places {
			state[at] = states[i][k]
		}
	}
	return state
}

// offer tells Interim of a better state of p, once the last part has had one.
func (r *rounds) offer(p *part, s model.Solution) {
	if r.Interim == nil || p.lowest.State != nil && s.Energy >= p.lowest.Energy || p.problem.CheckState(s.State) != nil {
		return
	}
	p.lowest = s
	if states := r.states(func(p *part) model.Solution { return p.lowest }); states[len(states)-1] != nil {
		r.Interim(func() []int32 { return r.Expand(r.join(states)) })
	}
}

// note makes the parts' shares the answer.
func (r *rounds) note() {
	state := r.join(r.states(func(p *part) model.Solution { return p.best }))
	energy := r.given.Energy(r.Expand(state))
	r.result.Solutions = []model.Solution{{State: state, Energy: energy}}
	if n := len(r.trace); n == 0 || energy < r.trace[n-1].Energy {
		r.trace = append(r.trace, model.TracePoint{Sweeps: r.result.Sweeps, Elapsed: time.Since(r.began), Energy: energy})
		r.shown = energy
	}
	if r.params.Target != nil && energy <= *r.params.Target {
		r.result.Stop = model.StopTarget
	}
}

// next plans the round after a complete one, if there is to be any.
func (r *rounds) next(took time.Duration) (sweeps int64, more bool) {
	done, params := r.result.Sweeps, After(r.params, time.Since(r.began))
	switch {
	case r.result.Stop == model.StopTarget || done == params.Sweeps:
		return 0, false
	case !params.Persist && params.Sweeps == 0:
		return 0, true
	}
	room, ample := float64(cmp.Or(params.Sweeps, math.MaxInt64/2)), float64(ampleRoom)
	if params.TimeLimit > 0 {
		room = min(room, planned*float64(done)*float64(params.TimeLimit)/float64(took+1))
	}
	if params.Target != nil {
		ample = ampleRoomForTarget
	}
	sweeps = growth * done
	if room < ample*float64(sweeps) {
		sweeps = int64(room)
	}
	r.result.Stop = model.StopTime
	return sweeps, sweeps > done
}

// relay passes on the progress of part k as that of the whole, once all parts have a state.
func (r *rounds) relay(k int, sweeps int64) func(model.Progress) {
	if r.progress == nil || len(r.trace) == 0 {
		return nil
	}
	others := r.result.Solutions[0].Energy - r.parts[k].best.Energy
	return func(p model.Progress) {
		r.offer(r.parts[k], model.Solution{State: p.State, Energy: p.Energy})
		r.shown = min(r.shown, others+p.Energy)
		r.progress(model.Progress{Sweeps: (int64(k)*sweeps + p.Sweeps) / int64(len(r.parts)), Elapsed: time.Since(r.began), Energy: r.shown})
	}
}
