// Package search steers the walk: it sets temperatures, cuts the search into
// rounds for an engine, decides when to stop, and polishes the answers. It is
// all of a lockstep backend but the sweeps.
//
// Everything that changes a ladder depends on the problem, the seed, the
// ladder's number and the count of sweeps alone. Clocks and thread counts only
// decide where rounds end, which the walk cannot see.
package search

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/lehr-solver/lehr/backends/internal/crew"
	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/simd"
	"github.com/lehr-solver/lehr/model"
)

// Device is where a search runs.
type Device struct {
	// Level is the instruction set for the work between rounds.
	Level simd.Level
	// Open returns the engine for a search.
	Open func(Job) (walk.Engine, error)
	// Apart tells that the engine can run ladders one by one and at once. They then
	// meet only at the end of a round, not at every stage.
	Apart bool
}

// Job is what an engine is built for.
type Job struct {
	Model *walk.Model
	Kind  replica.Kind
	Shape walk.Shape
	// Hottest bounds every temperature of the search.
	Hottest walk.Temp
	Threads int
}

type search struct {
	Job
	device Device
	// crew has a thread for each ladder, if there are that many.
	crew    *crew.Crew
	problem *model.Problem
	params  model.Params
	engine  walk.Engine
	scale   scale
	ladders []*ladder

	start time.Time
	// done counts the sweeps so far.
	done  int64
	epoch epoch
	watch watch
	gain  gain
	pace  pace
	log   log
}

// Solve runs a whole search as plugins.Backend describes it.
func (d Device) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (result *model.Result, err error) {
	s := &search{device: d, problem: p, params: params, start: time.Now()}
	s.log.progress = progress
	if err := s.prepare(ctx); err != nil {
		return nil, err
	}
	s.crew = crew.New(min(s.Threads, s.Shape.Ladders))
	defer s.crew.Close()
	s.calibrate()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if s.engine, err = d.Open(s.Job); err != nil {
		return nil, err
	}
	defer func() {
		if closing := s.engine.Close(); err == nil && closing != nil {
			result, err = nil, closing
		}
	}()
	if err := s.eachLadder((*ladder).begin); err != nil {
		return nil, err
	}
	stop, err := s.run(ctx)
	if err != nil {
		return nil, err
	}
	return s.finish(stop)
}

func (s *search) prepare(ctx context.Context) error {
	p := s.problem
	if err := p.Validate(); err != nil {
		return err
	}
	// The answers' true energies cost a few such passes over the problem.
	s.pace.polish = 3 * time.Since(s.start)
	if err := s.params.Validate(p); err != nil {
		return err
	}
	source := walk.NewSource(p)
	if err := Reserve(source.Footprint(), "its couplings"); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	s.Model = source.Compile()
	s.Kind = replica.KindOf(s.Model)
	s.params.Schedule, s.Shape = plan(s.Model, s.Kind, s.params)
	if s.Threads = s.params.Threads; s.Threads == 0 {
		s.Threads = runtime.GOMAXPROCS(0)
	}
	states := float64(s.Shape.Ladders) * (3 + float64(s.params.Samples))
	if s.params.EveryReplica {
		states += float64(s.Shape.Ladders * s.Shape.Replicas)
	}
	need := float64(s.Shape.Ladders)*(s.Kind.Bytes+4096) + states*float64(4*p.N+64)
	if err := Reserve(need, "its ladders and samples"); err != nil {
		return err
	}
	return ctx.Err()
}

// calibrate finds the temperatures and sets up the ladders.
func (s *search) calibrate() {
	probe, began := s.Kind.New(s.device.Level), time.Now()
	s.scale = measure(s.Model, s.Kind, probe, s.params)
	s.Hottest = walk.NewTemp(s.scale.hottest)
	s.pace.polish = (s.pace.polish + time.Since(began)) * time.Duration((s.Shape.Ladders+s.Threads-1)/s.Threads)
	for l := range s.Shape.Ladders {
		s.ladders = append(s.ladders, newLadder(s, l))
	}
	s.ladders[0].helper = probe
	s.epoch, s.watch.checked = s.epochAfter(epoch{number: -1}), math.MaxInt64
}

// Reserve refuses a problem that needs more bytes than are free.
func Reserve(bytes float64, what string) error {
	if err := memory.Reserve(what, bytes); err != nil {
		return fmt.Errorf("%w; use fewer replicas or samples, or a larger machine", err)
	}
	return nil
}

// run plays rounds until there is a reason to stop. There is always one round,
// so that the count of sweeps can replay the search.
func (s *search) run(ctx context.Context) (model.Stop, error) {
	for {
		sweeps, began := s.roundLength(), time.Now()
		if err := s.round(s.done + int64(sweeps)); err != nil {
			return 0, err
		}
		s.done += int64(sweeps)
		s.pace.note(sweeps, time.Since(began))

		converged := false
		if s.done == s.epoch.end {
			began = time.Now()
			if err := s.eachLadder((*ladder).endEpoch); err != nil {
				return 0, err
			}
			s.pace.review = time.Since(began)
			converged = s.converged()
			s.epoch = s.epochAfter(s.epoch)
		}
		s.record()
		switch {
		case s.reachedTarget():
			return model.StopTarget, nil
		case s.done == s.params.Sweeps:
			return model.StopSweeps, nil
		case converged:
			return model.StopConverged, nil
		case ctx.Err() != nil:
			return model.StopCancelled, nil //nolint:nilerr // A cancelled search still has its answer.
		case s.outOfTime():
			return model.StopTime, nil
		}
		s.report()
	}
}

// round takes every ladder to the given count of sweeps.
func (s *search) round(end int64) error {
	if s.device.Apart {
		return s.eachLadder(func(l *ladder) error {
			return s.stages(end, func(from, to int64) error {
				if err := s.engine.Run([]*walk.Stretch{l.plan(from, to)}); err != nil {
					return err
				}
				return l.endStretch()
			})
		})
	}
	stretches := make([]*walk.Stretch, len(s.ladders))
	return s.stages(end, func(from, to int64) error {
		for k, l := range s.ladders {
			stretches[k] = l.plan(from, to)
		}
		if err := s.engine.Run(stretches); err != nil {
			return err
		}
		return s.eachLadder((*ladder).endStretch)
	})
}

// stages cuts a round where the stages of the epoch end.
func (s *search) stages(end int64, do func(from, to int64) error) error {
	for from := s.done; from < end; {
		to := min(end, s.epoch.stageEnd(from))
		if err := do(from, to); err != nil {
			return err
		}
		from = to
	}
	return nil
}

func (s *search) eachLadder(do func(*ladder) error) error {
	errs := make([]error, len(s.ladders))
	s.crew.Each(len(s.ladders), func(k int) { errs[k] = do(s.ladders[k]) })
	return cmp.Or(errs...)
}

// leader returns the first ladder with the lowest energy.
func (s *search) leader() *ladder {
	best := s.ladders[0]
	for _, l := range s.ladders {
		if l.Best < best.Best {
			best = l
		}
	}
	return best
}
