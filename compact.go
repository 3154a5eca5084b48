package lehr

import (
	"math"

	"github.com/lehr-solver/lehr/model"
)

// compactFrom is the fewest couplings for which checking, sending and scoring them takes
// a millisecond.
const compactFrom = 1 << 16

// compact returns p as a matrix if it lists most pairs of many variables, since that is up
// to four times smaller. A list with a repeat or a fault stays, to be summed or refused as
// it was given.
func compact(p *model.Problem) *model.Problem {
	s, pairs := p.Sparse, p.N*(p.N-1)/2
	if n := len(s.Value); n < compactFrom || p.N < 2 || p.N > n || 2*n < pairs || len(s.I) != n || len(s.J) != n || len(p.Dense)+len(p.Dense32) > 0 {
		return p
	}
	q := *p
	q.Sparse = model.Sparse{}
	if q.Dense32 = triangle[float32](p.N, s); q.Dense32 != nil {
		return &q
	}
	if q.Dense = triangle[float64](p.N, s); q.Dense != nil {
		return &q
	}
	return p
}

// triangle returns nil unless every coupling has a place of its own that holds it exactly.
func triangle[F float32 | float64](n int, s model.Sparse) []F {
	upper := make([]F, n*(n-1)/2)
	for k, v := range s.Value {
		i, j := int(s.I[k]), int(s.J[k])
		if i == j || uint(i) >= uint(n) || uint(j) >= uint(n) || float64(F(v)) != v || math.Abs(v) > math.MaxFloat32 {
			return nil
		}
		at := &upper[model.DenseIndex(n, i, j)]
		if *at != 0 {
			return nil
		}
		*at = F(v)
	}
	return upper
}
