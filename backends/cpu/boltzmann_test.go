package cpu

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/simd"
	"github.com/lehr-solver/lehr/model"
)

// code numbers a state.
func code(state []int32) (c int) {
	for _, x := range state {
		c = 16*c + int(x)
	}
	return c
}

// distance returns the total variation between the visits and the Boltzmann
// distribution at temperature t.
func distance(p *model.Problem, t float64, visits map[int]float64) float64 {
	weights, z, total := map[int]float64{}, 0.0, 0.0
	walktest.States(p, func(state []int32) {
		c := code(state)
		weights[c] = math.Exp(-p.Energy(state) / t)
		z, total = z+weights[c], total+visits[c]
	})
	d := 0.0
	for c, w := range weights {
		d += math.Abs(w/z-visits[c]/total) / 2
	}
	return d
}

// visit counts the states seen at each temperature, and the exchanges.
func visit(t *testing.T, p *model.Problem, temperatures []float64, exchange bool) (visits []map[int]float64, swaps []int64) {
	t.Helper()
	m, n := walk.Compile(p), len(temperatures)
	s := &walk.Stretch{Key: 5, Sweeps: 1, Energy: make([]int64, n), BestState: make([]int32, p.N), Swaps: make([]int64, n)}
	for k, temperature := range temperatures {
		s.Rungs, s.Holder = append(s.Rungs, walk.NewTemp(temperature/m.Unit)), append(s.Holder, uint8(k))
		visits = append(visits, map[int]float64{})
		if exchange && k > 0 {
			s.Gaps = append(s.Gaps, walk.NewTemp(1/(1/temperatures[k-1]-1/temperature)/m.Unit))
		}
	}
	engine, err := device(simd.Best(), 1).Open(crew.Crew{}, search.Job{Model: m, Shape: walk.Shape{Bands: 1, Replicas: n}, Hottest: s.Rungs[n-1], Kind: replica.KindOf(m), Threads: 1})
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	check(err)
	state := make([]int32, p.N)
	if p.Encoding == model.KHot {
		for i := range p.K {
			state[i] = 1
		}
	}
	check(engine.Load(crew.Crew{}, 0, math.MaxUint32, state))
	for stretches := []*walk.Stretch{s}; s.First < 100_000; s.First++ {
		check(engine.Run(crew.Crew{}, stretches))
		for rung, r := range s.Holder {
			check(engine.Read(crew.Crew{}, 0, int(r), state))
			visits[rung][code(m.Export(state))]++
		}
	}
	return visits, s.Swaps
}

func TestVisitsFollowTheBoltzmannDistribution(t *testing.T) {
	for k, c := range []struct {
		kind    walktest.Kind
		n, size int
	}{
		{walktest.Kind{Encoding: model.Binary, Storage: "dense", Values: "unit"}, 5, 0},
		{walktest.Kind{Encoding: model.Binary, Storage: "dense", Values: "real"}, 5, 0},
		{walktest.Kind{Encoding: model.Binary, Storage: "sparse", Values: "real", RankOne: true}, 5, 0},
		{walktest.Kind{Encoding: model.KHot, Storage: "dense", Values: "real"}, 7, 3},
		{walktest.Kind{Encoding: model.KHot, Storage: "sparse", Values: "unit", RankOne: true}, 6, 4},
		{walktest.Kind{Encoding: model.OneHot, Storage: "dense", Values: "unit"}, 3, 3},
		{walktest.Kind{Encoding: model.OneHot, Storage: "sparse", Values: "real", RankOne: true}, 2, 9},
	} {
		for _, exchange := range []bool{false, true} {
			t.Run(fmt.Sprint(c.kind, "/exchange=", exchange), func(t *testing.T) {
				p := c.kind.Problem(rand.New(rand.NewPCG(9, uint64(k))), c.n, c.size)
				temperatures := []float64{0.8, 1.4, 2.5}
				visits, swaps := visit(t, p, temperatures, exchange)
				for rung, temperature := range temperatures {
					if d := distance(p, temperature, visits[rung]); d > 0.018 {
						t.Errorf("at %v the visits are %.4f from Boltzmann's", temperature, d)
					}
					if d := distance(p, 1.3*temperature, visits[rung]); d <= 0.018 {
						t.Errorf("at %v the test cannot tell a temperature 30%% higher: %.4f", temperature, d)
					}
				}
				if (swaps[0] > 0 && swaps[1] > 0) != exchange {
					t.Errorf("%v exchanges", swaps)
				}
			})
		}
	}
}
