package cpu

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/model"
)

// spectrum returns the energy of every feasible state, lowest first.
func spectrum(p *model.Problem) (energies []float64) {
	walktest.States(p, func(state []int32) { energies = append(energies, p.Energy(state)) })
	slices.Sort(energies)
	return energies
}

func small(kind walktest.Kind, rng *rand.Rand) *model.Problem {
	switch {
	case kind.Encoding != model.OneHot:
		return kind.Problem(rng, 11, 1+rng.IntN(10))
	case rng.IntN(2) == 0:
		return kind.Problem(rng, 7, 3)
	}
	// More labels than neighbours brings in the other one-hot move.
	return kind.Problem(rng, 4, 9)
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-5+1e-14*math.Abs(b) }

func TestOptimumEqualsBruteForce(t *testing.T) {
	for k, kind := range walktest.Kinds() {
		t.Run(kind.String(), func(t *testing.T) {
			for seed := range uint64(3) {
				p := small(kind, rand.New(rand.NewPCG(seed, uint64(k))))
				want := spectrum(p)[0]
				for _, schedule := range []model.Schedule{model.Exchange, model.Anneal} {
					result := solve(t, p, model.Params{Seed: seed, Schedule: schedule})
					got := result.Solutions[0]
					if err := p.CheckState(got.State); err != nil {
						t.Fatal(err)
					}
					if !near(got.Energy, want) || got.Energy != p.Energy(got.State) || result.Stop != model.StopConverged {
						t.Errorf("seed %d, %v: energy %v after %v, want %v", seed, schedule, got.Energy, result.Stop, want)
					}
				}
			}
		})
	}
}

func TestSamplesAreTheBestDistinctStates(t *testing.T) {
	for k, kind := range walktest.Kinds() {
		if kind.Values != "byte" {
			continue
		}
		p := small(kind, rand.New(rand.NewPCG(4, uint64(k))))
		want := spectrum(p)
		want = want[:min(len(want), 20)]
		var got []float64
		for _, s := range solve(t, p, model.Params{Samples: 20}).Solutions {
			got = append(got, s.Energy)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%v: energies %v, want %v", kind, got, want)
		}
	}
}
