package formulations

import (
	"context"

	"github.com/lehr-solver/lehr/formulations/internal/planted"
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
	model   planted.Model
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
		estimating.Params = model.Params{Seed: opts.Params.Seed}
		start, err := planted.Search(ctx, nil, g, estimating)
		if err != nil {
			return nil, err
		}
		if opts.K = start.Clusters; !opts.Method.usesDistances() {
			return (&Formulation{graph: g, native: start.Problem(g, opts.K), model: start.Model}).lower(ctx, opts.QUBO)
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
	f := &Formulation{graph: g}
	switch opts.Method {
	case QP:
		f.native = qp(d, opts.K)
	case KMedoids:
		f.native = kMedoids(d, opts)
	}
	return f.lower(ctx, opts.QUBO)
}

// lower sets f.Problem.
func (f *Formulation) lower(ctx context.Context, qubo bool) (*Formulation, error) {
	f.Problem = f.native
	if qubo {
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
	c := &Clustering{Energy: f.native.Energy(state), problem: func() *model.Problem { return f.native }}
	if m := f.model; m.Resolution > 0 {
		c.Resolution, c.DegreeCorrected, c.WeightExponent = m.Resolution, m.DegreeCorrected, m.WeightExponent()
	}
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
