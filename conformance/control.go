package conformance

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
	"golang.org/x/sync/errgroup"
)

// controlCases are about how a search starts and ends.
func controlCases() []requirement {
	return []requirement{
		{"stop/converged", "with no parameters, ends by itself at the optimum of a tiny problem", nil, checkDefaults},
		{"stop/sweeps", "runs exactly the sweeps that are asked for", needs(plugins.SweepLimit), checkSweeps},
		{"stop/time", "persists until the time limit, and ends promptly then", nil, checkTimeLimit},
		{"stop/target", "stops on reaching the target exactly, even one of 0", needs(plugins.Target), checkTarget},
		{"stop/target-missed", "claims no target that it did not reach", needs(plugins.Target), checkTargetMissed},
		{"cancel/running", "returns its best promptly when cancelled, and then serves the next solve", nil, checkCancel},
		{"cancel/before-start", "returns promptly when the context has already ended", nil, checkCancelledEarly},
		{"schedules", "accepts either schedule, fixed temperatures and a bound on threads", nil, checkSchedules},
		{"concurrent", "keeps solves that run at once apart", nil, checkConcurrent},
	}
}

func needs(c ...plugins.Capability) []plugins.Capability { return c }

func wantStop(result *model.Result, want model.Stop) error {
	if result.Stop != want {
		return fmt.Errorf("the reason for stopping is %q, want %q", result.Stop, want)
	}
	return nil
}

func checkDefaults(ctx context.Context, s *session) error {
	p := recipe{encoding: s.native(), n: 6, seed: 70}.build()
	result, err := s.solve(ctx, p, model.Params{}, nil)
	if err != nil {
		return err
	}
	if g, e := bruteForce(p), result.Solutions[0].Energy; e > g.target {
		return fmt.Errorf("converged at energy %v, and the optimum is %v", e, g.energy)
	}
	return wantStop(result, model.StopConverged)
}

func checkSweeps(ctx context.Context, s *session) error {
	// The problem is so small that the longest search converges first.
	p := recipe{encoding: s.native(), n: 5, seed: 71}.build()
	for _, sweeps := range []int64{1, 7, 1003} {
		result, err := s.solve(ctx, p, s.brief(sweeps), nil)
		if err != nil {
			return err
		}
		if result.Sweeps != sweeps {
			return fmt.Errorf("ran %d sweeps, want %d", result.Sweeps, sweeps)
		}
		if err := wantStop(result, model.StopSweeps); err != nil {
			return err
		}
	}
	return nil
}

func checkTimeLimit(ctx context.Context, s *session) error {
	// A limit that ends during set-up must still give an answer.
	for _, limit := range []time.Duration{moment, time.Microsecond} {
		if err := s.runsFor(ctx, limit); err != nil {
			return fmt.Errorf("with a limit of %v: %w", limit, err)
		}
	}
	return nil
}

func (s *session) runsFor(ctx context.Context, limit time.Duration) error {
	start := time.Now()
	result, err := s.solve(ctx, s.endless(72), model.Params{Replicas: few, Persist: true, TimeLimit: limit}, nil)
	if err != nil || s.proved(result) {
		return err
	}
	// A backend may stop short rather than begin a step that would overrun.
	if took := time.Since(start); took < limit/2 {
		return fmt.Errorf("returned after %v, although told to persist", took)
	} else if took > limit+s.scaled(grace) {
		return fmt.Errorf("overran by %v, and %v is allowed", took-limit, s.scaled(grace))
	}
	return wantStop(result, model.StopTime)
}

func checkTarget(ctx context.Context, s *session) error {
	p := recipe{encoding: s.native(), seed: 73}.build()
	for _, target := range []float64{0, 1000} {
		p.Offset += target - bruteForce(p).energy
		params := model.Params{Replicas: few, Persist: true, Target: &target, TimeLimit: s.scaled(patience / 4)}
		result, err := s.solve(ctx, p, params, nil)
		if err != nil {
			return err
		}
		if err := wantStop(result, model.StopTarget); err != nil {
			return fmt.Errorf("at energy %v, with a target of %v: %w", result.Solutions[0].Energy, target, err)
		}
	}
	return nil
}

// checkTargetMissed relies on solve, which holds every StopTarget against the
// energy. The offset puts the target within reach of a backend that forgets it.
func checkTargetMissed(ctx context.Context, s *session) error {
	p := recipe{encoding: s.native(), seed: 74}.build()
	p.Offset = 1000
	params := s.brief(50)
	params.Target = new(bruteForce(p).energy - 0.25)
	_, err := s.solve(ctx, p, params, nil)
	return err
}

func checkCancel(ctx context.Context, s *session) error {
	if _, _, err := s.interrupt(ctx, s.endless(75)); err != nil {
		return err
	}
	if _, err := s.solve(ctx, s.rugged(76), s.brief(2), nil); err != nil {
		return fmt.Errorf("after a cancelled solve: %w", err)
	}
	return nil
}

func checkCancelledEarly(ctx context.Context, s *session) error {
	ctx, cancel := context.WithCancel(ctx)
	cancel()
	result, err := s.solve(ctx, s.endless(77), model.Params{Replicas: few, Persist: true}, nil)
	switch {
	case errors.Is(err, context.Canceled):
		return nil
	case err != nil || s.proved(result):
		return err
	}
	return wantStop(result, model.StopCancelled)
}

// checkSchedules asks for no particular effect: a device that has no
// temperatures may ignore these parameters, but not refuse them.
func checkSchedules(ctx context.Context, s *session) error {
	for _, set := range []func(*model.Params){
		func(q *model.Params) { q.Schedule, q.Ladders, q.Threads = model.Exchange, 2, 1 },
		func(q *model.Params) { q.Schedule, q.AnnealSweeps = model.Anneal, 4 },
		func(q *model.Params) { q.Hot, q.Cold = 3, 3 },
	} {
		params := s.brief(8)
		set(&params)
		if _, err := s.solve(ctx, s.rugged(78), params, nil); err != nil {
			return fmt.Errorf("with %+v: %w", params, err)
		}
	}
	return nil
}

func checkConcurrent(ctx context.Context, s *session) error {
	var group errgroup.Group
	start := make(chan struct{})
	for k := range uint64(4) {
		p := recipe{encoding: s.native(), seed: 80 + k}.build()
		g := bruteForce(p)
		group.Go(func() error {
			<-start
			return s.reaches(ctx, p, g)
		})
	}
	close(start)
	return group.Wait()
}
