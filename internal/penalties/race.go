package penalties

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/model"
)

const (
	// The first heats read about heatWork couplings, within these counts of sweeps.
	heatWork                  = 10_000_000
	shortestHeat, longestHeat = 64, 1024
	// Each heat of a search is this many times as long as its last.
	handicap = 8
	// A plain search is frozen by the penalties if it falls short of the other by this
	// share of the way from a random state.
	wideLead = 0.1
)

// Backend is the Solve method of one that takes constraints and a count of sweeps.
type Backend func(context.Context, *model.Problem, model.Params, func(model.Progress)) (*model.Result, error)

// Suits reports whether the parameters ask only for low energies. Samples of replicas,
// temperatures, lengths of anneals and initial states all speak of the QUBO's own walk.
func Suits(params model.Params) bool {
	return !params.EveryReplica && params.Hot == 0 && params.AnnealSweeps == 0 && len(params.Initial) == 0
}

// runner is one of the two searches.
type runner struct {
	problem *model.Problem
	// energy is the QUBO's, at the best state of its last run.
	energy float64
	// keeps holds if the backend's answer kept the rows, and settled if no flip improved it.
	keeps, settled bool
}

type race struct {
	*Found
	backend      Backend
	params       model.Params
	progress     func(model.Progress)
	began        time.Time
	plain, moves runner
	// result is the account so far, and inexact is set if no count of sweeps replays it.
	result  model.Result
	inexact bool
	// reported is the last energy that progress was given.
	reported float64
	// over is set once there is a reason to stop, and err if that is a failure.
	over bool
	err  error
}

// Solve searches the QUBO as a backend would, and scores every state by it. A plain search
// and one that keeps the rows run heats in turn, and the better gets the rest of
// the budget. They run one at a time, and nothing but sweeps decides which, so a run that
// is cut short is a prefix of the uncut one.
//
// If the backend fails after it has given an answer, Solve returns that and the error.
func (f *Found) Solve(ctx context.Context, backend Backend, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	r := &race{Found: f, backend: backend, params: params, progress: progress, began: time.Now(), reported: math.Inf(1)}
	r.plain.problem, r.moves.problem = f.qubo.Problem, f.Problem
	winner := r.heats(ctx)
	from := r.result.Sweeps
	if winner == &r.plain {
		// It runs as it would alone: the heats are not counted against it.
		from = 0
	}
	r.run(ctx, winner, from, 0)
	if len(r.result.Solutions) == 0 {
		return nil, r.err
	}
	if r.inexact {
		r.result.Sweeps = 0
	}
	r.result.Elapsed = time.Since(r.began)
	return &r.result, r.err
}

// heats returns the search that is to go on. A sweep that keeps rows may cost many plain
// ones, so unless it leads by far it must also beat a plain search that is much longer.
func (r *race) heats(ctx context.Context) *runner {
	plain, moves, sweeps := &r.plain, &r.moves, firstHeat(r.qubo.Problem)
	// Moves that have yet to find a feasible state are not beaten for good.
	beaten := func() bool { return moves.problem == nil || moves.keeps && plain.energy <= moves.energy }
	r.run(ctx, plain, r.result.Sweeps, sweeps)
	for range 2 {
		r.run(ctx, moves, r.result.Sweeps, sweeps)
		if r.over || beaten() {
			return plain
		}
		if moves.keeps && moves.settled && plain.energy-moves.energy > wideLead*math.Abs(r.typical(r.result.Solutions[0].State)-moves.energy) {
			return moves
		}
		sweeps *= handicap
		r.run(ctx, plain, r.result.Sweeps, sweeps)
		if beaten() {
			return plain
		}
	}
	if plain.energy <= moves.energy {
		return plain
	}
	return moves
}

func firstHeat(p *model.Problem) int64 {
	entries := p.N + len(p.Sparse.Value) + len(p.Dense) + len(p.Dense32)
	return int64(min(max(heatWork/entries, shortestHeat), longestHeat))
}

// typical returns about the mean objective of states with as many bits set as this one.
func (f *Found) typical(state []int32) float64 {
	p := f.Problem
	share := total(state) / float64(p.N)
	return p.Offset + float64(share*(total(p.Linear)+float64(share*(total(p.Sparse.Value)+total(p.Dense)))))
}

func total[T int32 | float64](values []T) (sum float64) {
	for _, v := range values {
		sum += float64(v)
	}
	return sum
}

// run has a search start afresh when the count of sweeps is from, and run some more, or
// with 0 for as long as the parameters say.
func (r *race) run(ctx context.Context, who *runner, from, sweeps int64) {
	if r.over {
		return
	}
	params, began := r.params, time.Since(r.began)
	if params.TimeLimit > 0 {
		params.TimeLimit = max(params.TimeLimit-began, time.Microsecond)
	}
	if params.Sweeps > 0 {
		params.Sweeps -= from
	}
	if sweeps > 0 && (params.Sweeps == 0 || sweeps < params.Sweeps) {
		params.Sweeps = sweeps
	}
	result, err := r.backend(ctx, who.problem, params, r.relay(who, from, began))
	answered := len(r.result.Solutions) > 0
	switch {
	case result != nil && len(result.Solutions) > 0:
		r.take(who, result, from, began)
		r.stop(ctx, result.Stop, sweeps > 0)
		r.over, r.err = r.over || err != nil, err
	case answered && ctx.Err() != nil:
		r.over, r.result.Stop = true, model.StopCancelled
	case who == &r.moves && sweeps > 0 && (errors.Is(err, model.ErrTooLarge) || errors.Is(err, model.ErrInvalid)):
		// The user did not ask for this problem, so its refusal is no failure.
		who.problem = nil
	default:
		r.over, r.err = true, err
	}
}

// stop ends the race unless a heat has run its course and left some of the budget.
func (r *race) stop(ctx context.Context, reason model.Stop, heat bool) {
	r.over, r.result.Stop = true, reason
	switch {
	case r.params.Target != nil && r.result.Solutions[0].Energy <= *r.params.Target:
		r.result.Stop = model.StopTarget
	case !heat || reason != model.StopSweeps || r.params.Sweeps > 0 && r.result.Sweeps >= r.params.Sweeps:
	case ctx.Err() != nil:
		r.result.Stop = model.StopCancelled
	case r.params.TimeLimit > 0 && time.Since(r.began) >= r.params.TimeLimit:
		r.result.Stop = model.StopTime
	default:
		r.over = false
	}
}

// through returns the problem with its rows moved so that a state keeps them. Under a weak
// penalty the best states miss a count or a capacity, and all by about as much. A one-hot
// row stays, since what it was relieved of would count again.
func (f *Found) through(state []int32) *model.Problem {
	q := *f.Problem
	q.Constraints = slices.Clone(q.Constraints)
	for at, r := range f.rows {
		if r.oneHot() {
			continue
		}
		var sum float64
		for k, i := range r.variables {
			sum += r.coefficients[k] * float64(state[i])
		}
		q.Constraints[at].Lower, q.Constraints[at].Upper = sum, sum
		q.Offset += float64(r.weight / 2 * float64((sum-r.bound)*(sum-r.bound)))
	}
	return &q
}
