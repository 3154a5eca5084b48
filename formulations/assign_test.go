package formulations

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lehr-solver/lehr/graph"
)

func TestVerticesJoinTheirNearestMedoid(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := drawGraph(t, 14)
		n := g.NumVertices()
		opts := Options{Method: KMedoids, K: rapid.IntRange(1, n).Draw(t, "k")}
		f, err := New(t.Context(), g, opts)
		if err != nil {
			t.Fatal(err)
		}
		state := drawState(t, n, opts)
		c, err := f.Decode(state)
		if err != nil || len(c.Medoids) != opts.K {
			t.Fatal(c, err)
		}
		for label, medoid := range c.Medoids {
			if state[medoid] != 1 || int(c.Labels[medoid]) != label {
				t.Fatalf("vertex %d is not the medoid of cluster %d in %+v", medoid, label, c)
			}
			for v, own := range c.Labels {
				if state[v] == 0 && distance(g, v, int(medoid)) < distance(g, v, int(c.Medoids[own])) {
					t.Fatalf("vertex %d is nearer to %d than to its own medoid in %+v", v, medoid, c)
				}
			}
		}
	})
}

func TestNeighboursPlaceTheOtherVertices(t *testing.T) {
	weighted, err := graph.New(3, []int32{0, 1}, []int32{2, 2}, []float64{1, 2})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		name          string
		g             *graph.Graph
		medoids, want []int32
	}{
		{
			"a path is cut in the middle",
			newGraph(t, 10, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 8, 9),
			[]int32{0, 9},
			[]int32{0, 0, 0, 0, 0, 1, 1, 1, 1, 1},
		},
		{"the heavier edge wins", weighted, []int32{0, 1}, []int32{0, 1, 1}},
		{
			// Vertex 2 shares one of its neighbours with each medoid, and its third
			// neighbour, 5, is sure of medoid 1.
			"a tie",
			newGraph(t, 6, 0, 3, 1, 4, 2, 3, 2, 4, 2, 5, 5, 4),
			[]int32{0, 1},
			[]int32{0, 1, 1, 0, 1, 1},
		},
		{
			"components without a medoid stay whole and fill the smallest cluster",
			newGraph(t, 11, 0, 1, 4, 5, 5, 6),
			[]int32{0, 2, 3},
			[]int32{0, 0, 1, 2, 1, 1, 1, 2, 2, 0, 0},
		},
	} {
		if got := assign(c.g, c.medoids); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}
