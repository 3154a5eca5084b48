package planted

import (
	"math"
	"slices"

	"github.com/lehr-solver/lehr/graph"
)

// form says what u is in the couplings γ·u_i·u_j - A_ij.
type form int

const (
	plain     form = iota // u is 1
	corrected             // u is strength/√2m
)

// network is a graph whose nodes each stand for one or more vertices. Edges
// within a node are left out, as no move can change them.
type network struct {
	start  []int
	to     []int32
	weight []float64 // nil if all are 1
	// mass sums u over each node's vertices, in either form.
	mass [2][]float64
}

// newNetwork copies g without its isolated vertices, which say nothing about
// its clusters, and returns each node's vertex. Weights are divided by unit.
func newNetwork(g *graph.Graph) (net *network, vertices []int32, unit float64) {
	node, heaviest := make([]int32, g.NumVertices()), 0.0
	for v := range node {
		if g.Degree(v) > 0 {
			node[v], vertices = int32(len(vertices)), append(vertices, int32(v))
		}
		for _, w := range g.Weights(v) {
			heaviest = max(heaviest, w)
		}
	}
	n := len(vertices)
	net, unit = &network{start: make([]int, 1, n+1), to: make([]int32, 0, 2*g.NumEdges())}, 1
	if heaviest > 0 {
		net.weight, unit = make([]float64, 0, cap(net.to)), heaviest
	}
	for _, v := range vertices {
		net.to = append(net.to, g.Neighbors(int(v))...)
		net.start = append(net.start, len(net.to))
		for _, w := range g.Weights(int(v)) {
			// The floor keeps products of weights above zero.
			net.weight = append(net.weight, max(w/unit, 1e-100))
		}
	}
	if n < len(node) {
		for at, v := range net.to {
			net.to[at] = node[v]
		}
	}
	net.weigh()
	return net, vertices, unit
}

// weigh sets the masses of a network whose nodes are vertices.
func (net *network) weigh() {
	n := net.nodes()
	strength, total := make([]float64, n), 0.0
	for v := range strength {
		if net.weight == nil {
			strength[v] = float64(len(net.neighbours(v)))
		} else {
			for _, w := range net.weight[net.start[v]:net.start[v+1]] {
				strength[v] += w
			}
		}
		total += strength[v]
	}
	for i := range strength {
		strength[i] /= math.Sqrt(total)
	}
	net.mass = [2][]float64{plain: slices.Repeat([]float64{1}, n), corrected: strength}
}

func (net *network) nodes() int { return len(net.start) - 1 }

func (net *network) neighbours(v int) []int32 { return net.to[net.start[v]:net.start[v+1]] }

func (net *network) weightAt(at int) float64 {
	if net.weight == nil {
		return 1
	}
	return net.weight[at]
}

// totals sums the mass of each of k groups.
func (net *network) totals(f form, group []int32, k int) []float64 {
	totals := make([]float64, k)
	for v, u := range net.mass[f] {
		totals[group[v]] += u
	}
	return totals
}

// contract makes a node of each of k groups.
func (net *network) contract(group []int32, k int) *network {
	first, nodes := members(group, k)
	room := 0
	for c := range k {
		entries := 0
		for _, v := range nodes[first[c]:first[c+1]] {
			entries += net.start[v+1] - net.start[v]
		}
		room += min(entries, k-1)
	}
	coarse := &network{
		start: make([]int, 1, k+1), to: make([]int32, 0, room), weight: make([]float64, 0, room),
		mass: [2][]float64{net.totals(plain, group, k), net.totals(corrected, group, k)},
	}
	t := newTally(k)
	for c := range k {
		for _, v := range nodes[first[c]:first[c+1]] {
			t.add(net, group, int(v))
		}
		for _, d := range t.near {
			if int(d) != c {
				coarse.to, coarse.weight = append(coarse.to, d), append(coarse.weight, t.sum[d])
			}
		}
		t.reset()
		coarse.start = append(coarse.start, len(coarse.to))
	}
	return coarse
}

// same is 1 if two labels are equal and otherwise 0, without a branch.
func same(a, b int32) int { return int((uint64(uint32(a^b)) - 1) >> 63) }

// weightHome returns the weight of the edges from v to its own cluster.
func (net *network) weightHome(labels []int32, v int) float64 {
	own, count, sum := labels[v], 0, 0.0
	if net.weight == nil {
		for _, j := range net.neighbours(v) {
			count += same(labels[j], own)
		}
		return float64(count)
	}
	weights := net.weight[net.start[v]:]
	for k, j := range net.neighbours(v) {
		sum += float64(weights[k] * float64(same(labels[j], own)))
	}
	return sum
}

// components labels the connected parts of each cluster.
func (net *network) components(labels []int32) ([]int32, int) {
	parts, k := slices.Repeat([]int32{-1}, len(labels)), 0
	// left counts each cluster's unreached nodes. In a dense cluster a few rows
	// reach them all.
	left := make([]int32, len(labels))
	for _, l := range labels {
		left[l]++
	}
	var queue []int32
	for first, own := range labels {
		if parts[first] >= 0 {
			continue
		}
		queue, parts[first] = append(queue[:0], int32(first)), int32(k)
		for at := 0; at < len(queue) && len(queue) < int(left[own]); at++ {
			for _, j := range net.neighbours(int(queue[at])) {
				if labels[j] == own && parts[j] < 0 {
					queue, parts[j] = append(queue, j), int32(k)
				}
			}
		}
		left[own] -= int32(len(queue))
		k++
	}
	return parts, k
}
