package conformance

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/lehr-solver/lehr/model"
)

// answerCases are about what a backend finds.
func answerCases() []requirement {
	var cases []requirement
	for _, e := range encodings() {
		cases = append(cases, optimumCases(e)...)
		cases = append(cases, edgeCases(e)...)
	}
	return append(cases,
		requirement{"large/sparse", "receives every one of a million entries (16 MB)", nil, checkLargeSparse},
		requirement{"large/dense", "receives every coupling of a dense problem of 1,500 variables (9 MB)", nil, checkLargeDense},
	)
}

// optimum requires the optimum of each problem that build returns.
func optimum(e model.Encoding, name, text string, build func() []*model.Problem) requirement {
	return requirement{fmt.Sprintf("%v/%s", e, name), text, nil, func(ctx context.Context, s *session) error {
		problems := build()
		for k, p := range problems {
			if err := s.reaches(ctx, p, bruteForce(p)); err != nil {
				return fmt.Errorf("problem %d of %d (N %d, K %d): %w", k+1, len(problems), p.N, p.K, err)
			}
		}
		return nil
	}}
}

func list(problems ...*model.Problem) []*model.Problem { return problems }

func optimumCases(e model.Encoding) []requirement {
	cases := []requirement{
		{fmt.Sprintf("%v/feasible", e), "returns feasible states where infeasible ones would cost less", nil,
			func(ctx context.Context, s *session) error { return checkFeasible(ctx, s, e) }},
		{fmt.Sprintf("%v/energy", e), "reports the energy of the state that it returns, converged or not", nil,
			func(ctx context.Context, s *session) error { return checkEnergy(ctx, s, e) }},
	}
	for k, st := range storages() {
		cases = append(cases, optimum(e, "optimum/"+st.name, "finds the optimum that brute force finds", func() []*model.Problem {
			return list(
				recipe{encoding: e, storage: st, seed: uint64(10 + k)}.build(),
				recipe{encoding: e, storage: st, seed: uint64(20 + k), unit: 0.37}.build())
		}))
	}
	return append(cases,
		optimum(e, "offset", "adds the offset to every energy", func() []*model.Problem {
			a, b := recipe{encoding: e, seed: 30}.build(), recipe{encoding: e, seed: 31}.build()
			a.Offset, b.Offset = 1234.5, -1e9
			return list(a, b)
		}),
		optimum(e, "repeated-entries", "adds up repeated and transposed entries", func() []*model.Problem {
			return list(scatter(recipe{encoding: e, seed: 32}.build(), 3))
		}),
		optimum(e, "scale/tiny", "finds the optimum among coefficients near 1e-9", func() []*model.Problem {
			return list(recipe{encoding: e, seed: 33, unit: 1e-9}.build())
		}),
		optimum(e, "scale/huge", "finds the optimum among coefficients near 1e9", func() []*model.Problem {
			return list(recipe{encoding: e, seed: 34, unit: 1e9 + 1}.build())
		}),
		optimum(e, "scale/mixed", "counts coefficients of 1e-3 beside ones of 1e9", func() []*model.Problem {
			return list(mixed(recipe{encoding: e, seed: 35}))
		}),
	)
}

func edgeCases(e model.Encoding) []requirement {
	cases := []requirement{
		optimum(e, "no-variables", "answers a problem of no variables with its offset", func() []*model.Problem {
			p := blank(e, 0)
			p.Offset = 2.5
			return list(p)
		}),
		optimum(e, "one-variable", "solves a problem of one variable", func() []*model.Problem {
			costly, cheap := blank(e, 1), blank(e, 1)
			costly.Linear[0], cheap.Linear[len(cheap.Linear)-1] = 3, -3
			return list(costly, cheap)
		}),
		optimum(e, "unused-variables", "gives a value to variables that no term mentions", func() []*model.Problem {
			return list(withUnused(recipe{encoding: e, seed: 40}.build()))
		}),
		optimum(e, "no-couplings", "solves problems with linear costs alone, and with no terms at all", func() []*model.Problem {
			linear, empty := recipe{encoding: e, seed: 41}.build(), blank(e, 5)
			linear.Sparse, empty.Linear = model.Sparse{}, nil
			return list(linear, empty)
		}),
		optimum(e, "no-linear-costs", "solves a problem with couplings alone", func() []*model.Problem {
			p := recipe{encoding: e, seed: 42}.build()
			p.Linear = nil
			return list(p)
		}),
	}
	const n = 5
	solves := func(name, text string, k int) requirement {
		return optimum(e, name, text, func() []*model.Problem { return list(withK(recipe{encoding: e, n: n, seed: 43}.build(), k)) })
	}
	one, all := solves("k-is-1", "solves a problem with K = 1", 1), solves("k-is-n", "solves a problem with K = N", n)
	switch e {
	case model.Binary:
	case model.KHot:
		cases = append(cases, one, all, solves("k-is-0", "solves a problem with K = 0", 0))
	case model.OneHot:
		cases = append(cases, one, all, solves("k-above-n", "solves a problem with more labels than variables", n+1))
	}
	return cases
}

// checkFeasible rewards setting every bit, and then clearing every bit.
func checkFeasible(ctx context.Context, s *session, e model.Encoding) error {
	for _, pull := range []float64{-200, 200} {
		p := recipe{encoding: e, n: s.fit(e, 37), seed: 50}.build()
		for i := range p.Linear {
			p.Linear[i] += pull
		}
		if _, err := s.solve(ctx, p, s.brief(3), nil); err != nil {
			return err
		}
	}
	return nil
}

// checkEnergy uses coefficients that no grid of integers and no float32 holds.
func checkEnergy(ctx context.Context, s *session, e model.Encoding) error {
	rng := rand.New(rand.NewPCG(51, 0))
	for _, sweeps := range []int64{1, 12} {
		p := recipe{encoding: e, storage: storage{store: storeSparse, rankOne: true}, n: s.fit(e, 41), seed: 51}.build()
		for _, coefficients := range [][]float64{p.Linear, p.Sparse.Value, p.RankOne.U} {
			for i := range coefficients {
				coefficients[i] += rng.NormFloat64()
			}
		}
		if _, err := s.solve(ctx, p, s.brief(sweeps), nil); err != nil {
			return err
		}
	}
	return nil
}

// checkLargeSparse sends entries that add up to a small problem, so that the
// answer depends on all of them and yet costs a slow device nothing.
func checkLargeSparse(ctx context.Context, s *session) error {
	p := recipe{encoding: s.native(), seed: 60}.build()
	return s.reaches(ctx, scatter(p, 1<<20/len(p.Sparse.Value)+1), bruteForce(p))
}

func checkLargeDense(ctx context.Context, s *session) error {
	rng := rand.New(rand.NewPCG(61, 0))
	p := blank(s.native(), 1500)
	p.Dense = make([]float64, p.N*(p.N-1)/2)
	for k := range p.Dense {
		p.Dense[k] = float64(rng.IntN(19) - 9)
	}
	params := s.brief(1)
	params.Replicas = 1
	_, err := s.solve(ctx, p, params, nil)
	return err
}
