package formulations

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/model"
)

// resizing is a cpu backend on a device that its hook may change between solves.
type resizing func(solve int, q *model.Params)

func (r resizing) cluster(t *testing.T, params model.Params) *Clustering {
	t.Helper()
	solves := 0
	solver := solverFunc(func(p *model.Problem, q model.Params) (*model.Result, error) {
		r(solves, &q)
		solves++
		return cpu.New().Solve(t.Context(), p, q, nil)
	})
	c, err := Cluster(t.Context(), solver, equalClusters(4, 40, 0.15, 0.06).Graph, Options{K: 4, Params: params})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestFilledClusteringReplaysFromItsAccount(t *testing.T) {
	pool := resizing(func(_ int, q *model.Params) {
		if q.Fill == model.FillDevice {
			q.Fill, q.Ladders = 6, 3
		}
	})
	filled := pool.cluster(t, model.Params{Seed: 1, Fill: model.FillDevice})
	r := filled.Result
	if r.Fill != 6 || r.Ladders != 3 || r.Replicas != 6 || r.Sweeps == 0 {
		t.Fatalf("%d sweeps of %d replicas on %d ladders, for %d processors", r.Sweeps, r.Replicas, r.Ladders, r.Fill)
	}
	again := pool.cluster(t, model.Params{Seed: 1, Sweeps: r.Sweeps, Fill: r.Fill, Ladders: r.Ladders})
	if !slices.Equal(again.Labels, filled.Labels) || !slices.Equal(again.Confidence, filled.Confidence) {
		t.Error("the replay gives another clustering")
	}
}

func TestNoSweepsReplayAChangeOfWidth(t *testing.T) {
	for name, device := range map[string]resizing{
		"a fallback":        func(solve int, q *model.Params) { q.Threads = 4 >> min(solve, 1) },
		"a pool that grows": func(solve int, q *model.Params) { q.Ladders += min(solve, 1) },
	} {
		r := device.cluster(t, model.Params{Fill: model.FillDevice, Sweeps: 300}).Result
		if r.Sweeps != 0 || r.Stop != model.StopSweeps {
			t.Errorf("%s: stopped (%v) with %d sweeps, want its budget used and no count", name, r.Stop, r.Sweeps)
		}
	}
}

func TestIdleIsTheMeanOverTheTimeOfTheSolves(t *testing.T) {
	var idle, all float64
	solver := solverFunc(func(p *model.Problem, q model.Params) (*model.Result, error) {
		r, err := cpu.New().Solve(t.Context(), p, q, nil)
		if err == nil {
			r.Elapsed, r.Idle = time.Duration(p.N)*time.Second, 1/(2+all)
			idle, all = idle+r.Idle*float64(p.N), all+float64(p.N)
		}
		return r, err
	})
	c, err := Cluster(t.Context(), solver, equalClusters(2, 20, 0.5, 0.1).Graph, Options{})
	if err != nil || math.Abs(c.Result.Idle-idle/all) > 1e-12 {
		t.Errorf("got %+v and %v, want an idle share of %v", c.Result, err, idle/all)
	}
}
