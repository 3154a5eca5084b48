package formulations

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/formulations/internal/annealing"
	"github.com/lehr-solver/lehr/formulations/internal/planted"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// plantedOptions leaves Modularity at 0 unless that is the method.
func (o *Options) plantedOptions() annealing.Options {
	opts := annealing.Options{K: o.K, Level: o.Level, QUBO: o.QUBO, Params: o.Params, Progress: o.Progress, Interim: o.Interim}
	if o.Method == Modularity {
		if opts.Modularity = 1; o.Resolution != nil {
			opts.Modularity = *o.Resolution
		}
	}
	return opts
}

func searchPlanted(ctx context.Context, solver Solver, g *graph.Graph, opts annealing.Options) (*Clustering, error) {
	a, result, err := annealing.Search(ctx, solver, g, opts)
	if a == nil {
		return nil, err
	}
	levels := make([]Level, len(a.Levels))
	for i, labels := range a.Levels {
		levels[i] = Level{labels, int(slices.Max(labels)) + 1}
	}
	return &Clustering{
		Labels: a.Labels, Clusters: a.Clusters, Confidence: a.Confidence, Structureless: a.Structureless,
		Resolution: a.Resolution, DegreeCorrected: a.DegreeCorrected, WeightExponent: a.WeightExponent(),
		Energy: a.Energy, Result: result, Levels: levels, Level: a.Level,
		problem: func() *model.Problem { return a.Problem(g, a.Clusters) },
	}, err
}

// stages shares one time limit among the searches that choose K, minimise the
// method's objective, and refine.
//
// Only the method's own search takes Params.Sweeps, Persist and the width. The others
// run until they converge, so the method's account replays them all.
type stages struct {
	opts  Options
	began time.Time
	// cut is the reason for which one of the others ended early, or StopConverged.
	cut model.Stop
}

// share returns that part of the time that is left, or 0 if there is no limit.
func (s *stages) share(part float64) time.Duration {
	if s.opts.Params.TimeLimit == 0 {
		return 0
	}
	left := s.opts.Params.TimeLimit - time.Since(s.began)
	return max(time.Duration(part*float64(min(left, 1<<62))), time.Microsecond)
}

// likelihood searches by the planted-partition likelihood until it converges.
func (s *stages) likelihood(ctx context.Context, solver Solver, g *graph.Graph, k int, part float64, initial ...[]int32) (*Clustering, error) {
	q := s.opts.Params
	var level *int
	if initial != nil {
		level = s.opts.Level
	}
	c, err := searchPlanted(ctx, solver, g, annealing.Options{K: k, Level: level, QUBO: s.opts.QUBO, Params: model.Params{
		Seed: q.Seed, Threads: q.Threads, Options: q.Options, TimeLimit: s.share(part), Initial: initial,
	}})
	if c != nil && c.Result.Stop != model.StopConverged {
		s.cut = c.Result.Stop
	}
	return c, err
}

func (s *stages) run(ctx context.Context, solver Solver, g *graph.Graph) (*Clustering, error) {
	opts := s.opts
	var chosen *Clustering
	var err error
	if opts.K == 0 && opts.Method.usesDistances() {
		if chosen, err = s.likelihood(ctx, solver, g, 0, 0.5); err != nil || ctx.Err() != nil {
			return s.account(chosen), err
		}
	}

	part := 1.0
	if opts.Refine {
		part = 0.6
	}
	var c *Clustering
	limit := func() time.Duration { return s.share(part) }
	switch {
	case chosen != nil:
		c, err = solveApart(ctx, solver, g, opts, chosen, limit)
	case opts.Method.usesDistances():
		if !opts.Refine {
			limit = func() time.Duration { return opts.Params.TimeLimit }
		}
		c, err = solveOnce(ctx, solver, g, opts, limit)
	default:
		opts.Params.TimeLimit = s.share(part)
		c, err = searchPlanted(ctx, solver, g, opts.plantedOptions())
	}
	if c == nil && chosen != nil && errors.Is(err, ctx.Err()) {
		s.cut = model.StopCancelled
		return s.account(chosen), nil
	}
	if c == nil {
		return nil, err
	}

	if opts.Refine && err == nil {
		var refined *Clustering
		if refined, err = s.likelihood(ctx, solver, g, s.opts.K, 1, c.Labels); refined != nil {
			// The account stays that of the search whose sweeps replay the run.
			refined.Result, c = c.Result, refined
		}
	}
	if chosen != nil && !opts.Refine {
		c.Structureless = chosen.Structureless
	}
	if c.Confidence == nil {
		c.Confidence = planted.Confidence(g, c.Labels, c.Clusters)
	}
	return s.account(c), err
}

// account withdraws the count of sweeps if it would not replay the run.
func (s *stages) account(c *Clustering) *Clustering {
	if c != nil && s.cut != model.StopConverged {
		c.Result.Stop, c.Result.Sweeps = s.cut, 0
	}
	return c
}
