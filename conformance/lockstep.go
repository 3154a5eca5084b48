package conformance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

func lockstepCases() []requirement {
	cases := []requirement{
		{"lockstep/threads", "gives the same bits on any number of threads", needs(plugins.Lockstep), checkThreads},
		{"lockstep/replay", "replays a search that the clock or a target ended, from the sweeps that it reported", needs(plugins.Lockstep), checkReplay},
		{"lockstep/split", "gives the same best when its ladders run as separate solves", needs(plugins.Lockstep), checkSplit},
	}
	for _, e := range encodings() {
		cases = append(cases, requirement{
			fmt.Sprintf("lockstep/reference/%v", e), "gives the bits of the reference backend for every storage, width and schedule", needs(plugins.Lockstep),
			func(ctx context.Context, s *session) error { return checkReference(ctx, s, e) },
		})
	}
	return cases
}

// sameBits reports the first difference between verified solutions of one
// problem.
func sameBits(got, want []model.Solution) error {
	if len(got) != len(want) {
		return fmt.Errorf("%d solutions, want %d", len(got), len(want))
	}
	for k, g := range got {
		if i := firstDifference(g.State, want[k].State); i >= 0 {
			return fmt.Errorf("solution %d first differs at variable %d, which is %d and should be %d (energy %v against %v)",
				k, i, g.State[i], want[k].State[i], g.Energy, want[k].Energy)
		}
	}
	return nil
}

// views returns params as they are and, where it can, with every replica's last
// state: a best state often hides a walk that went astray.
func (s *session) views(params model.Params) []model.Params {
	if !s.has(plugins.EveryReplica) {
		return []model.Params{params}
	}
	every := params
	every.EveryReplica, every.Samples = true, 0
	return []model.Params{params, every}
}

// repeats requires that a solve give the solutions of an earlier one.
func (s *session) repeats(ctx context.Context, p *model.Problem, params model.Params, want *model.Result) error {
	got, err := s.solve(ctx, p, params, nil)
	if err != nil {
		return err
	}
	return sameBits(got.Solutions, want.Solutions)
}

func checkThreads(ctx context.Context, s *session) error {
	p := s.rugged(100)
	for _, params := range s.views(model.Params{Seed: 100, Sweeps: 12, Ladders: 3, Replicas: 3 * few, Threads: 1}) {
		want, err := s.solve(ctx, p, params, nil)
		if err != nil {
			return err
		}
		for _, params.Threads = range []int{2, 64} {
			if err := s.repeats(ctx, p, params, want); err != nil {
				return fmt.Errorf("%d threads against 1: %w", params.Threads, err)
			}
		}
	}
	return nil
}

func checkReplay(ctx context.Context, s *session) error {
	p := s.rugged(101)
	base := model.Params{Seed: 101, Ladders: 2, Replicas: 2 * few, Persist: true}
	timed := base
	timed.TimeLimit = moment / 4
	runs := s.views(timed)
	if s.has(plugins.Target) {
		targeted := base
		targeted.Sweeps = 20
		short, err := s.solve(ctx, p, targeted, nil)
		if err != nil {
			return err
		}
		targeted.Sweeps, targeted.Target = 0, &short.Solutions[0].Energy
		runs = append(runs, targeted)
	}
	for _, params := range runs {
		cut, err := s.solve(ctx, p, params, nil)
		// On a slow device the limit may pass before the first sweep.
		for err == nil && cut.Sweeps == 0 && cut.Stop == model.StopTime && 0 < params.TimeLimit && params.TimeLimit < s.scaled(grace) {
			params.TimeLimit *= 4
			cut, err = s.solve(ctx, p, params, nil)
		}
		if err != nil {
			return err
		}
		if cut.Sweeps <= 0 {
			return fmt.Errorf("reported %d sweeps on stopping (%v), which cannot be replayed", cut.Sweeps, cut.Stop)
		}
		params.TimeLimit, params.Target, params.Persist, params.Sweeps = 0, nil, false, cut.Sweeps
		if err := s.repeats(ctx, p, params, cut); err != nil {
			return fmt.Errorf("replaying the %d sweeps after which it stopped (%v): %w", cut.Sweeps, cut.Stop, err)
		}
	}
	return nil
}

func checkSplit(ctx context.Context, s *session) error {
	return s.splitsInEveryView(ctx, model.Params{Seed: 102, Sweeps: 6, Ladders: 3, Replicas: 3 * few})
}

func (s *session) splitsInEveryView(ctx context.Context, search model.Params) error {
	p := s.rugged(search.Seed)
	for _, search.Schedule = range []model.Schedule{model.Exchange, model.Anneal} {
		for _, params := range s.views(search) {
			if err := s.splits(ctx, p, params); err != nil {
				return fmt.Errorf("%v: %w", search.Schedule, err)
			}
		}
	}
	return nil
}

func (s *session) splits(ctx context.Context, p *model.Problem, params model.Params) error {
	whole, err := s.solve(ctx, p, params, nil)
	if err != nil {
		return err
	}
	if whole.Ladders < params.Ladders || whole.Replicas < params.Replicas {
		return fmt.Errorf("reported %d replicas on %d ladders, when asked for %d on %d", whole.Replicas, whole.Ladders, params.Replicas, params.Ladders)
	}
	var merged []model.Solution
	params.Ladders, params.Replicas = 1, whole.Replicas/whole.Ladders
	for params.FirstLadder = range whole.Ladders {
		part, err := s.solve(ctx, p, params, nil)
		if err != nil {
			return err
		}
		merged = append(merged, part.Solutions...)
	}
	if !params.EveryReplica {
		// Which of several equal energies wins is the reference's to say.
		slices.SortStableFunc(merged, func(a, b model.Solution) int {
			best := whole.Solutions[0].State
			return cmp.Or(cmp.Compare(a.Energy, b.Energy), cmp.Compare(min(firstDifference(a.State, best), 0), min(firstDifference(b.State, best), 0)))
		})
		merged = merged[:1]
	}
	if err := sameBits(merged, whole.Solutions); err != nil {
		return fmt.Errorf("%d ladders apart against together: %w", whole.Ladders, err)
	}
	return nil
}

// reference opens the backend whose bits are to be repeated.
func (s *session) reference(ctx context.Context) (*session, error) {
	if s.config.Reference == nil {
		return nil, errors.New("lockstep is declared, so Config.Reference must name the backend to compare with, normally cpu.New()")
	}
	reference, err := open(ctx, s.config.Reference, s.config)
	if err != nil {
		return nil, fmt.Errorf("the reference: %w", err)
	}
	if s.info.Version != reference.info.Version {
		return nil, undeclared(fmt.Sprintf("the walk of release %q is declared, and the reference follows that of %q", s.info.Version, reference.info.Version))
	}
	return reference, nil
}

func checkReference(ctx context.Context, s *session, e model.Encoding) error {
	if !slices.Contains(s.info.Encodings, e) {
		return undeclared(fmt.Sprintf("%v is not declared", e))
	}
	reference, err := s.reference(ctx)
	if err != nil {
		return err
	}
	for i, st := range storages() {
		// The units ask for fields of 16, 32 and 64 bits, and for rounding.
		for j, unit := range []float64{1, 1e5 + 3, 1e12 + 1, 0.37} {
			k := 4*i + j + 1
			p := recipe{encoding: e, storage: st, n: s.fit(e, 33+k), unit: unit, seed: uint64(k)}.build()
			if unit > 1 {
				p.Linear[0] = 1 // leaves no common factor to divide out
			}
			for _, params := range s.views(s.varied(k, p)) {
				if err := s.matches(ctx, reference, p, params); err != nil {
					return fmt.Errorf("on %s couplings in units of %g: %w", st.name, unit, err)
				}
			}
		}
	}
	return nil
}

// matches requires that a solve give the solutions of the reference.
func (s *session) matches(ctx context.Context, reference *session, p *model.Problem, params model.Params) error {
	want, err := reference.solve(ctx, p, params, nil)
	if err != nil {
		return fmt.Errorf("the reference: %w", err)
	}
	if err := s.repeats(ctx, p, params, want); err != nil {
		return fmt.Errorf("against %s, N %d, schedule %v, seed %d, %d sweeps: %w", reference.info.Name, p.N, params.Schedule, params.Seed, params.Sweeps, err)
	}
	return nil
}

// varied returns the kth of a series of short searches. The periods share no
// factor with each other or with the four units.
func (s *session) varied(k int, p *model.Problem) model.Params {
	params := model.Params{
		Seed:     uint64(k) * 0x9e3779b97f4a7c15,
		Schedule: []model.Schedule{model.Auto, model.Exchange, model.Anneal}[k%3],
		Sweeps:   9,
		Replicas: few,
	}
	switch k % 7 {
	case 1:
		params.Replicas = 0
	case 2:
		params.Replicas, params.Ladders, params.FirstLadder = 10, 2, 5
	case 3:
		if s.has(plugins.Samples) {
			params.Samples = 3
		}
	case 4:
		if s.has(plugins.InitialStates) {
			params.Initial = [][]int32{firstState(p)}
		}
	case 5:
		if s.has(plugins.Cooling) && params.Schedule != model.Exchange {
			// The hottest is at neither end, and a second anneal begins.
			params.AnnealSweeps, params.Cooling = 6, []float64{3, 1e4, 0}
		}
	}
	return params
}
