package annealing

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/formulations/internal/planted"
	"github.com/lehr-solver/lehr/graph"
)

func TestContractionKeepsDifferencesOfEnergy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// A star leaves no vertex isolated.
		const n = 20
		from, to := slices.Repeat([]int32{0}, n), multilevel.Singletons(n)
		ends := rapid.SliceOfN(rapid.Int32Range(0, n-1), 3*n, 3*n)
		var weights []float64
		if rapid.Bool().Draw(t, "weighted") {
			weights = rapid.SliceOfN(rapid.Float64Range(0.1, 10), 4*n, 4*n).Draw(t, "weights")
		}
		g, err := graph.New(n, append(from, ends.Draw(t, "from")...), append(to, ends.Draw(t, "to")...), weights)
		if err != nil {
			t.Fatal(err)
		}
		net, _, unit := multilevel.NewNetwork(g)
		group := ends.Draw(t, "groups")[:n]
		k := multilevel.Compact(group)
		r := request{net: net.Contract(group, k), Objective: multilevel.Objective{Form: multilevel.Corrected, Resolution: 1.5}, k: k}
		coarse, whole := r.problem(), planted.Model{Resolution: 1.5, DegreeCorrected: true}.Problem(g, k)
		state := rapid.SliceOfN(rapid.Int32Range(0, int32(k-1)), k, k).Draw(t, "state")
		if got, want := coarse.Energy(state)*unit, whole.Energy(multilevel.Project(state, group))-whole.Energy(group); math.Abs(got-want) > 1e-9 {
			t.Fatalf("the contracted problem gives %v for %v", got, want)
		}
	})
}
