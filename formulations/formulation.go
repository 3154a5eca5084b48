package formulations

import (
	"context"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/model"
)

// Formulation is a graph's clustering problem, and the way back from its states
// to clusters.
type Formulation struct {
	// Problem is what a solver gets. It must not be changed.
	Problem *model.Problem

	graph   *graph.Graph
	native  *model.Problem // Problem, before any lowering
	lowered *model.Lowered
}

// New states the clustering of g as a problem. Where few pairs of vertices
// share a neighbour it stores only those, and otherwise 4 bytes for every pair.
// Refusals wrap [model.ErrInvalid] or, before any large allocation,
// [model.ErrTooLarge].
func New(ctx context.Context, g *graph.Graph, opts Options) (*Formulation, error) {
	if g == nil {
		return nil, invalid("no graph was given")
	}
	if err := opts.check(g.NumVertices()); err != nil {
		return nil, err
	}
	jaccard := graph.NewJaccard(g, opts.Params.Threads)
	d, err := newDistances(ctx, jaccard, g.NumVertices(), jaccard.Fill() > maxSparseFill)
	if err != nil {
		return nil, err
	}
	return formulate(ctx, g, d, &opts)
}

func formulate(ctx context.Context, g *graph.Graph, d *distances, opts *Options) (*Formulation, error) {
	f := &Formulation{graph: g}
	switch opts.Method {
	case QP:
		f.native = qp(d, opts.K)
	case KMedoids:
		f.native = kMedoids(d, opts)
	}
	f.Problem = f.native
	if opts.QUBO {
		var err error
		if f.lowered, err = model.Lower(ctx, f.native, model.LowerOptions{MaxBytes: memory.Available()}); err != nil {
			return nil, err
		}
		f.Problem = f.lowered.QUBO
	}
	return f, nil
}

// Decode returns the clustering that a state of f.Problem stands for. A state
// of a QUBO that breaks the constraint is repaired first.
func (f *Formulation) Decode(state []int32) (*Clustering, error) {
	state, err := f.nativeState(state)
	if err != nil {
		return nil, err
	}
	return f.clustering(state), nil
}

func (f *Formulation) nativeState(state []int32) ([]int32, error) {
	if err := f.Problem.CheckState(state); err != nil {
		return nil, err
	}
	if f.lowered != nil {
		return f.lowered.Decode(state), nil
	}
	return state, nil
}

func (f *Formulation) clustering(state []int32) *Clustering {
	c := &Clustering{Energy: f.native.Energy(state)}
	if f.native.Encoding == model.OneHot {
		c.Labels, c.Clusters = graph.Renumber(state)
		return c
	}
	var medoids []int32
	for v, chosen := range state {
		if chosen != 0 {
			medoids = append(medoids, int32(v))
		}
	}
	c.Labels, c.Clusters = graph.Renumber(assign(f.graph, medoids))
	c.Medoids = make([]int32, c.Clusters)
	for _, v := range medoids {
		c.Medoids[c.Labels[v]] = v
	}
	return c
}
