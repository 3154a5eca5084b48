package lehr

import (
	"context"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// Even if writing the answer took no time, the command must not end too early.
func TestSearchTimeFillsTheLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		limit := time.Duration(rapid.Int64Range(1, int64(time.Hour)).Draw(t, "limit"))
		spent := time.Duration(rapid.Int64Range(0, 2*int64(limit)).Draw(t, "spent"))
		got := searchTime(limit, spent)
		earliest, latest := limit-max(limit/20, 50*time.Millisecond), max(limit, spent)+time.Microsecond
		if end := spent + got; got <= 0 || end < earliest || end > latest {
			t.Fatalf("the search gets %v and ends at %v", got, end)
		}
	})
}

// idler reports one state, and stays until its context ends.
type idler struct {
	contract.Backend
	got *model.Params
}

func (b idler) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	*b.got = params
	solution := model.Solution{State: []int32{0, 1}, Energy: p.Energy([]int32{0, 1})}
	if progress != nil {
		progress(model.Progress{Sweeps: 1, Energy: solution.Energy})
		<-ctx.Done()
	}
	return &model.Result{Solutions: []model.Solution{solution}}, nil
}

// unfilling is the cpu backend without that capability.
type unfilling struct{ contract.Backend }

func (b unfilling) Describe(ctx context.Context) (contract.Info, error) {
	info, err := b.Backend.Describe(ctx)
	info.Capabilities = slices.DeleteFunc(info.Capabilities, func(c contract.Capability) bool { return c == contract.Fill })
	return info, err
}

func TestFillIsDroppedWithOneWarning(t *testing.T) {
	g, err := ReadGraph("examples/karate.gml")
	if err != nil {
		t.Fatal(err)
	}
	backend := unfilling{cpu.New()}
	for name, s := range map[string]*Solver{
		"direct": {Backend: backend},
		"hosted": FromHost(host.Host{InProcess: map[string]contract.Backend{"cpu": backend}}),
	} {
		warnings := 0
		s.Params.Fill, s.Warn = 8, func(string) { warnings++ }
		found, err := s.Cluster(t.Context(), g.Graph, ClusterOptions{})
		s.Close()
		if err != nil || found.Result.Fill != 0 || warnings != 1 || slices.Contains(found.Backend.Capabilities, contract.Fill) {
			t.Errorf("%s: got %+v and %v, after %d warnings", name, found, err, warnings)
		}
	}
}

func TestLimitsThatReachTheBackend(t *testing.T) {
	edge, _ := MaxCut([]Term{{0, 1, 3}})
	for name, c := range map[string]struct {
		solver  Solver
		target  *float64
		limit   time.Duration
		persist bool
	}{
		"default":   {limit: 10 * time.Second},
		"unlimited": {solver: Solver{Unlimited: true}},
		"sweeps":    {solver: Solver{Params: model.Params{Sweeps: 5}}},
		"limit":     {solver: Solver{Params: model.Params{TimeLimit: time.Hour}}, limit: time.Hour, persist: true},
		"target":    {target: new(3.0), limit: 10 * time.Second, persist: true},
		"late": {
			solver: Solver{Params: model.Params{TimeLimit: time.Second}, Began: time.Now().Add(-time.Hour)},
			limit:  time.Microsecond, persist: true,
		},
	} {
		var got model.Params
		c.solver.Backend = idler{cpu.New(), &got}
		if _, err := c.solver.Solve(t.Context(), edge, SolveOptions{Target: c.target, Plain: true}); err != nil {
			t.Fatal(err)
		}
		if got.TimeLimit != c.limit || got.Persist != c.persist {
			t.Errorf("%s: the limit is %v and Persist %v", name, got.TimeLimit, got.Persist)
		}
	}
}

func TestProgressIsInTheProblemsTerms(t *testing.T) {
	edge, _ := MaxCut([]Term{{0, 1, 3}})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last Progress
	solver := Solver{Backend: idler{cpu.New(), new(model.Params)}, Params: model.Params{Sweeps: 4}, Progress: func(p Progress) {
		if p.Best != nil {
			last = p
			cancel()
		}
	}}
	if _, err := solver.Solve(ctx, edge, SolveOptions{Plain: true}); err != nil {
		t.Fatal(err)
	}
	if *last.Best != 3 || last.Used != 0.25 {
		t.Errorf("the best cut is %v after a share of %v", *last.Best, last.Used)
	}
}
