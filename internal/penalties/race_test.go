package penalties

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/model"
)

func solve(t *testing.T, found *Found, backend Backend, params model.Params) *model.Result {
	t.Helper()
	result, err := found.Solve(t.Context(), backend, params, nil)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// tour is a problem on which a plain search freezes.
func tour(t *testing.T) (*model.Problem, *Found) {
	t.Helper()
	p, _, _ := family{build: func(b *builder, n int) Kinds {
		rows, columns := b.grid(n, n, 0)
		for u, row := range rows {
			b.count(columns[u], 1)
			for _, other := range rows[:u] {
				distance := b.between(1, 100)
				for at := range n {
					b.Sparse.Add(int(row[at]), int(other[(at+1)%n]), distance)
					b.Sparse.Add(int(other[at]), int(row[(at+1)%n]), distance)
				}
			}
		}
		return Kinds{}
	}}.make(0, 24, 1e5)
	return p, Find(t.Context(), p)
}

func TestSolveReachesTheOptimumHoweverWeakThePenalty(t *testing.T) {
	broken := 0
	for _, f := range families() {
		for seed, lambda := range []float64{100, 15, 4, 0.5} {
			p, rows, _ := f.make(uint64(seed), 3, lambda)
			found := Find(t.Context(), p)
			if found == nil || p.N > 16 {
				continue
			}
			least := math.Inf(1)
			eachState(p.N, func(state []int32) { least = min(least, p.Energy(state)) })
			best := solve(t, found, cpu.New().Solve, model.Params{Seed: 1}).Solutions[0]
			if best.Energy != least || p.Energy(best.State) != least {
				t.Errorf("%s, λ = %v: energy %v, want %v", f.name, lambda, best.Energy, least)
			}
			if (&model.Problem{Constraints: rows}).Violation(best.State) > 0 {
				broken++
			}
		}
	}
	if broken < 3 {
		t.Errorf("only %d penalties were too weak", broken)
	}
}

func TestSolveIsNoWorseThanAPlainSearch(t *testing.T) {
	for _, f := range families() {
		for seed, lambda := range []float64{100, 15, 2, 0.1} {
			p, _, _ := f.make(uint64(seed), 8, lambda)
			found := Find(t.Context(), p)
			if found == nil {
				continue
			}
			params := model.Params{Seed: 2, Sweeps: 2500, Replicas: 4}
			plain, err := cpu.New().Solve(t.Context(), p, params, nil)
			if err != nil {
				t.Fatal(err)
			}
			if got, want := solve(t, found, cpu.New().Solve, params).Solutions[0].Energy, plain.Solutions[0].Energy; got > want+1e-6 {
				t.Errorf("%s, λ = %v: energy %v, and %v by a plain search", f.name, lambda, got, want)
			}
		}
	}
}

func TestTheCountOfSweepsReplaysARun(t *testing.T) {
	_, found := tour(t)
	for _, limit := range []time.Duration{time.Millisecond, 30 * time.Millisecond, 200 * time.Millisecond} {
		params := model.Params{Seed: 3, Samples: 3, Replicas: 4}
		timed := params
		timed.TimeLimit, timed.Persist = limit, true
		first := solve(t, found, cpu.New().Solve, timed)
		if first.Stop != model.StopTime {
			t.Errorf("%v: stopped by %v", limit, first.Stop)
		}
		// The count is 0 if the limit cut a sweep short.
		if params.Sweeps = first.Sweeps; params.Sweeps > 0 {
			again := solve(t, found, cpu.New().Solve, params)
			if !reflect.DeepEqual(again.Solutions, first.Solutions) || again.Sweeps != first.Sweeps || again.Stop != model.StopSweeps {
				t.Errorf("%v: %d sweeps did not replay the run", limit, first.Sweeps)
			}
		}
	}
}

func TestABudgetOfSweepsIsKeptAcrossTheHeats(t *testing.T) {
	p, found := tour(t)
	heat, energy := firstHeat(p), 0.0
	for _, sweeps := range []int64{1, heat, heat + 1, 2 * heat, 2*heat + 1, 3 * heat} {
		result := solve(t, found, cpu.New().Solve, model.Params{Seed: 3, Sweeps: sweeps, Replicas: 2})
		if best := result.Solutions[0]; result.Sweeps != sweeps || best.Energy != p.Energy(best.State) {
			t.Errorf("%d sweeps: ran %d, to the energy %v", sweeps, result.Sweeps, best.Energy)
		}
		energy = result.Solutions[0].Energy
	}
	plain, err := cpu.New().Solve(t.Context(), p, model.Params{Seed: 3, Sweeps: 3 * heat, Replicas: 2}, nil)
	if err != nil || energy > plain.Solutions[0].Energy/2 {
		t.Errorf("a tour of %v, and plainly %+v, %v", energy, plain, err)
	}
}

func TestTargetProgressAndTraceSpeakOfTheQUBO(t *testing.T) {
	p, found := tour(t)
	last := model.Progress{Energy: math.Inf(1)}
	result, err := found.Solve(t.Context(), cpu.New().Solve, model.Params{Target: new(300.0), Persist: true, Replicas: 4}, func(now model.Progress) {
		if now.Energy > last.Energy || now.Sweeps < last.Sweeps || now.Elapsed < last.Elapsed || now.State != nil && p.Energy(now.State) != now.Energy {
			t.Errorf("progress went from %v to %v", last, now)
		}
		last = now
	})
	if err != nil || result.Stop != model.StopTarget || result.Solutions[0].Energy > 300 || last.Sweeps == 0 {
		t.Fatalf("got %+v, %v after the report %v", result, err, last)
	}
	falls := slices.IsSortedFunc(result.Trace, func(a, b model.TracePoint) int { return int(b.Energy - a.Energy) })
	if !falls || result.Trace[len(result.Trace)-1].Energy != result.Solutions[0].Energy {
		t.Errorf("the trace is %v", result.Trace)
	}
}

func TestAFailureOfTheSecondSearchLosesNothing(t *testing.T) {
	_, found := tour(t)
	crash := errors.New("crash")
	for _, c := range []struct {
		failure, want error
		stop          model.Stop
	}{{crash, crash, model.StopSweeps}, {model.ErrTooLarge, nil, model.StopSweeps}, {context.Canceled, nil, model.StopCancelled}} {
		ctx, cancel := context.WithCancel(t.Context())
		result, err := found.Solve(ctx, func(ctx context.Context, p *model.Problem, params model.Params, _ func(model.Progress)) (*model.Result, error) {
			if len(p.Constraints) == 0 {
				return cpu.New().Solve(ctx, p, params, nil)
			}
			if errors.Is(c.failure, context.Canceled) {
				cancel()
			}
			return nil, c.failure
		}, model.Params{Sweeps: 500, Replicas: 2}, nil)
		cancel()
		if result == nil || !errors.Is(err, c.want) || result.Stop != c.stop {
			t.Errorf("%v: got %+v, %v", c.failure, result, err)
		}
	}
}
