package conformance

import (
	"fmt"
	"math"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

// This file restates the definition of a problem as plainly as possible, and
// uses none of model's methods, so that a fault there cannot vouch for itself.

// feasible reports why state is not a state of p.
func feasible(p *model.Problem, state []int32) error {
	if len(state) != p.N {
		return fmt.Errorf("it has %d values for %d variables", len(state), p.N)
	}
	set := 0
	for i, x := range state {
		if x < 0 || int(x) >= values(p) {
			return fmt.Errorf("variable %d is %d, outside 0..%d", i, x, values(p)-1)
		}
		set += int(x)
	}
	if traitsOf(p.Encoding).counted && set != p.K {
		return fmt.Errorf("it sets %d variables, and K is %d", set, p.K)
	}
	return nil
}

// values returns the number of values that one variable can take.
func values(p *model.Problem) int {
	if traitsOf(p.Encoding).labels {
		return p.K
	}
	return 2
}

// eachCoupling visits every stored coupling, and then every rank-one one.
func eachCoupling(p *model.Problem, visit func(i, j int, v float64)) {
	for k, v := range p.Sparse.Value {
		visit(int(p.Sparse.I[k]), int(p.Sparse.J[k]), v)
	}
	if len(p.Dense)+len(p.Dense32)+len(p.RankOne.U) == 0 {
		return
	}
	k := 0
	for i := range p.N {
		for j := i + 1; j < p.N; j++ {
			if len(p.Dense) > 0 {
				visit(i, j, p.Dense[k])
			}
			if len(p.Dense32) > 0 {
				visit(i, j, float64(p.Dense32[k]))
			}
			if u := p.RankOne.U; len(u) > 0 {
				visit(i, j, p.RankOne.C*u[i]*u[j])
			}
			k++
		}
	}
}

// energy returns the objective of a feasible state, and the sum of its terms'
// sizes, to which rounding errors are proportional.
func energy(p *model.Problem, state []int32) (e, size float64) {
	add := func(v float64) {
		e += v
		size += math.Abs(v)
	}
	add(p.Offset)
	labels := traitsOf(p.Encoding).labels
	for i, x := range state {
		switch {
		case len(p.Linear) == 0:
		case labels:
			add(p.Linear[i*p.K+int(x)])
		case x == 1:
			add(p.Linear[i])
		}
	}
	eachCoupling(p, func(i, j int, v float64) {
		if state[i] == state[j] && (labels || state[i] == 1) {
			add(v)
		}
	})
	return e, size
}

// violation sums the amounts by which a state misses the constraints. In the suite's
// problems a miss is either far above the tolerance, or only rounding.
func violation(p *model.Problem, state []int32) (total float64) {
	for _, c := range p.Constraints {
		sum := 0.0
		for k, i := range c.Variables {
			sum += c.Coefficients[k] * float64(state[i])
		}
		if miss := max(c.Lower-sum, sum-c.Upper); miss > rounding {
			total += miss
		}
	}
	return total
}

// rounding bounds the error in a violation.
const rounding = 1e-9

// beats reports whether a is the better solution: by violation, and then by energy.
func beats(p *model.Problem, a, b model.Solution) bool {
	gap := violation(p, a.State) - violation(p, b.State)
	return gap < -rounding || gap == 0 && a.Energy < b.Energy
}

// goal is the best known energy of a problem, at the least violation. Whatever is
// feasible and at or below target counts as having reached it.
type goal struct{ energy, target, violation float64 }

// bruteForce tries every state. The target lies halfway from the optimum to the
// next energy, so that it does not depend on how either was rounded.
func bruteForce(p *model.Problem) goal {
	var energies []float64
	largest, counted := 0.0, traitsOf(p.Encoding).counted
	state, least := make([]int32, p.N), math.Inf(1)
	var fill func(i, set int)
	fill = func(i, set int) {
		switch {
		case counted && (set > p.K || set+p.N-i < p.K):
		case i == p.N:
			missed := violation(p, state)
			if missed < least {
				energies, least = nil, missed
			}
			if missed == least {
				e, size := energy(p, state)
				energies, largest = append(energies, e), max(largest, size)
			}
		default:
			for x := range values(p) {
				state[i] = int32(x)
				fill(i+1, set+x)
			}
		}
	}
	fill(0, 0)
	best := slices.Min(energies)
	gap := 1 + largest
	for _, e := range energies {
		if e-best > 1e-14*largest {
			gap = min(gap, e-best)
		}
	}
	return goal{best, best + gap/2, least}
}

// firstDifference returns the first variable at which two states of one problem
// differ, or -1.
func firstDifference(a, b []int32) int {
	for i := range a {
		if a[i] != b[i] {
			return i
		}
	}
	return -1
}
