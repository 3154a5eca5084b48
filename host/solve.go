package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/lehr-solver/lehr/internal/lowering"
	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/internal/wire"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// These are the host's own reasons for stopping a backend.
var (
	errOverrun = errors.New("the time limit has passed")
	errTarget  = errors.New("the target is reached")
)

// firstAnswerGrace is the time that a backend gets for its first answer, however
// short the limit: a late answer is worth more than none.
const firstAnswerGrace = time.Second

// checkedSolve is one call of [Backend.Solve], which may pass through several backends.
type checkedSolve struct {
	problem  *model.Problem
	params   model.Params
	progress func(model.Progress)
	notify   func(format string, args ...any)
	began    time.Time

	// best is the best verified answer so far, and sweeps the latest count.
	best   *model.Solution
	rank   ranking.Rank // of best
	sweeps int64
}

// attempt is the part of a solve that runs on one backend.
type attempt struct {
	*checkedSolve
	plugin  *process
	request wire.Request
	form    *lowering.Form
	// lowered is set if the backend lacks the problem's encoding, or constraints.
	lowered bool
	stop    context.CancelCauseFunc
	// inherited is the best answer of the backends that failed before this one.
	inherited *model.Solution
	// claim is the bound that the result gave, once no known state has refuted it.
	claim *ranking.Claim

	answered, late atomic.Bool
	stall          stall
	// pending is a reported state that has yet to be checked; checking is the time
	// that checks have taken.
	pending  *model.Solution
	checking time.Duration
}

func (s *checkedSolve) partial(err error) (*model.Result, error) {
	if s.best == nil {
		return nil, err
	}
	return s.bestResult(model.StopCancelled), &kindError{err, ErrPartial}
}

func (s *checkedSolve) bestResult(stop model.Stop) *model.Result {
	result := &model.Result{Solutions: []model.Solution{*s.best}, Stop: stop, Sweeps: s.sweeps, Elapsed: time.Since(s.began)}
	if s.params.Fill == model.FillDevice {
		result.Sweeps = 0 // They are of a width that was never told.
	}
	return result
}

func (s *checkedSolve) run(ctx context.Context, plugin *process) (*model.Result, error) {
	a := &attempt{checkedSolve: s, plugin: plugin, inherited: s.best, request: wire.Request{Params: s.params, Progress: true}}
	if err := a.fitParams(); err != nil {
		return nil, err
	}
	if err := a.warmUp(ctx); err != nil {
		return nil, err
	}
	if err := a.fitProblem(ctx); err != nil {
		return nil, err
	}
	solving, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	a.stop = stop
	if s.params.TimeLimit > 0 {
		defer a.enforceTimeLimit()()
	} else {
		defer a.warnOfStall()()
	}

	sent := time.Now()
	result, err := plugin.solve(solving, &a.request, a.report)
	if err == nil {
		if result.Elapsed <= 0 {
			result.Elapsed = time.Since(sent)
		}
		if err := a.checkResult(result); err != nil {
			_ = a.checkPending() // The first fault is the one to tell.
			return nil, plugin.reject(err)
		}
		if result.Stop == model.StopCancelled {
			result.Stop = stopReason(solving)
		}
		a.complete(result)
		a.claim.Record(a.problem, result)
		return result, nil
	}
	if fault := a.checkPending(); fault != nil && plugin.failure() == nil {
		return nil, plugin.reject(fault)
	}
	if solving.Err() == nil || !errors.Is(err, solving.Err()) {
		return nil, err
	}
	// The backend stopped as it was told to, but had nothing to show.
	if a.offerInitial(); s.best != nil && !s.params.EveryReplica {
		return s.bestResult(stopReason(solving)), nil
	}
	if ctx.Err() == nil {
		err = fmt.Errorf("backend %s had no answer within the time limit of %v; allow more time", plugin.name, s.params.TimeLimit)
	}
	return nil, err
}

func stopReason(ctx context.Context) model.Stop {
	switch cause := context.Cause(ctx); {
	case errors.Is(cause, errOverrun):
		return model.StopTime
	case errors.Is(cause, errTarget):
		return model.StopTarget
	}
	return model.StopCancelled
}

func (a *attempt) can(c plugins.Capability) bool {
	return slices.Contains(a.plugin.info.Capabilities, c)
}

// fillFor returns the Params.Fill that a backend may be given.
func (s *checkedSolve) fillFor(plugin *process) int {
	if s.params.Fill == 0 || slices.Contains(plugin.info.Capabilities, plugins.Fill) {
		return s.params.Fill
	}
	s.notify("backend %s cannot fit its replicas to a device; it runs its usual number", plugin.name)
	return 0
}

// fitParams asks the backend for nothing that it did not declare. What the host
// cannot make up for is refused, or dropped with a notice.
func (a *attempt) fitParams() error {
	q, name := &a.request.Params, a.plugin.name
	if err := a.plugin.checkOptions(q.Options); err != nil {
		return err
	}
	q.Options, q.Fill = a.plugin.withDefaults(q.Options), a.fillFor(a.plugin)
	lacks := func(c plugins.Capability) error {
		return kindErrorf(plugins.ErrUnsupported, "backend %s lacks the %s capability that this solve needs", name, c)
	}
	if q.EveryReplica && !a.can(plugins.EveryReplica) {
		return lacks(plugins.EveryReplica)
	}
	if len(q.Cooling) > 0 && !a.can(plugins.Cooling) {
		return lacks(plugins.Cooling)
	}
	if q.Sweeps > 0 && !a.can(plugins.SweepLimit) {
		if q.TimeLimit == 0 {
			return fmt.Errorf("%w; give a time limit instead", lacks(plugins.SweepLimit))
		}
		q.Sweeps = 0
		a.notify("backend %s does not count sweeps; it runs until it is done or the time limit passes", name)
	}
	if len(q.Initial) > 0 && !a.can(plugins.InitialStates) {
		if q.EveryReplica {
			return lacks(plugins.InitialStates)
		}
		q.Initial = nil
		a.notify("backend %s cannot start from given states; they are only compared with its answer", name)
	}
	if q.Target != nil && !a.can(plugins.Target) {
		if q.Target = nil; !a.can(plugins.Progress) {
			a.notify("backend %s cannot stop at a target; it runs until it is done or the time limit passes", name)
		}
	}
	if q.Samples > 1 && !a.can(plugins.Samples) {
		q.Samples = 0
		a.notify("backend %s returns only its best solution, not several samples", name)
	}
	if q.Seed != 0 && !a.can(plugins.Seeded) {
		a.notify("backend %s is not seeded; its answer may differ from run to run", name)
	}
	return nil
}

func (a *attempt) fitProblem(ctx context.Context) (err error) {
	p, info, name := a.problem, a.plugin.info, a.plugin.name
	a.lowered = !slices.Contains(info.Encodings, p.Encoding)
	lack := fmt.Sprintf("the %v encoding", p.Encoding)
	if lowering.LacksConstraints(info, p) {
		a.lowered, lack = true, lowering.Capability
	}
	switch {
	case !a.lowered && info.MaxVariables > 0 && p.N > info.MaxVariables:
		return fmt.Errorf("%w: it has %d variables, and backend %s takes at most %d", model.ErrTooLarge, p.N, name, info.MaxVariables)
	case a.lowered && !slices.Contains(info.Encodings, model.Binary):
		return kindErrorf(plugins.ErrUnsupported, "backend %s cannot solve %v problems", name, p.Encoding)
	case a.lowered && a.params.TimeLimit > 0:
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadlineCause(ctx, a.began.Add(max(a.params.TimeLimit, firstAnswerGrace)), errOverrun)
		defer cancel()
	}
	a.form, err = lowering.For(ctx, p, lowering.Target{QUBO: a.lowered, MaxVariables: info.MaxVariables, Copies: 1})
	if err != nil && errors.Is(context.Cause(ctx), errOverrun) {
		err = fmt.Errorf("%w: building its penalty QUBO takes more than the time limit of %v", model.ErrTooLarge, a.params.TimeLimit)
	}
	if err != nil {
		return fmt.Errorf("backend %s lacks %s: %w", name, lack, err)
	}
	if a.lowered {
		a.notify("%s", lowering.Notice(name, lack))
	}
	a.request.Problem, a.request.Params = a.form.Sent, a.form.Params(a.request.Params)
	return nil
}

// enforceTimeLimit passes on what is left of the limit after the host's own work,
// and stops a backend that overruns it.
func (a *attempt) enforceTimeLimit() (release func()) {
	left := a.params.TimeLimit - time.Since(a.began)
	share := max(left-min(a.checkTime(), left/2), 1)
	a.request.Params.TimeLimit = share
	overrun := share + max(20*time.Millisecond, a.params.TimeLimit/50)
	if overrun < share { // No clock will reach such a limit.
		return func() {}
	}
	soft := time.AfterFunc(overrun, func() {
		if a.late.Store(true); a.answered.Load() {
			a.stop(errOverrun)
		}
	})
	last := max(overrun, firstAnswerGrace+sizeAllowance(a.request.Problem))
	if a.can(plugins.Progress) {
		last = max(last, overrun+firstAnswerGrace)
	}
	hard := time.AfterFunc(last, func() { a.stop(errOverrun) })
	return func() {
		soft.Stop()
		hard.Stop()
	}
}

// checkTime estimates how long the result will take to arrive and be checked.
func (a *attempt) checkTime() time.Duration {
	solutions := max(a.request.Params.Samples, 1)
	if a.params.EveryReplica {
		solutions = cmp.Or(a.params.Replicas, 64)
	}
	each := energyCost(a.request.Problem)
	if a.lowered {
		each += 3 * energyCost(a.problem)
	}
	return time.Duration(min(float64(solutions)*each/float64(checkers(solutions, each)), 1e18))
}

// report checks a progress report and passes it on. If a backend sends states
// faster than a tenth of the time can check them, each waits and may be replaced
// by the next, so that none is used unchecked and checking never delays the end.
func (a *attempt) report(r model.Progress) error {
	if r.Sweeps != a.sweeps || r.State != nil || !a.can(plugins.SweepLimit) {
		a.stall.advanced.Store(true)
	}
	a.sweeps = r.Sweeps
	if r.State != nil {
		a.pending = &model.Solution{State: r.State, Energy: r.Energy}
		if a.answered.Store(true); a.late.Load() {
			a.stop(errOverrun)
		}
	}
	before := a.best
	if now := time.Now(); a.checking < 20*time.Millisecond+now.Sub(a.began)/10 && !a.late.Load() {
		if err := a.checkPending(); err != nil {
			return err
		}
		a.checking += time.Since(now)
	}
	if a.best == nil {
		return nil
	}
	if a.request.Params.Target == nil && a.rank.Reaches(a.params.Target) {
		a.stop(errTarget)
	}
	if a.progress != nil {
		if r.Energy, r.State = a.best.Energy, nil; a.best != before {
			r.State = slices.Clone(a.best.State)
		}
		a.progress(r)
	}
	return nil
}

func (a *attempt) checkPending() error {
	pending := a.pending
	if pending == nil {
		return nil
	}
	a.pending = nil
	if err := a.check(pending); err != nil {
		return err
	}
	a.offer(*pending)
	return nil
}

// offer keeps a verified solution if it is the best so far.
func (s *checkedSolve) offer(solution model.Solution) {
	if rank := ranking.Of(s.problem, solution); s.best == nil || rank.Beats(s.rank) {
		s.best, s.rank = &solution, rank
	}
}

func (s *checkedSolve) offerInitial() {
	for _, solution := range ranking.Score(s.problem, s.params.Initial) {
		s.offer(solution)
	}
}
