package annealing

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/formulations/internal/planted"
	"github.com/lehr-solver/lehr/internal/parallel"
	"github.com/lehr-solver/lehr/model"
)

// series is an endless series of rounds that depends on the seed alone. Its
// answer changes only when a solve returns, so a count of sweeps replays it.
type series struct {
	*planted.Goal
	opts   Options
	solver Solver
	rng    *rand.Rand

	// best is the clustering to work from. kept was the best after the last
	// solve. samples are states from the posterior around centre, which is kept or
	// a correction of it.
	best, kept, centre *planted.Fit
	samples            [][]int32
	// sampled was the best when the samples were drawn.
	sampled *planted.Fit
	// rehearsed is the answer if no solve follows the start.
	rehearsed conclusion

	began, deadline time.Time
	total           model.Result
	trace           []milestone
	solves          int
	// solving is the time of all solves, over which total.Idle is the mean.
	solving time.Duration
	// resized is set once two solves have filled devices of different sizes.
	resized bool
	// can is what the solver could do when last asked.
	can abilities
	// basic is set once the solver has refused a request as unsupported.
	basic   bool
	stopped bool
	err     error
}

// milestone is a clustering that was once the best, and when it was found.
type milestone struct {
	planted.Sums
	sweeps  int64
	elapsed time.Duration
}

func (s *series) stop(why model.Stop) {
	if !s.stopped {
		s.stopped, s.total.Stop = true, why
	}
}

func (s *series) late() bool { return !s.deadline.IsZero() && time.Now().After(s.deadline) }

// halt stops the search if it is cancelled or out of time.
func (s *series) halt(ctx context.Context) bool {
	switch {
	case ctx.Err() != nil:
		s.stop(model.StopCancelled)
	case s.late():
		s.stop(model.StopTime)
	default:
		return false
	}
	return true
}

func (s *series) descent(halted func() bool) *multilevel.Descent {
	return multilevel.NewDescent(s.rng, s.opts.Params.Threads, halted)
}

func never() bool { return false }

func (s *series) run(ctx context.Context, halted func() bool) {
	endless := s.opts.Params.Persist || s.opts.Params.Sweeps > 0
	for round, idle := 0, 0; !s.stopped; round++ {
		before := s.best
		rivals := s.starts(round, halted)
		for _, c := range rivals {
			s.best = s.Better(c, s.best)
		}
		if before == nil {
			s.best = s.ChargeForLabels(s.descent(halted), s.best)
			before = s.best
			s.keep()
			s.rehearse(halted)
		}
		effort := s.effort(idle)
		if s.halt(ctx) {
			return
		}
		s.annealGroups(ctx, s.descent(halted), rivals, effort)
		if !s.stopped && !s.halt(ctx) && !s.annealVertices(ctx, round, effort) && !s.Tiny() {
			before = s.best
		}
		if s.stopped {
			return
		}
		idle++
		if s.Gains(s.best, before) && round < s.rounds() {
			idle = 0
		}
		if idle == 0 || idle%s.patience() != 0 {
			continue
		}
		s.sample(ctx, s.descent(halted))
		if !endless {
			s.stop(model.StopConverged)
		}
	}
}

// starts returns fresh clusterings from a range of resolutions.
func (s *series) starts(round int, halted func() bool) []*planted.Fit {
	factors := s.factors(round)
	var given [][]int32
	if round == 0 && len(s.opts.Params.Initial) > 0 {
		given, factors = s.opts.Params.Initial, nil
	}
	if round == 0 && len(factors) == 1 {
		return []*planted.Fit{s.FirstStart(s.descent(halted), factors[0])}
	}
	fits := make([]*planted.Fit, len(given)+len(factors))
	descents := make([]*multilevel.Descent, len(fits))
	for i := range descents {
		descents[i] = s.descent(halted)
		if len(fits) > 1 {
			descents[i].Threads = 1
		}
	}
	parallel.Each(s.opts.Params.Threads, len(fits), func(i int) {
		if i < len(given) {
			fits[i] = s.Adopt(descents[i], given[i])
		} else {
			fits[i] = s.Start(descents[i], factors[i-len(given)])
		}
	})
	return fits
}

// lowest is the energy of the best clustering.
func (s *series) lowest() float64 { return s.Energy(s.best.Sums, s.Couplings(s.best)) }

// keep makes the best clustering the answer.
func (s *series) keep() {
	if s.kept != s.best {
		if s.samples == nil || s.Modularity > 0 || s.Gains(s.best, s.sampled) {
			s.samples, s.centre = nil, s.best
		}
		s.kept = s.best
		s.trace = append(s.trace, milestone{s.best.Sums, s.total.Sweeps, time.Since(s.began)})
		if kept := s.kept; s.opts.Interim != nil {
			s.opts.Interim(func() (labels, _ []int32) { return s.AllLabels(kept), nil })
		}
	}
	s.report(0)
	if target := s.opts.Params.Target; target != nil && s.solves > 0 && s.lowest() <= *target {
		s.stop(model.StopTarget)
	}
}

// anneal solves r.net, whose variables are groups of vertices, and keeps the result
// if it is better. Nothing interrupts the work after the solve, as a replay could
// not tell where.
func (s *series) anneal(ctx context.Context, group []int32, r request) {
	k := r.net.Nodes()
	r.Objective, r.labels = s.Couplings(s.best), multilevel.Lift(s.best.Labels, group, k)
	r.k = s.K
	if s.K == 0 {
		r.k = min(s.best.K+spareLabels+s.best.K/clustersPerSpare, k)
	}
	states := s.solve(ctx, &r)
	if states == nil {
		return
	}
	moved := 0
	for v, l := range states[0] {
		if l != r.labels[v] {
			moved += int(r.net.Mass[multilevel.Plain][v])
		}
	}
	if moved*worthRefit > s.Net.Nodes() || moved > 0 && s.Modularity > 0 {
		s.best = s.Better(s.Unfold(s.descent(never), r.net, group, states[0], s.best), s.best)
	}
	s.keep()
}

// annealGroups anneals the graph in which the vertices that all starts put
// together, cut into pieces, are one. A move there is a merge or a split.
func (s *series) annealGroups(ctx context.Context, d *multilevel.Descent, rivals []*planted.Fit, effort int64) {
	if !s.Tiny() && s.solves == 0 && s.Modularity == 0 && len(rivals) < 2 {
		return
	}
	group, k := s.best.Labels, s.best.K
	for _, c := range rivals {
		group, k = multilevel.Overlay(group, c.Labels)
	}
	// Where the first starts differ there is more to gain than in pieces.
	if s.solves > 0 && s.rng.IntN(2) == 0 || k == s.best.K {
		if s.large() && s.Modularity > 0 {
			parts, _ := s.Parts(d, s.best)
			group, k = multilevel.Overlay(group, parts)
		} else {
			o := s.Couplings(s.best)
			o.Resolution *= pieceResolution
			group, k = d.Pieces(s.Net, group, o, piecePasses)
		}
	}
	if s.halt(ctx) {
		return
	}
	before, t, net := s.best, s.best.Temperature, s.Net.Contract(group, k)
	r := request{net: net, hot: groupsHot * t, cold: groupsCold * t, sweeps: effort * s.budget(groupsPasses, net, groupsSweeps, mostSweeps), replicas: pair}
	if s.Modularity > 0 {
		r.hot = max(r.hot, packingHot*net.MeanWeight())
		r.sweeps = effort * s.budget(groupsPasses, net, groupsSweeps, packingSweeps)
	}
	s.anneal(ctx, group, r)
	if !s.stopped && (s.Tiny() || s.best != before && (s.Modularity == 0 || !s.large())) {
		s.best = s.Improve(d, s.best)
	}
}

// annealVertices anneals the vertices whose place is in doubt, through the
// posterior's temperature. It reports whether that may gain enough to matter.
func (s *series) annealVertices(ctx context.Context, round int, effort int64) bool {
	doubt, t := s.Doubt(s.best), s.best.Temperature
	r := request{net: doubt.Net, hot: verticesHot * t, cold: verticesCold * t, sweeps: effort * s.budget(verticesPasses, doubt.Net, verticesSweeps, mostSweeps), replicas: pair}
	// The vote places a few vertices as well, and a rate for each cluster places all anew.
	matters := s.ManyIn(doubt) && !s.Varies(s.best)
	if s.Modularity > 0 {
		r.cold = modularityCold * t
	} else if !matters && round == 0 && !s.Tiny() {
		r.sweeps = briefSweeps
	}
	s.anneal(ctx, doubt.Group, r)
	return matters
}

// sample draws states from the posterior around the best clustering.
func (s *series) sample(ctx context.Context, d *multilevel.Descent) {
	if !s.can.samples() {
		return
	}
	c := s.centre
	if s.samples == nil {
		c = s.Vary(d, s.best)
	}
	if s.halt(ctx) {
		return
	}
	doubt, t := s.Doubt(c), c.Temperature
	r := request{
		net: doubt.Net, Objective: s.Couplings(c), labels: doubt.Labels, k: c.K,
		hot: t, cold: t, sweeps: sampleSweeps, replicas: pair * int(s.budget(samplePasses, doubt.Net, leastPairs, mostPairs)), sample: true,
	}
	if c != s.best {
		r.net = s.Reweighed(c)
	}
	states := s.solve(ctx, &r)
	if states == nil {
		return
	}
	s.keep()
	if s.samples == nil {
		s.sampled, s.centre = s.best, c
	}
	s.samples = append(s.samples, states...)
	// The vote must stay quick, as it comes after the clock has run out.
	room := max(len(states), min(planted.LargestProblem/planted.Cost(doubt.Net), mostSamples))
	s.samples = slices.Delete(s.samples, 0, max(len(s.samples)-room, 0))
}
