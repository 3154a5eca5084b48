package lehr_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/formulations"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// The graph is so noisy that any change to the search would change the clusters.
func TestNamesMakeTheOrderOfVerticesIrrelevant(t *testing.T) {
	const n = 120
	g, _, err := graph.PPM([]int{30, 30, 30, 30}, 0.25, 0.06, 1)
	if err != nil {
		t.Fatal(err)
	}
	var names, otherNames []string
	var from, to []int32
	for v := range n {
		names = append(names, fmt.Sprint("a long name ", v))
	}
	place := rand.New(rand.NewPCG(1, 2)).Perm(n)
	otherNames = make([]string, n)
	for v, at := range place {
		otherNames[at] = names[v]
	}
	for e := range g.Edges() {
		from, to = append(from, int32(place[e.U])), append(to, int32(place[e.V]))
	}
	other, _ := graph.New(n, from, to, nil)

	for _, method := range formulations.Methods() {
		for _, k := range []int{0, 7} {
			solver := lehr.Solver{Params: model.Params{Sweeps: 20}}
			a, errA := solver.Cluster(t.Context(), g, lehr.ClusterOptions{Method: method, K: k, Names: names})
			b, errB := solver.Cluster(t.Context(), other, lehr.ClusterOptions{Method: method, K: k, Names: otherNames})
			if err := errors.Join(errA, errB); err != nil {
				t.Fatal(err)
			}
			labels, confidence := make([]int32, n), make([]float64, n)
			for v, at := range place {
				labels[v], confidence[v] = b.Labels[at], b.Confidence[at]
			}
			if labels, _ = graph.Renumber(labels); !slices.Equal(labels, a.Labels) || !slices.Equal(confidence, a.Confidence) {
				t.Errorf("%s with K = %d: another order gives other clusters", method, k)
			}
			for label, v := range b.Medoids {
				if int(b.Labels[v]) != label || !slices.Contains(a.Medoids, int32(slices.Index(place, int(v)))) {
					t.Errorf("K = %d: vertex %d is not the medoid of cluster %d", k, v, label)
				}
			}
			want := b.Labels
			if method == formulations.KMedoids {
				want = make([]int32, n)
				for _, v := range b.Medoids {
					want[v] = 1
				}
			}
			for _, state := range [][]int32{want, b.Result.Solutions[0].State} {
				if energy := b.Problem().Energy(state); math.Abs(energy-b.Energy) > 1e-9*math.Abs(energy) {
					t.Errorf("%s with K = %d: the energy is %v, but %v in the problem", method, k, b.Energy, energy)
				}
			}
		}
	}
	if _, err := new(lehr.Solver).Cluster(t.Context(), g, lehr.ClusterOptions{Names: names[1:]}); !errors.Is(err, model.ErrInvalid) {
		t.Errorf("too few names give %v", err)
	}
}
