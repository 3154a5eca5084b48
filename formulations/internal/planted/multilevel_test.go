package planted

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lehr-solver/lehr/graph"
)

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
	compact(labels)
	return g, labels
}

func TestDescentsNeverRaiseTheEnergy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, labels := drawClustering(t)
		net, _, _ := newNetwork(g)
		d := newDescent(newLikelihood(net), rand.New(rand.NewPCG(1, 1)), 1, never)
		o := objective{form: corrected, resolution: rapid.Float64Range(0.2, 4).Draw(t, "resolution")}
		o.limit = compact(labels) * rapid.IntRange(0, 1).Draw(t, "limited")
		p := Model{Resolution: o.resolution, DegreeCorrected: true}.Problem(g, len(labels))
		for _, next := range [][]int32{d.cycle(net, labels, o, 2), d.regroup(net, labels, o)} {
			if p.Energy(next) > p.Energy(labels)+1e-9 || o.limit > 0 && compact(slices.Clone(next)) > o.limit {
				t.Fatalf("%v at %v became %v at %v", labels, p.Energy(labels), next, p.Energy(next))
			}
		}
	})
}

func TestContractionKeepsDifferencesOfEnergy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, group := drawClustering(t)
		net, _, unit := newNetwork(g)
		k := compact(group)
		r := request{net: net.contract(group, k), objective: objective{form: corrected, resolution: 1.5}, k: k}
		coarse, whole := r.problem(), Model{Resolution: 1.5, DegreeCorrected: true}.Problem(g, k)
		state := rapid.SliceOfN(rapid.Int32Range(0, int32(k-1)), k, k).Draw(t, "state")
		if got, want := coarse.Energy(state)*unit, whole.Energy(project(state, group))-whole.Energy(group); math.Abs(got-want) > 1e-9 {
			t.Fatalf("the contracted problem gives %v for %v", got, want)
		}
	})
}
