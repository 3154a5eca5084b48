package graph

import (
	"math"
	"slices"
	"strings"
	"testing"

	gonum "gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/community"
	"gonum.org/v1/gonum/graph/multi"
	"gonum.org/v1/gonum/graph/simple"
)

func TestGonumRoundTrip(t *testing.T) {
	for _, weighted := range []bool{false, true} {
		g := randomGraph(t, 40, 0.2, weighted)
		theirs := ToGonum(g)
		back, ids, err := FromGonum(theirs)
		if err != nil {
			t.Fatal(err)
		}
		if len(ids) != 40 || back.Weighted() != weighted || !slices.Equal(slices.Collect(back.Edges()), slices.Collect(g.Edges())) {
			t.Errorf("weighted %v: the graph changed", weighted)
		}
		labels, clusters := make([]int32, 40), make([][]gonum.Node, 3)
		for v := range labels {
			labels[v] = int32(v % 3)
			clusters[v%3] = append(clusters[v%3], simple.Node(v))
		}
		q, err := Measure(g, labels)
		if want := community.Q(theirs, clusters, 1); err != nil || !near(q.Modularity, want) {
			t.Errorf("weighted %v: modularity is %v (error %v), and gonum's %v", weighted, q.Modularity, err, want)
		}
	}
}

func TestFromGonumDropsDirection(t *testing.T) {
	source := simple.NewWeightedDirectedGraph(0, math.Inf(1))
	add := func(u, v int64, w float64) {
		source.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(u), T: simple.Node(v), W: w})
	}
	add(1<<40, -3, 2)
	add(-3, 1<<40, 2)
	add(7, -3, 1)
	add(-3, 7, 4)
	add(1<<40, 7, 3)
	g, ids, err := FromGonum(source)
	if err != nil {
		t.Fatal(err)
	}
	if got := slices.Collect(g.Edges()); !slices.Equal(ids, []int64{-3, 7, 1 << 40}) || !slices.Equal(got, []Edge{{0, 1, 5}, {0, 2, 2}, {1, 2, 3}}) {
		t.Errorf("got nodes %v and edges %v", ids, got)
	}
	add(7, 8, math.NaN())
	if _, _, err := FromGonum(source); err == nil || !strings.Contains(err.Error(), "node 7 to 8 has weight NaN") {
		t.Errorf("a NaN weight gives the error %v", err)
	}
}

func TestFromGonumAddsParallelEdges(t *testing.T) {
	source := multi.NewWeightedUndirectedGraph()
	for _, e := range []Edge{{0, 1, 0.1}, {1, 0, 0.2}, {0, 1, 0.3}, {1, 1, 9}} {
		source.SetWeightedLine(source.NewWeightedLine(multi.Node(e.U), multi.Node(e.V), e.Weight))
	}
	g, _, err := FromGonum(source)
	if err != nil || g.NumEdges() != 1 || !near(g.Strength(1), 0.6) {
		t.Errorf("got %v, %v; want one edge of weight 0.6", g, err)
	}
}
