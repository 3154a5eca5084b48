package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/simd"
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

func TestLaneKernelsFollowTheDefinitionInBothLayouts(t *testing.T) {
	if simd.Best() == simd.Scalar {
		t.Skip("this CPU has no vector code")
	}
	for _, values := range []string{"unit", "byte", "int"} {
		t.Run(values, func(t *testing.T) {
			m := walk.Compile(walktest.Kind{Storage: "sparse", Values: values}.Problem(rand.New(rand.NewPCG(3, 4)), 37, 0))
			hot, bands := math.Abs(float64(m.Value[0]))+1, map[string]Band{}
			for _, isa := range simd.Available()[1:] {
				for _, packed := range []bool{false, true} {
					bands[fmt.Sprint(isa, ", packed ", packed)] = newProgram(crew.Crew{}, m, walk.NewTemp(hot), isa, 1, packed).NewBand()
				}
			}
			follow(t, crew.Crew{}, m, hot, walk.Lanes, bands)
		})
	}
}
