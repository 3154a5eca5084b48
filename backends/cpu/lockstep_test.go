package cpu

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/internal/simd"
	"github.com/lehr-solver/lehr/model"
)

var definition = search.Device{Open: func(_ crew.Crew, job search.Job) (walk.Engine, error) {
	return walk.NewReference(job.Model, job.Shape), nil
}}

// sameBits ignores what depends on the clock or the number of cores.
var sameBits = cmpopts.IgnoreFields(model.Result{}, "Elapsed", "Trace", "Idle")

func solve(t testing.TB, p *model.Problem, params model.Params) *model.Result {
	t.Helper()
	result, err := New().Solve(t.Context(), p, params, nil)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func followsDefinition(t *testing.T, p *model.Problem, params model.Params) {
	t.Helper()
	want, err := definition.Solve(t.Context(), p, params, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, isa := range simd.Available() {
		params.Options = map[string]string{"isa": isa.String()}
		if diff := cmp.Diff(want, solve(t, p, params), sameBits); diff != "" {
			t.Fatalf("%v leaves the definition with %v:\n%s", isa, params.Schedule, diff)
		}
	}
}

func TestEveryISAFollowsTheDefinition(t *testing.T) {
	for k, kind := range walktest.Kinds() {
		if testing.Short() && (kind.RankOne || kind.Storage == "dense32" || kind.Encoding == model.OneHot) {
			continue
		}
		t.Run(kind.String(), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, uint64(k)))
			n := 33 + rng.IntN(20)
			size := 2 + rng.IntN(12)
			if kind.Encoding == model.KHot {
				size = 1 + rng.IntN(n-1)
			}
			p := kind.Problem(rng, n, size)
			params := model.Params{Seed: rng.Uint64(), Sweeps: 6, Replicas: 3, Ladders: 1, EveryReplica: true}
			if kind.Encoding == model.Binary {
				params.Replicas = 32
			}
			for _, params.Schedule = range []model.Schedule{model.Exchange, model.Anneal} {
				followsDefinition(t, p, params)
			}
			params.EveryReplica, params.Replicas, params.Sweeps = false, 2, 20
			followsDefinition(t, p, params)
		})
	}
}

func TestKernelsForLargeDenseBinaryProblems(t *testing.T) {
	for k, values := range walktest.Values {
		p := walktest.Kind{Storage: "dense", Values: values}.Problem(rand.New(rand.NewPCG(2, uint64(k))), 171, 0)
		if !walk.Compile(p).IsDense() {
			t.Fatal("the problem no longer reaches the dense kernels")
		}
		followsDefinition(t, p, model.Params{Sweeps: 4, Replicas: 2, EveryReplica: true})
		// This one selects.
		followsDefinition(t, p, model.Params{Sweeps: 5, Replicas: 4, Ladders: 1})
	}
}

// Hubs overflow a count or a field in bytes, large fields a sum of energy in 16 bits, and
// high temperatures a narrow threshold.
func TestKernelsAtTheirLimits(t *testing.T) {
	for _, c := range []struct {
		leaves      int
		weight, hot float64
	}{
		{127, 1, 200}, {128, 1, 200}, {128, -1, 200}, {127, 255, 2047}, {127, -255, 2047}, {127, 256, 2047},
		{3, 10922, 2047}, {3, 10922, 2048}, {3, 10923, 1e5}, {3, 7e8 + 1, 1 << 26}, {3, 7e8 + 1, 1 << 30}, {5, 1, 1e-9},
		{126, 1, 9}, {126, -1, 9}, {6, 21, 14}, {3, 42, 15}, {4, 32, 15}, {3, 1e15 + 1, 1e15}, {3, 1e15 + 1, 1e18},
	} {
		p := &model.Problem{N: 2 + c.leaves, Linear: make([]float64, 2+c.leaves)}
		for leaf := 2; leaf < p.N; leaf++ {
			p.Sparse.Add(0, leaf, c.weight)
			p.Sparse.Add(1, leaf, -c.weight)
			p.Linear[leaf] = float64(leaf%3 - 1)
		}
		full := make([]int32, p.N)
		for i := range full {
			full[i] = 1
		}
		followsDefinition(t, p, model.Params{
			Schedule: model.Exchange, Sweeps: 3, Replicas: 32, Hot: c.hot, Cold: c.hot / 64, EveryReplica: true, Initial: [][]int32{full},
		})
	}
}

func larger(t *testing.T, test func(t *testing.T, p *model.Problem, params model.Params)) {
	t.Helper()
	for k, kind := range []walktest.Kind{
		{Encoding: model.Binary, Storage: "sparse", Values: "unit"},
		{Encoding: model.Binary, Storage: "dense", Values: "real"},
		{Encoding: model.KHot, Storage: "dense32", Values: "real"},
		{Encoding: model.OneHot, Storage: "sparse", Values: "byte", RankOne: true},
	} {
		for _, schedule := range []model.Schedule{model.Exchange, model.Anneal} {
			t.Run(kind.String()+"/"+schedule.String(), func(t *testing.T) {
				p := kind.Problem(rand.New(rand.NewPCG(3, uint64(k))), 500, 20)
				test(t, p, model.Params{Seed: 7, Schedule: schedule, Replicas: 64, Samples: 5})
			})
		}
	}
}

func TestThreadsDoNotChangeTheAnswer(t *testing.T) {
	larger(t, func(t *testing.T, p *model.Problem, params model.Params) {
		params.Sweeps, params.Threads = 50, 1
		want := solve(t, p, params)
		for _, params.Threads = range []int{2, 64} {
			if diff := cmp.Diff(want, solve(t, p, params), sameBits); diff != "" {
				t.Errorf("%d threads differ from 1:\n%s", params.Threads, diff)
			}
		}
	})
}

func TestSweepsReplayARunCutByTheClock(t *testing.T) {
	larger(t, func(t *testing.T, p *model.Problem, params model.Params) {
		params.TimeLimit, params.Persist = 30*time.Millisecond, true
		cut := solve(t, p, params)
		if cut.Stop != model.StopTime {
			t.Fatalf("stopped by %v", cut.Stop)
		}
		params.TimeLimit, params.Sweeps, cut.Stop = 0, cut.Sweeps, model.StopSweeps
		if diff := cmp.Diff(cut, solve(t, p, params), sameBits); diff != "" {
			t.Error(diff)
		}
	})
}

func TestLaddersCanRunApart(t *testing.T) {
	larger(t, func(t *testing.T, p *model.Problem, params model.Params) {
		params.Sweeps, params.Ladders, params.Replicas = 40, 3, 12
		want := solve(t, p, params).Solutions
		var parts []model.Solution
		params.Ladders, params.Replicas = 1, 4
		for params.FirstLadder = range 3 {
			parts = append(parts, solve(t, p, params).Solutions...)
		}
		if diff := cmp.Diff(want, ranking.Best(p, parts, params.Samples, ranking.ByState)); diff != "" {
			t.Error(diff)
		}
	})
}
