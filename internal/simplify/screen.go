package simplify

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

const (
	// One variable in fewShare is too few to pay for a slower kernel, or for listing the
	// neighbours of a large problem.
	fewShare = 16
	// One removal can set off all others, as along a ladder. That is worth a try up to so
	// many couplings, if they are few or few for each variable.
	cheapCouplings, fewCouplings, cheapDegree = 1 << 19, 1 << 10, 8
	// Of any other problem, from probes to twice as many variables stand for all.
	fewestProbes, mostProbes = 32, 1024
)

// row sums up the couplings of a variable. A repeated one counts as two.
type row struct {
	sum, size, largest float64
	degree             int
}

func (r *row) add(weight float64) {
	size := math.Abs(weight)
	r.sum, r.size = r.sum+weight, r.size+size
	// Unlike the floats' own, this max needs no care for NaN.
	r.largest = math.Float64frombits(max(math.Float64bits(r.largest), math.Float64bits(size)))
	if size > 0 {
		r.degree++
	}
}

// removable reports whether a rule applies to variable i, which has this row.
func (r row) removable(p *model.Problem, i int) bool {
	field := r.sum
	if len(p.Linear) > 0 {
		field += float64(2 * p.Linear[i])
	}
	if math.Abs(field) > mostNoise*r.size {
		r.add(field)
	}
	return r.degree <= 3 || 2*r.largest >= r.size*(1-mostNoise)
}

// promising reports whether p may be simplified, at about the cost of validating it. It
// is safe on a problem that is not valid.
func promising(p *model.Problem) bool {
	s, pairs := p.Sparse, int64(p.N)*int64(p.N-1)/2
	switch {
	case p.N > math.MaxInt32 || len(p.Linear) != 0 && len(p.Linear) != p.N || len(s.I) != len(s.Value) || len(s.J) != len(s.Value):
		return false
	case p.N <= enumerable:
		return true
	case int64(len(p.Dense)) == pairs:
		return promisingDense(p, p.Dense)
	case int64(len(p.Dense32)) == pairs:
		return promisingDense(p, p.Dense32)
	case len(s.Value) < p.N:
		// The mean degree is below 2.
		return true
	case !slices.ContainsFunc(s.Value, func(v float64) bool { return v > 0 }):
		// All couplings can be satisfied, so the flow needs no start from the other rules.
		return true
	case len(s.Value) <= min(cheapCouplings, max(fewCouplings, cheapDegree*p.N)):
		found, _ := probe(p, 0)
		return found > 0 || scattered(p, 1)
	}
	found, probed := probe(p, bits.Len(uint(p.N/min(max(p.N/fewShare, fewestProbes), mostProbes)/2)))
	return found*fewShare >= probed || scattered(p, p.N/fewShare)
}

// probe counts the removable variables among one in 2^shift.
func probe(p *model.Problem, shift int) (found, probed int) {
	// One variable in each block is probed, at a place that keeps step with no lattice.
	const golden = 0x9e3779b9
	shift &= 31
	pick := func(block uint32) uint32 { return block<<shift | uint32(uint64(block*golden)<<shift>>32) }
	s, rows := p.Sparse, make([]row, p.N>>shift)
	is, js := s.I[:len(s.Value)], s.J[:len(s.Value)]
	for k, weight := range s.Value {
		if i := uint32(is[k]); pick(i>>shift) == i && uint(i>>shift) < uint(len(rows)) {
			rows[i>>shift].add(weight)
		}
		if j := uint32(js[k]); pick(j>>shift) == j && uint(j>>shift) < uint(len(rows)) {
			rows[j>>shift].add(weight)
		}
	}
	for block, r := range rows {
		if r.removable(p, int(pick(uint32(block)))) {
			found++
		}
	}
	return found, len(rows)
}

// scattered reports whether every component leaves out at least so many variables.
func scattered(p *model.Problem, outside int) bool {
	f, s := make(forest, p.N), p.Sparse
	for k, i := range s.I {
		j := s.J[k]
		if uint(i) >= uint(len(f)) || uint(j) >= uint(len(f)) || s.Value[k] != 0 && p.N-f.join(i, j) < outside {
			return false
		}
	}
	return true
}

// promisingDense looks at a few rows. If each reaches most variables, they are one component.
func promisingDense[F float32 | float64](p *model.Problem, upper []F) bool {
	for k := range fewShare {
		var r row
		i := k * p.N / fewShare
		for j := range p.N {
			if j != i {
				r.add(float64(upper[model.DenseIndex(p.N, i, j)]))
			}
		}
		if r.removable(p, i) {
			return true
		}
		if 2*r.degree < p.N {
			listed := *p
			listed.Sparse, listed.Dense, listed.Dense32 = listDense(p.N, upper), nil, nil
			return promising(&listed)
		}
	}
	return false
}
