// Package search steers the walk: it sets temperatures, cuts the search into
// rounds for an engine, decides when to stop, and polishes the answers. It is
// all of a lockstep backend but the sweeps.
//
// Everything that changes a ladder depends on the problem, the seed, the
// ladder's number and the count of sweeps alone. Clocks and thread counts only
// decide where rounds end and how far ahead later anneals run, which the walk
// cannot see.
package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lehr-solver/lehr/backends/internal/breed"
	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/model"
)

type search struct {
	Job
	device  Device
	problem *model.Problem
	params  model.Params
	crew    crew.Crew
	engine  walk.Engine
	scale   scale
	width   width
	// restarts holds if long anneals begin from random states, and so do not depend
	// on those before them.
	restarts bool

	ladders []*ladder
	// laps are in order. The search's count of sweeps is that of the first. The others
	// run ahead, and with it atOnce in a round.
	laps   []*lap
	atOnce int
	// spare holds the rigs that no lap has, the last to be freed at the end.
	spare   []*rig
	benches benches

	clock clock
	pace  pace
	// checked is the best energy when the target was last looked for, if it was.
	looked  bool
	checked int64
	gain    gain
	log     log
}

// Solve runs a whole search as contract.Backend describes it.
func (d Device) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (result *model.Result, err error) {
	if params.Fill == model.FillDevice {
		params.Fill = max(d.Processors, 1)
	}
	c, dismiss := crew.Start(ctx, params.Threads)
	defer dismiss()
	c.Phase("set-up")
	s := &search{device: d, problem: p, params: params, crew: c}
	s.clock.start(ctx, c, params)
	s.log.progress = progress
	if err := s.prepare(ctx); err != nil {
		return nil, err
	}
	if err := s.open(ctx); err != nil {
		return nil, err
	}
	defer func() {
		if closing := s.engine.Close(); err == nil && closing != nil {
			result, err = nil, closing
		}
	}()
	stop, err := s.run()
	if err != nil {
		return nil, err
	}
	return s.finish(stop)
}

// prepare compiles the problem and plans the search.
func (s *search) prepare(ctx context.Context) (err error) {
	p := s.problem
	if err := p.Validate(); err != nil {
		return err
	}
	s.pace.pass = s.clock.elapsed()
	if err := s.params.Validate(p); err != nil {
		return err
	}
	source := walk.NewSource(p)
	if err := Reserve(source.Footprint(), "its couplings"); err != nil {
		return err
	}
	if s.Model, err = source.Compile(ctx, s.crew); err != nil {
		return err
	}
	s.Kind = replica.KindOf(s.Model)
	s.params.Schedule, s.width = plan(s.Model, s.Kind, s.params)
	if given := s.params.Cooling; len(given) > 0 {
		// Hot is never 0, which would ask for a measured range.
		s.params.Hot, s.params.Cold = max(slices.Max(given), math.SmallestNonzeroFloat64), slices.Min(given)
	}

	bands := float64(s.width.allBands())
	states := 2*bands + float64(s.width.ladders)*(2+float64(s.params.Samples))
	if s.params.EveryReplica {
		states += bands * float64(s.width.replicas)
	}
	benches := min(bands, float64(s.crew.Size())) * (s.Kind.Bytes + benchBytes*float64(p.N))
	if s.breeds() {
		ladders := s.width.ladders
		benches += breed.Bytes(s.Model) * float64(ladders+min(ladders*s.nurseries(), s.crew.Size()))
	}
	return Reserve(benches+bands*4096+states*float64(4*p.N+64), "its ladders and samples")
}

// open finds the temperatures, and sets up the engine and the ladders.
func (s *search) open(ctx context.Context) (err error) {
	began, params := s.clock.elapsed(), s.params
	s.scale = s.measure()
	s.pace.descent = s.clock.elapsed() - began
	s.Hottest = walk.NewTemp(s.scale.hottest)
	// Where some moves are too stiff for most anneals, those build on the hottest.
	s.restarts = params.Schedule == model.Anneal && params.Hot == 0 && s.scale.hottest == s.scale.heavy.hot &&
		!params.EveryReplica && len(params.Initial) == 0
	if err := ctx.Err(); err != nil {
		return err
	}

	bands := s.width.allBands()
	s.LadderBands = s.width.bands
	s.Shape.Replicas, s.Turns = s.width.replicas, ceilDiv(bands, s.crew.Size())
	s.Threads, s.atOnce = s.deal(s.crew.Size(), bands)
	rigs := s.rigs()
	s.Shape.Bands = rigs * bands
	for k := range s.width.ladders {
		s.ladders = append(s.ladders, newLadder(s, k))
	}
	for k := range rigs {
		s.spare = append(s.spare, &rig{first: (rigs - 1 - k) * bands})
	}
	s.engine, err = s.device.Open(s.crew, s.Job)
	return err
}

// run plays rounds until there is a reason to stop. There is always one round,
// so that the count of sweeps can replay the search.
func (s *search) run() (model.Stop, error) {
	s.addLap(s.epochAfter(epoch{number: -1}))
	for {
		s.crew.Phase("sweeps")
		first, began := s.laps[0], s.clock.elapsed()
		before, sweeps := first.done, s.roundLength()
		laps := s.runnable()
		if err := each(s.crew, len(laps), func(k int, c crew.Crew) error { return laps[k].advance(c, sweeps) }); err != nil {
			return 0, err
		}
		if before < min(first.done, first.lastSweep()) {
			s.pace.note(first.done-before, s.clock.elapsed()-began)
		}
		if stop, stops, err := s.settle(); stops || err != nil {
			return stop, err
		}
		s.report()
	}
}

// settle takes in the laps that have ended, in order, and looks for a reason to stop
// at each count of sweeps that a search with one rig would have stopped at.
func (s *search) settle() (stop model.Stop, stops bool, err error) {
	for {
		converged := false
		if first := s.laps[0]; first.done == first.end {
			if err := s.commit(first); err != nil {
				return 0, true, err
			}
			if first.outdates.Load() {
				for _, ahead := range s.laps[1:] {
					s.spare = append(s.spare, ahead.rig)
				}
				s.laps = s.laps[:1]
			}
			s.spare = append(s.spare, first.rig)
			converged = s.converged(first.epoch)
			if len(s.laps) == 1 {
				s.addLap(s.epochAfter(first.epoch))
			}
			s.laps = s.laps[1:]
			s.laps[0].behind = true
		}
		if s.clock.torn.Load() {
			return s.clock.reason(), true, nil
		}
		s.record()
		switch {
		case s.reachedTarget():
			return model.StopTarget, true, nil
		case s.done() == s.params.Sweeps:
			return model.StopSweeps, true, nil
		case converged:
			return model.StopConverged, true, nil
		}
		// The search now catches up with what the lap has done ahead.
		first := s.laps[0]
		catchesUp := first.behind && first.done > first.begin
		first.behind, first.waits = false, first.waits && catchesUp
		if !catchesUp {
			return s.clock.reason(), s.clock.over(s.reserve() + s.pace.sweep/2), nil
		}
	}
}

// done returns the count of sweeps so far.
func (s *search) done() int64 {
	if first := s.laps[0]; !first.behind {
		return first.done
	}
	return s.laps[0].begin
}

// each is crew.Each for turns that may fail.
func each(c crew.Crew, n int, do func(int, crew.Crew) error) error {
	errs := make([]error, n)
	c.Each(n, func(k int, c crew.Crew) { errs[k] = do(k, c) })
	return cmp.Or(errs...)
}
