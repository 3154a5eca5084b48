package report

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/lehr-solver/lehr/graph"
)

// maxRows bounds the table of clusters, and maxLeaders the members that a row names beside the medoid.
const maxRows, maxLeaders = 500, 6

// cluster is a row of the table.
type cluster struct {
	Title int32
	Hue   hue
	Size  int
	// Within and Leaving count edges.
	Within, Leaving int
	Density         float64
	Medoid          Name
	// Leaders names the best connected of the other members.
	Leaders string
	// Confidence is the mean of its vertices'.
	Confidence float64
	// SizeBar is a percentage of the largest.
	SizeBar float64

	// rank is the place by size, and first that of its first vertex in the order.
	rank, first, medoid int
}

// words are what the page calls the parts of a graph, or of a problem.
type words struct{ Cluster, Clusters, Vertex, Vertices, Edge, Edges string }

// clustersView is one level. Its Partition has that level's labels.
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
	// Written tells that the result has this level, and SharedHues that some neighbours have one hue.
	Written, SharedHues bool

	// all is by label, and bySize has the largest first.
	all    []cluster
	bySize []*cluster
	// inner holds the weight of each vertex's edges within its cluster.
	inner []float64
	// order lists the vertices by cluster, and within each the best connected first.
	order []int32
}

// newLevels works out every picture of p.
func newLevels(p *Partition) ([]*clustersView, *drawing, error) {
	levels := make([]*clustersView, max(len(p.Levels), 1))
	// Each level takes several passes over the edges, so they share the cores.
	var tallies, matrices errgroup.Group
	for k := range levels {
		own := *p
		if k != p.Level {
			own.Labels, own.Level, own.Medoids, own.Confidence = p.Levels[k], k, nil, nil
		}
		tallies.Go(func() (err error) {
			levels[k], err = newClusters(&own)
			return err
		})
	}
	if err := tallies.Wait(); err != nil {
		return nil, nil, err
	}
	levels[p.Level].Written = true
	d := newDrawing(p, levels)
	var above *clustersView
	for k, level := range levels {
		level.colour(above, d.touching)
		d.colour(k, level)
		matrices.Go(func() (err error) {
			level.Matrix, err = level.matrix()
			return err
		})
		above = level
	}
	return levels, d, matrices.Wait()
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
	return c, nil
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
		one.rank, one.first = rank, first
		first += one.Size
	}
	c.sortMembers()
	c.Rows = c.bySize[:min(len(c.bySize), maxRows)]
	for _, row := range c.Rows {
		row.Title, row.Medoid = c.title(row.medoid), c.Name(row.medoid)
		row.Leaders = c.leaders(row)
		row.SizeBar = 100 * float64(row.Size) / float64(c.Rows[0].Size)
	}
	if c.Omitted = len(c.bySize) - len(c.Rows); c.Omitted > 0 {
		c.OmittedVertices = len(c.Labels) - c.bySize[maxRows].first
	}
}

func (c *clustersView) sortMembers() {
	c.order = make([]int32, len(c.Labels))
	filled := make([]int, len(c.all))
	for v, label := range c.Labels {
		c.order[c.all[label].first+filled[label]] = int32(v)
		filled[label]++
	}
	for _, one := range c.bySize {
		slices.SortFunc(c.members(one), func(a, b int32) int {
			return cmp.Or(cmp.Compare(c.inner[b], c.inner[a]), cmp.Compare(a, b))
		})
	}
}

func (c *clustersView) members(one *cluster) []int32 { return c.order[one.first:][:one.Size] }

func (c *clustersView) leaders(one *cluster) string {
	var names []string
	for _, v := range c.members(one) {
		if len(names) == maxLeaders {
			return strings.Join(names, ", ") + ", …"
		}
		if name := c.Name(int(v)); int(v) != one.medoid {
			names = append(names, clip(cmp.Or(name.Label, name.ID), 24))
		}
	}
	return strings.Join(names, ", ")
}

func (c *clustersView) of(v int) *cluster { return &c.all[c.Labels[v]] }

// title returns the cluster of v as the result file has it.
func (c *clustersView) title(v int) int32 {
	if c.Solution {
		return c.values[v]
	}
	return c.Labels[v]
}

func (c *clustersView) describe(one *cluster) string {
	return c.Cluster + " " + strconv.Itoa(int(c.title(one.medoid))) + ": " + plural(one.Size, c.Vertex, c.Vertices)
}
