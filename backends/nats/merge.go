package nats

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/model"
)

// merge makes one result of the shares' answers. If those are not level, no count
// of sweeps replays them, and it takes the best of all that was ever reported.
func (j *job) merge(ctx context.Context, answers []*answer, stop model.Stop) (*model.Result, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.best == nil || j.params.EveryReplica && slices.Contains(answers, nil) {
		return nil, cmp.Or(ctx.Err(), errors.New("some workers were stopped before they had an answer; allow more time"))
	}
	result, level := &model.Result{Stop: stop, Fill: j.params.Fill, Idle: j.idle(answers)}, !j.foreign
	for k, a := range answers {
		if a == nil {
			level = false
			continue
		}
		// An answer without a shape is a worker's last progress, not the end of a search.
		level = level && a.Sweeps == answers[0].Sweeps && a.Ladders > 0
		result.Solutions = append(result.Solutions, a.Solutions...)
		result.Replicas, result.Ladders = result.Replicas+a.Replicas, result.Ladders+a.Ladders
		result.Schedule = cmp.Or(result.Schedule, a.Schedule)
		if k == 0 {
			result.Temperatures, result.ExchangeRates = a.Temperatures, a.ExchangeRates
		}
	}
	if level {
		result.Sweeps = answers[0].Sweeps
	}
	if !j.params.EveryReplica {
		if !level {
			result.Solutions = j.allSolutions()
		}
		result.Solutions = ranking.Best(j.problem, result.Solutions, j.params.Samples, ranking.ByState)
	}
	result.Elapsed = time.Since(j.began)
	result.Trace = j.trace(result)
	return result, nil
}

// idle counts the slots that had no share, and what the others left idle. Nothing
// would have spread a search for every replica further.
func (j *job) idle(answers []*answer) float64 {
	if j.params.EveryReplica {
		return 0
	}
	idle := float64(j.slots - len(answers))
	for _, a := range answers {
		if a != nil {
			idle += a.Idle
		}
	}
	return idle / float64(j.slots)
}

func (j *job) allSolutions() []model.Solution {
	all := []model.Solution{*j.best}
	for _, a := range j.answers {
		all = append(all, a.Solutions...)
	}
	return append(all, ranking.Score(j.problem, j.params.Initial)...)
}

// trace follows the best feasible energy over all workers, on the coordinator's clock,
// down to that of the result.
func (j *job) trace(result *model.Result) []model.TracePoint {
	if !j.params.EveryReplica && j.problem.Violation(result.Solutions[0].State) > 0 {
		return nil
	}
	var points, trace []model.TracePoint
	for _, a := range j.answers {
		for _, point := range a.Trace {
			point.Elapsed = min(a.started+point.Elapsed, result.Elapsed)
			points = append(points, point)
		}
	}
	slices.SortStableFunc(points, func(a, b model.TracePoint) int { return cmp.Compare(a.Elapsed, b.Elapsed) })
	final, sweeps := result.Solutions[0].Energy, int64(0)
	for _, point := range points {
		if !j.params.EveryReplica {
			point.Energy = max(point.Energy, final)
		}
		sweeps = max(sweeps, point.Sweeps)
		if result.Sweeps > 0 {
			sweeps = min(sweeps, result.Sweeps)
		}
		point.Sweeps = sweeps
		if len(trace) == 0 || point.Energy < trace[len(trace)-1].Energy {
			trace = append(trace, point)
		}
	}
	if n := len(trace); n > 0 && !j.params.EveryReplica && trace[n-1].Energy > final {
		// The best came from a worker that was lost before it answered.
		trace = append(trace, model.TracePoint{Sweeps: sweeps, Elapsed: result.Elapsed, Energy: final})
	}
	return trace
}
