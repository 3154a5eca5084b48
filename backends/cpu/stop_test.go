package cpu

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/conformance"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/simd"
	"github.com/lehr-solver/lehr/model"
)

func glass(n int) *model.Problem {
	return walktest.Kind{Storage: "sparse", Values: "byte"}.Problem(rand.New(rand.NewPCG(8, 0)), n, 0)
}

// scalar is the backend without vector code.
type scalar struct{ *Backend }

func (s scalar) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	params.Options = map[string]string{isaOption: "scalar"}
	return s.Backend.Solve(ctx, p, params, progress)
}

func TestConformance(t *testing.T) {
	conformance.Test(t, New(), conformance.Config{TimeScale: 5, Reference: scalar{New()}})
}

func TestTargetStopsAtTheSameSweepOnAnyThreads(t *testing.T) {
	p := glass(600)
	target := solve(t, p, model.Params{Sweeps: 200}).Solutions[0].Energy
	one := solve(t, p, model.Params{Seed: 1, Target: &target, Threads: 1, Persist: true})
	many := solve(t, p, model.Params{Seed: 1, Target: &target, Threads: 8, Persist: true})
	if one.Stop != model.StopTarget || one.Solutions[0].Energy > target || many.Sweeps != one.Sweeps {
		t.Errorf("stopped by %v at %v after %d and %d sweeps; the target is %v", one.Stop, one.Solutions[0].Energy, one.Sweeps, many.Sweeps, target)
	}
}

func TestCancellingKeepsWhatProgressReported(t *testing.T) {
	p := glass(2000)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var seen model.Progress
	result, err := New().Solve(ctx, p, model.Params{Persist: true}, func(update model.Progress) {
		if update.State != nil {
			seen = update
		}
		cancel()
	})
	if err != nil {
		t.Fatal(err)
	}
	best := result.Solutions[0].Energy
	if result.Stop != model.StopCancelled || p.Energy(seen.State) != seen.Energy || best > seen.Energy {
		t.Errorf("stopped by %v at %v after reporting %v", result.Stop, best, seen.Energy)
	}
	falls := slices.IsSortedFunc(result.Trace, func(a, b model.TracePoint) int { return int(b.Energy - a.Energy) })
	if !falls || result.Trace[len(result.Trace)-1].Energy != best {
		t.Errorf("the trace does not fall to %v: %v", best, result.Trace)
	}
}

func TestRungsMoveTowardsEqualExchangeRates(t *testing.T) {
	p := glass(300)
	// Geometric rungs over so wide a range waste most of their number.
	params := model.Params{Schedule: model.Exchange, Hot: 1000, Cold: 0.1}
	spread := func(sweeps int64) float64 {
		params.Sweeps = sweeps
		rates := solve(t, p, params).ExchangeRates
		return slices.Min(rates)
	}
	if early, late := spread(112), spread(16000); late < early+0.15 {
		t.Errorf("the worst exchange rate went from %.2f only to %.2f", early, late)
	}
}

func TestMemoryIsCheckedBeforeItIsTaken(t *testing.T) {
	for name, c := range map[string]struct {
		p      *model.Problem
		params model.Params
	}{
		"replicas": {&model.Problem{N: 1 << 20}, model.Params{Replicas: 1 << 30}},
		"samples":  {&model.Problem{N: 1 << 20}, model.Params{Samples: 1 << 30}},
		"labels":   {&model.Problem{Encoding: model.OneHot, N: 5, K: 1<<31 - 1}, model.Params{Ladders: 1000}},
	} {
		if _, err := New().Solve(t.Context(), c.p, c.params, nil); !errors.Is(err, model.ErrTooLarge) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestSweepsDoNotAllocate(t *testing.T) {
	for k, kind := range walktest.Kinds() {
		if kind.Values != "byte" {
			continue
		}
		p := kind.Problem(rand.New(rand.NewPCG(9, uint64(k))), 40, 12)
		start := solve(t, p, model.Params{Sweeps: 1}).Solutions[0].State
		m, hot := walk.Compile(p), walk.NewTemp(100)
		engine, err := device(simd.Best(), 1).Open(crew.Crew{}, search.Job{Model: m, Shape: walk.Shape{Bands: 1, Replicas: 4}, Hottest: hot, Kind: replica.KindOf(m), Threads: 1})
		if err == nil {
			err = engine.Load(crew.Crew{}, 0, 15, start)
		}
		allocations := func(sweeps int) float64 {
			stretches := []*walk.Stretch{{Sweeps: sweeps, Cooling: slices.Repeat([]walk.Temp{hot}, sweeps), Energy: make([]int64, 4), BestState: make([]int32, p.N)}}
			return testing.AllocsPerRun(3, func() { err = errors.Join(err, engine.Run(crew.Crew{}, stretches)) })
		}
		if few, many := allocations(1), allocations(50); many > few || err != nil {
			t.Errorf("%v: %v allocations for 1 sweep and %v for 50; error %v", kind, few, many, err)
		}
	}
}
