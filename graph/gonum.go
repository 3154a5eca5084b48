package graph

import (
	"fmt"
	"math"
	"slices"

	gonum "gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
)

// FromGonum copies a gonum graph. It also returns each vertex's node ID; these
// are in rising order. Weights are kept if the graph is a [gonum.Weighted], and
// direction and self-loops are dropped by the rule of [New].
func FromGonum(source gonum.Graph) (*Graph, []int64, error) {
	var ids []int64
	for nodes := source.Nodes(); nodes.Next(); {
		ids = append(ids, nodes.Node().ID())
	}
	if len(ids) > math.MaxInt32 {
		return nil, nil, fmt.Errorf("%d nodes; the limit is %d", len(ids), math.MaxInt32)
	}
	slices.Sort(ids)
	var from, to []int32
	var weights []float64
	weighted, isWeighted := source.(gonum.Weighted)
	_, undirected := source.(gonum.Undirected)
	for u, uid := range ids {
		for nodes := source.From(uid); nodes.Next(); {
			vid := nodes.Node().ID()
			v, ok := slices.BinarySearch(ids, vid)
			if !ok {
				return nil, nil, fmt.Errorf("node %d has an edge to %d, which is not a node", uid, vid)
			}
			if u == v || undirected && u > v {
				continue
			}
			from, to = append(from, int32(u)), append(to, int32(v))
			if isWeighted {
				w, _ := weighted.Weight(uid, vid)
				if !validWeight(w) {
					return nil, nil, fmt.Errorf("the edge from node %d to %d %w", uid, vid, weightError(w))
				}
				weights = append(weights, w)
			}
		}
	}
	g, err := New(len(ids), from, to, weights)
	return g, ids, err
}

// ToGonum copies g into a gonum graph whose node IDs are the vertices. That is
// a [*simple.WeightedUndirectedGraph] if g is weighted, and otherwise a
// [*simple.UndirectedGraph].
func ToGonum(g *Graph) gonum.Undirected {
	if g.Weighted() {
		out := simple.NewWeightedUndirectedGraph(0, 0)
		addNodes(out, g.NumVertices())
		for e := range g.Edges() {
			out.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(e.U), T: simple.Node(e.V), W: e.Weight})
		}
		return out
	}
	out := simple.NewUndirectedGraph()
	addNodes(out, g.NumVertices())
	for e := range g.Edges() {
		out.SetEdge(simple.Edge{F: simple.Node(e.U), T: simple.Node(e.V)})
	}
	return out
}

func addNodes(out gonum.NodeAdder, n int) {
	for v := range n {
		out.AddNode(simple.Node(v))
	}
}
