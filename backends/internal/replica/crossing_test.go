package replica

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/simd"
)

func threads(t *testing.T) crew.Crew {
	before := runtime.GOMAXPROCS(4)
	c, stop := crew.Start(t.Context(), 4)
	t.Cleanup(func() { stop(); runtime.GOMAXPROCS(before) })
	return c
}

// cross is the definition, with gonum's components and a replica's energies.
func cross(m *walk.Model, r Replica, other []int32) {
	first := slices.Clone(r.State())
	for _, differs := range []bool{true, false} {
		g := simple.NewUndirectedGraph()
		for i := range first {
			if (first[i] != other[i]) != differs {
				continue
			}
			g.AddNode(simple.Node(i))
			columns, _ := m.Row(i)
			for _, j := range columns {
				if g.Node(int64(j)) != nil {
					g.SetEdge(simple.Edge{F: simple.Node(i), T: simple.Node(j)})
				}
			}
		}
		if g.Nodes().Len() > m.N-m.N/4 {
			continue
		}
		for _, piece := range topo.ConnectedComponents(g) {
			flip := func() {
				for _, v := range piece {
					r.Make(Move{Variable: int32(v.ID())})
				}
			}
			before := r.Energy()
			if flip(); r.Energy() > before {
				flip()
			}
		}
	}
}

func TestCrossingFlipsEveryPieceThatCostsNothing(t *testing.T) {
	c, rng := threads(t), rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{1, 2, 30, 9000} {
		for _, share := range []float64{0, 0.1, 0.3, 0.5, 0.9} {
			m := walk.Compile(walktest.Kind{Storage: "sparse", Values: "unit"}.Problem(rng, n, 0))
			state, want := KindOf(m).Random(rng.Uint64()), KindOf(m).New(simd.Best())
			other := slices.Clone(state)
			for i := range other {
				if rng.Float64() < share {
					other[i] ^= 1
				}
			}
			want.Load(state)
			before := want.Energy()
			cross(m, want, other)
			for _, c := range []crew.Crew{{}, c} {
				got := slices.Clone(state)
				if change := NewCrossing(m).Cross(c, got, other); !slices.Equal(got, want.State()) || before+change != want.Energy() {
					t.Errorf("%d variables, %v apart, %d threads: the energy changes by %d, want %d", n, share, c.Size(), change, want.Energy()-before)
				}
			}
		}
	}
}

func TestColouredDescentIsThatOfAReplica(t *testing.T) {
	c, rng := threads(t), rand.New(rand.NewPCG(2, 2))
	for _, values := range walktest.Values {
		for _, passes := range []int{1, 64} {
			m := walk.Compile(walktest.Kind{Storage: "sparse", Values: values}.Problem(rng, 12_000, 0))
			state, want := KindOf(m).Random(rng.Uint64()), KindOf(m).New(simd.Best())
			want.Load(state)
			Descend(want, passes)
			for _, c := range []crew.Crew{{}, c} {
				state := slices.Clone(state)
				energy := ColouredEnergy(c, m, state)
				if energy += ColouredDescend(c, m, state, passes); energy != want.Energy() || !slices.Equal(state, want.State()) {
					t.Errorf("%s, %d passes, %d threads: energy %d, want %d", values, passes, c.Size(), energy, want.Energy())
				}
			}
		}
	}
}
