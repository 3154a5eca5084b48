package graph

import (
	"fmt"
	"math"

	"github.com/lehr-solver/lehr/internal/parallel"
)

// Quality tells how well a clustering fits a graph. Densities count edges and
// ignore their weights.
type Quality struct {
	// Clusters is the number of clusters, and Singletons that of the clusters
	// with one vertex.
	Clusters, Singletons int
	// Density is the share of all pairs of vertices that are edges.
	Density float64
	// IntraDensity is the mean of the clusters' own densities.
	IntraDensity float64
	// InterDensity is the mean, over all pairs of clusters, of the density of
	// the edges between them. It is 0 with one cluster.
	InterDensity float64
	// Modularity is Newman's, with weights. It is 0 in a graph without edges.
	Modularity float64

	// Sizes and Densities describe each cluster, in order of first appearance.
	// A singleton has density 0.
	Sizes     []int
	Densities []float64
}

// SparseBetween reports whether InterDensity < Density, the first of the two
// inequalities that a good clustering satisfies.
func (q Quality) SparseBetween() bool { return clearlyLess(q.InterDensity, q.Density) }

// DenseWithin reports whether Density < IntraDensity, the second of the two
// inequalities that a good clustering satisfies.
func (q Quality) DenseWithin() bool { return clearlyLess(q.Density, q.IntraDensity) }

// clearlyLess keeps rounding from deciding between densities that are equal.
func clearlyLess(a, b float64) bool { return a < b*(1-1e-9) }

// Measure returns the quality of a clustering, whose labels may be any numbers.
// It takes time linear in the size of g, however many clusters there are.
func Measure(g *Graph, labels []int32) (Quality, error) {
	n := g.NumVertices()
	if len(labels) != n {
		return Quality{}, fmt.Errorf("%d labels for %d vertices", len(labels), n)
	}
	labels, k := Renumber(labels)
	q := Quality{Clusters: k, Sizes: clusterSizes(labels, k), Densities: make([]float64, k)}
	q.Density = ratio(float64(g.NumEdges()), pairs(n))

	share := make([]float64, k)
	for c, size := range q.Sizes {
		share[c] = 1 / float64(size)
	}
	// Each edge is seen from both ends, so all of these are doubled.
	inside, strength := make([]int, k), make([]float64, k)
	var between, insideWeight, total float64
	for u, r := range g.reaches(labels, share) {
		c, s := labels[u], g.Strength(u)
		inside[c], strength[c] = inside[c]+r.inside, strength[c]+s
		between, insideWeight, total = between+r.outside*share[c], insideWeight+r.insideWeight, total+s
	}
	q.InterDensity = ratio(between/2, pairs(k))
	// gonum's community.Q would take a copy of g, and visit every pair in a cluster.
	q.Modularity = ratio(insideWeight, total)
	for c, size := range q.Sizes {
		if size == 1 {
			q.Singletons++
		}
		q.Densities[c] = ratio(float64(inside[c]/2), pairs(size))
		q.IntraDensity += q.Densities[c]
		part := ratio(strength[c], total)
		q.Modularity -= part * part
	}
	q.IntraDensity = ratio(q.IntraDensity, float64(k))
	return q, nil
}

// reach sums a vertex's edges: those within its cluster, and the shares at the far
// ends of the others.
type reach struct {
	inside                int
	insideWeight, outside float64
}

func (g *Graph) reaches(labels []int32, share []float64) []reach {
	all, tasks := make([]reach, len(labels)), 1+len(g.neighbors)>>18
	parallel.Each(0, tasks, func(task int) {
		for u := task * len(all) / tasks; u < (task+1)*len(all)/tasks; u++ {
			var r reach
			for _, v := range g.Neighbors(u) {
				// Which edges leave is too random to branch on.
				d := labels[v]
				same := (uint64(uint32(d^labels[u])) - 1) >> 63
				r.inside, r.outside = r.inside+int(same), r.outside+math.Float64frombits(math.Float64bits(share[d])&(same-1))
			}
			if g.weights == nil {
				r.insideWeight = float64(r.inside)
			}
			for k, w := range g.Weights(u) {
				if labels[g.Neighbors(u)[k]] == labels[u] {
					r.insideWeight += w
				}
			}
			all[u] = r
		}
	})
	return all
}

// Renumber returns the same clustering with labels from 0 in order of first
// appearance, and the number of clusters.
func Renumber(labels []int32) ([]int32, int) {
	numbers := map[int32]int32{}
	renumbered := make([]int32, len(labels))
	for v, label := range labels {
		number, ok := numbers[label]
		if !ok {
			number = int32(len(numbers))
			numbers[label] = number
		}
		renumbered[v] = number
	}
	return renumbered, len(numbers)
}

func clusterSizes(labels []int32, k int) []int {
	sizes := make([]int, k)
	for _, c := range labels {
		sizes[c]++
	}
	return sizes
}

func pairs(n int) float64 { return float64(n) * float64(n-1) / 2 }

// ratio returns a/b, or 0 if b is 0.
func ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}
