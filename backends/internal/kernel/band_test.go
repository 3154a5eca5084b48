package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/simd"
)

func TestLaneKernelsFollowTheDefinitionInBothLayouts(t *testing.T) {
	if simd.Best() == simd.Scalar {
		t.Skip("this CPU has no vector code")
	}
	for _, values := range []string{"unit", "byte", "int"} {
		rng := rand.New(rand.NewPCG(3, 4))
		m := walk.Compile(walktest.Kind{Storage: "sparse", Values: values}.Problem(rng, 37, 0))
		hot := walk.NewTemp(math.Abs(float64(m.Value[0])) + 1)
		start, from := make([]int32, m.N), make([]uint8, walk.Lanes)
		for i := range start {
			start[i] = rng.Int32N(2)
		}
		for r := range from {
			// Replicas 0, 3, 6... keep their states and give them to the rest.
			if from[r] = uint8(r); r%3 != 0 {
				from[r] = uint8(3 * rng.IntN(11))
			}
		}
		const mask = 0xDEADBEEF
		reference := walk.NewReference(m, walk.Shape{Bands: 1, Replicas: walk.Lanes})
		s := &walk.Stretch{Key: 9, Sweeps: 2, Cooling: []walk.Temp{hot, hot}, Energy: make([]int64, walk.Lanes)}
		if reference.Load(crew.Crew{}, 0, mask, start) != nil || reference.Run(crew.Crew{}, []*walk.Stretch{s}) != nil || reference.Copy(crew.Crew{}, 0, from) != nil {
			t.Fatal("the reference failed")
		}

		for _, isa := range simd.Available()[1:] {
			for _, packed := range []bool{false, true} {
				band, energy := newProgram(crew.Crew{}, m, hot, isa, 1, packed).NewBand(), make([]int64, walk.Lanes)
				band.Load(crew.Crew{}, mask, start)
				var temps [walk.Lanes]walk.Temp
				for k := range s.Sweeps {
					s.Temps(k, &temps)
					band.Sweep(crew.Crew{}, s.SweepKey(k), &temps, energy)
				}
				band.Copy(crew.Crew{}, from)
				got, want := make([]int32, m.N), make([]int32, m.N)
				for r := range walk.Lanes {
					if band.Read(crew.Crew{}, r, got); reference.Read(crew.Crew{}, 0, r, want) != nil || !slices.Equal(got, want) || energy[r] != s.Energy[r] {
						t.Fatalf("%s, %v, packed %v: replica %d leaves the definition", values, isa, packed, r)
					}
				}
			}
		}
	}
}
