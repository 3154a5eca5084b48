// Package annealing has a backend improve the clusterings of a [planted.Goal].
//
// Greedy moves on the host find a start. A solver then anneals contracted copies
// of the problem: groups of vertices, to merge and split clusters, and the
// vertices whose place is in doubt. Last it samples the posterior.
package annealing

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/formulations/internal/planted"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// Options say what to look for. They must be valid for the graph.
type Options struct {
	// K is the number of clusters, or 0 to choose it.
	K int
	// Level, if not nil, is the one of the answer's levels to give.
	Level *int
	// Modularity is the resolution of the modularity to maximise, or 0 for the
	// likelihood.
	Modularity float64
	// QUBO lowers each problem to a penalty QUBO.
	QUBO bool
	// Params cover all solves together. Initial holds clusterings to start from.
	Params   model.Params
	Progress func(model.Progress)
	// Interim is told of each better clustering, which has no medoids.
	Interim func(decode func() (labels, medoids []int32))
}

// Search clusters g, and gives the account of all solves. If ctx ends it returns
// the best answer so far. If the solver fails after it has answered once, it
// returns both an answer and the error. Without a solver, it returns the start.
func Search(ctx context.Context, solver Solver, g *graph.Graph, opts Options) (*planted.Answer, *model.Result, error) {
	if g.NumEdges() == 0 {
		a := planted.Edgeless(g.NumVertices(), opts.K, opts.Modularity)
		return a, &model.Result{Solutions: []model.Solution{{State: slices.Clone(a.Labels)}}}, nil
	}
	s := &series{opts: opts, solver: solver, began: time.Now(), rng: rand.New(rand.NewPCG(opts.Params.Seed, 0x706c616e74))}
	s.Goal = planted.NewGoal(g, opts.K, opts.Modularity)
	s.Net.Threads = opts.Params.Threads
	if limit := opts.Params.TimeLimit; limit > 0 {
		s.deadline = s.began.Add(limit - min(closingCost*time.Since(s.began), limit/2))
	}
	halted := func() bool { return ctx.Err() != nil || s.late() }
	s.Tame(func() *multilevel.Descent { return s.descent(halted) })
	if solver == nil {
		s.kept, s.err = s.Start(s.descent(halted), 1), ctx.Err()
	} else {
		s.run(ctx, halted)
		if s.err != nil && s.solves == 0 {
			return nil, nil, s.err
		}
	}
	return s.answer(), &s.total, s.err
}

// conclusion is an answer with its couplings.
type conclusion struct {
	*planted.Answer
	multilevel.Objective
}

// conclude makes an answer of the clustering that was kept. It has random numbers of its
// own, since a search that the clock stopped has drawn more than its replay.
func (s *series) conclude(halted func() bool) conclusion {
	d := multilevel.NewDescent(rand.New(rand.NewPCG(s.opts.Params.Seed, 0x616e73776572)), s.opts.Params.Threads, halted)
	best, c := s.kept, s.centre
	if s.Modularity > 0 || c == nil {
		c = best
	}
	if s.solves > 0 && !s.can.samples() {
		c = s.Vary(d, c)
	}
	if s.stopped && s.solves == 0 {
		best = nil
	}
	a, o := s.Conclude(d, best, c, s.samples, s.opts.Level)
	return conclusion{a, o}
}

// rehearse concludes from the start, to learn how much of a time limit to keep for that.
// Finding the levels can take longer than all solves, and must not be cut short.
func (s *series) rehearse(halted func() bool) {
	if s.deadline.IsZero() || !s.opts.Params.Persist || s.K > 0 || s.Modularity > 0 || halted() {
		return
	}
	began := time.Now()
	if c := s.conclude(halted); !halted() {
		s.rehearsed, s.deadline = c, s.deadline.Add(-time.Since(began))
	}
}

// answer concludes the search, and closes its account.
func (s *series) answer() *planted.Answer {
	c := s.rehearsed
	if s.solves > 0 || c.Answer == nil {
		c = s.conclude(never)
	}
	a, o := c.Answer, c.Objective

	// The resolution has changed on the way, so all points take the last one.
	lowest := math.Inf(1)
	for i, m := range s.trace {
		energy := s.Energy(m.Sums, o)
		if i == len(s.trace)-1 {
			energy = a.Energy
		}
		if energy < lowest && energy >= a.Energy {
			lowest, s.total.Trace = energy, append(s.total.Trace, model.TracePoint{Sweeps: m.sweeps, Elapsed: m.elapsed, Energy: energy})
		}
	}
	s.total.Solutions = []model.Solution{{State: slices.Clone(a.Labels), Energy: a.Energy}}
	s.total.Elapsed = time.Since(s.began)
	if s.resized {
		s.total.Sweeps = 0 // No one width replays the search.
	}
	return a
}
