package simplify

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lehr-solver/lehr/model"
)

// guesser tries one random state a sweep, so a longer search goes on from a shorter one. It
// takes a millisecond for each, and converges after as many as there are variables.
func guesser(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	random, began := rand.New(rand.NewPCG(params.Seed, 0)), time.Now()
	result := &model.Result{Solutions: []model.Solution{{Energy: math.Inf(1)}}}
	for best := &result.Solutions[0]; ; {
		time.Sleep(time.Millisecond)
		result.Sweeps++
		if state := randomState(random, p.N); p.Energy(state) < best.Energy {
			*best = model.Solution{State: state, Energy: p.Energy(state)}
			result.Trace = append(result.Trace, model.TracePoint{Sweeps: result.Sweeps, Energy: best.Energy})
		}
		if progress != nil {
			progress(model.Progress{Sweeps: result.Sweeps, Energy: best.Energy})
		}
		switch {
		case params.Target != nil && best.Energy <= *params.Target:
			result.Stop = model.StopTarget
		case result.Sweeps == params.Sweeps:
			result.Stop = model.StopSweeps
		case ctx.Err() != nil:
			result.Stop = model.StopCancelled
		case params.TimeLimit > 0 && time.Since(began) >= params.TimeLimit:
			result.Stop = model.StopTime
		case params.Persist || params.Sweeps > 0 || result.Sweeps < int64(p.N):
			continue
		}
		return result, nil
	}
}

// cliques returns k complete components that no rule can touch.
func cliques(t *testing.T, k int) *Reduced {
	t.Helper()
	const n = 20
	r := reduce(t, ising(rand.New(rand.NewPCG(1, 1)), k*n+1, append(copies(k, band(n, n)), [2]int{0, k * n}), sign, 0))
	if r.Left != k*n || r.Components != k {
		t.Fatalf("got %+v", r.Counts)
	}
	return r
}

func solved(ctx context.Context, t *testing.T, r *Reduced, backend Backend, params model.Params) *model.Result {
	t.Helper()
	shown := math.Inf(1)
	result, err := r.Solve(ctx, backend, true, params, func(p model.Progress) { shown = p.Energy })
	if err != nil {
		t.Fatal(err)
	}
	best := result.Solutions[0]
	if last := result.Trace[len(result.Trace)-1]; best.Energy != r.given.Energy(best.State) || last.Energy != best.Energy || shown < best.Energy-1e-9 {
		t.Errorf("the energy %v is given as %v, traced as %v and shown as %v", r.given.Energy(best.State), best.Energy, last.Energy, shown)
	}
	return result
}

func TestComponentsAreSearchedApartAndReplayed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := cliques(t, 3)
		want := r.Problem.Offset
		for _, p := range r.parts() {
			alone, _ := guesser(t.Context(), p.problem, model.Params{Sweeps: 200}, nil)
			want += alone.Solutions[0].Energy
		}
		if got := solved(t.Context(), t, r, guesser, model.Params{Sweeps: 200}); got.Solutions[0].Energy != want || got.Sweeps != 200 {
			t.Errorf("energy %v after %d sweeps, want %v", got.Solutions[0].Energy, got.Sweeps, want)
		}
		for _, c := range []struct {
			params model.Params
			stop   model.Stop
		}{
			{model.Params{}, model.StopConverged},
			{model.Params{TimeLimit: time.Hour}, model.StopConverged},
			{model.Params{Sweeps: 3}, model.StopSweeps},
			{model.Params{Sweeps: 100, Persist: true, TimeLimit: time.Hour}, model.StopSweeps},
			{model.Params{Persist: true, Target: &want}, model.StopTarget},
			{model.Params{Persist: true, TimeLimit: 3 * time.Second}, model.StopTime},
		} {
			got := solved(t.Context(), t, r, guesser, c.params)
			again := solved(t.Context(), t, r, guesser, model.Params{Sweeps: got.Sweeps})
			if got.Stop != c.stop || got.Sweeps == 0 || !slices.Equal(got.Solutions[0].State, again.Solutions[0].State) {
				t.Errorf("%+v: stop %v after %d sweeps with %v, replayed as %v", c.params, got.Stop, got.Sweeps, got.Solutions, again.Solutions)
			}
			if limit := c.params.TimeLimit; c.stop == model.StopTime && (got.Elapsed > limit || got.Elapsed < limit*85/100) {
				t.Errorf("took %v of %v", got.Elapsed, limit)
			}
		}
	})
}

func TestARoundCutShortKeepsItsGains(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := cliques(t, 3)
		first := solved(t.Context(), t, r, guesser, model.Params{Sweeps: firstRound}).Solutions[0].Energy
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if got := solved(ctx, t, r, guesser, model.Params{Sweeps: 1e9}); got.Stop != model.StopCancelled || got.Sweeps != 0 || got.Solutions[0].Energy >= first {
			t.Errorf("cancelled: got %+v, after %v in the first round", got, first)
		}
		if got := solved(t.Context(), t, r, guesser, model.Params{Persist: true, TimeLimit: 1}); got.Stop != model.StopTime {
			t.Errorf("no time: got %+v", got)
		}

		crash := errors.New("crash")
		for works := range 6 {
			calls := 0
			got, err := r.Solve(t.Context(), func(ctx context.Context, p *model.Problem, params model.Params, _ func(model.Progress)) (*model.Result, error) {
				if calls++; calls > works {
					return nil, crash
				}
				return guesser(ctx, p, params, nil)
			}, true, model.Params{Sweeps: 100}, nil)
			if !errors.Is(err, crash) || (got != nil) != (works >= 3) || got != nil && got.Solutions[0].Energy > first {
				t.Errorf("a crash after %d solves: got %+v, %v", works, got, err)
			}
		}
	})
}

func TestPartsConvergeEachWhereTheLargestGivesNoCount(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := cliques(t, 3)
		got := solved(t.Context(), t, r, func(ctx context.Context, p *model.Problem, params model.Params, _ func(model.Progress)) (*model.Result, error) {
			result, err := guesser(ctx, p, params, nil)
			result.Sweeps = params.Sweeps
			return result, err
		}, model.Params{})
		if want := solved(t.Context(), t, r, guesser, model.Params{}); got.Sweeps != 0 || !slices.Equal(got.Solutions[0].State, want.Solutions[0].State) {
			t.Errorf("got %+v, want the state of %+v", got, want)
		}
	})
}

func TestManyComponentsShareParts(t *testing.T) {
	r := cliques(t, 2*mostParts+1)
	var places []int32
	for _, p := range r.parts() {
		places = append(places, p.places...)
	}
	if slices.Sort(places); len(r.parts()) > mostParts || len(slices.Compact(places)) != r.Left {
		t.Errorf("%d parts hold %d variables of %d", len(r.parts()), len(places), r.Left)
	}
}

func TestATargetIsThatOfTheGivenProblem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(1, 1))
		r := reduce(t, ising(random, 200, scatter(random, 200, 500), weights["gaussian"], 0))
		for seed := range uint64(20) {
			reached := solved(t.Context(), t, r, guesser, model.Params{Seed: seed, Sweeps: 5}).Solutions[0].Energy
			for _, target := range []float64{reached, math.Nextafter(reached, math.Inf(-1))} {
				got := solved(t.Context(), t, r, guesser, model.Params{Seed: seed, Persist: true, Target: &target})
				if got.Stop != model.StopTarget || got.Solutions[0].Energy > target || (got.Sweeps <= 5) != (target == reached) {
					t.Errorf("target %v: energy %v after %d sweeps", target, got.Solutions[0].Energy, got.Sweeps)
				}
			}
		}
	})
}

func TestClaimsPassAndWrongAnswersDoNot(t *testing.T) {
	r := cliques(t, 2)
	state := make([]int32, r.Left)
	energy := r.Problem.Energy(state)
	for name, c := range map[string]struct {
		answer model.Result
		bound  float64
	}{
		"a bound":     {model.Result{Solutions: []model.Solution{{State: state}}, Bound: new(energy - 5)}, energy - 5},
		"rounded up":  {model.Result{Solutions: []model.Solution{{State: state}}, Bound: new(energy + 1e-9)}, energy},
		"optimal":     {model.Result{Solutions: []model.Solution{{State: state}}, Bound: new(energy - 1e-9), Optimal: true}, energy},
		"no solution": {},
		"too short":   {answer: model.Result{Solutions: []model.Solution{{State: state[1:]}}}},
	} {
		got, err := r.Solve(t.Context(), func(context.Context, *model.Problem, model.Params, func(model.Progress)) (*model.Result, error) {
			return new(c.answer), nil
		}, false, model.Params{}, nil)
		if (err == nil) != (c.answer.Bound != nil) || err == nil && (*got.Bound != c.bound || got.Optimal != c.answer.Optimal) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}
