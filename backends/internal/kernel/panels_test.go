package kernel

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/simd"
	"github.com/lehr-solver/lehr/model"
)

func skipWithoutPanels(t *testing.T) {
	t.Helper()
	if vectors := vectorCode[simd.Best()]; vectors == nil || vectors.visits == nil {
		t.Skip("this CPU has no vector code for panels")
	}
}

func TestPanelKernelsFollowTheDefinition(t *testing.T) {
	skipWithoutPanels(t)
	// Couplings are up to largest times scale, and the last one is odd times scale.
	for _, c := range []struct {
		n, replicas, threads int
		largest, scale, odd  int64
		hot                  float64
		entry                int
		wide                 bool
	}{
		{171, 32, 1, 1, 1, 1, 9, 2, false},
		{192, 11, 3, 1, 64, 1, 2047, 2, false},
		{161, 3, 1, 1, 128, 1, 900, 8, false},
		{161, 3, 1, 1, 1, 2, 9, 8, false},
		{200, 9, 2, 127, 2, -127, 900, 8, false},
		{161, 3, 1, 127, 1, 128, 900, 16, false},
		{161, 3, 1, 1, 1, 1, 2048, 16, true},
		{193, 9, 2, 32767, 4, -32767, 1e6, 16, true},
		{161, 3, 1, 32767, 1, 32768, 1 << 26, 32, true},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			rng, p := rand.New(rand.NewPCG(5, 6)), &model.Problem{N: c.n}
			for range c.n {
				p.Linear = append(p.Linear, float64(rng.IntN(7)-3))
			}
			for range c.n*(c.n-1)/2 - 1 {
				size := 1 + rng.Int64N(c.largest)
				if rng.IntN(50) == 0 {
					size = 0
				}
				p.Dense = append(p.Dense, float64(size*c.scale*(2*rng.Int64N(2)-1)))
			}
			p.Dense = append(p.Dense, float64(c.odd*c.scale))
			m := walk.Compile(p)
			threads, stop := crew.Start(new(crew.Meter).Attach(t.Context()), c.threads)
			defer stop()
			panels := NewPanels(threads, m, walk.NewTemp(c.hot), simd.Best(), 1)
			if panels.entry != c.entry || panels.wide != c.wide {
				t.Fatalf("entries have %d bits, and wide is %v", panels.entry, panels.wide)
			}
			follow(t, threads, m, c.hot, c.replicas, map[string]Band{"panels": panels.NewBand(c.replicas, c.threads)})
		})
	}
}

func TestPanelsAreOnlyForMatricesThatACacheHolds(t *testing.T) {
	skipWithoutPanels(t)
	const n = 1024
	m := &walk.Model{N: n, Stride: n, Width: 32, Linear: make([]int64, n), Dense32: make([]int32, n*n)}
	m.Dense32[1], m.Dense32[n] = 1<<20+1, 1<<20+1
	for replicas, want := range map[int]bool{1: false, 2: true} {
		if got := NewPanels(crew.Crew{}, m, walk.NewTemp(1), simd.Best(), replicas) != nil; got != want {
			t.Errorf("4 MB have panels for %d replicas: %v", replicas, got)
		}
	}
}
