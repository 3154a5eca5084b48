package conformance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

const (
	// patience bounds any call, and grace the time from a cancellation or a time
	// limit to the return. Config.TimeScale multiplies both.
	patience = time.Minute
	grace    = 5 * time.Second
	// moment is the length of a search whose answer need not be good.
	moment = 100 * time.Millisecond
	// few is the number of replicas wherever more would prove no more.
	few = 8
)

// session is one backend's run through the suite.
type session struct {
	name    string
	backend plugins.Backend
	info    plugins.Info
	config  Config
	// compared says that other backends' energies will be held against this one's.
	compared bool
	// clusterings holds what the recovery cases found, by case name.
	clusterings map[string]clustering
}

func open(ctx context.Context, backend plugins.Backend, config Config) (*session, error) {
	s := &session{backend: backend, config: config, clusterings: map[string]clustering{}}
	ctx, cancel := context.WithTimeout(ctx, s.scaled(patience))
	defer cancel()
	var err error
	if s.info, err = backend.Describe(ctx); err != nil {
		return nil, fmt.Errorf("describing the backend: %w", err)
	}
	if len(s.declared()) == 0 {
		return nil, errors.New("the backend declares no encoding, so there is nothing to test")
	}
	return s, nil
}

func (s *session) has(c plugins.Capability) bool { return slices.Contains(s.info.Capabilities, c) }

func (s *session) declared() []model.Encoding {
	return slices.DeleteFunc(encodings(), func(e model.Encoding) bool { return !slices.Contains(s.info.Encodings, e) })
}

// native is the encoding for cases that any one serves.
func (s *session) native() model.Encoding { return s.declared()[0] }

func (s *session) scaled(d time.Duration) time.Duration {
	return time.Duration(float64(d) * cmp.Or(s.config.TimeScale, 1))
}

// fit returns n, or fewer variables if the backend holds no more.
func (s *session) fit(e model.Encoding, n int) int {
	limit := s.info.MaxVariables
	if limit <= 0 {
		return n
	}
	if traitsOf(e).labels && !slices.Contains(s.info.Encodings, e) {
		limit /= blank(e, 0).K
	}
	return min(n, limit)
}

// rugged returns a problem with many local minima.
func (s *session) rugged(seed uint64) *model.Problem {
	return recipe{encoding: s.native(), n: s.fit(s.native(), 61), seed: seed}.build()
}

// brief returns the parameters of a short search: that many sweeps, if the
// backend counts them.
func (s *session) brief(sweeps int64) model.Params {
	if s.has(plugins.SweepLimit) {
		return model.Params{Replicas: few, Sweeps: sweeps}
	}
	return model.Params{Replicas: few, TimeLimit: moment}
}

// call is Solve under a watchdog. A backend that hangs is left behind.
func (s *session) call(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	type answer struct {
		result *model.Result
		err    error
	}
	inner, cancel := context.WithCancel(ctx)
	defer cancel()
	answers := make(chan answer, 1)
	go func() {
		defer func() {
			if v := recover(); v != nil {
				answers <- answer{err: fmt.Errorf("panicked: %v", v)}
			}
		}()
		result, err := s.backend.Solve(inner, p, params, progress)
		answers <- answer{result, err}
	}()
	wait := s.scaled(patience) + max(params.TimeLimit, 0)
	select {
	case a := <-answers:
		return a.result, a.err
	case <-time.After(wait):
		return nil, fmt.Errorf("gave no answer in %v; a slow device needs a larger time scale", wait.Round(time.Millisecond))
	case <-ctx.Done():
	}
	select {
	case a := <-answers:
		return a.result, a.err
	case <-time.After(s.scaled(grace)):
		return nil, fmt.Errorf("still running %v after it was cancelled", s.scaled(grace))
	}
}

// solve returns a result that keeps the basic contract, with its energies
// recomputed. It serves an undeclared encoding through Binary, as a host does.
func (s *session) solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	if !slices.Contains(s.info.Encodings, p.Encoding) {
		return s.solveLowered(ctx, p, params)
	}
	if limit := s.info.MaxVariables; limit > 0 && p.N > limit {
		return nil, undeclared(fmt.Sprintf("needs %d variables, and at most %d are declared", p.N, limit))
	}
	given := clone(p)
	result, err := s.call(ctx, given, params, progress)
	if err != nil {
		return nil, err
	}
	if !sameProblem(given, p) {
		return nil, errors.New("modified the problem")
	}
	if err := verify(p, params, result); err != nil {
		return nil, err
	}
	if result.Stop == model.StopCancelled && ctx.Err() == nil {
		return nil, errors.New("stopped as if cancelled, which it was not")
	}
	recomputed := *result
	recomputed.Solutions = nil
	for _, solution := range result.Solutions {
		e, _ := energy(p, solution.State)
		recomputed.Solutions = append(recomputed.Solutions, model.Solution{State: slices.Clone(solution.State), Energy: e})
	}
	return &recomputed, nil
}

// solveLowered serves the cases that ask for one solution and no progress.
func (s *session) solveLowered(ctx context.Context, p *model.Problem, params model.Params) (*model.Result, error) {
	if !slices.Contains(s.info.Encodings, model.Binary) {
		return nil, undeclared(fmt.Sprintf("%v is not declared", p.Encoding))
	}
	lowered, err := model.Lower(ctx, p, model.LowerOptions{})
	if err != nil {
		return nil, err
	}
	result, err := s.solve(ctx, lowered.QUBO, params, nil)
	if err != nil {
		return nil, fmt.Errorf("as a penalty QUBO: %w", err)
	}
	best := &result.Solutions[0]
	best.State = lowered.Decode(best.State)
	if err := feasible(p, best.State); err != nil {
		return nil, fmt.Errorf("the state decoded from the penalty QUBO is not feasible: %w", err)
	}
	best.Energy, _ = energy(p, best.State)
	return result, nil
}

// persevere searches ever longer until it is content, so that a quick backend
// pays little and a weak one gets its chance. It returns its best in any case.
func (s *session) persevere(ctx context.Context, p *model.Problem, target float64, content func(model.Solution) bool) (model.Solution, error) {
	best, start := model.Solution{Energy: math.Inf(1)}, time.Now()
	for attempt := range 7 {
		params := model.Params{Seed: uint64(attempt), Replicas: few}
		if s.has(plugins.SweepLimit) {
			params.Sweeps, params.TimeLimit = 32<<(2*attempt), s.scaled(patience)
		} else {
			params.Persist, params.TimeLimit = attempt > 0, s.scaled(moment<<attempt)
		}
		if s.has(plugins.Target) {
			params.Target = new(target)
		}
		result, err := s.solve(ctx, p, params, nil)
		if err != nil {
			return best, err
		}
		if attempt == 0 || beats(p, result.Solutions[0], best) {
			best = result.Solutions[0]
		}
		if best.Energy <= target && violation(p, best.State) == 0 || content != nil && content(best) || time.Since(start) > s.scaled(patience) {
			break
		}
		if err := ctx.Err(); err != nil {
			return best, err
		}
	}
	return best, nil
}

// reaches requires the optimum of p, or if it has no feasible state the least violation.
func (s *session) reaches(ctx context.Context, p *model.Problem, g goal) error {
	best, err := s.persevere(ctx, p, g.target, func(found model.Solution) bool {
		return g.violation > 0 && violation(p, found.State) == g.violation
	})
	switch {
	case err != nil:
		return err
	case violation(p, best.State) > g.violation:
		return fmt.Errorf("misses the constraints by %v, and the least is %v", violation(p, best.State), g.violation)
	case g.violation == 0 && best.Energy > g.target:
		return fmt.Errorf("got no lower than energy %v, and the optimum is %v", best.Energy, g.energy)
	}
	return nil
}

// tolerance is the host's: the error allowed in a reported energy, as a share
// of the summed sizes of its terms.
const tolerance = 0x1p-23

func verifySolution(p *model.Problem, solution model.Solution) error {
	if err := feasible(p, solution.State); err != nil {
		return fmt.Errorf("the state is not feasible: %w", err)
	}
	if e, size := energy(p, solution.State); !(math.Abs(solution.Energy-e) <= tolerance*size) {
		return fmt.Errorf("the energy is reported as %v, but the state's is %v", solution.Energy, e)
	}
	return nil
}

// verify checks what holds for every result.
func verify(p *model.Problem, params model.Params, result *model.Result) error {
	if result == nil || len(result.Solutions) == 0 {
		return errors.New("returned neither a solution nor an error")
	}
	for k, solution := range result.Solutions {
		if err := verifySolution(p, solution); err != nil {
			return fmt.Errorf("solution %d: %w", k, err)
		}
	}
	if err := verifyClaims(p, params, result); err != nil {
		return err
	}
	if params.EveryReplica {
		return nil
	}
	if limit := max(params.Samples, 1); len(result.Solutions) > limit {
		return fmt.Errorf("returned %d solutions, want at most %d", len(result.Solutions), limit)
	}
	for k, solution := range result.Solutions {
		for j, earlier := range result.Solutions[:k] {
			if beats(p, solution, earlier) {
				return fmt.Errorf("solution %d is better than solution %d", k, j)
			}
			if violation(p, earlier.State) == 0 && violation(p, solution.State) > 0 {
				return fmt.Errorf("solution %d breaks a constraint, although solution %d does not", k, j)
			}
			if slices.Equal(earlier.State, solution.State) {
				return fmt.Errorf("solution %d repeats solution %d", k, j)
			}
		}
	}
	e, size := energy(p, result.Solutions[0].State)
	if result.Stop == model.StopTarget && (params.Target == nil || e > *params.Target+tolerance*size || violation(p, result.Solutions[0].State) > 0) {
		return fmt.Errorf("stopped at energy %v for a target that it had not reached", e)
	}
	return nil
}
