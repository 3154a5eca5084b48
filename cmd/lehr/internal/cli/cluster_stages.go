package cli

import (
	"context"
	"time"

	"github.com/lehr-solver/lehr/formulations"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// solvesOnce tells a clustering that is one problem from one that takes a series.
func solvesOnce(o formulations.Options) bool {
	return (o.Method == formulations.KMedoids || o.Method == formulations.QP) && o.K > 0 && !o.Refine
}

// series is the solver of a clustering that takes several solves. They share one
// time limit and one progress bar.
type series struct{ *search }

func (s series) Describe(ctx context.Context) (plugins.Info, error) {
	backend, err := s.backend.wait()
	if err != nil {
		return plugins.Info{}, err
	}
	info, err := backend.Describe(ctx)
	if err == nil {
		s.name, s.info = backend.Name(), info
	}
	return info, err
}

func (s series) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	return s.solve(ctx, p, params, progress)
}

// netEdges is the size of graph for which the default time limit is meant. That
// is only a net, so it grows with a larger graph.
const netEdges = 500_000

func (s series) cluster(ctx context.Context, g *graph.Graph, options formulations.Options) (*formulations.Clustering, error) {
	if s.limit > 0 {
		options.Params.TimeLimit = s.timeLeft()
	} else {
		options.Params.TimeLimit *= time.Duration(1 + g.NumEdges()/netEdges)
	}
	var stop func()
	options.Progress, stop = s.app.showProgress(options.Params, s.best)
	defer stop()
	found, err := formulations.Cluster(ctx, s, g, options)
	if found != nil && s.name == "" {
		// No solve was needed or begun, but a backend that cannot start is an error.
		if _, unopened := s.Describe(ctx); unopened != nil && ctx.Err() == nil {
			return nil, unopened
		}
	}
	return found, err
}
