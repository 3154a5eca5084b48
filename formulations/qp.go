package formulations

import (
	"slices"

	"github.com/lehr-solver/lehr/model"
)

func qp(d *distances, k int) *model.Problem {
	p := &model.Problem{Encoding: model.OneHot, N: d.n, K: k, Dense32: d.dense, Sparse: d.sparse}
	if d.far != 0 {
		p.RankOne = model.RankOne{C: d.far, U: slices.Repeat([]float64{1}, d.n)}
	}
	return p
}

// useEveryLabel gives each unused label a vertex that has company. Distances
// are not negative, so this never raises the energy. A good search leaves a
// label unused only where vertices are at distance 0.
func useEveryLabel(state []int32, k int) []int32 {
	state = slices.Clone(state)
	sizes := make([]int, k)
	for _, label := range state {
		sizes[label]++
	}
	v := len(state) - 1
	for label := range sizes {
		if sizes[label] > 0 {
			continue
		}
		for sizes[state[v]] == 1 {
			v--
		}
		sizes[state[v]]--
		state[v], sizes[label] = int32(label), 1
	}
	return state
}
