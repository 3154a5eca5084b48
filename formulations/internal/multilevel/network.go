package multilevel

import (
	"math"
	"slices"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/internal/memory"
)

// Form says what u is in the couplings γ·u_i·u_j - A_ij.
type Form int

// The two forms.
const (
	Plain     Form = iota // u is 1
	Corrected             // u is strength/√2m
)

// Network is a graph whose nodes each stand for one or more vertices. Edges
// within a node are left out, as no move can change them.
type Network struct {
	start  []int
	to     []int32
	Weight []float64 // nil if all are 1
	// Mass sums u over each node's vertices, in either form.
	Mass [2][]float64
	// Threads bounds the goroutines that read a large network, if it is not 0.
	Threads int
}

// NewNetwork copies g without its isolated vertices, which say nothing about
// its clusters, and returns each node's vertex. Weights are divided by unit.
func NewNetwork(g *graph.Graph) (net *Network, vertices []int32, unit float64) {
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
	net, unit = &Network{start: memory.Make[int](n + 1)[:1], to: memory.Make[int32](2 * g.NumEdges())[:0]}, 1
	if heaviest > 0 {
		net.Weight, unit = memory.Make[float64](cap(net.to))[:0], heaviest
	}
	for _, v := range vertices {
		net.to = append(net.to, g.Neighbors(int(v))...)
		net.start = append(net.start, net.Entries())
		for _, w := range g.Weights(int(v)) {
			// The floor keeps products of weights above zero.
			net.Weight = append(net.Weight, max(w/unit, 1e-100))
		}
	}
	if n < len(node) {
		for at, v := range net.to {
			net.to[at] = node[v]
		}
	}
	net.Weigh()
	return net, vertices, unit
}

// Weigh sets the masses of a network whose nodes are vertices.
func (net *Network) Weigh() {
	n := net.Nodes()
	strength, total := memory.Make[float64](n), 0.0
	for v := range strength {
		if net.Weight == nil {
			strength[v] = float64(len(net.Neighbours(v)))
		} else {
			for _, w := range net.Weights(v) {
				strength[v] += w
			}
		}
		total += strength[v]
	}
	for i := range strength {
		strength[i] /= math.Sqrt(total)
	}
	net.Mass = [2][]float64{Plain: slices.Repeat([]float64{1}, n), Corrected: strength}
}

// Root returns a network of vertices with the square root of each weight.
func (net *Network) Root() *Network {
	rooted := &Network{start: net.start, to: net.to, Weight: make([]float64, len(net.Weight)), Threads: net.Threads}
	for at, w := range net.Weight {
		rooted.Weight[at] = math.Sqrt(w)
	}
	rooted.Weigh()
	return rooted
}

// Nodes counts the nodes.
func (net *Network) Nodes() int { return len(net.start) - 1 }

// Entries counts those of all rows, two for each edge.
func (net *Network) Entries() int { return len(net.to) }

// Neighbours returns the row of v.
func (net *Network) Neighbours(v int) []int32 { return net.to[net.start[v]:net.start[v+1]] }

// Weights returns those of the row of v, in a network that has weights.
func (net *Network) Weights(v int) []float64 { return net.Weight[net.start[v]:net.start[v+1]] }

// WeightAt returns that of the edge from v to its k-th neighbour.
func (net *Network) WeightAt(v, k int) float64 {
	if net.Weight == nil {
		return 1
	}
	return net.Weight[net.start[v]+k]
}

// MeanWeight returns that of the edges of a contracted network, or 0 without any.
func (net *Network) MeanWeight() float64 {
	sum := 0.0
	for _, w := range net.Weight {
		sum += w
	}
	return sum / float64(max(len(net.Weight), 1))
}

// Totals sums the mass of each of k groups.
func (net *Network) Totals(f Form, group []int32, k int) []float64 {
	totals := make([]float64, k)
	for v, u := range net.Mass[f] {
		totals[group[v]] += u
	}
	return totals
}

// Same is 1 if two labels are equal and otherwise 0, without a branch.
func Same(a, b int32) int { return int((uint64(uint32(a^b)) - 1) >> 63) }

// WeightHome returns the weight of the edges from v to its own cluster.
func (net *Network) WeightHome(labels []int32, v int) float64 {
	return net.weightTo(labels, v, labels[v])
}

// WeightsHome returns WeightHome for every node.
func (net *Network) WeightsHome(labels []int32) []float64 {
	home := make([]float64, len(labels))
	net.Scan(labels, func() func(int) { return func(v int) { home[v] = net.WeightHome(labels, v) } })
	return home
}

func (net *Network) weightTo(labels []int32, v int, own int32) float64 {
	count, sum := 0, 0.0
	if net.Weight == nil {
		for _, j := range net.Neighbours(v) {
			count += Same(labels[j], own)
		}
		return float64(count)
	}
	weights := net.Weight[net.start[v]:]
	for k, j := range net.Neighbours(v) {
		sum += float64(weights[k] * float64(Same(labels[j], own)))
	}
	return sum
}

// Components labels the connected parts of each cluster, which gonum's
// topo.ConnectedComponents would need a copy of the graph for.
func (net *Network) Components(labels []int32) ([]int32, int) {
	// unreached holds a node's label until it is reached.
	parts, unreached, k := make([]int32, len(labels)), memory.Clone(labels), 0
	// left counts each cluster's unreached nodes. In a dense cluster a few rows
	// reach them all.
	left := make([]int32, len(labels))
	for _, l := range labels {
		left[l]++
	}
	var queue []int32
	for first, own := range labels {
		if unreached[first] < 0 {
			continue
		}
		queue, unreached[first], parts[first] = append(queue[:0], int32(first)), -1, int32(k)
		for at := 0; at < len(queue) && len(queue) < int(left[own]); at++ {
			if at%warmNodes == 0 {
				net.warm(unreached, queue[at:min(at+warmNodes, len(queue))])
			}
			for _, j := range net.Neighbours(int(queue[at])) {
				if unreached[j] == own {
					queue, unreached[j], parts[j] = append(queue, j), -1, int32(k)
				}
			}
		}
		left[own] -= int32(len(queue))
		k++
	}
	return parts, k
}
