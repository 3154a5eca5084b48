// Package formulations clusters a graph by stating it as a [model.Problem].
//
// [Cluster] builds the problem, hands it to a [Solver] and reads the labels
// from the answer. [New] and [Formulation.Decode] are its first and last step,
// for problems that are solved elsewhere.
//
// [QP] and [KMedoids] are the two formulations of Miasnikof, Bagherbeik and
// Sheikholeslami, "Graph clustering with Boltzmann machines" (arXiv
// 2203.02471). Both work on the distances of [graph.Jaccard].
package formulations

import (
	"context"
	"errors"
	"fmt"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// Solver searches for a low-energy state. Every plugins.Backend is one.
type Solver interface {
	Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error)
}

// Clustering is a graph's clusters and how they were found.
type Clustering struct {
	// Labels holds each vertex's cluster, numbered from 0 in order of first
	// appearance.
	Labels []int32
	// Clusters is the number of clusters.
	Clusters int
	// Medoids holds each cluster's medoid, if the method chooses them.
	Medoids []int32
	// Energy is the method's objective.
	Energy float64
	// Result is the solver's own account of the search. It is nil after
	// [Formulation.Decode].
	Result *model.Result
}

// defaultTolerance stops the search once gains are too small to move more than
// a few vertices.
const defaultTolerance = 1e-3

// Cluster divides g into exactly opts.K clusters.
//
// If ctx ends during the search, it returns the best clustering so far. If the
// solver fails but still gives a result, it returns both that clustering and
// the error. Refusals wrap [model.ErrInvalid] or [model.ErrTooLarge].
func Cluster(ctx context.Context, solver Solver, g *graph.Graph, opts Options) (*Clustering, error) {
	f, err := New(ctx, g, opts)
	if err != nil {
		return nil, err
	}
	params := opts.Params
	if params.Tolerance == 0 {
		params.Tolerance = defaultTolerance
	}
	result, err := solver.Solve(ctx, f.Problem, params, opts.Progress)
	if result == nil || len(result.Solutions) == 0 {
		if err == nil {
			err = errors.New("the solver returned no solution")
		}
		return nil, err
	}
	best := result.Solutions[0]
	for _, s := range result.Solutions {
		if s.Energy < best.Energy { // with EveryReplica they are not sorted
			best = s
		}
	}
	state, bad := f.nativeState(best.State)
	if bad != nil {
		// The fault is the solver's, so it must not pass for invalid input.
		return nil, errors.Join(err, fmt.Errorf("the solver's answer is not feasible: %s", bad.Error()))
	}
	if f.native.Encoding == model.OneHot {
		state = useEveryLabel(state, f.native.K)
	}
	c := f.clustering(state)
	c.Result = result
	return c, err
}
