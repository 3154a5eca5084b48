package lehr

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/internal/lowering"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// Progress tells how far a search has come.
type Progress struct {
	Elapsed time.Duration
	// Used is the share of its time or sweeps that the search has used, from 0 to 1.
	// One that converges ends sooner.
	Used float64
	// Best is the best objective so far, or of a clustering the energy. It is nil
	// until the backend has reported one that keeps the constraints.
	Best *float64
}

// progressPeriod also keeps a short search from reporting at all.
const progressPeriod = 200 * time.Millisecond

// slowStart is far longer than a backend takes to start unless it opens a device.
const slowStart = 500 * time.Millisecond

// job is one call's use of a Solver. It keeps the time limit, reports progress and
// notes which backend answered.
type job struct {
	solver  *Solver
	backend contract.Backend
	// objective turns an energy into what Progress shows.
	objective func(energy float64) float64
	// info is nil until the backend has been described.
	info *contract.Info
	// unfilled is set once the user has been told that Params.Fill is dropped.
	unfilled bool
	// infeasible is set while the best state that was reported breaks a constraint.
	infeasible atomic.Bool
	// penalties are those that were recognised in the problem.
	penalties *Penalties
	// simplified is nil unless the problem was.
	simplified *Simplified
	// interim, if not nil, is told of states of the given problem as they are found.
	interim func(state func() []int32)
}

func (s *Solver) newJob(objective func(float64) float64) *job {
	j := &job{solver: s, backend: s.Backend, objective: objective}
	if j.backend == nil {
		j.backend = cpu.New()
	}
	return j
}

// withDefaults takes a limit or a target as something to be reached. The default
// limit is only a net under a search that has no other end.
func (s *Solver) withDefaults(params model.Params) model.Params {
	if (params.TimeLimit > 0 || params.Target != nil) && !params.EveryReplica {
		params.Persist = true
	}
	if params.TimeLimit == 0 && params.Sweeps == 0 && !s.Unlimited {
		params.TimeLimit = host.DefaultConfig().TimeLimit
	}
	return params
}

// Describe lets a clustering ask only for what the backend can do. It may always
// ask for a Fill, so that the user is told if that has to be dropped.
func (j *job) Describe(ctx context.Context) (contract.Info, error) {
	began, s := time.Now(), j.solver
	info, err := j.backend.Describe(ctx)
	if err != nil {
		return info, err
	}
	j.info = new(info)
	if waited, limit := time.Since(began), s.Params.TimeLimit; limit > 0 && !s.Began.IsZero() && waited >= max(limit/10, slowStart) {
		s.warn(fmt.Sprintf("starting backend %s took %s of the time limit", info.Name, seconds(waited)))
	}
	info.Capabilities = append(slices.Clip(info.Capabilities), contract.Fill)
	return info, nil
}

// has reports whether the backend, which has been described, declares a capability.
func (j *job) has(c contract.Capability) bool { return slices.Contains(j.info.Capabilities, c) }

// Solve passes a problem on. After a crash it may return both a result and an error.
func (j *job) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	if _, err := j.Describe(ctx); err != nil {
		return nil, err
	}
	// A host does this itself, for whichever backend answers.
	b, isHosted := j.backend.(*hosted)
	if !isHosted && params.Fill != 0 && !j.has(contract.Fill) {
		if !j.unfilled {
			j.solver.warn(fmt.Sprintf("backend %s cannot fit its replicas to a device; it runs its usual number", j.info.Name))
		}
		params.Fill, j.unfilled = 0, true
	}
	solve := j.backend.Solve
	if _, isHost := j.backend.(*host.Backend); !isHost && !isHosted {
		solve = lowering.Guard(solve, *j.info, j.solver.warn)
	}
	result, err := solve(ctx, p, params, j.noteFeasible(p, progress))
	if isHosted && result != nil && b.backend.Name() != j.info.Name {
		// A fallback answered. If it has died too, its name is all that is known.
		*j.info, _ = b.Describe(context.WithoutCancel(ctx))
	}
	return result, err
}

// noteFeasible has the reports of a search also tell whether its best state is feasible.
func (j *job) noteFeasible(p *model.Problem, progress func(model.Progress)) func(model.Progress) {
	if progress == nil || len(p.Constraints) == 0 {
		return progress
	}
	return func(report model.Progress) {
		if report.State != nil && p.Violation(report.State) > 0 {
			j.infeasible.Store(true)
		} else if report.State != nil {
			// The energy that goes with it has to be stored first.
			defer j.infeasible.Store(false)
		}
		progress(report)
	}
}

// solveOnly runs a search that is a single solve.
func (j *job) solveOnly(ctx context.Context, p *model.Problem, params model.Params) (*model.Result, error) {
	return j.solveReporting(ctx, p, params, nil)
}

// solveReporting is solveOnly with one more receiver of its reports.
func (j *job) solveReporting(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	// The backend must have started before the time that is left is known.
	if _, err := j.Describe(ctx); err != nil {
		return nil, err
	}
	update, stop := j.begin(&params)
	defer stop()
	return j.Solve(ctx, p, params, both(update, progress))
}

// begin cuts a given time limit down to what is left of it, and reports progress
// until stop is called.
func (j *job) begin(params *model.Params) (update func(model.Progress), stop func()) {
	s := j.solver
	if limit := s.Params.TimeLimit; limit > 0 && !s.Began.IsZero() {
		spent := time.Since(s.Began)
		if spent >= limit {
			s.warn(fmt.Sprintf("reading and setting up took %s, more than the time limit, so the search is as short as it can be", seconds(spent)))
		}
		params.TimeLimit = searchTime(limit, spent)
	}
	if stop = func() {}; s.Progress != nil {
		update, stop = j.watch(*params)
	}
	if j.interim == nil {
		return update, stop
	}
	return both(update, func(report model.Progress) {
		if report.State != nil {
			j.interim(func() []int32 { return report.State })
		}
	}), stop
}

// both returns a receiver of reports that calls two, either of which may be nil.
func both(first, second func(model.Progress)) func(model.Progress) {
	if first == nil {
		return second
	} else if second == nil {
		return first
	}
	return func(report model.Progress) {
		first(report)
		second(report)
	}
}

// searchTime is the part of a limit that is left for the search. Checking and
// writing the answer cost a fraction of what reading did. The allowance for
// them stays below the 5% or 50 ms by which a limit may be missed either way.
func searchTime(limit, spent time.Duration) time.Duration {
	left := limit - spent
	allowance := min(spent/3, max(limit/25, 40*time.Millisecond), left/4)
	return max(left-allowance, time.Microsecond)
}

// watch goes by the clock, since a backend need not report at all.
func (j *job) watch(params model.Params) (update func(model.Progress), stop func()) {
	var latest atomic.Pointer[model.Progress]
	var reporting sync.WaitGroup
	started, done := time.Now(), make(chan struct{})
	reporting.Go(func() {
		for ticks := time.Tick(progressPeriod); ; {
			select {
			case <-done:
				return
			case <-ticks:
				j.solver.Progress(j.progress(params, time.Since(started), latest.Load()))
			}
		}
	})
	update = func(report model.Progress) {
		report.State = nil
		latest.Store(&report)
	}
	return update, func() {
		close(done)
		reporting.Wait()
	}
}

func (j *job) progress(params model.Params, elapsed time.Duration, latest *model.Progress) Progress {
	p := Progress{Elapsed: elapsed}
	if params.TimeLimit > 0 {
		p.Used = elapsed.Seconds() / params.TimeLimit.Seconds()
	}
	if latest != nil {
		if !j.infeasible.Load() {
			p.Best = new(j.objective(latest.Energy))
		}
		if params.Sweeps > 0 {
			p.Used = max(p.Used, float64(latest.Sweeps)/float64(params.Sweeps))
		}
	}
	p.Used = min(p.Used, 1)
	return p
}

func seconds(d time.Duration) string {
	if d < 100*time.Millisecond {
		return fmt.Sprintf("%.1f ms", d.Seconds()*1e3)
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}
