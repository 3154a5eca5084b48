package penalties

import (
	"math"
	"slices"
)

// setBounds gives the rows without slack the bounds that leave the least linear costs to
// the objective. It reports whether every row can then hold in more than one way.
//
// Where rows cross, the costs tell only sums of bounds. In the unknowns y = b·√(2λ), the
// solution of least norm is the one that has b = A·x for some real x, so that the rows do
// not contradict each other. Conjugate gradients from zero converge to it.
func (f *finder) setBounds() bool {
	const steps = 100
	rows := slices.DeleteFunc(slices.Clone(f.rows), func(r *row) bool { return r.slack })
	left := slices.Clone(f.linear)
	for _, r := range rows {
		for k, i := range r.variables {
			left[i] -= r.cost(r.coefficients[k])
		}
	}
	gradient, direction, change := make([]float64, len(rows)), make([]float64, len(rows)), make([]float64, f.N)
	first, previous := 0.0, math.Inf(1)
	for range steps {
		for at, r := range rows {
			gradient[at] = 0
			for k, i := range r.variables {
				gradient[at] -= float64(math.Sqrt(r.weight) * r.coefficients[k] * left[i])
			}
		}
		slope := squared(gradient)
		first = max(first, slope)
		if slope <= first*1e-24 {
			break
		}
		clear(change)
		for at, r := range rows {
			direction[at] = gradient[at] + float64(slope/previous*direction[at])
			for k, i := range r.variables {
				change[i] += float64(math.Sqrt(r.weight) * r.coefficients[k] * direction[at])
			}
		}
		step := slope / squared(change)
		for at, r := range rows {
			r.bound += step * direction[at] / math.Sqrt(r.weight)
		}
		for i, v := range change {
			left[i] += float64(step * v)
		}
		previous = slope
	}
	for _, r := range f.rows {
		var least, most float64
		for _, a := range r.coefficients {
			least, most = least+min(a, 0), most+max(a, 0)
		}
		r.bound = math.Round(r.bound)
		if !(least < r.bound && r.bound < most) {
			return false
		}
	}
	return true
}

func squared(vector []float64) (total float64) {
	for _, v := range vector {
		total += float64(v * v)
	}
	return total
}
