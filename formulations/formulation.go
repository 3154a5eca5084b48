package formulations

import (
	"context"

	"github.com/lehr-solver/lehr/formulations/internal/annealing"
	"github.com/lehr-solver/lehr/formulations/internal/planted"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/internal/lowering"
	"github.com/lehr-solver/lehr/model"
)

// Formulation is a graph's clustering problem, and the way back from its states
// to clusters.
type Formulation struct {
	// Problem is what a solver gets. It must not be changed.
	Problem *model.Problem

	graph *graph.Graph
	form  *lowering.Form
	model planted.Model
}

// New states the clustering of g as one problem. A K of 0, and the resolution of
// Planted, are estimated by greedy moves alone, and Refine does not apply.
//
// KMedoids and QP store only the pairs of vertices that share a neighbour if
// those are few, and otherwise 4 bytes for every pair.
//
// Refusals wrap [model.ErrInvalid] or, before any large allocation,
// [model.ErrTooLarge].
func New(ctx context.Context, g *graph.Graph, opts Options) (*Formulation, error) {
	if err := opts.check(g); err != nil {
		return nil, err
	}
	if opts.K == 0 || !opts.Method.usesDistances() {
		estimating := opts.plantedOptions()
		estimating.Params, estimating.Interim = model.Params{Seed: opts.Params.Seed}, nil
		start, _, err := annealing.Search(ctx, nil, g, estimating)
		if err != nil {
			return nil, err
		}
		opts.K = start.Clusters
		if !opts.Method.usesDistances() {
			return newFormulation(ctx, g, start.Problem(g, opts.K), start.Model, opts.QUBO)
		}
		// The objective would spend an isolated vertex's cluster on dividing another.
		for v := range g.NumVertices() {
			if g.Degree(v) == 0 && opts.K > 1 {
				opts.K--
			}
		}
	}
	jaccard := graph.NewJaccard(g, opts.Params.Threads)
	d, err := newDistances(ctx, jaccard, g.NumVertices(), jaccard.Fill() > maxSparseFill)
	if err != nil {
		return nil, err
	}
	return formulate(ctx, g, d, &opts)
}

func formulate(ctx context.Context, g *graph.Graph, d *distances, opts *Options) (*Formulation, error) {
	if opts.Method == QP {
		return newFormulation(ctx, g, qp(d, opts.K), planted.Model{}, opts.QUBO)
	}
	return newFormulation(ctx, g, kMedoids(d, opts), planted.Model{}, opts.QUBO)
}

func newFormulation(ctx context.Context, g *graph.Graph, p *model.Problem, m planted.Model, qubo bool) (*Formulation, error) {
	form, err := lowering.For(ctx, p, lowering.Target{QUBO: qubo})
	if err != nil {
		return nil, err
	}
	return &Formulation{form.Sent, g, form, m}, nil
}

// Decode returns the clustering that a state of f.Problem stands for. A state
// of a QUBO that breaks the constraint is repaired first.
func (f *Formulation) Decode(state []int32) (*Clustering, error) {
	state, err := f.form.Decode(state)
	if err != nil {
		return nil, err
	}
	return f.clustering(state), nil
}

func (f *Formulation) clustering(state []int32) *Clustering {
	c := &Clustering{Energy: f.form.Given.Energy(state), problem: func() *model.Problem { return f.form.Given }}
	if m := f.model; m.Resolution > 0 {
		c.Resolution, c.DegreeCorrected, c.WeightExponent = m.Resolution, m.DegreeCorrected, m.WeightExponent()
	}
	switch f.form.Given.Encoding {
	case model.OneHot:
		c.Labels, c.Clusters = graph.Renumber(state)
	case model.KHot:
		c.joinMedoids(f.graph, state)
	case model.Binary: // No method states one.
	}
	c.Levels = []Level{{c.Labels, c.Clusters}}
	return c
}

// joinMedoids makes a cluster around each vertex whose bit is set.
func (c *Clustering) joinMedoids(g *graph.Graph, state []int32) {
	var medoids []int32
	for v, chosen := range state {
		if chosen != 0 {
			medoids = append(medoids, int32(v))
		}
	}
	c.Labels, c.Clusters = graph.Renumber(assign(g, medoids))
	c.Medoids = make([]int32, c.Clusters)
	for _, v := range medoids {
		c.Medoids[c.Labels[v]] = v
	}
}
