package multilevel

import (
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	gonum "gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/community"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"pgregory.net/rapid"

	"github.com/lehr-solver/lehr/graph"
)

func descent(threads int) *Descent {
	return NewDescent(rand.New(rand.NewPCG(1, 1)), threads, func() bool { return false })
}

// drawClustering returns a random graph without isolated vertices, and labels.
func drawClustering(t *rapid.T) (*graph.Graph, []int32) {
	n := rapid.Int32Range(2, 40).Draw(t, "n")
	var from, to []int32
	var weights []float64
	for k := range n * rapid.Int32Range(1, 6).Draw(t, "degree") {
		from, to = append(from, k%n), append(to, (k+rapid.Int32Range(1, n-1).Draw(t, "step"))%n)
		weights = append(weights, rapid.Float64Range(0.1, 10).Draw(t, "weight"))
	}
	if rapid.Bool().Draw(t, "unweighted") {
		weights = nil
	}
	g, err := graph.New(int(n), from, to, weights)
	if err != nil {
		t.Fatal(err)
	}
	labels := rapid.SliceOfN(rapid.Int32Range(0, n/2), int(n), int(n)).Draw(t, "labels")
	Compact(labels)
	return g, labels
}

// modularity is gonum's, which rises as the corrected form's energy falls.
func modularity(g *graph.Graph, labels []int32, resolution float64) float64 {
	clusters := make([][]gonum.Node, slices.Max(labels)+1)
	for v, l := range labels {
		clusters[l] = append(clusters[l], simple.Node(v))
	}
	return community.Q(graph.ToGonum(g), clusters, resolution)
}

// energy follows the definition of an Objective, pair by pair.
func energy(net *Network, labels []int32, o Objective) (e float64) {
	u, sizes := net.Mass[o.Form], map[int32]int{}
	for v, own := range labels {
		sizes[own] += int(net.Mass[Plain][v])
		for j := range v {
			if labels[j] != own {
				continue
			}
			e += o.Resolution * u[v] * u[j]
			if k := slices.Index(net.Neighbours(v), int32(j)); k >= 0 {
				e -= net.WeightAt(v, k)
			}
		}
	}
	if o.SizeWeight > 0 {
		for _, size := range sizes {
			e -= o.SizeWeight * (o.Worth[size] - o.Fee)
		}
	}
	return e
}

func drawObjective(t *rapid.T, n int) Objective {
	o := Objective{Form: Form(rapid.IntRange(0, 1).Draw(t, "form")), Resolution: rapid.Float64Range(0.05, 2).Draw(t, "resolution")}
	if rapid.Bool().Draw(t, "sized") {
		o.SizeWeight, o.Fee = 0.1, rapid.Float64Range(-2, 2).Draw(t, "fee")
		for size := range n + 1 {
			o.Worth = append(o.Worth, math.Pow(float64(size), 1.3))
		}
	}
	return o
}

func TestDescentsNeverRaiseTheEnergy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, labels := drawClustering(t)
		net, _, _ := NewNetwork(g)
		d, o := descent(1), drawObjective(t, len(labels))
		o.Limit = Compact(labels) * rapid.IntRange(0, 1).Draw(t, "limited")
		parts, k := d.Parts(net, labels, nil, o)
		for _, next := range [][]int32{d.Cycle(net, labels, o, 2), d.Regroup(net, labels, parts, k, o), d.Polish(net, labels, o)} {
			before, after := energy(net, labels, o), energy(net, next, o)
			if after > before+1e-9 || o.Limit > 0 && Compact(slices.Clone(next)) > o.Limit {
				t.Fatalf("%v at %v became %v at %v", labels, before, next, after)
			}
		}
	})
}

func TestMovesEndWhereNoSingleOneGains(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, labels := drawClustering(t)
		net, _, _ := NewNetwork(g)
		d, o := descent(1), drawObjective(t, len(labels))
		for before := []int32(nil); !slices.Equal(before, labels); Compact(labels) {
			before = slices.Clone(labels)
			d.Move(net, labels, o, EnoughPasses)
		}
		least := energy(net, labels, o)
		for v := range labels {
			// A node may leave for a cluster of its own, or for a neighbour's.
			for _, l := range append(Project(labels, net.Neighbours(v)), int32(len(labels))) {
				moved := slices.Clone(labels)
				moved[v] = l
				if e := energy(net, moved, o); e < least-1e-9 {
					t.Fatalf("%v at %v would be better as %v at %v", labels, least, moved, e)
				}
			}
		}
	})
}

func TestContractedEnergyIsGonumsModularity(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, group := drawClustering(t)
		net, _, unit := NewNetwork(g)
		k, o, weight := Compact(group), Objective{Form: Corrected, Resolution: 1.5}, 0.0
		for e := range g.Edges() {
			weight += e.Weight
		}
		state := rapid.SliceOfN(rapid.Int32Range(0, int32(k-1)), k, k).Draw(t, "state")
		got := -energy(net.Contract(group, k), state, o) * unit / weight
		if want := modularity(g, Project(state, group), 1.5) - modularity(g, group, 1.5); math.Abs(got-want) > 1e-9 {
			t.Fatalf("the contracted network gains %v for %v", got, want)
		}
	})
}

func TestMergeAndFillMeetTheLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, labels := drawClustering(t)
		net, _, _ := NewNetwork(g)
		o := Objective{Form: Corrected, Resolution: 1, Limit: rapid.IntRange(1, len(labels)).Draw(t, "limit")}
		labels = descent(1).Merge(net, labels, o)
		Fill(net, labels, o)
		if k := Compact(labels); k != o.Limit {
			t.Fatalf("%v has %d clusters", labels, k)
		}
	})
}

func TestComponentsAreGonums(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, labels := drawClustering(t)
		net, _, _ := NewNetwork(g)
		inside := simple.NewUndirectedGraph()
		for v := range labels {
			inside.AddNode(simple.Node(v))
		}
		for e := range g.Edges() {
			if labels[e.U] == labels[e.V] {
				inside.SetEdge(simple.Edge{F: simple.Node(e.U), T: simple.Node(e.V)})
			}
		}
		want := make([]int32, len(labels))
		for part, nodes := range topo.ConnectedComponents(inside) {
			for _, node := range nodes {
				want[node.ID()] = int32(part)
			}
		}
		if got, k := net.Components(labels); k != Compact(want) || !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

// equalClusters draws clusters of 100 vertices, with 12 edges at each vertex
// within them and 6 between.
func equalClusters(t testing.TB, k int) (*graph.Graph, *Network, []int32) {
	g, truth, err := graph.PPM(slices.Repeat([]int{100}, k), 0.12, 0.06/float64(k-1), 1)
	if err != nil {
		t.Fatal(err)
	}
	net, _, _ := NewNetwork(g)
	return g, net, truth
}

var newman = Objective{Form: Corrected, Resolution: 1}

func TestModularityIsNoLowerThanPlantedOrLouvain(t *testing.T) {
	g, net, truth := equalClusters(t, 8)
	d, peer := descent(1), graph.ToGonum(g)
	got := modularity(g, d.Cycle(net, d.Agglomerate(net, newman), newman, 2), 1)
	louvain := community.Q(peer, community.Modularize(peer, 1, rand.NewPCG(1, 1)).Communities(), 1)
	if planted := modularity(g, truth, 1); got < max(planted, louvain)-1e-3 {
		t.Errorf("the modularity is %v; that of the planted clusters is %v, and gonum's Louvain finds %v", got, planted, louvain)
	}
}

// The graph is so large that its moves come in waves, and their labels are hashed.
func TestThreadsDoNotChangeTheLabels(t *testing.T) {
	g, net, truth := equalClusters(t, 700)
	if net.Entries() <= serialEntries || net.Nodes() <= max(manyLabels, cachedNodes) {
		t.Fatal("the graph is too small")
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	cluster := func(threads int) []int32 {
		d, o := descent(threads), Objective{Form: Corrected, Resolution: 20}
		net.Threads = threads
		labels := d.Agglomerate(net, newman)
		parts, k := d.Parts(net, labels, nil, o)
		return d.Regroup(net, labels, parts, k, o)
	}
	one := cluster(1)
	if !slices.Equal(one, cluster(5)) {
		t.Error("one thread and five find other clusters")
	}
	if match, _ := graph.Compare(one, truth); match.ARI < 0.999 {
		t.Errorf("the ARI on %d edges is %v", g.NumEdges(), match.ARI)
	}
}

// waves runs passes in waves on a small network, where most offers are outdated.
func waves(net *Network, labels []int32, o Objective, passes int) {
	m := descent(1).newMover(net, labels, o)
	for range passes {
		m.survey()
		m.passInWaves(rand.New(rand.NewPCG(1, 1)).Perm(len(labels)), 1)
	}
}

func TestWavesNeverRaiseTheEnergy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, labels := drawClustering(t)
		net, _, _ := NewNetwork(g)
		o := drawObjective(t, len(labels))
		o.Limit = Compact(labels) * rapid.IntRange(0, 1).Draw(t, "limited")
		before := energy(net, labels, o)
		waves(net, labels, o, 1)
		if after := energy(net, labels, o); after > before+1e-9 || o.Limit > 0 && Compact(labels) > o.Limit {
			t.Fatalf("the energy %v became %v, with %v", before, after, labels)
		}
	})
}

// All nodes of a wave are offered the same vacant label.
func TestAWaveFillsManyVacantLabels(t *testing.T) {
	_, net, _ := equalClusters(t, 2)
	labels := make([]int32, net.Nodes())
	waves(net, labels, Objective{Form: Plain, Resolution: 2}, 20)
	if k := Compact(labels); k != len(labels) {
		t.Errorf("%d nodes that all repel each other are in %d clusters", len(labels), k)
	}
}

func TestHashedSumsAreThoseOfAMap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, labels := drawClustering(t)
		net, _, _ := NewNetwork(g)
		for v := range labels {
			labels[v] *= 1 << 14
		}
		var tally Tally
		for v, own := range labels {
			want, got := map[int32]float64{}, map[int32]float64{}
			for k, j := range net.Neighbours(v) {
				want[labels[j]] += net.WeightAt(v, k)
			}
			delete(want, own)
			tally.sift(net, labels, v)
			// Too few slots make for collisions.
			tally.expect(1<<20, len(tally.row)/slotsPerEdge+1)
			tally.addAway(net)
			for _, slot := range tally.Near {
				got[tally.label(slot)] = tally.Sum[slot]
			}
			if tally.Reset(); !maps.Equal(got, want) {
				t.Fatalf("node %d has %v, want %v", v, got, want)
			}
		}
	})
}

func TestGatherKeepsTheEdgesAndJoinsEachCluster(t *testing.T) {
	const n, k = cachedNodes + 100, 7
	from, to, weights, labels := Singletons(n), Singletons(n), make([]float64, n), Singletons(n)
	for v := range weights {
		to[v], weights[v], labels[v] = int32(v*31+5)%n, float64(1+v%13), int32(v%k)
	}
	g, err := graph.New(n, from, to, weights)
	if err != nil {
		t.Fatal(err)
	}
	net, _, _ := NewNetwork(g)
	labels = labels[:net.Nodes()]
	gathered, nodes := net.Gather(labels)
	if !slices.IsSorted(Project(labels, nodes)) || len(nodes) != len(labels) {
		t.Fatal("the clusters are not side by side")
	}
	for at, v := range nodes {
		if !slices.Equal(Project(nodes, gathered.Neighbours(at)), net.Neighbours(int(v))) ||
			!slices.Equal(gathered.Weights(at), net.Weights(int(v))) || gathered.Mass[Corrected][at] != net.Mass[Corrected][v] {
			t.Fatalf("node %d is not what node %d was", at, v)
		}
	}
}

func TestUnchangedAllowsAFewStrays(t *testing.T) {
	before := []int32{0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 4}
	after := []int32{1, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 4, 4}
	if got := Unchanged(before, after, 5, 4); !slices.Equal(got, []bool{true, true, false, false, false}) {
		t.Errorf("with a stray, a split and a merge, the unchanged clusters are %v", got)
	}
}

func BenchmarkDescent(b *testing.B) {
	_, net, _ := equalClusters(b, 500)
	start := descent(1).Agglomerate(net, newman)
	run := func(name string, descend func(*Descent) []int32) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				descend(descent(1))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*net.Entries()/2), "ns/edge")
		})
	}
	run("agglomerate", func(d *Descent) []int32 { return d.Agglomerate(net, newman) })
	run("cycle", func(d *Descent) []int32 { return d.Cycle(net, start, newman, 2) })
	run("regroup", func(d *Descent) []int32 {
		parts, k := d.Parts(net, start, nil, newman)
		return d.Regroup(net, start, parts, k, newman)
	})
}
