package scales

import (
	"math"
	"slices"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/internal/fmath"
)

const (
	// stride is the step by which the logarithm of the resolution falls.
	stride = math.Ln2 / 2
	// A step is one stride longer for so many entries between the clusters, up to a limit.
	strideEntries, mostStrides = 50_000, 4
)

// tree records how clusters merge as modularity's resolution falls. The finest
// clusters come first, and every cluster before its parent.
type tree struct {
	clusters []cluster
	leaves   int
	// open holds the clusters that have no parent yet.
	open []int32
	// ends is twice the number of edges.
	ends float64
}

type cluster struct {
	// parent is 0 if there is none, and leaf is one of the finest clusters within.
	parent, leaf int32
	// share is the cluster's part of all edge ends.
	share float64
	// The cluster exists between these logarithms of the resolution.
	born, died float64
}

// life is long for a cluster that is far easier to cut out than to cut in two.
func (c cluster) life() float64 { return min(max(c.born-c.died, 0), endless) }

// newTree takes the nodes of a contracted network as the finest clusters.
func newTree(net *multilevel.Network, unit float64) *tree {
	mass, total := net.Mass[multilevel.Corrected], 0.0
	for _, u := range mass {
		total += u
	}
	t := &tree{leaves: len(mass), open: multilevel.Singletons(len(mass)), ends: total * total / unit}
	for c, u := range mass {
		within := max(float64(u*total)-strength(net, c), 0)
		rate := within / (u * u) * sparsestCut(within/unit/net.Mass[multilevel.Plain][c])
		t.clusters = append(t.clusters, cluster{leaf: int32(c), share: u / total, born: fmath.Log(max(rate, 1e-300))})
	}
	return t
}

// sparsestCut estimates the density across the best bisection of a finest cluster,
// beside that of the cluster. In a random graph of that mean degree it is about
// 1 - 1.5/√degree, and a cluster with a shape gets half as much.
func sparsestCut(degree float64) float64 { return max(1-1.5/math.Sqrt(degree), 0.1) / 2 }

// strength returns the weight that leaves a node of a contracted network.
func strength(net *multilevel.Network, v int) float64 {
	sum := 0.0
	for at := range net.Neighbours(v) {
		sum += net.WeightAt(v, at)
	}
	return sum
}

// grow merges the open clusters, which are the nodes of net, while the logarithm of
// the resolution falls from top to bottom.
func (t *tree) grow(d *multilevel.Descent, net *multilevel.Network, top, bottom float64) {
	for at := top; net.Entries() > 0 && !d.Halted(); {
		step := float64(stride * float64(min(1+net.Entries()/strideEntries, mostStrides)))
		if at = min(at-step, fmath.Log(closest(net))-step/2); at <= bottom {
			return
		}
		group, k := net.Components(d.Agglomerate(net, modularity(fmath.Exp(at))))
		t.merge(group, k, at)
		net = net.Contract(group, k)
	}
}

// growTo merges the finest clusters, which are the nodes of net, within their k
// groups, and completes those at the given logarithm of the resolution.
func (t *tree) growTo(d *multilevel.Descent, net *multilevel.Network, group []int32, k int, at float64) {
	all := multilevel.Singletons(t.leaves)
	t.grow(d, net.Inside(group, all, all), math.Inf(1), at)
	owner := make([]int32, len(t.open))
	for i, c := range t.open {
		owner[i] = group[t.clusters[c].leaf]
	}
	t.merge(owner, k, at)
}

// closest returns the highest resolution at which two nodes would merge.
func closest(net *multilevel.Network) float64 {
	mass, highest := net.Mass[multilevel.Corrected], 0.0
	for v, u := range mass {
		for k, j := range net.Neighbours(v) {
			highest = max(highest, net.WeightAt(v, k)/(u*mass[j]))
		}
	}
	return highest
}

// merge puts the open clusters into k groups.
func (t *tree) merge(group []int32, k int, at float64) {
	first, members := multilevel.Members(group, k)
	open := make([]int32, k)
	for g := range open {
		parts := members[first[g]:first[g+1]]
		if open[g] = t.open[parts[0]]; len(parts) == 1 {
			continue
		}
		whole := cluster{leaf: t.clusters[open[g]].leaf, born: at}
		open[g] = int32(len(t.clusters))
		for _, part := range parts {
			c := &t.clusters[t.open[part]]
			c.parent, c.died = open[g], at
			whole.share += c.share
		}
		t.clusters = append(t.clusters, whole)
	}
	t.open = open
}

// close ends the life of each connected component where a single edge would
// have joined it to the largest other one.
func (t *tree) close() {
	var first, second float64
	for _, c := range t.open {
		share := t.clusters[c].share
		first, second = max(first, share), max(second, min(first, share))
	}
	for _, root := range t.open {
		c, other := &t.clusters[root], first
		if c.share == first {
			other = second
		}
		if c.died = c.born; other > 0 {
			c.died = min(c.born, -fmath.Log(t.ends*c.share*other))
		}
	}
}

// formed reports whether cluster c has formed once the resolution has fallen to at.
func (t *tree) formed(c int, at float64) bool { return c < t.leaves || t.clusters[c].born >= at }

// cut gives each finest cluster the largest cluster around it that is allowed.
func (t *tree) cut(allowed func(c int) bool) []int32 {
	top := slices.Repeat([]int32{-1}, len(t.clusters))
	for c, own := range slices.Backward(t.clusters) {
		if own.parent > 0 && top[own.parent] >= 0 {
			top[c] = top[own.parent]
		} else if c < t.leaves || allowed(c) {
			top[c] = int32(c)
		}
	}
	return top[:t.leaves]
}

func modularity(resolution float64) multilevel.Objective {
	return multilevel.Objective{Form: multilevel.Corrected, Resolution: resolution}
}
