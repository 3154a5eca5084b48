package graph

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSubgraphIsTheGraphOfItsEdges(t *testing.T) {
	const n = 12
	for seed := range uint64(2 * (n + 1)) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var vertices, from, to, subFrom, subTo []int32
		var weights, subWeights []float64
		for _, v := range rng.Perm(n)[:seed/2] {
			vertices = append(vertices, int32(v))
		}
		for range 50 {
			u, v, w := rng.Int32N(n), rng.Int32N(n), rng.Float64()
			from, to, weights = append(from, u), append(to, v), append(weights, w)
			// The other order shows that repeats add up to the same bits.
			if i, j := slices.Index(vertices, u), slices.Index(vertices, v); i >= 0 && j >= 0 {
				subFrom, subTo, subWeights = slices.Insert(subFrom, 0, int32(i)), slices.Insert(subTo, 0, int32(j)), slices.Insert(subWeights, 0, w)
			}
		}
		if seed%2 == 0 {
			weights, subWeights = nil, nil
		}
		g, _ := New(n, from, to, weights)
		want, _ := New(len(vertices), subFrom, subTo, subWeights)
		got, err := g.Subgraph(vertices)
		if err != nil || !slices.Equal(got.start, want.start) || !slices.Equal(got.neighbors, want.neighbors) || !slices.Equal(got.weights, want.weights) {
			t.Errorf("seed %d: got %v, %v; want %v", seed, got, err, want)
		}
		for _, bad := range [][]int32{{-1}, {n}, {3, 3}} {
			if _, err := g.Subgraph(bad); err == nil {
				t.Errorf("%v is accepted", bad)
			}
		}
	}
}
