package report

import (
	"fmt"
	"iter"

	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/model"
)

// Solution returns a state of f as a partition: the graph joins the variables
// that are coupled, and a cluster holds those of one value. Integers are shown as
// their bits, since those are what is coupled.
func Solution(f *problemfile.File, state []int32) (*Partition, error) {
	p := f.Problem
	// The list of edges, the graph and what building it takes.
	if err := memory.Reserve("the couplings in the drawing", 32*float64(len(p.Sparse.Value)+len(p.Dense)+len(p.Dense32))); err != nil {
		return nil, err
	}
	var from, to []int32
	for e := range couplings(p) {
		from, to = append(from, int32(e.U)), append(to, int32(e.V))
	}
	g, err := graph.New(p.N, from, to, nil)
	if err != nil {
		return nil, err
	}
	name, values := func(i int) Name { return Name{ID: f.Name(i)} }, f.Assignment(state)
	// Only spins and integers get a slice of their own.
	if !f.Spin && len(state) > 0 && (len(values) == 0 || &values[0] != &state[0]) {
		name, values = func(i int) Name { return Name{ID: fmt.Sprintf("bit %d", i)} }, state
	}
	labels, _ := graph.Renumber(state)
	return &Partition{Graph: g, Name: name, Labels: labels, problem: p, values: values}, nil
}

// couplings yields the entries that are not 0, without the rank-one term.
func couplings(p *model.Problem) iter.Seq[graph.Edge] {
	return func(yield func(graph.Edge) bool) {
		for k, w := range p.Sparse.Value {
			if w != 0 && !yield(graph.Edge{U: int(p.Sparse.I[k]), V: int(p.Sparse.J[k]), Weight: w}) {
				return
			}
		}
		u, v := 0, 0
		for k := range len(p.Dense) + len(p.Dense32) {
			if v++; v == p.N {
				u, v = u+1, u+2
			}
			e := graph.Edge{U: u, V: v}
			if len(p.Dense) > 0 {
				e.Weight = p.Dense[k]
			} else {
				e.Weight = float64(p.Dense32[k])
			}
			if e.Weight != 0 && !yield(e) {
				return
			}
		}
	}
}
