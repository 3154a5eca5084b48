package simplify

import "math"

const (
	// enumerable spins take about as long to enumerate as the shortest search of them.
	enumerable = 16
	// All components together may have spareStates, and statesEach for each variable of
	// the problem. Very many components are quicker to search side by side.
	spareStates, statesEach = 1 << 24, 1 << 8
)

// enumerator finds the best state of a small component by trying all.
type enumerator struct {
	g *graph
	// budget is the number of states that may still be tried.
	budget int64
	n      int
	// weights[i] couples spin i to those after it, and fields[i] holds the fields of the
	// spins from i on, once those before i are set.
	weights, fields [enumerable][enumerable]float64
	lowest          float64
	best            uint
}

func newEnumerator(g *graph) *enumerator {
	return &enumerator{g: g, budget: spareStates + statesEach*int64(g.ground)}
}

// solve sets the spins of a tidy component, and reports whether it was small enough.
func (e *enumerator) solve(component []int32, spins []int8) bool {
	if len(component) > enumerable || e.budget < 1<<len(component) {
		return false
	}
	e.n, e.lowest = len(component), math.Inf(1)
	e.budget -= 1 << e.n
	for i, v := range component {
		e.fields[0][i], e.weights[i] = e.g.field[v], [enumerable]float64{}
		for _, a := range e.g.arcs[v] {
			for j, u := range component {
				if u == a.to {
					e.weights[i][j] = a.weight
				}
			}
		}
	}
	e.try(0, 0, 0)
	for i, v := range component {
		spins[v] = int8(e.best>>i&1)*2 - 1
	}
	return true
}

// try completes the state whose first i spins are in the bits of set, and have this energy.
func (e *enumerator) try(i int, set uint, energy float64) {
	fields := &e.fields[i]
	if i == e.n-1 {
		if energy -= math.Abs(fields[i]); energy < e.lowest {
			e.lowest, e.best = energy, set
			if fields[i] < 0 {
				e.best |= 1 << i
			}
		}
		return
	}
	next, weights := &e.fields[i+1], &e.weights[i]
	for j := i + 1; j < e.n; j++ {
		next[j] = fields[j] - weights[j]
	}
	e.try(i+1, set, energy-fields[i])
	for j := i + 1; j < e.n; j++ {
		next[j] = fields[j] + weights[j]
	}
	e.try(i+1, set|1<<i, energy+fields[i])
}
