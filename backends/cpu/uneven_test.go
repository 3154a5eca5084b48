package cpu

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/lehr-solver/lehr/model"
)

// couple adds an Ising coupling.
func couple(p *model.Problem, i, j int, weight float64) {
	p.Sparse.Add(i, j, 4*weight)
	p.Linear[i], p.Linear[j], p.Offset = p.Linear[i]-2*weight, p.Linear[j]-2*weight, p.Offset+weight
}

// strip returns a spin glass on a grid, and its ground energy by a transfer matrix.
func strip(width, length int) (p *model.Problem, ground float64) {
	rng := rand.New(rand.NewPCG(7, 7))
	p = &model.Problem{N: width * length, Linear: make([]float64, width*length)}
	// An index holds the last width spins, each at the bit of its column.
	least, next := make([]float64, 1<<width), make([]float64, 1<<width)
	for i := range p.N {
		column := i % width
		var up, left float64
		if i >= width {
			up = float64(rng.IntN(201) - 100)
			couple(p, i, i-width, up)
		}
		if column > 0 {
			left = float64(rng.IntN(201) - 100)
			couple(p, i, i-1, left)
		}
		for spins := range next {
			beside := left * float64(1-2*((spins^spins<<1)>>column&1))
			next[spins] = beside + min(least[spins]+up, least[spins^1<<column]-up)
		}
		least, next = next, least
	}
	return p, slices.Min(least)
}

func TestBreedingFindsTheGroundStateOfALattice(t *testing.T) {
	p, ground := strip(13, 120)
	if got := sameOnAnyCores(t, p, model.Params{Seed: 1, Sweeps: 1008}).Solutions[0].Energy; got != ground {
		t.Errorf("energy %v, not %v", got, ground)
	}
	// A fixed length of anneal rules breeding out.
	if got := solve(t, p, model.Params{Seed: 1, Sweeps: 1008, AnnealSweeps: 1008}).Solutions[0].Energy; got <= ground {
		t.Errorf("annealing alone reaches %v, so this lattice shows nothing", got)
	}
}

func TestACancellationWhileBreedingCanBeReplayed(t *testing.T) {
	p, _ := strip(13, 20)
	seen, params := map[int64]bool{}, model.Params{Threads: 1, Sweeps: 240}
	for asked := 0; !seen[params.Sweeps]; asked++ {
		left := asked
		cut, err := New().Solve(countdown{t.Context(), &left}, p, params, nil)
		if errors.Is(err, context.Canceled) {
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		seen[cut.Sweeps], cut.Stop = true, model.StopSweeps
		if diff := cmp.Diff(cut, solve(t, p, model.Params{Sweeps: cut.Sweeps}), sameBits); diff != "" {
			t.Fatal(diff)
		}
	}
	if !seen[227] || !seen[228] || !seen[239] {
		t.Errorf("no search was cancelled in the first generation, the second and the recombination: %v", seen)
	}
}

// uneven returns a random spin glass whose weights span the given number of powers of two.
func uneven(n, degree, octaves int) *model.Problem {
	rng := rand.New(rand.NewPCG(8, uint64(n)))
	p := &model.Problem{N: n, Linear: make([]float64, n)}
	for k := range n * degree / 2 {
		couple(p, k%n, (k+1+rng.IntN(n-1))%n, math.Ldexp(float64(1-2*rng.IntN(2)), rng.IntN(octaves)))
	}
	return p
}

// On this graph breeding pays in the first anneals and then stops paying, when later
// anneals have run ahead without selection.
func TestGivingUpBreedingIsTheSameOnAnyCores(t *testing.T) {
	sameOnAnyCores(t, uneven(700, 4, 4), model.Params{Seed: 1, Sweeps: 1200})
}

func TestTemperaturesSuitWeightsThatSpanDecades(t *testing.T) {
	for _, encoding := range []model.Encoding{model.Binary, model.KHot, model.OneHot} {
		p := uneven(600, 8, 20)
		switch p.Encoding = encoding; encoding {
		case model.Binary:
		case model.KHot:
			p.K = p.N / 2
		case model.OneHot:
			p.K, p.Linear, p.Offset = 2, nil, 0
		}
		params := model.Params{Seed: 1, Sweeps: 400, AnnealSweeps: 400}
		chosen := solve(t, p, params).Solutions[0].Energy
		params.Hot, params.Cold = 1<<21, 1<<8
		if given := solve(t, p, params).Solutions[0].Energy; chosen > given+0.01*math.Abs(given) {
			t.Errorf("%v: energy %v, but %v over the weights' range", encoding, chosen, given)
		}
	}
}

func TestHeavyVariablesLeaveTimeForTheRest(t *testing.T) {
	light, params := uneven(600, 6, 1), model.Params{Seed: 1, Sweeps: 2000, AnnealSweeps: 2000}
	alone := solve(t, light, params).Solutions[0].Energy
	// Each added variable costs 100 couplings to set, which is too few to count as stiff.
	both := *light
	both.N, both.Linear = 2*light.N, slices.Concat(light.Linear, slices.Repeat([]float64{200}, light.N))
	if got := solve(t, &both, params).Solutions[0].Energy; got > alone+0.005*math.Abs(alone) {
		t.Errorf("energy %v, but %v without the heavy variables", got, alone)
	}
}
