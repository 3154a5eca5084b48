// Package formulations clusters a graph by stating it as a [model.Problem].
//
// [Cluster] builds problems, hands them to a [Solver] and reads the labels from
// the answers. [New] and [Formulation.Decode] serve a problem that is solved
// elsewhere.
//
// [Planted], the default, needs no settings and works on sparse graphs of
// millions of edges. [Modularity] is the same problem at a given resolution.
//
// [QP] and [KMedoids] are the two formulations of Miasnikof, Bagherbeik and
// Sheikholeslami, "Graph clustering with Boltzmann machines" (arXiv
// 2203.02471). Both work on the distances of [graph.Jaccard].
package formulations

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lehr-solver/lehr/formulations/internal/annealing"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// Solver searches for a low-energy state. Every plugins.Backend is one. If it has
// that interface's Describe method too, Planted and Modularity use only the
// capabilities that it declares.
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
	// Levels holds the clusterings that the graph supports, from coarse to fine.
	// Each cluster of one lies within a cluster of the one before. Only Planted and
	// refinement, without K, give more than one.
	Levels []Level
	// Level is the place in Levels of the one that the other fields describe.
	Level int
	// Confidence holds the probability of each vertex's cluster under the
	// planted-partition likelihood, given the other vertices' labels. Where
	// replicas sampled that likelihood, it is their mean. It is nil after
	// [Formulation.Decode].
	Confidence []float64
	// Structureless tells that K was to be chosen, and that the graph is no more
	// clustered than chance. Each connected component is then one cluster.
	Structureless bool
	// Medoids holds each cluster's medoid, if the method chooses them and the
	// answer was not refined.
	Medoids []int32
	// After Planted, Modularity or refinement, Resolution is γ, DegreeCorrected the
	// form of u, and WeightExponent the power of the edge weights that A holds.
	// Otherwise they are zero.
	Resolution      float64
	DegreeCorrected bool
	WeightExponent  float64
	// Energy is the method's objective, or after refinement that of Planted.
	Energy float64
	// Result is the account of the method's search, summed over its solves. On a
	// lockstep backend its Sweeps, unless 0, replay the clustering: after a
	// Params.Fill, together with its Fill and Ladders. It is nil after
	// [Formulation.Decode].
	Result *model.Result

	problem func() *model.Problem
}

// Level is a graph's clusters at one scale, as [Clustering] gives them.
type Level struct {
	Labels   []int32
	Clusters int
}

// Problem returns the problem for the whole graph whose objective Energy is.
func (c *Clustering) Problem() *model.Problem { return c.problem() }

// defaultTolerance stops the search once gains are too small to move more than
// a few vertices.
const defaultTolerance = 1e-3

// Cluster divides g into exactly opts.K clusters, or if that is 0 chooses their
// number.
//
// If ctx ends during the search, it returns the best clustering so far. If the
// solver fails but still gives a result, it returns both that clustering and
// the error. Refusals wrap [model.ErrInvalid] or [model.ErrTooLarge].
func Cluster(ctx context.Context, solver Solver, g *graph.Graph, opts Options) (*Clustering, error) {
	if err := opts.check(g); err != nil {
		return nil, err
	}
	if solver == nil {
		return nil, invalid("no solver was given")
	}
	c, err := (&stages{opts: opts, began: time.Now()}).run(ctx, solver, g)
	if c != nil && opts.Level != nil && *opts.Level >= len(c.Levels) {
		return nil, errors.Join(err, noSuchLevel(*opts.Level, c.Levels))
	}
	return c, err
}

func noSuchLevel(level int, levels []Level) error {
	var found []string
	for i, l := range levels {
		found = append(found, fmt.Sprintf("level %d has %d", i, l.Clusters))
	}
	return invalid("there is no level %d; of the clusters found, %s", level, strings.Join(found, ", "))
}

// solveOnce clusters by a method that is one problem. It asks for the time limit
// once that is built.
func solveOnce(ctx context.Context, solver Solver, g *graph.Graph, opts Options, limit func() time.Duration) (*Clustering, error) {
	f, err := New(ctx, g, opts)
	if err != nil {
		return nil, err
	}
	params := opts.Params
	params.TimeLimit = limit()
	if params.Tolerance == 0 {
		params.Tolerance = defaultTolerance
	}
	result, err := solver.Solve(ctx, f.Problem, params, opts.relay(f))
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
	c, bad := opts.decode(f, best.State)
	if bad != nil {
		return nil, errors.Join(err, annealing.Infeasible(bad))
	}
	c.Result = result
	return c, err
}

// decode is f.Decode, with no cluster left empty.
func (o *Options) decode(f *Formulation, state []int32) (*Clustering, error) {
	state, err := f.form.Decode(state)
	if err != nil {
		return nil, err
	}
	if o.Method == QP {
		state = useEveryLabel(state, f.form.Given.K)
	}
	return f.clustering(state), nil
}

// relay passes the reports of a search of f on to Progress, and their states to Interim.
func (o *Options) relay(f *Formulation) func(model.Progress) {
	if o.Interim == nil {
		return o.Progress
	}
	return func(report model.Progress) {
		if state := slices.Clone(report.State); state != nil {
			o.Interim(func() (labels, medoids []int32) {
				if c, err := o.decode(f, state); err == nil {
					return c.Labels, c.Medoids
				}
				return nil, nil
			})
		}
		if o.Progress != nil {
			o.Progress(report)
		}
	}
}
