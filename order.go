package lehr

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/lehr-solver/lehr/formulations"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// order lists the caller's vertices as a search takes them. It is nil if the two agree.
type order []int32

// orderByName sorts by length and then by bytes, which keeps numbers in their order.
func orderByName(names []string) order {
	// A key holds the length and the first bytes, so that few comparisons read a name.
	type keyed struct {
		key    uint64
		vertex int32
	}
	all := make([]keyed, len(names))
	for v, name := range names {
		key := [8]byte{byte(min(len(name), 255))}
		copy(key[1:], name)
		all[v] = keyed{binary.BigEndian.Uint64(key[:]), int32(v)}
	}
	slices.SortFunc(all, func(a, b keyed) int {
		if a.key != b.key {
			return cmp.Compare(a.key, b.key)
		}
		return cmp.Or(strings.Compare(names[a.vertex], names[b.vertex]), cmp.Compare(a.vertex, b.vertex))
	})
	o := make(order, len(all))
	for i, k := range all {
		o[i] = k.vertex
	}
	if slices.IsSorted(o) {
		return nil
	}
	return o
}

// arrange puts states in the search's order. One of the wrong length is left to be refused.
func (o order) arrange(states [][]int32) [][]int32 {
	arranged := slices.Clone(states)
	for s, state := range states {
		if len(state) != len(o) {
			continue
		}
		arranged[s] = make([]int32, len(o))
		for i, v := range o {
			arranged[s][i] = state[v]
		}
	}
	return arranged
}

// restore returns a value for each vertex in the caller's order.
func restore[T any](o order, values []T) []T {
	if len(values) != len(o) {
		return values
	}
	restored := make([]T, len(o))
	for i, v := range o {
		restored[v] = values[i]
	}
	return restored
}

// restoreClustering puts c in the caller's order, and numbers its clusters by that.
func (o order) restoreClustering(c *formulations.Clustering) {
	for l := range c.Levels {
		c.Levels[l].Labels, _ = graph.Renumber(restore(o, c.Levels[l].Labels))
	}
	for s := range c.Result.Solutions {
		c.Result.Solutions[s].State = restore(o, c.Result.Solutions[s].State)
	}
	c.Labels, c.Confidence = c.Levels[c.Level].Labels, restore(o, c.Confidence)
	c.Medoids = o.restoreMedoids(c.Labels, c.Medoids)
}

// restoreMedoids lists medoids as the caller's vertices, by their restored labels.
func (o order) restoreMedoids(labels, medoids []int32) []int32 {
	restored := slices.Clone(medoids)
	for _, medoid := range medoids {
		restored[labels[o[medoid]]] = o[medoid]
	}
	return restored
}

// restoreProblem returns a clustering's problem with its variables in the caller's order.
func (o order) restoreProblem(p *model.Problem) *model.Problem {
	if o == nil {
		return p
	}
	q := *p
	q.Linear, q.RankOne.U, q.Sparse = restore(o, p.Linear), restore(o, p.RankOne.U), model.Sparse{}
	for k, value := range p.Sparse.Value {
		u, v := int(o[p.Sparse.I[k]]), int(o[p.Sparse.J[k]])
		q.Sparse.Add(min(u, v), max(u, v), value)
	}
	q.Dense32 = slices.Clone(p.Dense32)
	for i, rest := 0, p.Dense32; len(rest) > 0; i++ {
		for k, other := range o[i+1:] {
			q.Dense32[model.DenseIndex(p.N, int(o[i]), int(other))] = rest[k]
		}
		rest = rest[p.N-i-1:]
	}
	return &q
}
