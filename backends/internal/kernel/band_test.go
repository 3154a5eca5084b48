package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/simd"
	"github.com/lehr-solver/lehr/model"
)

// follow holds bands to the definition through loads, copies, and sweeps both at one
// temperature and at one for each replica.
func follow(t *testing.T, c crew.Crew, m *walk.Model, hot float64, replicas int, bands map[string]Band) {
	t.Helper()
	rng := rand.New(rand.NewPCG(3, 4))
	reference, got, want := walk.NewReference(m, walk.Shape{Bands: 1, Replicas: replicas}), make([]int32, m.N), make([]int32, m.N)
	for round, mask := range []uint32{math.MaxUint32, 0xDEADBEEE, 0} {
		start, from := make([]int32, m.N), make([]uint8, replicas)
		for i := range start {
			start[i] = rng.Int32N(2)
		}
		s := &walk.Stretch{Key: rng.Uint64(), Sweeps: 2, Energy: make([]int64, replicas)}
		for r := range from {
			// Replicas 0, 3, 6... keep their states and give them to the rest.
			if from[r] = uint8(r); r%3 != 0 {
				from[r] = uint8(rng.IntN(replicas) / 3 * 3)
			}
			s.Holder, s.Rungs = append(s.Holder, uint8(r)), append(s.Rungs, walk.NewTemp(hot/float64(1+r*r)))
		}
		if round != 1 {
			s.Cooling = []walk.Temp{walk.NewTemp(hot), walk.NewTemp(hot / 9)}
		}
		if reference.Load(c, 0, mask, start) != nil || reference.Run(c, []*walk.Stretch{s}) != nil || reference.Copy(c, 0, from) != nil {
			t.Fatal("the reference failed")
		}
		for name, band := range bands {
			energy := make([]int64, replicas)
			band.Load(c, mask, start)
			var temps [walk.Lanes]walk.Temp
			for k := range s.Sweeps {
				s.Temps(k, &temps)
				band.Sweep(c, s.SweepKey(k), &temps, energy)
			}
			band.Copy(c, from)
			for r := range replicas {
				if band.Read(c, r, got); reference.Read(c, 0, r, want) != nil || !slices.Equal(got, want) || energy[r] != s.Energy[r] {
					t.Fatalf("%s: replica %d leaves the definition in round %d", name, r, round)
				}
			}
		}
	}
}

// uneven returns a problem that has every kind of run. Most variables have a few neighbours,
// and some have dozens. Couplings are weight times a number from least to most.
func uneven(n int, weight float64, least, most int) *model.Problem {
	rng, p := rand.New(rand.NewPCG(3, 4)), &model.Problem{N: n, Linear: make([]float64, n)}
	for i := range n {
		p.Linear[i] += float64(rng.IntN(5) - 2)
		for j := range i {
			if w := weight * float64(least+rng.IntN(most-least+1)); rng.IntN(8+j) < 6 && i%5 > j%3 && j%11 != 10 {
				// This keeps the field centred, so that it fits in a byte for as long as it can.
				p.Sparse.Add(i, j, w)
				p.Linear[i] -= math.Floor(w / 2)
				p.Linear[j] -= math.Floor(w / 2)
			}
		}
	}
	return p
}

func TestLaneKernelsFollowTheDefinitionInBothLayouts(t *testing.T) {
	if simd.Best() == simd.Scalar {
		t.Skip("this CPU has no vector code")
	}
	for _, c := range []struct {
		n           int
		weight      float64
		least, most int
		hot         float64
		width       int
	}{
		{tableFrom + 1, 2, 1, 1, 3, 16}, {tableFrom + 1, 14, -1, 1, 40, 16}, {70, 2, -4, 4, 2047, 16}, {70, 1, -130, 130, 50, 16}, {70, 4, -99, 99, 50, 16},
		{50, 2, -1, 1, 2048, 32}, {50, 1, -1e6, 1e6, 1e6, 32}, {50, 1, -1e6, 1e6, 1 << 27, 64}, {50, 1e5 + 1, -1e6, 1e6, 1e11, 64},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			m, hottest, bands := walk.Compile(uneven(c.n, c.weight, c.least, c.most)), walk.NewTemp(c.hot), map[string]Band{}
			if got := width(m, hottest); got != c.width {
				t.Fatalf("the fields have %d bits", got)
			}
			for _, isa := range simd.Available()[1:] {
				for _, packed := range []bool{false, true} {
					bands[fmt.Sprint(isa, ", packed ", packed)] = newProgram(crew.Crew{}, m, hottest, isa, 1, packed).NewBand()
				}
			}
			follow(t, crew.Crew{}, m, c.hot, walk.Lanes, bands)
		})
	}
}
