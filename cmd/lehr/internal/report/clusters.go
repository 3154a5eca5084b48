package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/lehr-solver/lehr/graph"
)

// maxRows bounds the table of clusters.
const maxRows = 500

// cluster is a row of the table.
type cluster struct {
	Title string
	Hue   hue
	Size  int
	// Within and Leaving count edges.
	Within, Leaving int
	Density         float64
	Medoid          Name
	// Confidence is the mean of its vertices'.
	Confidence float64
	// SizeBar and DensityBar are percentages of the largest.
	SizeBar, DensityBar float64

	// rank is the place by size, and first that of its first vertex in the matrix.
	rank, first, medoid int
}

// words are what the page calls the parts of a graph, or of a problem.
type words struct{ Cluster, Clusters, Vertex, Vertices, Edge, Edges string }

type clustersView struct {
	*Partition
	words
	Solution bool
	Quality  graph.Quality
	// Bars holds the inter-density, the density and the intra-density as
	// percentages of the highest.
	Bars [3]float64
	// Rows are the largest clusters; Omitted counts the others.
	Rows                     []*cluster
	Omitted, OmittedVertices int
	Matrix                   *matrixView
	Drawing                  *drawingView

	// all is by label, and bySize has the largest first.
	all    []cluster
	bySize []*cluster
	// inner holds the weight of each vertex's edges within its cluster.
	inner []float64
}

func newClusters(p *Partition) (*clustersView, error) {
	q, err := graph.Measure(p.Graph, p.Labels)
	if err != nil {
		return nil, err
	}
	c := &clustersView{Partition: p, Quality: q, Solution: p.problem != nil, words: words{"cluster", "clusters", "vertex", "vertices", "edge", "edges"}}
	if c.Solution {
		c.words = words{"value", "groups", "variable", "variables", "coupling", "couplings"}
	}
	if top := max(q.InterDensity, q.Density, q.IntraDensity); top > 0 {
		c.Bars = [3]float64{100 * q.InterDensity / top, 100 * q.Density / top, 100 * q.IntraDensity / top}
	}
	c.tally()
	c.rank()
	c.Drawing = c.draw()
	c.Matrix, err = c.matrix()
	return c, err
}

// tally counts each cluster's edges and finds its medoid.
func (c *clustersView) tally() {
	c.all, c.inner = make([]cluster, c.Quality.Clusters), make([]float64, len(c.Labels))
	for label := range c.all {
		c.all[label] = cluster{Size: c.Quality.Sizes[label], Density: c.Quality.Densities[label], medoid: -1}
	}
	for v, label := range c.Labels {
		own, weights := &c.all[label], c.Graph.Weights(v)
		for k, u := range c.Graph.Neighbors(v) {
			if c.Labels[u] != label {
				own.Leaving++
				continue
			}
			if int(u) > v {
				own.Within++
			}
			if weights == nil {
				c.inner[v]++
			} else {
				c.inner[v] += weights[k]
			}
		}
		if c.Confidence != nil {
			own.Confidence += c.Confidence[v] / float64(own.Size)
		}
		if own.medoid < 0 || c.inner[v] > c.inner[own.medoid] {
			own.medoid = v
		}
	}
	for label, v := range c.Medoids {
		c.all[label].medoid = int(v)
	}
}

// rank orders the clusters by size and fills in the table.
func (c *clustersView) rank() {
	for label := range c.all {
		c.bySize = append(c.bySize, &c.all[label])
	}
	slices.SortStableFunc(c.bySize, func(a, b *cluster) int { return cmp.Compare(b.Size, a.Size) })
	first := 0
	for rank, one := range c.bySize {
		one.rank, one.first, one.Hue = rank, first, hueOf(rank)
		first += one.Size
	}
	c.Rows = c.bySize[:min(len(c.bySize), maxRows)]
	densest := math.SmallestNonzeroFloat64
	for _, row := range c.Rows {
		densest = max(densest, row.Density)
	}
	for _, row := range c.Rows {
		row.Title, row.Medoid = c.title(row.medoid), c.Name(row.medoid)
		row.SizeBar, row.DensityBar = 100*float64(row.Size)/float64(c.Rows[0].Size), 100*row.Density/densest
	}
	if c.Omitted = len(c.bySize) - len(c.Rows); c.Omitted > 0 {
		c.OmittedVertices = len(c.Labels) - c.bySize[maxRows].first
	}
}

func (c *clustersView) of(v int) *cluster { return &c.all[c.Labels[v]] }

// title returns the cluster of v as the result file has it.
func (c *clustersView) title(v int) string {
	if c.Solution {
		return strconv.Itoa(int(c.values[v]))
	}
	return strconv.Itoa(int(c.Labels[v]))
}

func (c *clustersView) describe(one *cluster) string {
	return c.Cluster + " " + c.title(one.medoid) + ": " + plural(one.Size, c.Vertex, c.Vertices)
}
