package graph

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// mergedWeight states the rule of New for the listings of one pair.
func mergedWeight(forward, backward []float64, weighted bool) float64 {
	all := slices.Concat(forward, backward)
	if !weighted {
		return float64(min(len(all), 1))
	}
	if len(forward) == 1 && slices.Equal(forward, backward) {
		return forward[0]
	}
	total := 0.0
	for _, w := range all {
		total += w
	}
	return total
}

func TestNewFollowsItsRule(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, m := rapid.IntRange(1, 8).Draw(t, "n"), rapid.IntRange(0, 40).Draw(t, "m")
		ends := rapid.SliceOfN(rapid.Int32Range(0, int32(n-1)), m, m)
		from, to := ends.Draw(t, "from"), ends.Draw(t, "to")
		var weights []float64
		weighted := rapid.Bool().Draw(t, "weighted")
		if weighted {
			weights = rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.5, 1, 3}), m, m).Draw(t, "weights")
		}
		listed := map[[2]int][]float64{}
		for k := range from {
			key, w := [2]int{int(from[k]), int(to[k])}, 1.0
			if weighted {
				w = weights[k]
			}
			if w != 0 {
				listed[key] = append(listed[key], w)
			}
		}
		g, err := New(n, from, to, weights)
		if err != nil {
			t.Fatal(err)
		}
		var edges []Edge
		for u := range n {
			var row []int32
			var rowWeights []float64
			for v := range n {
				w := mergedWeight(listed[[2]int{u, v}], listed[[2]int{v, u}], weighted)
				if u == v || w == 0 {
					continue
				}
				row, rowWeights = append(row, int32(v)), append(rowWeights, w)
				if u < v {
					edges = append(edges, Edge{u, v, w})
				}
			}
			if !slices.Equal(g.Neighbors(u), row) || weighted && !slices.Equal(g.Weights(u), rowWeights) {
				t.Fatalf("row %d is %v %v, want %v %v", u, g.Neighbors(u), g.Weights(u), row, rowWeights)
			}
		}
		if got := slices.Collect(g.Edges()); !slices.Equal(got, edges) || g.NumEdges() != len(edges) {
			t.Fatalf("edges are %v, want %v", got, edges)
		}
	})
}

func TestNewRefusesBadInput(t *testing.T) {
	a, b := []int32{0}, []int32{1}
	for _, c := range []struct {
		want     string
		n        int
		from, to []int32
		weights  []float64
	}{
		{"-1 vertices", -1, nil, nil, nil},
		{"1 sources for 0 targets", 2, a, nil, nil},
		{"2 weights for 1 edges", 2, a, b, []float64{1, 2}},
		{"outside 0..0", 1, a, b, nil},
		{"outside 0..1", 2, []int32{-1}, b, nil},
		{"weight NaN", 2, a, b, []float64{math.NaN()}},
		{"weight +Inf", 2, a, b, []float64{math.Inf(1)}},
		{"weight -2", 2, a, b, []float64{-2}},
	} {
		if _, err := New(c.n, c.from, c.to, c.weights); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}
