package formulations

import (
	"context"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// maxSparseFill is the share of similar pairs up to which they are listed. A
// listed pair takes four times the memory, and a solver reads it more slowly.
const maxSparseFill = 1.0 / 8

// distances holds the distance of every pair: either in dense, or as far plus
// what sparse lists. A formulation rewrites the arrays in place and keeps them.
type distances struct {
	n      int
	dense  []float32
	sparse model.Sparse
	far    float64
}

func newDistances(ctx context.Context, jaccard *graph.Jaccard, n int, dense bool) (d *distances, err error) {
	d = &distances{n: n}
	if dense {
		d.dense, err = jaccard.Distances(ctx)
		return d, err
	}
	d.far = 1
	d.sparse.I, d.sparse.J, d.sparse.Value, err = jaccard.Similarities(ctx)
	for k, similarity := range d.sparse.Value {
		d.sparse.Value[k] = -similarity
	}
	return d, err
}

// applyWelsch replaces each distance by its Welsch transform.
func (d *distances) applyWelsch() {
	for k, v := range d.dense {
		d.dense[k] = float32(welsch(float64(v)))
	}
	far := welsch(d.far)
	for k, v := range d.sparse.Value {
		d.sparse.Value[k] = welsch(d.far+v) - far
	}
	d.far = far
}

// welsch returns 1 - exp(-d/2) for d in [0, 1]. Unlike math.Exp, this series
// gives the same bits on every machine, which a replayed search depends on.
func welsch(d float64) float64 {
	x, series := -d/2, 0.0
	for _, c := range [...]float64{
		1. / 6227020800, 1. / 479001600, 1. / 39916800, 1. / 3628800, 1. / 362880, 1. / 40320,
		1. / 5040, 1. / 720, 1. / 120, 1. / 24, 1. / 6, 1. / 2, 1,
	} {
		series = float64(series*x) + c
	}
	return float64(-x * series)
}

// sumAndScale returns each vertex's total distance to the others, and in the
// same pass multiplies all distances by factor.
func (d *distances) sumAndScale(factor float64) []float64 {
	totals := make([]float64, d.n)
	for i, rest := 0, d.dense; len(rest) > 0; i++ {
		others := totals[i+1:]
		row, total := rest[:len(others)], 0.0
		for j, v := range row {
			total += float64(v)
			others[j] += float64(v)
			row[j] = v * float32(factor)
		}
		totals[i] += total
		rest = rest[len(row):]
	}
	for k, v := range d.sparse.Value {
		totals[d.sparse.I[k]] += v
		totals[d.sparse.J[k]] += v
		d.sparse.Value[k] = v * factor
	}
	for i := range totals {
		totals[i] += float64(d.far * float64(d.n-1))
	}
	d.far *= factor
	return totals
}
