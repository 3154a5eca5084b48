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

func capabilityCases() []requirement {
	return []requirement{
		{"seed/repeats", "repeats its answer for the same seed and budget", needs(plugins.Seeded), checkSeedRepeats},
		{"seed/matters", "takes another path for another seed", needs(plugins.Seeded), checkSeedMatters},
		{"progress", "reports true, falling energies, one at a time and only while it runs", needs(plugins.Progress), checkProgress},
		{"initial-states", "returns nothing worse than the best initial state", needs(plugins.InitialStates), checkInitial},
		{"samples", "returns distinct solutions in order, no more than were asked for", needs(plugins.Samples), checkSamples},
		{"every-replica", "returns one state for each replica", needs(plugins.EveryReplica), checkEveryReplica},
		{"cooling", "anneals at the listed temperatures, in their order", needs(plugins.Cooling, plugins.EveryReplica, plugins.SweepLimit), checkCooling},
	}
}

// seeded runs a short search that the clock does not end, on a problem with so
// many optima that only the seed can choose among them.
func (s *session) seeded(ctx context.Context, seed uint64) (*model.Result, error) {
	p := blank(s.native(), s.fit(s.native(), 48))
	for i := 1; i < p.N; i += 2 {
		p.Sparse.Add(i-1, i, 2)
	}
	for i := range p.Linear {
		p.Linear[i] = -1
	}
	params := model.Params{Seed: seed, Replicas: few}
	if s.has(plugins.SweepLimit) {
		params.Sweeps = 5
	}
	return s.solve(ctx, p, params, nil)
}

func checkSeedRepeats(ctx context.Context, s *session) error {
	first := map[uint64]*model.Result{}
	// Seed 0 is a seed like any other, and does not ask for a random one.
	for _, seed := range []uint64{0, math.MaxUint64, 0, math.MaxUint64} {
		result, err := s.seeded(ctx, seed)
		if err != nil {
			return fmt.Errorf("seed %d: %w", seed, err)
		}
		if first[seed] == nil {
			first[seed] = result
		} else if err := sameBits(result.Solutions, first[seed].Solutions); err != nil {
			return fmt.Errorf("a second solve with seed %d: %w", seed, err)
		}
	}
	return nil
}

func checkSeedMatters(ctx context.Context, s *session) error {
	first, err := s.seeded(ctx, 1)
	if err != nil {
		return err
	}
	for seed := uint64(2); seed <= 6; seed++ {
		result, err := s.seeded(ctx, seed)
		if err != nil || sameBits(result.Solutions, first.Solutions) != nil {
			return err
		}
	}
	return errors.New("seeds 1 to 6 all gave one state of a problem that has many optima")
}

func checkInitial(ctx context.Context, s *session) error {
	for _, e := range s.declared() {
		p, best := chain(e, s.fit(e, 150))
		poor := slices.Sorted(slices.Values(best))
		// One replica leaves the best state to a backend that deals them out and
		// looks no further.
		for _, replicas := range []int{few, 1} {
			params := s.brief(1)
			params.Replicas, params.Initial = replicas, [][]int32{poor, slices.Clone(best), poor}
			result, err := s.solve(ctx, p, params, nil)
			if err != nil {
				return fmt.Errorf("%v: %w", e, err)
			}
			if !slices.Equal(params.Initial[1], best) {
				return fmt.Errorf("%v: modified an initial state", e)
			}
			if want, _ := energy(p, best); result.Solutions[0].Energy > want {
				return fmt.Errorf("%v, %d replicas: returned energy %v from an initial state of energy %v", e, replicas, result.Solutions[0].Energy, want)
			}
		}
	}
	return nil
}

func checkSamples(ctx context.Context, s *session) error {
	params := s.brief(4)
	params.Samples = 5
	result, err := s.solve(ctx, s.rugged(91), params, nil)
	if err != nil {
		return err
	}
	if len(result.Solutions) < 2 {
		return fmt.Errorf("returned one solution of a problem with many local minima, when asked for %d", params.Samples)
	}
	// There are fewer states than samples here, which invites repeats.
	params.Samples = 20
	_, err = s.solve(ctx, recipe{encoding: s.native(), n: 2}.build(), params, nil)
	return err
}

func checkEveryReplica(ctx context.Context, s *session) error {
	// Two variables have so few states that replicas must repeat them.
	for _, p := range list(s.rugged(92), recipe{encoding: s.native(), n: 2}.build()) {
		params := s.brief(4)
		params.EveryReplica, params.Replicas = true, 11
		result, err := s.solve(ctx, p, params, nil)
		if err != nil {
			return err
		}
		if n := len(result.Solutions); n < params.Replicas || result.Replicas != 0 && n != result.Replicas {
			return fmt.Errorf("returned %d states, when asked for %d replicas and reporting %d", n, params.Replicas, result.Replicas)
		}
	}
	return nil
}

// checkCooling gives variables that are independent, and each cost 1 unless they are 0.
// A few sweeps make them forget every temperature but the last.
func checkCooling(ctx context.Context, s *session) error {
	const hold, replicas, deviations = 16, 32, 5
	e := s.native()
	p := blank(e, s.fit(e, 64))
	// costly is the number of a variable's values that cost 1, and excited is the share of
	// variables that have one at a temperature.
	costly := 1
	if e == model.OneHot {
		costly = p.K - 1
	}
	excited := func(t float64) float64 {
		if e == model.KHot {
			return float64(p.K) / float64(p.N)
		}
		return 1 - 1/(1+float64(costly)*math.Exp(-1/t))
	}
	for i := range p.Linear {
		if e != model.OneHot || i%p.K > 0 {
			p.Linear[i] = 1
		}
	}
	for _, cooling := range [][]float64{{0, 50, 1}, {50, 0, 0.5}, {1, 50, 0}} {
		sweeps := hold * int64(len(cooling))
		params := model.Params{Seed: 93, EveryReplica: true, Replicas: replicas, Sweeps: sweeps, AnnealSweeps: sweeps, Cooling: cooling}
		result, err := s.solve(ctx, p, params, nil)
		if err != nil {
			return err
		}
		var energy float64
		for _, solution := range result.Solutions {
			energy += solution.Energy
		}
		draws, want := float64(p.N*len(result.Solutions)), excited(cooling[len(cooling)-1])
		if math.Abs(energy/draws-want) > deviations*math.Sqrt(want*(1-want)/draws) {
			return fmt.Errorf("after the temperatures %v, %.3f of the variables are excited; the last one calls for %.3f", cooling, energy/draws, want)
		}
	}
	return nil
}
