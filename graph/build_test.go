package graph

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

// Graphs of many blocks, in and out of order, against a map of their records.
func TestNewOnManyBlocks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{300, 4096, 200_000} {
		records := make([]Edge, 3*blockEntries)
		for k := range records {
			records[k] = Edge{random.IntN(n), random.IntN(1 + random.IntN(n)), float64(random.IntN(3))}
		}
		byEdge := map[[2]int][]Edge{}
		for _, r := range records {
			if ends := [2]int{min(r.U, r.V), max(r.U, r.V)}; r.U != r.V && r.Weight > 0 {
				byEdge[ends] = append(byEdge[ends], r)
			}
		}
		var want []Edge
		for ends, rs := range byEdge {
			if len(rs) == 2 && rs[0].U == rs[1].V && rs[0].Weight == rs[1].Weight {
				rs = rs[:1]
			}
			e := Edge{U: ends[0], V: ends[1]}
			for _, r := range rs {
				e.Weight += r.Weight
			}
			want = append(want, e)
		}
		slices.SortFunc(want, func(a, b Edge) int { return cmp.Or(a.U-b.U, a.V-b.V) })
		for _, input := range [][]Edge{records, want} {
			var from, to []int32
			var weights []float64
			for _, r := range input {
				from, to, weights = append(from, int32(r.U)), append(to, int32(r.V)), append(weights, r.Weight)
			}
			g, err := New(n, from, to, weights)
			if err != nil || !slices.Equal(slices.Collect(g.Edges()), want) || g.NumEdges() != len(want) {
				t.Fatalf("%d vertices: wrong edges, or %v", n, err)
			}
			for _, e := range want {
				if at, ok := slices.BinarySearch(g.Neighbors(e.V), int32(e.U)); !ok || g.Weights(e.V)[at] != e.Weight {
					t.Fatalf("%d vertices: %v has no mirror image", n, e)
				}
			}
		}
	}
}
