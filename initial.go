package lehr

import (
	"fmt"
	"slices"

	"github.com/lehr-solver/lehr/formulations"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// startFrom makes o begin its search of g at an earlier clustering, whose medoids may be nil.
func startFrom(o *formulations.Options, g *graph.Graph, labels, medoids []int32) error {
	if len(labels) != g.NumVertices() {
		return fmt.Errorf("%w: the initial clustering has %d labels for %d vertices", model.ErrInvalid, len(labels), g.NumVertices())
	}
	state, k := graph.Renumber(labels)
	if o.K > 0 && o.K != k {
		return fmt.Errorf("%w: K is %d, but the initial clustering has %d; give that K or none", model.ErrInvalid, o.K, k)
	}
	if o.Method == formulations.KMedoids || o.Method == formulations.QP {
		o.K = k
	}
	if o.Method == formulations.KMedoids {
		if medoids == nil {
			medoids = centres(g, state, k)
		}
		clear(state)
		for _, v := range medoids {
			if v < 0 || int(v) >= len(state) {
				return fmt.Errorf("%w: the initial medoid %d is not a vertex", model.ErrInvalid, v)
			}
			state[v] = 1
		}
	}
	o.Params.Initial = append(slices.Clip(o.Params.Initial), state)
	return nil
}

// centres returns the vertex of each cluster that is most similar to its others.
func centres(g *graph.Graph, labels []int32, k int) []int32 {
	jaccard, best, centres := graph.NewJaccard(g, 1), slices.Repeat([]float64{-1}, k), make([]int32, k)
	for v, own := range labels {
		total := 0.0
		for u, similarity := range jaccard.Similar(v) {
			if labels[u] == own {
				total += similarity
			}
		}
		if total > best[own] {
			centres[own], best[own] = int32(v), total
		}
	}
	return centres
}
