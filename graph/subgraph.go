package graph

import (
	"fmt"
	"slices"

	"github.com/lehr-solver/lehr/internal/parallel"
)

// Subgraph returns the graph of the given vertices and the edges among them. Its
// vertex i is vertices[i], so a list of all vertices puts them in another order.
func (g *Graph) Subgraph(vertices []int32) (*Graph, error) {
	n, place := len(vertices), slices.Repeat([]int32{-1}, g.NumVertices())
	for i, v := range vertices {
		if uint32(v) >= uint32(len(place)) || place[v] >= 0 {
			return nil, fmt.Errorf("vertex %d is listed twice or lies outside 0..%d", v, len(place)-1)
		}
		place[v] = int32(i)
	}
	sub := &Graph{start: make([]int, n+1)}
	for i, v := range vertices {
		degree := g.Degree(int(v))
		if n < len(place) {
			for _, u := range g.Neighbors(int(v)) {
				if place[u] < 0 {
					degree--
				}
			}
		}
		sub.start[i+1] = sub.start[i] + degree
	}
	sub.neighbors = make([]int32, sub.start[n])
	if g.weights != nil {
		sub.weights = make([]float64, sub.start[n])
	}
	// Each vertex in turn enters itself in its neighbours' rows, which leaves those
	// sorted. The lower half fills them from the front, and the upper from the back.
	parallel.Each(0, 2, func(half int) {
		next := make([]int, len(place)) // by the vertices of g, which saves a look-up
		for i, v := range vertices {
			next[v] = sub.start[i+half] - half
		}
		first, end, step := 0, n/2, 1
		if half == 1 {
			first, end, step = n-1, n/2-1, -1
		}
		for i := first; i != end; i += step {
			weights := g.Weights(int(vertices[i]))
			for k, u := range g.Neighbors(int(vertices[i])) {
				if n < len(place) && place[u] < 0 {
					continue
				}
				at := next[u]
				sub.neighbors[at], next[u] = int32(i), at+step
				if weights != nil {
					sub.weights[at] = weights[k]
				}
			}
		}
	})
	return sub, nil
}
