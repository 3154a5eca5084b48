package search

import "github.com/lehr-solver/lehr/model"

// easePasses bounds the work on a problem that has no answer anyway.
const easePasses = 8

// ease lowers a state's violation by single flips. The walk never breaks a group, though
// where no state is feasible that may be the least that can be broken.
func ease(p *model.Problem, state []int32) {
	type term struct {
		row   int
		value float64
	}
	terms, sums := make([][]term, p.N), make([]float64, len(p.Constraints))
	for row, c := range p.Constraints {
		for k, i := range c.Variables {
			terms[i] = append(terms[i], term{row, c.Coefficients[k]})
			sums[row] += float64(c.Coefficients[k] * float64(state[i]))
		}
	}
	beyond := func(row int) float64 {
		return max(p.Constraints[row].Lower-sums[row], sums[row]-p.Constraints[row].Upper, 0)
	}
	flip := func(i int) (change float64) {
		for _, t := range terms[i] {
			change -= beyond(t.row)
			sums[t.row] += float64(t.value * float64(1-2*state[i]))
			change += beyond(t.row)
		}
		state[i] ^= 1
		return change
	}
	for range easePasses {
		for i := range state {
			if flip(i) >= 0 {
				flip(i)
			}
		}
	}
}
