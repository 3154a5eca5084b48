package model

import "math"

// Constraint is the row Lower ≤ Σ Coefficients[k]·x[Variables[k]] ≤ Upper of a
// Binary problem. A bound that does not apply is infinite, and an equality has
// both the same. A variable that is named twice has the sum of its coefficients.
type Constraint struct {
	Name         string
	Variables    []int32
	Coefficients []float64
	Lower, Upper float64
}

// Tolerance returns the amount by which the row may be missed and still hold. That
// is nothing if all its numbers are whole, and otherwise a millionth of the largest,
// but never more than a thousandth of the smallest coefficient.
func (c *Constraint) Tolerance() float64 {
	largest, smallest, whole := 0.0, math.Inf(1), true
	note := func(v float64) {
		if !math.IsInf(v, 0) {
			largest, whole = max(largest, math.Abs(v)), whole && v == math.Round(v)
		}
	}
	note(c.Lower)
	note(c.Upper)
	for _, a := range c.Coefficients {
		note(a)
		if a != 0 {
			smallest = min(smallest, math.Abs(a))
		}
	}
	if whole {
		return 0
	}
	return min(1e-6*largest, 1e-3*smallest)
}

// Violation returns the amount by which a state misses the row, or 0 if it holds.
func (c *Constraint) Violation(state []int32) float64 {
	var total sum
	for k, i := range c.Variables {
		if state[i] != 0 {
			total.add(c.Coefficients[k])
		}
	}
	if amount := max(c.Lower-total.value(), total.value()-c.Upper); amount > 0 && amount > c.Tolerance() {
		return amount
	}
	return 0
}

// Violation returns the sum of a state's violations of the constraints. Of two
// states the one with less is the better, whatever their energies.
func (p *Problem) Violation(state []int32) (total float64) {
	for k := range p.Constraints {
		total += p.Constraints[k].Violation(state)
	}
	return total
}
