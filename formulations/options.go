package formulations

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// Method names an objective, as the command line does.
type Method string

const (
	// Planted maximises the likelihood of the planted-partition model, which is
	// the one-hot problem
	//
	//	Σ_{i<j} (γ u_i u_j - A_ij) [l_i = l_j]
	//
	// A holds the edge weights, or a root of them if they vary too widely to show
	// the clusters. u is 1, or in the degree-corrected model a vertex's
	// strength over the root of the sum of all strengths. The resolution γ is
	// estimated from the graph (Newman 2016), and description length chooses the
	// form of u and, unless K is given, the finest clusters (Zhang and Peixoto 2020).
	// Each vertex takes the cluster that is likeliest over replicas drawn from the
	// posterior.
	//
	// Without K, clusters that are only pieces of larger ones are joined: see
	// [Clustering.Levels]. Every cluster is connected, so an isolated vertex is one.
	Planted Method = "planted"
	// Modularity maximises Newman's modularity: the degree-corrected problem of
	// Planted, with Options.Resolution as γ.
	Modularity Method = "modularity"
	// KMedoids chooses K vertices z that are central and yet far apart
	// (Bauckhage et al. 2019). It is the K-hot problem
	//
	//	β Σ_i z_i Σ_{j≠i} d_ij - α Σ_{i<j} z_i z_j d_ij
	//
	// Each vertex then joins its nearest medoid. Its neighbours settle a tie, and
	// place a vertex that is at distance 1 from every medoid.
	KMedoids Method = "kmedoids"
	// QP minimises the distances within clusters (Fan and Pardalos 2010). It is
	// the one-hot problem
	//
	//	Σ_{i<j} d_ij [l_i = l_j]
	//
	// whose optimum favours clusters of equal size.
	QP Method = "qp"
)

// Methods lists every method.
func Methods() []Method { return []Method{Planted, Modularity, KMedoids, QP} }

func (m Method) usesDistances() bool { return m == KMedoids || m == QP }

// Options say what to look for, and how.
type Options struct {
	// Method is Planted if it is empty.
	Method Method
	// K is the number of clusters, from 1 to the number of vertices n. With 0,
	// Modularity takes the number that is best for it, and the others that of the
	// scale which suits the graph best.
	K int
	// Level asks for that one of [Clustering.Levels], counted from 0, in place of
	// the one that suits the graph best. It excludes K.
	Level *int
	// Refine searches on from the method's answer, as Planted does. It keeps K only
	// if that was given.
	Refine bool

	// Resolution is γ for Modularity; more gives smaller clusters. The default is 1.
	Resolution *float64

	// Alpha and Beta weigh the two terms of KMedoids. The defaults are 2 and
	// 1.05 (K+1)/n.
	Alpha, Beta *float64
	// Welsch makes KMedoids choose by 1 - exp(-d/2) in place of each distance d.
	Welsch bool

	// QUBO states the problem in the binary encoding, with its constraint as a
	// penalty: see [model.Lower]. A host does this by itself for a backend
	// that needs it.
	QUBO bool

	// Params steer the search. TimeLimit covers all solves of a clustering, and
	// Threads also the work between them. For KMedoids and QP a Tolerance of 0
	// stands for 1e-3. Planted and Modularity count Sweeps over all their solves,
	// take labels as Initial, and ignore Tolerance, Samples and EveryReplica.
	Params model.Params
	// Progress, if not nil, receives the reports of the method's search. Those of
	// Planted and Modularity have no State.
	Progress func(model.Progress)
	// Interim, if not nil, is told whenever the search has a better clustering, and must
	// be quick. It may call decode later and from any goroutine, for each vertex's cluster
	// and, with KMedoids, the medoids. The labels are nil if the solver's state was invalid.
	// Those of Planted are the finest, from before the vote.
	Interim func(decode func() (labels, medoids []int32))
}

// maxFactor keeps couplings within the range of float32.
const maxFactor = 1e30

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", model.ErrInvalid, fmt.Sprintf(format, args...))
}

// check reports the first option that does not suit g, and fills in the method.
func (o *Options) check(g *graph.Graph) error {
	if g == nil {
		return invalid("no graph was given")
	}
	n := g.NumVertices()
	switch o.Method = cmp.Or(o.Method, Planted); {
	case !slices.Contains(Methods(), o.Method):
		return invalid("unknown method %q; choose one of %v", o.Method, Methods())
	case n == 0:
		return invalid("the graph has no vertices")
	case o.K < 0 || o.K > n:
		return invalid("cannot form K = %d clusters from %d vertices; K must be in 1..%d", o.K, n, n)
	case o.Level != nil && o.K > 0:
		return invalid("a level and K both set the number of clusters; give one of them")
	case o.Level != nil && o.Method != Planted && !o.Refine:
		return invalid("levels belong to the method %s and to refinement, not to %s", Planted, o.Method)
	case o.Level != nil && *o.Level < 0:
		return invalid("the level is %d, but levels are numbered from 0, the coarsest", *o.Level)
	case o.Method != KMedoids && (o.Alpha != nil || o.Beta != nil || o.Welsch):
		return invalid("alpha, beta and the Welsch transform belong to the method %s, not %s", KMedoids, o.Method)
	case o.Resolution != nil && o.Method != Modularity:
		return invalid("the resolution belongs to the method %s, not %s", Modularity, o.Method)
	case o.Resolution != nil && !(*o.Resolution > 0 && *o.Resolution <= maxFactor):
		return invalid("the resolution is %v; it must be above 0 and at most %g", *o.Resolution, maxFactor)
	case !o.Method.usesDistances():
		return o.Params.Validate(&model.Problem{Encoding: model.OneHot, N: n, K: cmp.Or(o.K, n)})
	}
	if alpha, beta := o.factors(n); !(alpha >= 0 && alpha <= maxFactor && beta >= 0 && beta <= maxFactor) {
		return invalid("alpha is %v and beta %v; both must be between 0 and %g", alpha, beta, maxFactor)
	}
	return nil
}

func (o *Options) factors(n int) (alpha, beta float64) {
	alpha, beta = 2, 1.05*float64(o.K+1)/float64(n)
	if o.Alpha != nil {
		alpha = *o.Alpha
	}
	if o.Beta != nil {
		beta = *o.Beta
	}
	return alpha, beta
}
