package formulations

import (
	"fmt"

	"github.com/lehr-solver/lehr/model"
)

// Method names an objective, as the command line does.
type Method string

const (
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
func Methods() []Method { return []Method{KMedoids, QP} }

// Options say what to look for, and how.
type Options struct {
	// Method must be given.
	Method Method
	// K is the number of clusters, from 1 to the number of vertices n.
	K int

	// Alpha and Beta weigh the two terms of KMedoids. The defaults are 2 and
	// 1.05 (K+1)/n.
	Alpha, Beta *float64
	// Welsch makes KMedoids choose by 1 - exp(-d/2) in place of each distance d.
	Welsch bool

	// QUBO states the problem in the binary encoding, with its constraint as a
	// penalty: see [model.Lower]. A host does this by itself for a backend
	// that needs it.
	QUBO bool

	// Params steer the search; a Tolerance of 0 stands for 1e-3. Threads also
	// bounds the computing of distances.
	Params model.Params
	// Progress, if not nil, receives the solver's reports.
	Progress func(model.Progress)
}

// maxFactor keeps couplings within the range of float32.
const maxFactor = 1e30

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", model.ErrInvalid, fmt.Sprintf(format, args...))
}

// check reports the first option that does not suit a graph of n vertices.
func (o *Options) check(n int) error {
	switch {
	case o.Method != KMedoids && o.Method != QP:
		return invalid("unknown method %q; choose one of %v", o.Method, Methods())
	case n == 0:
		return invalid("the graph has no vertices")
	case o.K < 1 || o.K > n:
		return invalid("cannot form K = %d clusters from %d vertices; K must be in 1..%d", o.K, n, n)
	case o.Method != KMedoids && (o.Alpha != nil || o.Beta != nil || o.Welsch):
		return invalid("alpha, beta and the Welsch transform belong to the method %s, not %s", KMedoids, o.Method)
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
