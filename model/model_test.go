package model_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/model"
)

func ExampleProblem_Energy() {
	p := &model.Problem{N: 3, Offset: 10, Linear: []float64{1, 2, 4}}
	p.Sparse.Add(0, 2, -8)
	fmt.Println(p.Energy([]int32{1, 0, 1}), p.Energy([]int32{1, 1, 0}))
	// Output: 7 13
}

func TestEnergyEqualsTheWrittenOutSum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 120 {
		const n = 30
		p := &model.Problem{N: n, Offset: 3, RankOne: model.RankOne{C: -2}}
		values, state := 2, make([]int32, n)
		if trial%2 == 1 {
			p.Encoding, p.K, values = model.OneHot, 4, 4
		}
		for range n * max(p.K, 1) {
			p.Linear = append(p.Linear, float64(rng.IntN(9)))
		}
		want := p.Offset
		for i := range state {
			state[i] = rng.Int32N(int32(values))
			p.RankOne.U = append(p.RankOne.U, float64(rng.IntN(9)-4))
			if p.Encoding == model.OneHot {
				want += p.Linear[i*p.K+int(state[i])]
			} else {
				want += p.Linear[i] * float64(state[i])
			}
		}
		for i := range n {
			for j := i + 1; j < n; j++ {
				v := float64(rng.IntN(99) - 49)
				switch trial % 3 {
				case 0:
					p.Sparse.Add(i, j, v+1)
					p.Sparse.Add(j, i, -1)
				case 1:
					p.Dense = append(p.Dense, v)
				default:
					p.Dense32 = append(p.Dense32, float32(v))
				}
				if state[i] == state[j] && (p.Encoding == model.OneHot || state[i] == 1) {
					want += v + p.RankOne.C*p.RankOne.U[i]*p.RankOne.U[j]
				}
			}
		}
		if err := errors.Join(p.Validate(), p.CheckState(state)); err != nil {
			t.Fatal(err)
		}
		if got := p.Energy(state); got != want {
			t.Errorf("trial %d: energy %v, want %v", trial, got, want)
		}
	}
}

func TestSmallTermsSurviveLargeOnesThatCancel(t *testing.T) {
	p := &model.Problem{N: 3, Linear: []float64{1e15, 1e-3, -1e15}}
	if got := p.Energy([]int32{1, 1, 1}); got != 1e-3 {
		t.Errorf("energy %v, want 0.001", got)
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	pair := func(i, j int, v float64) (s model.Sparse) {
		s.Add(i, j, v)
		return s
	}
	nan, two := math.NaN(), &model.Problem{Encoding: model.KHot, N: 2, K: 1}
	for cause, err := range map[string]error{
		"no problem":             (*model.Problem)(nil).Validate(),
		"-1 variables":           (&model.Problem{N: -1}).Validate(),
		"unknown encoding(7)":    (&model.Problem{Encoding: 7}).Validate(),
		"has none":               (&model.Problem{N: 2, K: 1}).Validate(),
		"K = 3 of 2":             (&model.Problem{Encoding: model.KHot, N: 2, K: 3}).Validate(),
		"K is 0":                 (&model.Problem{Encoding: model.OneHot, N: 2}).Validate(),
		"want 6 or none":         (&model.Problem{Encoding: model.OneHot, N: 2, K: 3, Linear: []float64{1, 2}}).Validate(),
		"0 and 2, outside":       (&model.Problem{N: 2, Sparse: pair(0, 2, 1)}).Validate(),
		"to itself":              (&model.Problem{N: 2, Sparse: pair(1, 1, 1)}).Validate(),
		"coupling is NaN":        (&model.Problem{N: 2, Sparse: pair(0, 1, nan)}).Validate(),
		"linear cost 1 is +Inf":  (&model.Problem{N: 2, Linear: []float64{0, math.Inf(1)}}).Validate(),
		"more than one storage":  (&model.Problem{N: 2, Sparse: pair(0, 1, 1), Dense: []float64{1}}).Validate(),
		"want the 3 above":       (&model.Problem{N: 3, Dense32: make([]float32, 9)}).Validate(),
		"has 0 entries, want 3":  (&model.Problem{N: 3, RankOne: model.RankOne{C: 1}}).Validate(),
		"largest rank-one":       (&model.Problem{N: 1, RankOne: model.RankOne{C: 1, U: []float64{1e60}}}).Validate(),
		"sweeps is -1":           model.Params{Sweeps: -1}.Validate(two),
		"target is NaN":          model.Params{Target: &nan}.Validate(two),
		"give both":              model.Params{Hot: 1}.Validate(two),
		"or their ends":          model.Params{Hot: 1, Cold: 1, AnnealSweeps: 1, Cooling: []float64{1}}.Validate(two),
		"share 0 anneal sweeps":  model.Params{Cooling: []float64{1}}.Validate(two),
		"share 3 anneal sweeps":  model.Params{AnnealSweeps: 3, Cooling: []float64{1, 2}}.Validate(two),
		"temperature 1 is NaN":   model.Params{AnnealSweeps: 2, Cooling: []float64{0, nan}}.Validate(two),
		"state 1: invalid input": model.Params{Initial: [][]int32{{0, 1}, {1, 1}}}.Validate(two),
		"variable 0 is 2":        two.CheckState([]int32{2, -1}),
		"1 values for 2":         two.CheckState([]int32{1}),
	} {
		if !errors.Is(err, model.ErrInvalid) || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error about %q, got %v", cause, err)
		}
	}
}
