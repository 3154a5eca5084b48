package conformance

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

func boundCases() []requirement {
	return []requirement{
		{"bounds/true", "claims no more than brute force confirms, however early it is stopped", needs(plugins.Bounds), checkTrueBounds},
		{"bounds/unfinished", "claims no more than the planted optimum of a large problem allows", needs(plugins.Bounds), checkUnfinished},
		{"bounds/optimal", "proves the optimum of a tiny problem", needs(plugins.Bounds), checkProofs},
		{"bounds/constraints", "proves the optimum under each kind of constraint, or that no state is feasible", needs(plugins.Bounds, plugins.Constraints), checkConstrainedProofs},
	}
}

// proved tells that a search had nothing left to do, even if it was told to persist.
func (s *session) proved(result *model.Result) bool {
	return s.has(plugins.Bounds) && result.Optimal && result.Stop == model.StopConverged
}

// endless returns a problem that keeps a persisting search going until it is stopped. A
// backend that proves needs a dense one for that.
func (s *session) endless(seed uint64) *model.Problem {
	p := s.rugged(seed)
	if s.has(plugins.Bounds) {
		p.Sparse = model.Sparse{}
		for k := range uint64(8) {
			eachCoupling(s.rugged(seed+100*k), p.Sparse.Add)
		}
	}
	return p
}

// claimTolerance is the host's: the amount by which a state may beat a claim, as a share
// of the summed sizes of all terms.
const claimTolerance = 0x1p-46

// refutes holds the claims of a result against the energy of a feasible state.
func refutes(p *model.Problem, result *model.Result, known float64) error {
	size := math.Abs(p.Offset)
	for _, v := range p.Linear {
		size += math.Abs(v)
	}
	eachCoupling(p, func(_, _ int, v float64) { size += math.Abs(v) })
	most, best := known+claimTolerance*size, result.Solutions[0]
	if e, _ := energy(p, best.State); result.Optimal && e > most {
		return fmt.Errorf("calls the energy %v optimal, but a state has %v", e, known)
	}
	if bound := result.Bound; bound != nil && !(*bound <= most || result.Optimal && *bound <= best.Energy) {
		return fmt.Errorf("claims the bound %v, but a state has the energy %v", *bound, known)
	}
	return nil
}

// verifyClaims holds any result's claims against its own solutions and the initial states.
func verifyClaims(p *model.Problem, params model.Params, result *model.Result) error {
	if result.Bound == nil && !result.Optimal {
		return nil
	}
	if result.Optimal && violation(p, result.Solutions[0].State) > 0 {
		return errors.New("calls a state optimal that breaks a constraint")
	}
	states, known := slices.Clone(params.Initial), math.Inf(1)
	for _, solution := range result.Solutions {
		states = append(states, solution.State)
	}
	for _, state := range states {
		if e, _ := energy(p, state); violation(p, state) == 0 {
			known = min(known, e)
		}
	}
	return refutes(p, result, known)
}

// bounded solves a problem whose optimum is known. That is +Inf if no state is feasible.
func (s *session) bounded(ctx context.Context, p *model.Problem, params model.Params, optimum float64) (*model.Result, error) {
	result, err := s.solve(ctx, p, params, nil)
	if err != nil {
		return nil, err
	}
	if result.Bound == nil {
		return nil, errors.New("gave no bound")
	}
	return result, refutes(p, result, optimum)
}

func checkTrueBounds(ctx context.Context, s *session) error {
	for _, e := range s.declared() {
		problems := list(mixed(recipe{encoding: e, seed: 120}))
		for k, unit := range []float64{1, 0.37, 1e-9, 1e9 + 1, 1, 0.37} {
			p := recipe{encoding: e, storage: storages()[k], unit: unit, seed: uint64(121 + k)}.build()
			p.Offset = -50 * unit
			problems = append(problems, p)
		}
		for k, p := range problems {
			hurried, optimum := s.brief(1), bruteForce(p).energy
			hurried.TimeLimit = 1
			for _, params := range []model.Params{hurried, s.brief(1)} {
				if _, err := s.bounded(ctx, p, params, optimum); err != nil {
					return fmt.Errorf("%v problem %d of %d: %w", e, k+1, len(problems), err)
				}
			}
		}
	}
	return nil
}

func checkUnfinished(ctx context.Context, s *session) error {
	for _, e := range s.declared() {
		p, best := chain(e, s.fit(e, 2000))
		optimum, _ := energy(p, best)
		if _, err := s.bounded(ctx, p, s.brief(1), optimum); err != nil {
			return fmt.Errorf("%v: %w", e, err)
		}
	}
	return nil
}

// proves requires that a search with no limit ends at a proof.
func (s *session) proves(ctx context.Context, p *model.Problem) error {
	g := bruteForce(p)
	if g.violation > 0 {
		g.energy = math.Inf(1)
	}
	result, err := s.bounded(ctx, p, model.Params{Replicas: few}, g.energy)
	if err == nil && !result.Optimal && !math.IsInf(*result.Bound, 1) {
		err = fmt.Errorf("proved no more than the bound %v, and the optimum is %v", *result.Bound, g.energy)
	}
	return err
}

func checkProofs(ctx context.Context, s *session) error {
	for _, e := range s.declared() {
		for _, unit := range []float64{1, 0.37} {
			if err := s.proves(ctx, recipe{encoding: e, unit: unit, seed: 130}.build()); err != nil {
				return fmt.Errorf("%v: %w", e, err)
			}
		}
	}
	return nil
}

func checkConstrainedProofs(ctx context.Context, s *session) error {
	if !slices.Contains(s.info.Encodings, model.Binary) {
		return undeclared("binary is not declared")
	}
	for _, f := range families() {
		if err := s.proves(ctx, f.problems()[0]); err != nil {
			return fmt.Errorf("on the constraints %q: %w", f.name, err)
		}
	}
	return nil
}
