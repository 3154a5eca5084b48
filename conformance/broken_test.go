package conformance

import (
	"context"
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// call is one request on its way to the cpu backend.
type call struct {
	ctx      context.Context
	p        *model.Problem
	params   model.Params
	progress func(model.Progress)
}

func (c call) solve() (*model.Result, error) {
	return cpu.New().Solve(c.ctx, c.p, c.params, c.progress)
}

// altered is the cpu backend with its description or its solves changed.
type altered struct {
	info  func(*plugins.Info)
	solve func(call) (*model.Result, error)
}

func (a altered) Describe(ctx context.Context) (plugins.Info, error) {
	info, err := cpu.New().Describe(ctx)
	if a.info != nil {
		a.info(&info)
	}
	return info, err
}

func (a altered) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	if a.solve == nil {
		return call{ctx, p, params, progress}.solve()
	}
	return a.solve(call{ctx, p, params, progress})
}

// before changes a copy of the request.
func before(change func(*call)) altered {
	return altered{solve: func(c call) (*model.Result, error) {
		c.p = clone(c.p)
		change(&c)
		return c.solve()
	}}
}

// after changes the result.
func after(change func(call, *model.Result)) altered {
	return altered{solve: func(c call) (*model.Result, error) {
		result, err := c.solve()
		if err == nil {
			change(c, result)
		}
		return result, err
	}}
}

// misreads solves another problem, but reports true energies, so that only the
// quality of its answer gives it away.
func misreads(change func(*model.Problem)) altered {
	return altered{solve: func(c call) (*model.Result, error) {
		p := c.p
		c.p, c.params.Target, c.params.Sweeps = clone(p), nil, 50
		change(c.p)
		result, err := c.solve()
		if err == nil {
			result.Solutions[0].Energy = p.Energy(result.Solutions[0].State)
		}
		return result, err
	}}
}

func ignoresRow(k int) altered {
	return misreads(func(p *model.Problem) { p.Constraints = slices.Delete(p.Constraints, k, k+1) })
}

func replace(values []float64, f func(float64) float64) {
	for k, v := range values {
		values[k] = f(v)
	}
}

func staysAtStart() altered {
	return altered{solve: func(c call) (*model.Result, error) {
		state := firstState(c.p)
		return &model.Result{Solutions: []model.Solution{{State: state, Energy: c.p.Energy(state)}}, Stop: model.StopSweeps}, nil
	}}
}

// proving declares bounds, and leaves its claims to a function.
func proving(claim func(call, *model.Result)) altered {
	a := after(claim)
	a.info = func(info *plugins.Info) { info.Capabilities = append(info.Capabilities, plugins.Bounds) }
	return a
}

// idly has a backend answer with a random state.
func idly(a altered) altered {
	solve := a.solve
	a.solve = func(c call) (*model.Result, error) {
		c.params.Hot, c.params.Cold, c.params.EveryReplica, c.params.Replicas = 1e9, 1e9, true, 1
		result, err := solve(c)
		if err == nil {
			result.Solutions = result.Solutions[:1]
		}
		return result, err
	}
	return a
}

func TestTrueBoundsPass(t *testing.T) {
	honest := proving(func(c call, r *model.Result) {
		if r.Bound = new(-1e9); c.p.N < 20 {
			g := bruteForce(c.p)
			r.Bound, r.Optimal = &g.energy, g.violation == 0 && r.Solutions[0].Energy <= g.target
			if g.violation > 0 {
				r.Bound = new(math.Inf(1))
			}
		}
	})
	for _, r := range boundCases() {
		if c := runOne(t, honest, r.name, 1); c.Status != passed {
			t.Errorf("%s %s: %s", r.name, c.Status, c.Detail)
		}
	}
}

func runOne(t *testing.T, backend plugins.Backend, name string, timeScale float64) Case {
	t.Helper()
	config := Config{Reference: cpu.New(), TimeScale: timeScale, Cases: regexp.MustCompile("^" + name + "$")}
	report, err := Run(t.Context(), config, Subject{"broken", backend})
	if err != nil {
		t.Fatal(err)
	}
	c := report.Backends[0].Cases[0]
	if report.Passed != (c.Status != failed) {
		t.Errorf("the report's verdict is %v for a case that %s", report.Passed, c.Status)
	}
	return c
}

func TestBrokenBackendsFailTheirCase(t *testing.T) {
	var calls atomic.Uint64
	var shared atomic.Pointer[model.Problem]
	for _, tt := range []struct {
		fault, name, detail string
		backend             altered
	}{
		{"drops the offset", "binary/offset", "energy is reported as", before(func(c *call) { c.p.Offset = 0 })},
		{"doubles couplings", "binary/optimum/dense", "the optimum is", misreads(func(p *model.Problem) {
			replace(p.Dense, func(v float64) float64 { return 2 * v })
		})},
		{"drops the rank-one part", "one-hot/optimum/sparse-and-rank-one", "the optimum is", misreads(func(p *model.Problem) { p.RankOne.C = 0 })},
		{"drops transposed entries", "binary/repeated-entries", "the optimum is", misreads(func(p *model.Problem) {
			for k, i := range p.Sparse.I {
				if i > p.Sparse.J[k] {
					p.Sparse.Value[k] = 0
				}
			}
		})},
		{"takes small numbers for zero", "binary/scale/tiny", "the optimum is", misreads(func(p *model.Problem) {
			replace(p.Sparse.Value, func(v float64) float64 { return float64(int64(v*1e6)) / 1e6 })
		})},
		{"overflows 32 bits", "binary/scale/huge", "the optimum is", misreads(func(p *model.Problem) {
			replace(p.Sparse.Value, func(v float64) float64 { return float64(int32(int64(v))) })
		})},
		{"rounds to the largest coefficient", "binary/scale/mixed", "the optimum is", misreads(func(p *model.Problem) {
			replace(p.Sparse.Value, func(v float64) float64 { return float64(int64(v/0.5)) * 0.5 })
		})},
		{"loses data beyond 4 MB", "large/sparse", "the optimum is", misreads(func(p *model.Problem) {
			n := 4 << 20 / 16
			p.Sparse = model.Sparse{I: p.Sparse.I[:n], J: p.Sparse.J[:n], Value: p.Sparse.Value[:n]}
		})},
		{"breaks K-hot", "k-hot/feasible", "not feasible", before(func(c *call) { c.p.Encoding, c.p.K = model.Binary, 0 })},
		{"reports rounded energies", "binary/energy", "energy is reported as", after(func(_ call, r *model.Result) {
			r.Solutions[0].Energy = float64(int64(100*r.Solutions[0].Energy)) / 100
		})},
		{"returns its start state", "one-hot/optimum/sparse", "the optimum is", staysAtStart()},
		{"does not cluster", "ppm/G1/kmedoids", "leaves the planted one", staysAtStart()},
		{"panics without variables", "binary/no-variables", "panicked", before(func(c *call) { _ = c.p.Linear[0] })},
		{"modifies the problem", "binary/energy", "modified the problem", after(func(c call, _ *model.Result) { clear(c.p.Linear) })},
		{"ignores the seed", "seed/matters", "all gave one state", before(func(c *call) { c.params.Seed = 0 })},
		{"takes seed 0 for a random one", "seed/repeats", "second solve with seed 0", before(func(c *call) {
			if c.params.Seed == 0 {
				c.params.Seed = calls.Add(1)
			}
		})},
		{"rounds sweeps up", "stop/sweeps", "ran 8 sweeps, want 1", before(func(c *call) { c.params.Sweeps = (c.params.Sweeps + 7) / 8 * 8 })},
		{"does not persist", "stop/time", "limit of 100ms", before(func(c *call) { c.params.Sweeps = 1 })},
		{"ignores the target", "stop/target", `want "target"`, before(func(c *call) { c.params.Target, c.params.Persist = nil, false })},
		{"forgets the offset in the target", "stop/target-missed", "had not reached", before(func(c *call) {
			c.params.Target = new(*c.params.Target + c.p.Offset)
		})},
		{"loses its best on cancel", "cancel/running", "had reported a state", altered{solve: func(c call) (*model.Result, error) {
			_, _ = c.solve()
			return nil, c.ctx.Err()
		}}},
		{"ignores initial states", "initial-states", "from an initial state", before(func(c *call) { c.params.Initial = nil })},
		{"repeats samples", "samples", "repeats solution", after(func(_ call, r *model.Result) { r.Solutions[1] = r.Solutions[0] })},
		{"sorts the temperatures", "cooling", "are excited", before(func(c *call) { c.params.Cooling = slices.Sorted(slices.Values(c.params.Cooling)) })},
		{"returns one replica", "every-replica", "returned 1 states", before(func(c *call) { c.params.EveryReplica = false })},
		{"reports false progress", "progress", "energy is reported as", before(func(c *call) {
			tell := c.progress
			c.progress = func(r model.Progress) { r.Energy -= c.p.Offset; tell(r) }
		})},
		{"refuses with the wrong code", "refuse/problems", "not of the kind", altered{solve: func(c call) (*model.Result, error) {
			return nil, errors.New(c.p.Validate().Error())
		}}},
		{"accepts any initial state", "refuse/initial-states", "accepted", before(func(c *call) { c.params.Initial = nil })},
		{"accepts any option", "refuse/undeclared", "accepted an unknown option", before(func(c *call) { c.params.Options = nil })},
		{"has no name", "describe", "must all be given", altered{info: func(info *plugins.Info) { info.Name = "" }}},
		{"keeps one problem for all solves", "concurrent", "energy is reported as", before(func(c *call) {
			shared.CompareAndSwap(nil, c.p)
			c.p = shared.Load()
		})},
		{"seeds by thread count", "lockstep/threads", "first differs at variable", before(func(c *call) { c.params.Seed += uint64(c.params.Threads) })},
		{"miscounts its sweeps", "lockstep/replay", "first differs at variable", after(func(_ call, r *model.Result) { r.Sweeps = r.Sweeps/2 + 1 })},
		{"ignores the first ladder", "lockstep/split", "apart against together", before(func(c *call) { c.params.FirstLadder = 0 })},
		{"does not say what it filled", "fill/reported", "reported 0 processors", after(func(_ call, r *model.Result) { r.Fill = 0 })},
		{"gives its idle share in percent", "fill/reported", "outside 0..1", after(func(_ call, r *model.Result) { r.Idle = 75 })},
		{"reports the usual width", "fill/replay", "as 64 replicas", after(func(_ call, r *model.Result) { r.Replicas = 64 })},
		{"fills more than it reports", "fill/replay", "as 1 processors", altered{solve: func(c call) (*model.Result, error) {
			c.params.Threads = 64
			result, err := c.solve()
			if err == nil && c.params.Fill == model.FillDevice {
				result.Fill = 1
			}
			return result, err
		}}},
		{"numbers wide ladders by their bands", "lockstep/wide-split", "apart against together", before(func(c *call) {
			c.params.FirstLadder *= (c.params.Replicas/c.params.Ladders + 31) / 32
		})},
		{"breaks wide ladders up", "lockstep/reference/wide", "on 2 ladders", before(func(c *call) {
			c.params.Ladders = max(c.params.Ladders, (c.params.Replicas+31)/32)
		})},
		{"ignores the fill", "lockstep/reference/wide", "ran 64 replicas", before(func(c *call) { c.params.Fill = 0 })},
		{"seeds wide ladders otherwise", "lockstep/reference/wide", "first differs at variable", before(func(c *call) {
			c.params.Seed += uint64(c.params.Replicas / 33)
		})},
		{"ignores the last group", "constraints/groups", "misses the constraints", ignoresRow(2)},
		{"ignores a column", "constraints/permutation", "misses the constraints", misreads(func(p *model.Problem) { p.Constraints = p.Constraints[:4] })},
		{"ignores an upper limit", "constraints/knapsack", "misses the constraints", ignoresRow(0)},
		{"ignores a lower limit", "constraints/knapsack", "misses the constraints", ignoresRow(1)},
		{"takes an equality for a limit", "constraints/equality", "misses the constraints", misreads(func(p *model.Problem) { p.Constraints[0].Lower = -99 })},
		{"rounds fractions", "constraints/fractions", "misses the constraints", misreads(func(p *model.Problem) { replace(p.Constraints[1].Coefficients, math.Floor) })},
		{"ignores a range", "constraints/mixed", "misses the constraints", ignoresRow(3)},
		{"counts a repeated variable once", "constraints/mixed", "misses the constraints", misreads(func(p *model.Problem) { p.Constraints[4].Coefficients[0] = 0 })},
		{"drops a row that cannot hold", "constraints/infeasible", "misses the constraints", ignoresRow(3)},
		{"accepts any constraint", "constraints/refuse", "accepted", before(func(c *call) { c.p.Constraints = nil })},
		{"stops at an infeasible target", "constraints/target", "had not reached", before(func(c *call) { c.p.Constraints = nil })},
		{"ranks initial states by energy", "constraints/initial-states", "an initial state was feasible", after(func(c call, r *model.Result) {
			r.Solutions[0] = model.Solution{State: c.params.Initial[0], Energy: c.p.Energy(c.params.Initial[0])}
		})},
		{"pads its samples", "constraints/samples", "breaks a constraint", after(func(c call, r *model.Result) {
			state := slices.Clone(r.Solutions[0].State)
			state[0] ^= 1
			r.Solutions = append(r.Solutions, model.Solution{State: state, Energy: c.p.Energy(state)})
		})},
		{"gives no bound", "bounds/true", "gave no bound", proving(func(call, *model.Result) {})},
		{"gives its own energy as the bound", "bounds/true", "claims the bound", idly(proving(func(_ call, r *model.Result) { r.Bound = &r.Solutions[0].Energy }))},
		{"calls every answer optimal", "bounds/true", "calls the energy", idly(proving(func(_ call, r *model.Result) {
			r.Bound, r.Optimal = &r.Solutions[0].Energy, true
		}))},
		{"leaves the offset out of its bound", "bounds/true", "claims the bound", proving(func(c call, r *model.Result) {
			r.Bound = new(bruteForce(c.p).energy - c.p.Offset)
		})},
		{"gives a bound that is no number", "binary/energy", "claims the bound NaN", proving(func(_ call, r *model.Result) { r.Bound = new(math.NaN()) })},
		{"takes a hard problem for solved", "bounds/unfinished", "calls the energy", idly(proving(func(_ call, r *model.Result) {
			r.Bound, r.Optimal = &r.Solutions[0].Energy, true
		}))},
		{"never closes the gap", "bounds/optimal", "proved no more than the bound", proving(func(c call, r *model.Result) { r.Bound = new(bruteForce(c.p).energy - 1) })},
		{"calls the least violating state optimal", "bounds/constraints", "breaks a constraint", proving(func(_ call, r *model.Result) {
			r.Bound, r.Optimal = &r.Solutions[0].Energy, true
		})},
		{"denies that a state is feasible", "bounds/constraints", "claims the bound +Inf", proving(func(_ call, r *model.Result) { r.Bound = new(math.Inf(1)) })},
		{"seeds constraints otherwise", "lockstep/reference/constraints", "first differs at variable", before(func(c *call) { c.params.Seed++ })},
		{"keeps 32 bits of the seed", "lockstep/reference/k-hot", "first differs at variable", before(func(c *call) { c.params.Seed &= 1<<32 - 1 })},
	} {
		t.Run(tt.fault, func(t *testing.T) {
			if c := runOne(t, tt.backend, tt.name, 1); c.Status != failed || !strings.Contains(c.Detail, tt.detail) {
				t.Errorf("%s %s with %q, want a failure with %q", tt.name, c.Status, c.Detail, tt.detail)
			}
		})
	}
}

// These faults show only when a deadline passes, so the deadlines are short.
func TestTardyBackendsFailTheirCase(t *testing.T) {
	for _, tt := range []struct {
		fault, name, detail string
		backend             altered
	}{
		{"ignores cancel", "cancel/running", "after it was cancelled", altered{solve: func(call) (*model.Result, error) {
			<-t.Context().Done()
			return nil, t.Context().Err()
		}}},
		{"overruns the time limit", "stop/time", "with a limit of 100ms", before(func(c *call) { c.params.TimeLimit *= 2 })},
		{"hangs", "stop/converged", "gave no answer", before(func(c *call) { <-c.ctx.Done() })},
	} {
		t.Run(tt.fault, func(t *testing.T) {
			if c := runOne(t, tt.backend, tt.name, 0.015); c.Status != failed || !strings.Contains(c.Detail, tt.detail) {
				t.Errorf("%s %s with %q, want a failure with %q", tt.name, c.Status, c.Detail, tt.detail)
			}
		})
	}
}
