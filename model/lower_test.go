package model_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr/model"
)

// randomConstrained draws a problem whose QUBO has at most 10 variables.
func randomConstrained(r *rand.Rand, scale float64) *model.Problem {
	draw := func() func() float64 {
		centre, whole := float64(r.IntN(3)-1)*4, r.IntN(2) == 0
		return func() float64 {
			if whole {
				return scale * (centre + float64(r.IntN(5)-2))
			}
			return scale * (centre + 3*r.NormFloat64())
		}
	}
	p := &model.Problem{Encoding: model.KHot, N: r.IntN(9), Offset: draw()()}
	p.K = r.IntN(p.N + 1)
	costs := p.N
	if r.IntN(2) == 0 {
		p.Encoding, p.K = model.OneHot, 1+r.IntN(4)
		p.N = r.IntN(10/p.K + 1)
		costs = p.N * p.K
	}
	linear, coupling := draw(), draw()
	for range costs * r.IntN(2) {
		p.Linear = append(p.Linear, linear())
	}
	storage := r.IntN(4)
	for range p.N * (p.N - 1) / 2 {
		switch i := r.IntN(p.N); storage {
		case 0:
			p.Sparse.Add(i, (i+1+r.IntN(p.N-1))%p.N, coupling())
		case 1:
			p.Dense = append(p.Dense, coupling())
		case 2:
			p.Dense32 = append(p.Dense32, float32(coupling()))
		}
	}
	if kinds := r.IntN(3); kinds > 0 && p.N > 0 {
		p.RankOne.C = coupling()
		for range p.N {
			p.RankOne.U = append(p.RankOne.U, 1.5-2*float64(r.IntN(kinds)))
		}
	}
	return p
}

func bitsOf(mask, n int) []int32 {
	bits := make([]int32, n)
	for i := range bits {
		bits[i] = int32(mask >> i & 1)
	}
	return bits
}

// Feasible states keep their energy and every other is worse than its repair,
// so the optima of the two problems are the same.
func TestLowerAgainstBruteForce(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 2000 {
		scale := []float64{1, 1e-9, 1e9}[trial%3]
		p := randomConstrained(r, scale)
		l, err := model.Lower(t.Context(), p, model.LowerOptions{})
		if err != nil {
			t.Fatal(err)
		}
		if err := l.QUBO.Validate(); err != nil || l.QUBO.Encoding != model.Binary {
			t.Fatalf("%+v became %+v: %v", p, l.QUBO, err)
		}
		for mask := range 1 << l.QUBO.N {
			bits := bitsOf(mask, l.QUBO.N)
			state := l.Decode(bits)
			if err := p.CheckState(state); err != nil {
				t.Fatalf("%+v: %v decodes to %v: %v", p, bits, state, err)
			}
			// A variable without any coefficient gets a penalty of 1 at any scale.
			gap, rounding := l.QUBO.Energy(bits)-p.Energy(state), 1e-10*scale+1e-14
			if feasible := slices.Equal(l.Encode(state), bits); feasible && math.Abs(gap) > rounding || !feasible && gap <= rounding {
				t.Fatalf("%+v: %v (feasible: %t) lies %g above its repair", p, bits, feasible, gap)
			}
		}
	}
}

func TestLowerWithExplicitPenalty(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		p := randomConstrained(r, 1)
		p.Encoding, p.K, p.Linear = model.KHot, r.IntN(p.N+1), nil
		l, err := model.Lower(t.Context(), p, model.LowerOptions{Penalty: 2})
		if err != nil {
			t.Fatal(err)
		}
		free := *p
		free.Encoding, free.K = model.Binary, 0
		for mask := range 1 << p.N {
			bits, off := bitsOf(mask, p.N), -float64(p.K)
			for _, x := range bits {
				off += float64(x)
			}
			if got, want := l.QUBO.Energy(bits), free.Energy(bits)+2*off*off; math.Abs(got-want) > 1e-9 {
				t.Fatalf("%+v: %v has energy %v, want %v", p, bits, got, want)
			}
		}
	}
}

func TestLowerKeepsKHotSparseAndItsPenaltySmall(t *testing.T) {
	p := &model.Problem{Encoding: model.KHot, N: 1000, K: 10, Linear: slices.Repeat([]float64{-5000}, 1000)}
	for i := 1; i < p.N; i++ {
		p.Sparse.Add(0, i, 1)
	}
	l, err := model.Lower(t.Context(), p, model.LowerOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if gamma := l.QUBO.RankOne.C / 2; gamma > 1 || len(l.QUBO.Sparse.Value) != p.N-1 {
		t.Errorf("a star with unit couplings got a penalty of %v and %d couplings", gamma, len(l.QUBO.Sparse.Value))
	}
}

func TestLowerEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, encoding := range []model.Encoding{model.KHot, model.OneHot} {
		if _, err := model.Lower(ctx, &model.Problem{Encoding: encoding, N: 5, K: 2}, model.LowerOptions{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%v: got %v", encoding, err)
		}
	}
}

func TestLowerRefuses(t *testing.T) {
	labels := &model.Problem{Encoding: model.OneHot, N: 100_000, K: 1000}
	for name, c := range map[string]struct {
		p    *model.Problem
		opts model.LowerOptions
		want error
	}{
		"memory":    {labels, model.LowerOptions{MaxBytes: 1 << 30}, model.ErrTooLarge},
		"variables": {labels, model.LowerOptions{MaxVariables: 5000}, model.ErrTooLarge},
		"overflow":  {&model.Problem{Encoding: model.OneHot, N: math.MaxInt32, K: math.MaxInt32}, model.LowerOptions{}, model.ErrTooLarge},
		"penalty":   {labels, model.LowerOptions{Penalty: math.NaN()}, model.ErrInvalid},
		"problem":   {&model.Problem{Encoding: model.KHot, K: 1}, model.LowerOptions{}, model.ErrInvalid},
		"range":     {&model.Problem{Encoding: model.KHot, N: 9, K: 4}, model.LowerOptions{Penalty: 1e100}, model.ErrInvalid},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := model.Lower(t.Context(), c.p, c.opts)
		runtime.ReadMemStats(&after)
		if took := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, c.want) || took > 1<<19 {
			t.Errorf("%s: got %v after allocating %d bytes, want %v", name, err, took, c.want)
		}
	}
}
