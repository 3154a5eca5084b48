// Package graph holds undirected graphs and what clustering needs of them:
// Jaccard distances, measures of a clustering's quality, generators of graphs
// with known clusters, and conversion from and to gonum.
//
// Vertices are numbered from 0. A clustering is a slice with a label for each
// vertex.
package graph

import (
	"fmt"
	"iter"
	"math"
)

// Graph is an immutable undirected graph without self-loops or parallel edges,
// in compressed sparse rows. It takes 8 bytes a vertex and 8 an edge, or 24 an
// edge with weights. The zero value has no vertices.
//
// gonum's graphs hold each edge in maps, which are too large and slow for
// millions of them: see [FromGonum] and [ToGonum].
type Graph struct {
	start     []int // the row of v is start[v]:start[v+1]
	neighbors []int32
	weights   []float64 // nil if unweighted
}

// maxWeight leaves room to sum and square weights in float64.
const maxWeight = 1e100

// New returns the graph on n vertices with an edge between from[k] and to[k]
// for each k. Weights is nil, or holds a weight between 0 and 1e100 for each
// edge. The slices are neither changed nor kept.
//
// Direction, self-loops and edges of weight 0 are dropped. Unweighted repeats
// count once. An edge listed once each way with the same weight counts once;
// other weighted repeats add up.
func New(n int, from, to []int32, weights []float64) (*Graph, error) {
	if err := checkEdges(n, from, to, weights); err != nil {
		return nil, err
	}
	return build(n, from, to, weights), nil
}

func checkEdges(n int, from, to []int32, weights []float64) error {
	switch {
	case n < 0 || n > math.MaxInt32:
		return fmt.Errorf("%d vertices; the number must be in 0..%d", n, math.MaxInt32)
	case len(from) != len(to):
		return fmt.Errorf("%d sources for %d targets", len(from), len(to))
	case weights != nil && len(weights) != len(from):
		return fmt.Errorf("%d weights for %d edges", len(weights), len(from))
	}
	for k, u := range from {
		if v := to[k]; uint32(u) >= uint32(n) || uint32(v) >= uint32(n) {
			return fmt.Errorf("edge %d joins vertices %d and %d, outside 0..%d", k, u, v, n-1)
		}
	}
	for k, w := range weights {
		if !validWeight(w) {
			return fmt.Errorf("edge %d %w", k, weightError(w))
		}
	}
	return nil
}

func validWeight(w float64) bool { return w >= 0 && w <= maxWeight }

func weightError(w float64) error {
	return fmt.Errorf("has weight %v; it must be between 0 and %g", w, maxWeight)
}

// NumVertices returns the number of vertices.
func (g *Graph) NumVertices() int { return max(len(g.start)-1, 0) }

// NumEdges returns the number of edges.
func (g *Graph) NumEdges() int { return len(g.neighbors) / 2 }

// Weighted reports whether the edges were given weights.
func (g *Graph) Weighted() bool { return g.weights != nil }

// Degree returns the number of neighbours of v.
func (g *Graph) Degree(v int) int { return g.start[v+1] - g.start[v] }

// Strength returns the total weight of the edges at v, which in an unweighted
// graph is its degree.
func (g *Graph) Strength(v int) float64 {
	if g.weights == nil {
		return float64(g.Degree(v))
	}
	total := 0.0
	for _, w := range g.Weights(v) {
		total += w
	}
	return total
}

// Neighbors returns the neighbours of v in rising order. The slice belongs to
// the graph and must not be changed.
func (g *Graph) Neighbors(v int) []int32 {
	return g.neighbors[g.start[v]:g.start[v+1]:g.start[v+1]]
}

// Weights returns the weights of the edges to Neighbors(v), or nil if the graph
// is unweighted. The slice belongs to the graph and must not be changed.
func (g *Graph) Weights(v int) []float64 {
	if g.weights == nil {
		return nil
	}
	return g.weights[g.start[v]:g.start[v+1]:g.start[v+1]]
}

// Edge joins the vertices U < V. In an unweighted graph its Weight is 1.
type Edge struct {
	U, V   int
	Weight float64
}

// Edges yields each edge once, ordered by U and then V.
func (g *Graph) Edges() iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		for u := range g.NumVertices() {
			for at := g.start[u]; at < g.start[u+1]; at++ {
				if v := int(g.neighbors[at]); v > u && !yield(Edge{u, v, g.weight(at)}) {
					return
				}
			}
		}
	}
}

// weight returns the weight of the entry at a place in g.neighbors.
func (g *Graph) weight(at int) float64 {
	if g.weights == nil {
		return 1
	}
	return g.weights[at]
}
