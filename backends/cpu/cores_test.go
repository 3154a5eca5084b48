package cpu

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/simd"
	"github.com/lehr-solver/lehr/model"
)

// simulate solves as a machine with params.Threads cores would, and returns the
// account of each phase too.
func simulate(t *testing.T, p *model.Problem, params model.Params) (*model.Result, map[string]crew.Phase) {
	t.Helper()
	meter, phases := new(crew.Meter), map[string]crew.Phase{}
	result, err := New().Solve(meter.Attach(t.Context()), p, params, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, phase := range meter.Phases() {
		phases[phase.Name] = phase
	}
	return result, phases
}

// sameOnAnyCores compares one thread with simulated cores, which cut the work as a
// large machine does, and with real threads, which also race.
func sameOnAnyCores(t *testing.T, p *model.Problem, params model.Params) *model.Result {
	t.Helper()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(7))
	params.Threads = 1
	want := solve(t, p, params)
	params.Threads = 7
	if diff := cmp.Diff(want, solve(t, p, params), sameBits); diff != "" {
		t.Errorf("7 threads differ from 1:\n%s", diff)
	}
	for _, params.Threads = range []int{4, 64} {
		if got, _ := simulate(t, p, params); !cmp.Equal(want, got, sameBits) {
			t.Errorf("%d cores differ from 1:\n%s", params.Threads, cmp.Diff(want, got, sameBits))
		}
	}
	return want
}

func TestThreadsShareEveryPhaseOfALargeSearch(t *testing.T) {
	for _, c := range []struct {
		values string
		n      int
		sweeps int64
	}{{"unit", 70_000, 128}, {"byte", 9000, 300}, {"real", 9000, 300}} {
		p := walktest.Kind{Storage: "sparse", Values: c.values}.Problem(rand.New(rand.NewPCG(5, 5)), c.n, 0)
		params := model.Params{Ladders: 1, Sweeps: c.sweeps, AnnealSweeps: 128}
		sameOnAnyCores(t, p, params)
		params.Threads = 8
		_, phases := simulate(t, p, params)
		for _, name := range []string{"set-up", "sweeps", "recombination", "final descent"} {
			if phases[name].Barriers == 0 {
				t.Errorf("%d variables: one thread did all of the phase %q", c.n, name)
			}
		}
	}
}

func TestRunningAheadChangesNoStop(t *testing.T) {
	for k, kind := range []walktest.Kind{
		{Storage: "sparse", Values: "byte"},
		{Storage: "sparse", Values: "real"},
		{Storage: "dense", Values: "real"},
		{Encoding: model.KHot, Storage: "sparse", Values: "byte"},
	} {
		t.Run(kind.String(), func(t *testing.T) {
			p := kind.Problem(rand.New(rand.NewPCG(6, uint64(k))), []int{900, 900, 200, 300}[k], 100)
			params := model.Params{Seed: 1, Schedule: model.Anneal, Replicas: 8, Ladders: 2}
			// These end an anneal, come just before that, and lie within a later one.
			var target float64
			for _, params.Sweeps = range []int64{1008, 1007, 3500} {
				target = sameOnAnyCores(t, p, params).Solutions[0].Energy
			}
			params.Target = &target
			sameOnAnyCores(t, p, params)
			if params.Sweeps, params.Target, params.Tolerance = 0, nil, 1e-5; sameOnAnyCores(t, p, params).Stop != model.StopConverged {
				t.Error("the search did not converge")
			}
		})
	}
}

// eager notes whether an engine ran more than the two bands of one anneal.
type eager struct {
	walk.Engine
	ahead bool
}

func (e *eager) Run(c crew.Crew, stretches []*walk.Stretch) error {
	e.ahead = e.ahead || stretches[0].Band >= 2
	return e.Engine.Run(c, stretches)
}

func TestSpareCoresRunAhead(t *testing.T) {
	for cores, want := range map[int]bool{2: false, 4: true} {
		d, spy := device(simd.Best(), cores), new(eager)
		open := d.Open
		d.Spread, d.Open = nil, func(c crew.Crew, job search.Job) (_ walk.Engine, err error) {
			spy.Engine, err = open(c, job)
			return spy, err
		}
		_, err := d.Solve(new(crew.Meter).Attach(t.Context()), glass(600), model.Params{Threads: cores, Sweeps: 5000}, nil)
		if err != nil || spy.ahead != want {
			t.Errorf("%d cores ran ahead: %v; error %v", cores, spy.ahead, err)
		}
	}
}

func TestAnnealsThatRanAheadCountOnlyIfTheSearchGetsThere(t *testing.T) {
	p := glass(1500)
	for _, limit := range []time.Duration{8 * time.Millisecond, 20 * time.Millisecond, 50 * time.Millisecond} {
		cut, _ := simulate(t, p, model.Params{Threads: 16, TimeLimit: limit, Persist: true})
		cut.Stop = model.StopSweeps
		if diff := cmp.Diff(cut, solve(t, p, model.Params{Threads: 1, Sweeps: cut.Sweeps}), sameBits); diff != "" {
			t.Error(diff)
		}
	}
}

// countdown is a context that ends when it has been asked a number of times.
type countdown struct {
	context.Context
	left *int
}

func (c countdown) Err() error {
	if *c.left--; *c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestACancellationAnywhereCanBeReplayed(t *testing.T) {
	p, seen := glass(400), map[int64]bool{}
	params := model.Params{Threads: 1, AnnealSweeps: 128, Persist: true}
	for asked := range 80 {
		cut, err := New().Solve(countdown{t.Context(), &asked}, p, params, nil)
		if errors.Is(err, context.Canceled) || err == nil && seen[cut.Sweeps] {
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		replay := params
		replay.Sweeps, seen[cut.Sweeps], cut.Stop = cut.Sweeps, true, model.StopSweeps
		if diff := cmp.Diff(cut, solve(t, p, replay), sameBits); diff != "" {
			t.Error(diff)
		}
	}
	if !seen[127] || !seen[128] {
		t.Errorf("no search was cancelled within recombination and after it: %v", seen)
	}
}

func TestAVeryWideSearchDropsWorkToStop(t *testing.T) {
	p := glass(20_000)
	for _, params := range []model.Params{{Replicas: 1 << 16}, {Replicas: 1 << 16, Ladders: 2}} {
		// Scalar replicas would take minutes to begin, on any machine.
		params.Options, params.TimeLimit = map[string]string{isaOption: "scalar"}, time.Millisecond
		r, err := New().Solve(t.Context(), p, params, nil)
		if errors.Is(err, model.ErrTooLarge) {
			t.Skip(err)
		} else if err != nil {
			t.Fatal(err)
		}
		if best := r.Solutions[0]; r.Stop != model.StopTime || r.Sweeps != 0 || best.Energy != p.Energy(best.State) || best.Energy >= p.Offset {
			t.Errorf("stopped by %v after %d sweeps at %v", r.Stop, r.Sweeps, best.Energy)
		}
	}
}

func TestFillFitsTheWidthToTheProblemAndTheCores(t *testing.T) {
	for _, c := range []struct{ n, cores, replicas int }{{2000, 1, 64}, {2000, 2, 64}, {2000, 64, 2048}, {20, 64, 64}, {100, 64, 384}, {100_000, 64, 1024}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			p := glass(c.n)
			usual := solve(t, p, model.Params{Sweeps: 1, Threads: c.cores})
			filled := solve(t, p, model.Params{Sweeps: 3, Threads: c.cores, Fill: model.FillDevice})
			if filled.Replicas != c.replicas || filled.Fill != c.cores || filled.Idle != 0 || usual.Replicas != 64 {
				t.Errorf("%d replicas for %d cores, idle %v; %d by default", filled.Replicas, filled.Fill, filled.Idle, usual.Replicas)
			}
			// A large problem needs no more replicas to use the cores.
			if wasted := c.replicas > 64 && c.n < 10_000; wasted != (usual.Idle > 0.5) {
				t.Errorf("the default leaves %.2f idle", usual.Idle)
			}
			again := solve(t, p, model.Params{Sweeps: 3, Replicas: filled.Replicas, Ladders: filled.Ladders})
			if diff := cmp.Diff(filled.Solutions, again.Solutions); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestAWideLadderIsTheSameOnAnyCores(t *testing.T) {
	sameOnAnyCores(t, glass(700), model.Params{Sweeps: 1100, Fill: 10})
}
