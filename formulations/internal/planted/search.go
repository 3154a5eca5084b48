package planted

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/model"
)

// Effort goes by the number of entries in the rows, two for each edge, and never
// by the machine.
const (
	// smallGraph is the size up to which a graph gets every kind of move.
	smallGraph = 400_000
	// largestProblem bounds the rows that a solve may leave uncontracted.
	largestProblem = 4_000_000
)

// search is an endless series of rounds that depends on the seed alone. Its
// answer changes only when a solve returns, so a count of sweeps replays it.
type search struct {
	goal
	opts   Options
	solver Solver
	unit   float64
	rng    *rand.Rand

	// best is the clustering to work from. kept was the best after the last
	// solve. samples are states from the posterior around centre, which is kept or
	// a correction of it.
	best, kept, centre *fit
	samples            [][]int32
	// sampled was the best when the samples were drawn.
	sampled *fit

	began, deadline time.Time
	total           model.Result
	trace           []milestone
	solves          int
	// can is what the solver could do when last asked.
	can abilities
	// basic is set once the solver has refused a request as unsupported.
	basic   bool
	stopped bool
	err     error
}

// milestone is a fit without its labels, and when it was found.
type milestone struct {
	fit
	sweeps  int64
	elapsed time.Duration
}

func (s *search) stop(why model.Stop) {
	if !s.stopped {
		s.stopped, s.total.Stop = true, why
	}
}

func (s *search) late() bool { return !s.deadline.IsZero() && time.Now().After(s.deadline) }

// halt stops the search if it is cancelled or out of time.
func (s *search) halt(ctx context.Context) bool {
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

func (s *search) descent(halted func() bool) *descent {
	return newDescent(s.likelihood, s.rng, s.opts.Params.Threads, halted)
}

func never() bool { return false }

func (s *search) run(ctx context.Context, halted func() bool) {
	endless := s.opts.Params.Persist || s.opts.Params.Sweeps > 0
	for round, idle := 0, 0; !s.stopped; round++ {
		before := s.best
		rivals := s.starts(round, halted)
		for _, c := range rivals {
			s.best = s.better(c, s.best)
		}
		if before == nil {
			if d := s.descent(halted); s.k > 0 && s.modularity == 0 && !halted() && s.supports(d, s.best) {
				s.sized = true
				s.best = s.better(s.polish(d, s.best.labels, s.best), s.best)
			}
			before = s.best
			s.keep()
		}
		// Anneals grow longer while they find nothing.
		effort := int64(1) << min(idle/s.patience()/2, 6)
		if s.halt(ctx) {
			return
		}
		s.annealGroups(ctx, s.descent(halted), rivals, effort)
		if !s.stopped && !s.halt(ctx) && !s.annealVertices(ctx, effort) && len(s.net.to) > smallGraph {
			before = s.best
		}
		if s.stopped {
			return
		}
		if idle++; s.gains(s.best, before) && round < s.rounds() {
			idle = 0
		}
		if idle == 0 || idle%s.patience() != 0 {
			continue
		}
		if s.sample(ctx, s.descent(halted)); !endless {
			s.stop(model.StopConverged)
		}
	}
}

// rounds bounds those in which gains keep the search going.
func (s *search) rounds() int { return min(12*smallGraph/len(s.net.to), 20) + 2 }

// patience is the number of rounds without gain after which the search has
// converged. Modularity is wanted to its last digit.
func (s *search) patience() int {
	switch entries := len(s.net.to); {
	case entries <= smallGraph && s.modularity > 0:
		return 6
	case entries <= smallGraph/8:
		return 2
	}
	return 1
}

// starts returns fresh clusterings from a range of resolutions.
func (s *search) starts(round int, halted func() bool) []*fit {
	factors := []float64{1, 4, 0.6, 16}
	switch entries := len(s.net.to); {
	case entries > smallGraph && round == 0:
		factors = factors[:1]
	case entries > smallGraph && round <= s.rounds() && (!s.chooses() || s.saving(s.best) > 0):
		return nil
	case entries > smallGraph:
		factors = factors[round%len(factors):][:1]
	case entries > smallGraph/8 && s.modularity == 0:
		factors = factors[round%2*2:][:2]
	}
	var given [][]int32
	if round == 0 && len(s.opts.Params.Initial) > 0 {
		given, factors = s.opts.Params.Initial, nil
	}
	fits := make([]*fit, len(given)+len(factors))
	descents := make([]*descent, len(fits))
	for i := range descents {
		if descents[i] = s.descent(halted); len(fits) > 1 {
			descents[i].threads = 1
		}
	}
	each(s.opts.Params.Threads, len(fits), func(i int) {
		if i < len(given) {
			fits[i] = s.settle(descents[i], s.fit(descents[i], slices.Clone(given[i]), objective{form: corrected, resolution: 1}))
		} else {
			fits[i] = s.start(descents[i], factors[i-len(given)])
		}
	})
	return fits
}

// keep makes the best clustering the answer.
func (s *search) keep() {
	if s.kept != s.best {
		if s.samples == nil || s.gains(s.best, s.sampled) {
			s.samples, s.centre = nil, s.best
		}
		s.kept = s.best
		m := milestone{*s.best, s.total.Sweeps, time.Since(s.began)}
		m.labels, m.home, m.leads = nil, nil, nil
		s.trace = append(s.trace, m)
	}
	s.report(0)
	o := s.energy(s.best)
	if target := s.opts.Params.Target; target != nil && s.solves > 0 && s.best.energy(o.form, o.resolution)*s.unit <= *target {
		s.stop(model.StopTarget)
	}
}

// anneal solves the problem whose variables are k groups of vertices, and keeps
// the result if it is better. Nothing interrupts the work after the solve, as a
// replay could not tell where.
func (s *search) anneal(ctx context.Context, group []int32, k int, r request) {
	r.net, r.objective, r.labels = s.net, s.energy(s.best), lift(s.best.labels, group, k)
	if k < s.net.nodes() {
		r.net = s.net.contract(group, k)
	}
	if r.k = s.k; s.k == 0 {
		r.k = min(s.best.k+2+s.best.k/8, k)
	}
	states := s.solve(ctx, &r)
	if states == nil {
		return
	}
	if !slices.Equal(states[0], r.labels) {
		d := s.descent(never)
		s.best = s.better(s.polish(d, project(states[0], group), s.best), s.best)
	}
	s.keep()
}

// budget returns the sweeps in which a replica reads about the given number of
// entries, within bounds.
func budget(reads, entries int, least, most int64) int64 {
	return min(max(int64(reads/max(entries, 1)), least), most)
}

// annealGroups anneals the graph in which the vertices that all starts put
// together, cut into pieces, are one. A move there is a merge or a split.
func (s *search) annealGroups(ctx context.Context, d *descent, rivals []*fit, effort int64) {
	if len(s.net.to) > smallGraph && len(rivals) < 2 && s.solves == 0 {
		return
	}
	group, k := s.best.labels, s.best.k
	for _, c := range rivals {
		group, k = overlay(group, c.labels)
	}
	o := s.energy(s.best)
	if s.rng.IntN(2) == 0 || k == s.best.k {
		o.resolution *= 2
		group, k = d.pieces(s.net, group, o, 2)
	}
	if s.halt(ctx) {
		return
	}
	t := s.best.temperature
	entries := min(len(s.net.to), k*k) + 4*k
	s.anneal(ctx, group, k, request{hot: 4 * t, cold: t / 4, sweeps: effort * budget(2e6, entries, 8, 128), replicas: 2})
	if s.stopped {
		return
	}
	s.best = s.better(s.step(d, s.best, s.objective(s.best)), s.best)
}

// annealVertices anneals the vertices whose place is in doubt, through the
// posterior's temperature. It reports whether they were many.
func (s *search) annealVertices(ctx context.Context, effort int64) bool {
	group, k, entries := s.doubtful(s.best)
	t := s.best.temperature
	r := request{hot: 1.2 * t, cold: t / 2, sweeps: effort * budget(6e6, entries, 16, 128), replicas: 2}
	if s.modularity > 0 {
		r.cold = t / 16
	}
	s.anneal(ctx, group, k, r)
	return entries > len(s.net.to)/8
}

// sample draws states from the posterior around the best clustering.
func (s *search) sample(ctx context.Context, d *descent) {
	if !s.can.samples() {
		return
	}
	c := s.centre
	if s.samples == nil {
		c = s.vary(d, s.best)
	}
	if s.halt(ctx) {
		return
	}
	group, k, entries := s.doubtful(c)
	t := c.temperature
	r := request{
		net: s.net, objective: s.energy(c), labels: lift(c.labels, group, k), k: c.k,
		hot: t, cold: t, sweeps: 12, replicas: 2 * int(budget(2e6, entries, 2, 8)), sample: true,
	}
	if k < s.net.nodes() {
		r.net = s.net.contract(group, k)
		if c != s.best {
			s.reweigh(r.net, r.labels, c)
		}
	}
	states := s.solve(ctx, &r)
	if states == nil {
		return
	}
	if s.keep(); s.samples == nil {
		s.sampled, s.centre = s.best, c
	}
	for _, state := range states {
		s.samples = append(s.samples, project(state, group))
	}
	// The vote must stay quick, as it comes after the clock has run out.
	room := max(len(states), min(largestProblem/(entries+s.net.nodes()), 64))
	s.samples = slices.Delete(s.samples, 0, max(len(s.samples)-room, 0))
}
