// Package planted clusters a graph by the planted-partition likelihood or by
// modularity. Both are the one-hot problem with couplings γ·u_i·u_j - A_ij.
//
// Greedy moves on the host find a start, the resolution γ and the form of u. A
// solver then anneals contracted copies of the problem: groups of vertices, to
// merge and split clusters, and the vertices whose place is in doubt. Last it
// samples the posterior, and the replicas vote.
package planted

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// Options say what to look for. They must be valid for the graph.
type Options struct {
	// K is the number of clusters, or 0 to choose it.
	K int
	// Modularity is the resolution of the modularity to maximise, or 0 for the
	// likelihood.
	Modularity float64
	// QUBO lowers each problem to a penalty QUBO.
	QUBO bool
	// Params cover all solves together. Initial holds clusterings to start from.
	Params   model.Params
	Progress func(model.Progress)
}

// Model is the objective that a clustering was found by.
type Model struct {
	Resolution      float64
	DegreeCorrected bool
	// Roots is the number of times that each weight's square root is taken.
	Roots int
}

// WeightExponent returns the power of the weights that the roots amount to.
func (m Model) WeightExponent() float64 { return math.Ldexp(1, -m.Roots) }

// Answer is a clustering.
type Answer struct {
	Model
	// Labels are numbered from 0 in order of first appearance.
	Labels     []int32
	Clusters   int
	Confidence []float64
	// Structureless is set if no division is worth its description. The clusters
	// are then the connected components.
	Structureless bool
	Energy        float64
	Result        *model.Result
}

// Search clusters g. If ctx ends it returns the best answer so far. If the solver
// fails after it has answered once, it returns both an answer and the error.
// Without a solver, it returns the start.
func Search(ctx context.Context, solver Solver, g *graph.Graph, opts Options) (*Answer, error) {
	s := &search{opts: opts, solver: solver, began: time.Now(), rng: rand.New(rand.NewPCG(opts.Params.Seed, 0x706c616e74))}
	net, vertices, unit := newNetwork(g)
	a := &Answer{Result: &s.total, Model: Model{Resolution: opts.Modularity, DegreeCorrected: opts.Modularity > 0}, Structureless: opts.K == 0 && opts.Modularity == 0}
	if len(vertices) == 0 {
		a.spread(g.NumVertices(), nil, nil, nil, opts.K)
		s.total.Solutions = []model.Solution{{State: slices.Clone(a.Labels)}}
		return a, nil
	}
	s.goal, s.unit = goal{newLikelihood(net), min(opts.K, len(vertices)), opts.Modularity, a.Structureless}, unit
	s.opts.Params.Initial = nil
	for _, labels := range opts.Params.Initial {
		s.opts.Params.Initial = append(s.opts.Params.Initial, restrict(labels, vertices))
	}
	if limit := opts.Params.TimeLimit; limit > 0 {
		// The work after the last solve reads the graph a few times, as set-up did.
		s.deadline = s.began.Add(limit - min(4*time.Since(s.began), limit/2))
	}
	halted := func() bool { return ctx.Err() != nil || s.late() }
	if opts.Modularity == 0 {
		s.likelihood, a.Roots = tame(s.likelihood, func(l *likelihood) *descent { return newDescent(l, s.rng, opts.Params.Threads, halted) })
		s.unit = takeRoots(unit, a.Roots)
	}
	if solver == nil {
		s.kept = s.start(s.descent(halted), 1)
		s.err = ctx.Err()
	} else if s.run(ctx, halted); s.err != nil && s.solves == 0 {
		return nil, s.err
	}
	s.answer(a, g.NumVertices(), vertices)
	return a, s.err
}

// answer fills in a from the state of the search.
func (s *search) answer(a *Answer, n int, vertices []int32) {
	c := s.centre
	if s.modularity > 0 || c == nil {
		c = s.kept
	}
	if s.solves > 0 && !s.can.samples() {
		c = s.vary(s.descent(never), c)
	}
	// A start that was cut short proves nothing, and leaves no time for a vote.
	unfinished := s.stopped && s.solves == 0
	labels, confidence := slices.Clone(c.labels), make([]float64, len(c.labels))
	if !unfinished {
		labels, confidence = s.consensus(c, s.samples, s.modularity == 0)
	}
	if a.Structureless = !unfinished && s.chooses() && s.saving(s.kept) <= 0; a.Structureless {
		labels, confidence = make([]int32, len(labels)), slices.Repeat([]float64{1}, len(labels))
	}
	if s.k == 0 {
		labels = s.connect(labels, s.modularity == 0 && !unfinished)
	} else if s.modularity == 0 && !unfinished {
		s.gather(labels, confidence)
	}
	final := s.refit(s.descent(never), labels, c)
	o := s.energy(final)
	a.Resolution, a.DegreeCorrected, a.Energy = o.resolution, o.form == corrected, final.energy(o.form, o.resolution)*s.unit
	if o.form == plain {
		a.Resolution *= s.unit
	}
	a.spread(n, vertices, final.labels, confidence, s.opts.K)

	// The resolution has changed on the way, so all points take the last one.
	lowest := math.Inf(1)
	for i, m := range s.trace {
		energy := m.energy(o.form, o.resolution) * s.unit
		if i == len(s.trace)-1 {
			energy = a.Energy
		}
		if energy < lowest && energy >= a.Energy {
			lowest, s.total.Trace = energy, append(s.total.Trace, model.TracePoint{Sweeps: m.sweeps, Elapsed: m.elapsed, Energy: energy})
		}
	}
	s.total.Solutions = []model.Solution{{State: slices.Clone(a.Labels), Energy: a.Energy}}
	s.total.Elapsed = time.Since(s.began)
}

// restrict returns the labels of the given vertices, renumbered.
func restrict(labels, vertices []int32) []int32 {
	kept, _ := graph.Renumber(project(labels, vertices))
	return kept
}

// spread labels all n vertices from the labels of some. The rest are isolated:
// each is a cluster of its own, or once there are k joins the largest.
func (a *Answer) spread(n int, vertices, labels []int32, confidence []float64, k int) {
	a.Labels, a.Confidence = slices.Repeat([]int32{-1}, n), make([]float64, n)
	sizes, used := make([]int, n), int32(0)
	for i, v := range vertices {
		a.Labels[v], a.Confidence[v], used = labels[i], confidence[i], max(used, labels[i]+1)
		sizes[labels[i]]++
	}
	largest := slices.Index(sizes, slices.Max(sizes))
	for v, l := range a.Labels {
		switch {
		case l >= 0:
		case k == 0 || int(used) < k:
			a.Labels[v], a.Confidence[v] = used, 1
			used++
		default:
			a.Labels[v], a.Confidence[v] = int32(largest), 1/float64(k)
		}
	}
	a.Clusters = compact(a.Labels)
}

// Confidence returns the probability of each vertex's cluster, given the labels
// of all others, under the likelihood that fits them best.
func Confidence(g *graph.Graph, labels []int32, k int) []float64 {
	all := slices.Repeat([]float64{1 / float64(k)}, len(labels))
	net, vertices, _ := newNetwork(g)
	if len(vertices) == 0 {
		return all
	}
	free := goal{likelihood: newLikelihood(net)}
	_, confidence := free.consensus(free.likelihood.fit(restrict(labels, vertices), plain, corrected), nil, false)
	for i, v := range vertices {
		all[v] = confidence[i]
	}
	return all
}

// Problem states the model for the whole of g, with k labels. An isolated vertex
// has no couplings.
func (m Model) Problem(g *graph.Graph, k int) *model.Problem {
	p := &model.Problem{Encoding: model.OneHot, N: g.NumVertices(), K: k, RankOne: model.RankOne{C: m.Resolution, U: make([]float64, g.NumVertices())}}
	u, total := p.RankOne.U, 0.0
	for e := range g.Edges() {
		w := takeRoots(e.Weight, m.Roots)
		p.Sparse.Add(e.U, e.V, -w)
		u[e.U], u[e.V], total = u[e.U]+w, u[e.V]+w, total+w+w
	}
	for v, strength := range u {
		if strength > 0 {
			if u[v] = 1; m.DegreeCorrected {
				u[v] = strength / math.Sqrt(total)
			}
		}
	}
	return p
}
