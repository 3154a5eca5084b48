package cpu

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/internal/simd"
	"github.com/lehr-solver/lehr/model"
)

// anneal reports the wall time of whole solves for each proposal.
func anneal(b *testing.B, p *model.Problem, params model.Params) {
	b.Helper()
	params.AnnealSweeps = params.Sweeps
	proposals := 0.0
	for b.Loop() {
		proposals += float64(p.N*solve(b, p, params).Replicas) * float64(params.Sweeps)
	}
	b.ReportMetric(float64(b.Elapsed())/proposals, "ns/proposal")
}

func BenchmarkKernels(b *testing.B) {
	run := func(name any, p *model.Problem, sweeps int64) {
		for _, isa := range simd.Available() {
			b.Run(fmt.Sprint(name, "/", isa), func(b *testing.B) {
				anneal(b, p, model.Params{Sweeps: sweeps, Ladders: 1, Threads: 1, Options: map[string]string{isaOption: isa.String()}})
			})
		}
	}
	for _, c := range []struct {
		kind    walktest.Kind
		n, size int
		sweeps  int64
	}{
		{walktest.Kind{Storage: "sparse", Values: "unit"}, 2000, 0, 2000},
		{walktest.Kind{Storage: "sparse", Values: "byte"}, 2000, 0, 2000},
		{walktest.Kind{Storage: "sparse", Values: "real"}, 2000, 0, 2000},
		{walktest.Kind{Storage: "sparse", Values: "long"}, 2000, 0, 2000},
		{walktest.Kind{Storage: "dense", Values: "unit"}, 2000, 0, 1000},
		{walktest.Kind{Storage: "dense", Values: "real"}, 2000, 0, 1000},
		{walktest.Kind{Encoding: model.KHot, Storage: "dense", Values: "real"}, 2000, 50, 1000},
		{walktest.Kind{Encoding: model.KHot, Storage: "sparse", Values: "real"}, 2000, 50, 2000},
		{walktest.Kind{Encoding: model.OneHot, Storage: "dense", Values: "real"}, 2000, 10, 200},
		{walktest.Kind{Encoding: model.OneHot, Storage: "sparse", Values: "unit", RankOne: true}, 2000, 100, 200},
	} {
		run(c.kind, c.kind.Problem(rand.New(rand.NewPCG(1, 1)), c.n, c.size), c.sweeps)
	}
	// Under constraints a variable's turn counts as one proposal, though it has up to two,
	// and in a permutation a half.
	for _, f := range []walktest.Family{"knapsack", "knapsacks", "conflicts", "machines", "assignment", "tour"} {
		run(f, f.Problem(rand.New(rand.NewPCG(1, 1)), 24, "byte"), 1000)
	}
}

func BenchmarkThreads(b *testing.B) {
	for _, c := range []struct {
		kind   walktest.Kind
		sweeps int64
	}{{walktest.Kind{Storage: "sparse", Values: "unit"}, 30000}, {walktest.Kind{Storage: "dense", Values: "unit"}, 4000}} {
		p := c.kind.Problem(rand.New(rand.NewPCG(1, 1)), 2000, 0)
		for _, threads := range []int{1, 2} {
			b.Run(fmt.Sprint(c.kind, "/", threads), func(b *testing.B) { anneal(b, p, model.Params{Sweeps: c.sweeps, Threads: threads}) })
		}
	}
}
