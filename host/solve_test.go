package host_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/sync/errgroup"

	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

func wantSolutions(t *testing.T, result *model.Result, err error, want ...model.Solution) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, result.Solutions); diff != "" {
		t.Errorf("solutions (-want +got):\n%s", diff)
	}
}

func firstSolution(p *model.Problem) model.Solution {
	return model.Solution{State: firstState(p), Energy: p.Energy(firstState(p))}
}

func TestConcurrentSolvesOfEveryEncoding(t *testing.T) {
	h := newHost(nil)
	b := h.open(t, "good")
	var solves errgroup.Group
	for i := range 30 {
		solves.Go(func() error {
			p := small(model.Encoding(i % 3))
			p.Offset = float64(i)
			if i == 0 {
				p = &model.Problem{Offset: 2}
			}
			result, err := b.Solve(t.Context(), p, model.Params{}, nil)
			if err == nil && !cmp.Equal(result.Solutions, []model.Solution{optimum(p)}) {
				err = fmt.Errorf("got %v, want %v", result.Solutions, optimum(p))
			}
			return err
		})
	}
	if err := solves.Wait(); err != nil {
		t.Error(err)
	}
	h.wantNotices(t)
}

func TestUncheckedPassesEverythingAsItIs(t *testing.T) {
	b, err := newHost(nil).OpenUnchecked(t.Context(), "basic")
	closeLater(t, b, err)
	if info, err := b.Describe(t.Context()); err != nil || info.MaxVariables != 16 {
		t.Errorf("described as %+v, %v", info, err)
	}
	target := 0.0
	q := model.Params{
		Seed: 1<<64 - 1, Schedule: 9, Replicas: -2, Ladders: 3, FirstLadder: 4, Hot: 5, Cold: 6, AnnealSweeps: 7, Sweeps: 8, TimeLimit: -9,
		Target: &target, Persist: true, Tolerance: 10, Samples: 11, EveryReplica: true, Initial: [][]int32{{1, -2}, {}, {3}}, Threads: 12, Fill: -13,
		Options: map[string]string{"act": "echo", "Other": "x"},
	}
	for _, p := range []*model.Problem{nil, {
		Encoding: 7, N: -1, K: -2, Offset: 3, Linear: []float64{4}, Dense: []float64{5, 6}, Dense32: []float32{7},
		Sparse: model.Sparse{I: []int32{-8}, J: []int32{9, 10}, Value: []float64{11}}, RankOne: model.RankOne{C: 12, U: []float64{13}},
	}} {
		want, _ := json.Marshal(struct{ P, Q any }{p, q})
		_, err = b.Solve(t.Context(), p, q, nil)
		wantError(t, err, nil, string(want))
	}
	result, err := b.Solve(t.Context(), small(model.OneHot), act("full"), nil)
	if diff := cmp.Diff(fullResult(), result); diff != "" || err != nil {
		t.Errorf("%v; result (-want +got):\n%s", err, diff)
	}
	for name, kind := range map[string]error{
		"invalid": model.ErrInvalid, "large": model.ErrTooLarge, "unsupported": plugins.ErrUnsupported, "unavailable": plugins.ErrUnavailable,
	} {
		_, err := b.Solve(t.Context(), small(model.Binary), act(name), nil)
		wantError(t, err, kind, "backend basic: ", "because")
	}
}

func TestServeReportsBrokenPromises(t *testing.T) {
	b, err := newHost(nil).OpenUnchecked(t.Context(), "good")
	closeLater(t, b, err)
	solve := func(name string) error {
		_, err := b.Solve(t.Context(), small(model.Binary), act(name), func(model.Progress) { time.Sleep(time.Millisecond) })
		return err
	}
	wantError(t, solve("nil"), nil, "neither a result nor an error")
	wantError(t, solve("overlap"), nil, "two goroutines")
	err = solve("late")
	for tries := 0; err == nil && tries < 500; tries++ {
		time.Sleep(20 * time.Millisecond)
		err = solve("first")
	}
	wantError(t, err, nil, "after an earlier Solve had returned")
}

// The backend's energy agrees with the host's only if every piece is in place.
func TestLargeProblemArrivesWhole(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	p := &model.Problem{Encoding: model.OneHot, N: 2001, K: 1, RankOne: model.RankOne{C: 1}}
	for range p.N {
		p.Linear, p.RankOne.U = append(p.Linear, r.Float64()), append(p.RankOne.U, r.Float64())
	}
	for range p.N * (p.N - 1) / 2 {
		p.Dense32 = append(p.Dense32, r.Float32())
	}
	b, err := newHost(nil).OpenUnchecked(t.Context(), "good")
	result, err := closeLater(t, b, err).Solve(t.Context(), p, act("first"), nil)
	wantSolutions(t, result, err, firstSolution(p))
}

func TestBadRequestsAreRefused(t *testing.T) {
	b, p := newHost(nil).open(t, "basic"), small(model.Binary)
	for want, c := range map[string]struct {
		p    *model.Problem
		q    model.Params
		kind error
	}{
		"K = 3 of 2":            {&model.Problem{Encoding: model.KHot, N: 2, K: 3}, model.Params{}, model.ErrInvalid},
		"initial state 0":       {p, model.Params{Initial: [][]int32{{1}}}, model.ErrInvalid},
		`nearest is "mode"`:     {p, model.Params{Options: map[string]string{"mod": "x"}}, model.ErrInvalid},
		"one of fast, slow":     {p, model.Params{Options: map[string]string{"mode": "x"}}, model.ErrInvalid},
		"at most 16":            {&model.Problem{N: 17}, model.Params{}, model.ErrTooLarge},
		"QUBO has 18 variables": {&model.Problem{Encoding: model.OneHot, N: 6, K: 3}, model.Params{}, model.ErrTooLarge},
		"cooling":               {p, model.Params{AnnealSweeps: 2, Cooling: []float64{1, 2}}, plugins.ErrUnsupported},
		"every-replica":         {p, model.Params{EveryReplica: true}, plugins.ErrUnsupported},
		"sweep-limit":           {p, model.Params{Sweeps: 5}, plugins.ErrUnsupported},
	} {
		_, err := b.Solve(t.Context(), c.p, c.q, nil)
		wantError(t, err, c.kind, want)
	}
}

func TestWrongAnswersAreCaught(t *testing.T) {
	b, p := newHost(nil).open(t, "good"), small(model.KHot)
	for name, want := range map[string]string{
		"lie": "reported the energy", "lie-in-progress": "reported the energy", "all-set": "want K = 2", "short": "3 values for 4", "empty": "no solution",
	} {
		q := act(name)
		q.Options["gap"] = "0.001"
		result, err := b.Solve(t.Context(), p, q, func(model.Progress) { t.Error("a false report was passed on") })
		wantError(t, err, nil, "backend good gave a wrong answer", want, "log of good")
		if result != nil || errors.Is(err, model.ErrInvalid) || errors.Is(err, host.ErrPartial) {
			t.Errorf("%s: got %v and an error of the wrong kind: %v", name, result, err)
		}

		q.Options["act"] = "report+" + name
		result, err = b.Solve(t.Context(), p, q, nil)
		wantError(t, err, host.ErrPartial, want)
		wantSolutions(t, result, nil, firstSolution(p))
	}
}

func TestToleranceFollowsTheCoefficients(t *testing.T) {
	b := newHost(nil).open(t, "good")
	for name, c := range map[string]struct {
		p             *model.Problem
		rounding, lie string
	}{
		"tiny":             {&model.Problem{N: 2, Linear: []float64{-1e-9, 1e-9}}, "1e-17", "1e-12"},
		"huge":             {&model.Problem{N: 2, Linear: []float64{-1e9, 1e9}}, "50", "1e3"},
		"cancelling":       {&model.Problem{Encoding: model.KHot, N: 2, K: 2, Linear: []float64{1e9, 0}, Dense: []float64{-1e9}}, "50", "1e3"},
		"avoided coupling": {&model.Problem{N: 2, Linear: []float64{-1, -1}, Dense32: []float32{1e9}}, "1e-6", "0.01"},
		"offset":           {&model.Problem{N: 1, Offset: 1e9}, "1e-6", "0.01"},
		"rank one":         {&model.Problem{Encoding: model.OneHot, N: 2, K: 2, RankOne: model.RankOne{C: -1, U: []float64{1e3, 1e3}}}, "0.1", "1"},
		"not a number":     {&model.Problem{N: 1}, "0", "NaN"},
	} {
		t.Run(name, func(t *testing.T) {
			q := act("lie")
			q.Options["gap"] = c.rounding
			result, err := b.Solve(t.Context(), c.p, q, nil)
			wantSolutions(t, result, err, optimum(c.p))
			q.Options["gap"] = c.lie
			_, err = b.Solve(t.Context(), c.p, q, nil)
			wantError(t, err, nil, "reported the energy")
		})
	}
}

func TestResultIsTidied(t *testing.T) {
	h, p, q, target := newHost(nil), small(model.Binary), act("untidy"), -100.0
	q.Samples, q.Target = 3, &target
	b := h.open(t, "good")
	result, err := b.Solve(t.Context(), p, q, nil)
	wantSolutions(t, result, err, optimum(p), firstSolution(p))
	if result.Stop != model.StopConverged || result.Temperatures != nil {
		t.Errorf("stop %v and temperatures %v were believed", result.Stop, result.Temperatures)
	}
	h.wantNotices(t, "had not reached")

	q.Samples, q.EveryReplica = 0, true
	result, err = b.Solve(t.Context(), p, q, nil)
	wantSolutions(t, result, err, firstSolution(p), optimum(p), firstSolution(p), optimum(p))
}

func TestWidthIsBelievedOnlyIfItCanBeTrue(t *testing.T) {
	h := newHost(nil)
	backends := map[string]*host.Backend{"lockstep": h.open(t, "lockstep"), "good": h.open(t, "good")}
	for _, c := range []struct {
		backend, claim string
		asked          int
		want           model.Result
	}{
		{"lockstep", "4", model.FillDevice, model.Result{Fill: 4, Idle: 0.5, Sweeps: 5}},
		{"lockstep", "4", 0, model.Result{Idle: 0.5, Sweeps: 5}},
		{"lockstep", "16", 3, model.Result{Fill: 3, Sweeps: 5}},
		{"lockstep", "-1", model.FillDevice, model.Result{}},
		{"lockstep", "2000000000", model.FillDevice, model.Result{}},
		{"good", "4", model.FillDevice, model.Result{Sweeps: 5}},
	} {
		q := act("width")
		q.Fill, q.Options["gap"] = c.asked, c.claim
		r, err := backends[c.backend].Solve(t.Context(), small(model.Binary), q, nil)
		if err != nil || r.Fill != c.want.Fill || r.Idle != c.want.Idle || r.Sweeps != c.want.Sweeps {
			t.Errorf("%+v: got %+v, %v", c, r, err)
		}
	}
	q := act("report+wait-empty")
	q.Fill, q.TimeLimit = model.FillDevice, 10*time.Millisecond
	if r, err := backends["lockstep"].Solve(t.Context(), small(model.Binary), q, nil); err != nil || r.Sweeps != 0 {
		t.Errorf("got %+v and %v, want no sweeps for a width that was never told", r, err)
	}
}

func TestBinaryBackendServesEveryEncoding(t *testing.T) {
	h := newHost(nil)
	b := h.open(t, "basic")
	for _, p := range []*model.Problem{small(model.KHot), small(model.OneHot)} {
		result, err := b.Solve(t.Context(), p, model.Params{}, nil)
		if err != nil || result.Solutions[0].Energy != optimum(p).Energy {
			t.Fatalf("%v: got %+v, %v; want %v", p.Encoding, result, err, optimum(p))
		}
		var answers []model.Solution
		result, err = b.Solve(t.Context(), p, act("report+all-set"), func(r model.Progress) {
			answers = append(answers, model.Solution{State: r.State, Energy: r.Energy})
		})
		if err != nil || len(answers) != 1 {
			t.Fatalf("got %v after %d reports", err, len(answers))
		}
		for _, s := range append(answers, result.Solutions...) {
			if err := p.CheckState(s.State); err != nil || s.Energy != p.Energy(s.State) {
				t.Errorf("%v: %v was not repaired: %v", p.Encoding, s, err)
			}
		}
	}
	h.wantNotices(t, "k-hot encoding, so the problem is lowered", "one-hot encoding, so the problem is lowered")
}

func TestUndeclaredCapabilitiesAreMadeUpForOrNamed(t *testing.T) {
	h, p, q, target := newHost(nil), small(model.Binary), act("first"), 10.0
	q.Sweeps, q.TimeLimit, q.Initial, q.Target, q.Samples, q.Seed = 5, time.Hour, [][]int32{optimum(p).State}, &target, 2, 1
	q.Fill = model.FillDevice
	b := h.open(t, "basic")
	result, err := b.Solve(t.Context(), p, q, nil)
	wantSolutions(t, result, err, optimum(p), firstSolution(p))
	q.Options["act"] = "echo"
	_, err = b.Solve(t.Context(), p, q, nil)
	wantError(t, err, nil, `"Sweeps":0`, `"Target":null`, `"Samples":0`, `"Initial":null`, `"Fill":0`)
	h.wantNotices(t, "fit its replicas", "sweeps", "given states", "target", "samples", "not seeded")

	q = act("report+wait")
	q.Target = &target
	result, err = h.open(t, "reporting").Solve(t.Context(), p, q, nil)
	if err != nil || result.Stop != model.StopTarget {
		t.Errorf("the host did not stop at the target: %+v, %v", result, err)
	}
}

func TestCancelDeliversTheBestAnswer(t *testing.T) {
	b, p := newHost(nil).open(t, "good"), small(model.Binary)
	for name, want := range map[string]model.Solution{"report+wait": optimum(p), "report+wait-empty": firstSolution(p), "flood": firstSolution(p)} {
		ctx, cancel := context.WithCancel(t.Context())
		result, err := b.Solve(ctx, p, act(name), func(r model.Progress) {
			copy(r.State, slices.Repeat([]int32{9}, p.N)) // The state is the receiver's.
			cancel()
		})
		cancel()
		if wantSolutions(t, result, err, want); result.Stop != model.StopCancelled {
			t.Errorf("%s: stopped by %v", name, result.Stop)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	_, err := b.Solve(ctx, p, act("wait-empty"), nil)
	wantError(t, err, context.DeadlineExceeded)
}

func TestOverrunIsStopped(t *testing.T) {
	t.Parallel()
	b, p := newHost(nil).open(t, "good"), small(model.Binary)
	q := act("report+wait")
	q.TimeLimit = 10 * time.Millisecond
	result, err := b.Solve(t.Context(), p, q, nil)
	if wantSolutions(t, result, err, optimum(p)); result.Stop != model.StopTime {
		t.Errorf("stopped by %v", result.Stop)
	}
	q.Options["act"] = "wait-empty"
	_, err = b.Solve(t.Context(), p, q, nil)
	wantError(t, err, nil, "no answer within the time limit")
}
