package lehr

import (
	"context"
	"fmt"
	"time"

	"github.com/lehr-solver/lehr/formulations"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// ClusterOptions say what to look for. The zero value finds the clusters of the
// planted-partition model, and chooses their number.
type ClusterOptions struct {
	// K is the number of clusters, or 0 to have it chosen from the graph.
	K int
	// Level asks for that one of the clustering's Levels, counted from 0, in place
	// of the one that suits the graph best. It excludes K.
	Level *int
	// Method is "planted" if it is empty, or "modularity", "kmedoids" or "qp".
	Method formulations.Method
	// Refine improves the method's answer by the planted-partition likelihood.
	Refine bool
	// Resolution belongs to "modularity"; more gives smaller clusters.
	Resolution *float64
	// Alpha, Beta and Welsch belong to "kmedoids": see [formulations.Options].
	Alpha, Beta *float64
	Welsch      bool

	// Names, if not nil, holds a name for each vertex, such as a file's IDs. The search
	// then takes the vertices in the order of their names, so that the clusters do not
	// depend on the order in which they were listed.
	Names []string

	// Initial, if not nil, holds each vertex's cluster in an earlier clustering, from which
	// the search starts. It must have K clusters if K is given, and otherwise gives
	// "kmedoids" and "qp" their K. "kmedoids" starts from InitialMedoids, or if that is nil
	// from the most central vertex of each cluster.
	Initial, InitialMedoids []int32

	// Formulated, if not nil, receives the problem before the search, provided that
	// the clustering is a single solve: "kmedoids" or "qp" with K and without Refine.
	// An error from it ends the clustering.
	Formulated func(*model.Problem) error
}

// Clustering is the outcome of [Solver.Cluster]. Its Labels hold each vertex's
// cluster, from 0 to Clusters-1.
type Clustering struct {
	formulations.Clustering
	// Backend describes the backend that answered, by the name that chose it.
	Backend contract.Info

	order order
}

// Problem returns the problem for the whole graph whose objective Energy is.
func (c *Clustering) Problem() *model.Problem { return c.order.restoreProblem(c.Clustering.Problem()) }

// netEdges is the size of graph for which the default time limit is meant. That
// is only a net, so it grows with a larger graph.
const netEdges = 500_000

// Cluster divides g into clusters. [graph.Measure] tells their quality.
//
// If ctx ends during the search, Cluster returns the best clustering so far. If
// the backend fails after it has given an answer, Cluster returns both that
// clustering and an error that wraps [host.ErrPartial].
func (s *Solver) Cluster(ctx context.Context, g *graph.Graph, options ClusterOptions) (*Clustering, error) {
	o := formulations.Options{
		K: options.K, Level: options.Level, Method: options.Method, Refine: options.Refine, Resolution: options.Resolution,
		Alpha: options.Alpha, Beta: options.Beta, Welsch: options.Welsch, Params: s.withDefaults(s.Params),
	}
	sorted := orderByName(options.Names)
	if g != nil && options.Names != nil && len(options.Names) != g.NumVertices() {
		return nil, fmt.Errorf("%w: %d names for %d vertices", model.ErrInvalid, len(options.Names), g.NumVertices())
	}
	if g != nil && options.Initial != nil {
		if err := startFrom(&o, g, options.Initial, options.InitialMedoids); err != nil {
			return nil, err
		}
	}
	if g != nil && sorted != nil {
		g, _ = g.Subgraph(sorted) // An order lists each vertex once.
		o.Params.Initial = sorted.arrange(o.Params.Initial)
	}
	j := s.newJob(func(energy float64) float64 { return energy })
	var checkpoints *keeper
	if s.Checkpoint != nil {
		checkpoints = startKeeper(s.Checkpoint)
		defer checkpoints.finish()
		o.Interim = func(decode func() (labels, medoids []int32)) { checkpoints.offerClustering(sorted, decode) }
	}
	var solver formulations.Solver = j
	if (o.Method == formulations.KMedoids || o.Method == formulations.QP) && o.K > 0 && !o.Refine {
		solver = singleSolve{j, options.Formulated, sorted}
	} else {
		// A series of solves shares one time limit and one account of progress.
		if s.Params.TimeLimit == 0 && g != nil {
			o.Params.TimeLimit *= time.Duration(1 + g.NumEdges()/netEdges)
		}
		var stop func()
		o.Progress, stop = j.begin(&o.Params)
		defer stop()
	}
	found, err := formulations.Cluster(ctx, solver, g, o)
	if found == nil {
		return nil, err
	}
	if j.info == nil {
		// No solve was needed or begun, but a backend that cannot start is an error.
		if _, unopened := j.Describe(ctx); unopened != nil && ctx.Err() == nil {
			return nil, unopened
		}
	}
	if sorted != nil {
		sorted.restoreClustering(found)
	}
	if checkpoints != nil {
		checkpoints.offerClustering(nil, func() (labels, medoids []int32) { return found.Labels, found.Medoids })
	}
	c := &Clustering{Clustering: *found, order: sorted}
	if j.info != nil {
		c.Backend = *j.info
	}
	return c, err
}

// singleSolve begins the search only once its problem has been built.
type singleSolve struct {
	job        *job
	formulated func(*model.Problem) error
	order      order
}

func (s singleSolve) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	if s.formulated != nil {
		if err := s.formulated(s.order.restoreProblem(p)); err != nil {
			return nil, err
		}
	}
	return s.job.solveReporting(ctx, p, params, progress)
}
