package graph

import (
	"math"
	"slices"
)

// twoHop finds the vertices that share a neighbour with a given one, by walking
// its neighbours' rows. Each goroutine needs its own.
type twoHop struct {
	g *Graph
	// shared is the weight in common with each vertex in found, and else 0.
	shared []float64
	found  []int32
}

// twoHopBytes is the size of a twoHop for each vertex.
const twoHopBytes = 12

func newTwoHop(g *Graph) *twoHop {
	n := g.NumVertices()
	return &twoHop{g: g, shared: make([]float64, n), found: make([]int32, 0, n+1)}
}

// walk finds the vertices from first on that share a neighbour with u. What it
// returns lasts until the next walk.
func (t *twoHop) walk(u, first int) []int32 {
	shared, found := t.reset()
	g, steps, count := t.g, 0, 0
	for _, via := range g.Neighbors(u) {
		steps += g.Degree(int(via))
	}
	// A long walk is faster if it only adds, and then looks at every vertex.
	long := steps > len(shared)
	for at := g.start[u]; at < g.start[u+1]; at++ {
		via, w := int(g.neighbors[at]), g.weight(at)
		row, weights := g.Neighbors(via), g.Weights(via)
		skip, _ := slices.BinarySearch(row, int32(first))
		if row = row[skip:]; !long {
			for _, v := range row {
				found[count] = v
				count += isZero(shared[v])
			}
		}
		if weights == nil {
			for _, v := range row {
				shared[v]++
			}
			continue
		}
		for k, other := range weights[skip:][:len(row)] {
			shared[row[k]] += smaller(w, other)
		}
	}
	for v := first; long && v < len(shared); v++ {
		found[count] = int32(v)
		count += 1 - isZero(shared[v])
	}
	t.found = found[:count]
	return t.found
}

// reach counts the other vertices that share a neighbour with u. On a dense
// graph it has seen them all after a few rows.
func (t *twoHop) reach(u int) int {
	shared, found := t.reset()
	count := 0
	for _, via := range t.g.Neighbors(u) {
		if count == len(shared) {
			break
		}
		for _, v := range t.g.Neighbors(int(via)) {
			found[count] = v
			count += isZero(shared[v])
			shared[v] = 1
		}
	}
	t.found = found[:count]
	return max(count-1, 0)
}

func (t *twoHop) reset() (shared []float64, room []int32) {
	for _, v := range t.found {
		t.shared[v] = 0
	}
	return t.shared, t.found[:cap(t.found)]
}

// smaller is min for positive numbers, whose bits have the same order. That
// spares the handling of NaN and -0.
func smaller(a, b float64) float64 {
	return math.Float64frombits(min(math.Float64bits(a), math.Float64bits(b)))
}

// isZero returns 1 for 0 and 0 for a positive number, without a branch.
func isZero(x float64) int { return int((math.Float64bits(x) - 1) >> 63) }
