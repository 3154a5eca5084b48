package formulations

import "github.com/lehr-solver/lehr/model"

func kMedoids(d *distances, opts *Options) *model.Problem {
	if opts.Welsch {
		d.applyWelsch()
	}
	alpha, beta := opts.factors(d.n)
	linear := d.sumAndScale(-alpha)
	for i := range linear {
		linear[i] *= beta
	}
	// Every state has the same number of pairs, so what all couplings have in
	// common is a constant, and the solver needs no rank-one term.
	pairs := float64(opts.K) * float64(opts.K-1) / 2
	return &model.Problem{
		Encoding: model.KHot, N: d.n, K: opts.K,
		Offset: d.far * pairs, Linear: linear, Dense32: d.dense, Sparse: d.sparse,
	}
}
