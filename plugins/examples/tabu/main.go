// Command lehr-backend-tabu is a Lehr backend that runs a one-flip tabu search.
// It is a module of its own, built on Lehr's public packages alone, and is meant
// to be copied.
package main

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
	"time"

	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

const (
	defaultTenure = "10"
	// idleRestarts in a row without a better state count as convergence.
	idleRestarts   = 20
	reportInterval = 100 * time.Millisecond
)

func main() { plugins.Serve(backend{}) }

type backend struct{}

func info() plugins.Info {
	return plugins.Info{
		Name:    "tabu",
		Version: "1.0.0",
		Device:  "one " + runtime.GOARCH + " core",
		// The host serves the other encodings through a penalty QUBO.
		Encodings:    []model.Encoding{model.Binary},
		Capabilities: []plugins.Capability{plugins.Seeded, plugins.SweepLimit, plugins.Target, plugins.Progress},
		Options: []plugins.Option{
			{Name: "tenure", Default: defaultTenure, Help: "the mean number of moves for which a flipped bit stays fixed"},
		},
	}
}

func (backend) Describe(context.Context) (plugins.Info, error) { return info(), nil }

func (backend) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	start := time.Now()
	if err := info().Check(p, params); err != nil {
		return nil, err
	}
	text, ok := params.Options["tenure"]
	if !ok {
		text = defaultTenure
	}
	tenure, err := strconv.Atoi(text)
	if err != nil || tenure < 1 {
		return nil, fmt.Errorf("%w: tenure is %q; it must be a whole number above 0", model.ErrInvalid, text)
	}

	s := newWalker(p, params.Seed, tenure)
	reported, nextReport := math.Inf(1), time.Duration(0)
	for {
		elapsed := time.Since(start)
		if stop, done := stopped(ctx, params, s, elapsed); done {
			s.keep()
			return &model.Result{Solutions: []model.Solution{s.best}, Stop: stop, Sweeps: s.moves, Elapsed: elapsed, Replicas: 1}, nil
		}
		if progress != nil && elapsed >= nextReport {
			report := model.Progress{Sweeps: s.moves, Elapsed: elapsed, Energy: s.best.Energy}
			if s.best.Energy < reported {
				report.State, reported = slices.Clone(s.best.State), s.best.Energy
			}
			progress(report)
			nextReport = elapsed + reportInterval
		}
		s.move()
	}
}

// stopped counts a move as a sweep, since it weighs a flip of every variable.
func stopped(ctx context.Context, params model.Params, s *walker, elapsed time.Duration) (stop model.Stop, done bool) {
	switch {
	case ctx.Err() != nil:
		return model.StopCancelled, true
	case params.Target != nil && s.best.Energy <= *params.Target:
		return model.StopTarget, true
	case params.Sweeps > 0 && s.moves >= params.Sweeps:
		return model.StopSweeps, true
	case params.TimeLimit > 0 && elapsed >= params.TimeLimit:
		return model.StopTime, true
	}
	return model.StopConverged, params.Sweeps == 0 && !params.Persist && s.idle >= idleRestarts
}
