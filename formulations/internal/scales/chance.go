package scales

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/graph"
)

const (
	// A graph is held against as many rewirings as have rewiredEdges together.
	rewiredEdges, mostRewirings = 200_000, 300
	// lead is the modularity by which it must beat each. That is several standard
	// deviations on graphs that get few rewirings.
	lead = 0.01
	// mostShuffles is how often each edge of a small graph is offered a swap before the
	// first rewiring is judged.
	mostShuffles = 8
	// finalCycles improve the clusters of a graph that has passed.
	finalCycles = 4
)

// BeyondChance returns the clusters of a network of vertices by modularity, or nil
// if a rewiring with the same degrees comes near their modularity. On a random graph
// one of the first few does, so the test is short (Besag and Clifford 1991). The
// edges of the vertices marked as fixed are not rewired.
func BeyondChance(d *multilevel.Descent, net *multilevel.Network, fixed []bool) []int32 {
	r := newRewiring(net, fixed)
	if r.core < 2 {
		return nil
	}
	draws := min(max(rewiredEdges/len(r.from), 1), mostRewirings)
	labels, own := optimise(d, net)
	bar := own - lead - r.lumpiness()/float64(draws)
	for range min(draws, mostShuffles) - 1 {
		r.shuffle(d.Rand)
	}
	for range draws {
		r.shuffle(d.Rand)
		if _, rival := optimise(d, r.network()); rival >= bar || d.Halted() {
			return nil
		}
	}
	for range finalCycles {
		labels = d.Cycle(net, labels, modularity(1), 1)
	}
	return labels
}

// optimise returns greedy clusters and their modularity.
func optimise(d *multilevel.Descent, net *multilevel.Network) ([]int32, float64) {
	labels := d.Agglomerate(net, modularity(1))
	var total, expected, inside float64
	for _, mass := range net.Totals(multilevel.Corrected, labels, multilevel.Compact(labels)) {
		total, expected = total+mass, expected+float64(mass*mass)
	}
	for v := range labels {
		inside += net.WeightHome(labels, v)
	}
	return labels, (inside - expected) / (total * total)
}

// rewiring is a graph whose edges swap ends. The trees that hang from it stay as they
// are: their leaves would pair off into components, which pass for clusters.
type rewiring struct {
	vertices int
	from, to []int32
	weights  []float64 // nil if all are 1
	// The first core edges are those that swap, and present holds them.
	core    int
	present map[uint64]struct{}
}

func newRewiring(net *multilevel.Network, fixed []bool) *rewiring {
	r, hanging := &rewiring{vertices: net.Nodes()}, hangingVertices(net)
	for _, staying := range []bool{false, true} {
		r.core = len(r.from)
		for v := range r.vertices {
			for at, j := range net.Neighbours(v) {
				if int(j) < v || (fixed[v] || hanging[v] || hanging[j]) != staying {
					continue
				}
				r.from, r.to = append(r.from, int32(v)), append(r.to, j)
				if net.Weight != nil {
					r.weights = append(r.weights, net.WeightAt(v, at))
				}
			}
		}
	}
	r.present = make(map[uint64]struct{}, r.core)
	for e := range r.core {
		r.present[pair(r.from[e], r.to[e])] = struct{}{}
	}
	return r
}

// hangingVertices marks those outside the 2-core.
func hangingVertices(net *multilevel.Network) []bool {
	hanging, degrees := make([]bool, net.Nodes()), make([]int, net.Nodes())
	var leaves []int32
	for v := range degrees {
		if degrees[v] = len(net.Neighbours(v)); degrees[v] == 1 {
			leaves = append(leaves, int32(v))
		}
	}
	for at := 0; at < len(leaves); at++ {
		hanging[leaves[at]] = true
		for _, j := range net.Neighbours(int(leaves[at])) {
			if degrees[j]--; degrees[j] == 1 {
				leaves = append(leaves, j)
			}
		}
	}
	return hanging
}

func pair(u, v int32) uint64 { return uint64(min(u, v))<<32 | uint64(max(u, v)) }

// shuffle offers each edge a swap that makes no loop or repeat, and deals the weights anew.
func (r *rewiring) shuffle(rng *rand.Rand) {
	taken := func(u, v int32) bool {
		_, found := r.present[pair(u, v)]
		return found || u == v
	}
	for e := range r.core {
		f := rng.IntN(r.core)
		if rng.IntN(2) == 0 {
			r.from[f], r.to[f] = r.to[f], r.from[f]
		}
		a, b, x, y := r.from[e], r.to[e], r.from[f], r.to[f]
		if taken(a, y) || taken(x, b) {
			continue
		}
		delete(r.present, pair(a, b))
		delete(r.present, pair(x, y))
		r.present[pair(a, y)], r.present[pair(x, b)], r.to[e], r.to[f] = struct{}{}, struct{}{}, y, b
	}
	if w := r.weights; w != nil {
		rng.Shuffle(r.core, func(e, f int) { w[e], w[f] = w[f], w[e] })
	}
}

func (r *rewiring) network() *multilevel.Network {
	g, _ := graph.New(r.vertices, r.from, r.to, r.weights) // The edges came from a graph.
	net, _, _ := multilevel.NewNetwork(g)
	return net
}

// lumpiness is about the most by which the place of a few heavy edges sways modularity.
func (r *rewiring) lumpiness() float64 {
	weights := r.weights
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(r.from))
	}
	var sum, squares float64
	for _, w := range weights {
		sum, squares = sum+w, squares+float64(w*w)
	}
	return math.Sqrt(squares) / sum
}
