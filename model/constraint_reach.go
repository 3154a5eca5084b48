package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// CheckReach reports why no state can keep the valid row c: its bounds lie beyond
// all its sums, or between two multiples of a number that divides its coefficients.
// A row that passes may still be impossible for a subtler reason.
func (c *Constraint) CheckReach() error {
	terms, tolerance := c.terms(), c.Tolerance()
	low, high := reach(terms)
	switch {
	case c.Lower-high > tolerance:
		return fmt.Errorf("its sum is at most %.15g, and must be at least %.15g", high, c.Lower)
	case low-c.Upper > tolerance:
		return fmt.Errorf("its sum is at least %.15g, and must be at most %.15g", low, c.Upper)
	}
	unit := divisor(terms, 0)
	if unit == 0 || math.Ceil((c.Lower-tolerance)/unit) <= math.Floor((c.Upper+tolerance)/unit) {
		return nil
	}
	if c.Lower == c.Upper {
		return fmt.Errorf("its sum is a multiple of %.15g, and must be %.15g", unit, c.Lower)
	}
	return fmt.Errorf("its sum is a multiple of %.15g, and must lie between %.15g and %.15g", unit, c.Lower, c.Upper)
}

// term is a variable's coefficient in a row.
type term struct {
	variable int
	value    float64
}

// terms lists a row by rising variable, without repeats or zeros.
func (c *Constraint) terms() []term {
	all := make([]term, len(c.Variables))
	for k, i := range c.Variables {
		all[k] = term{int(i), c.Coefficients[k]}
	}
	slices.SortStableFunc(all, func(a, b term) int { return cmp.Compare(a.variable, b.variable) })
	merged := all[:0]
	for _, t := range all {
		if last := len(merged) - 1; last >= 0 && merged[last].variable == t.variable {
			merged[last].value += t.value
		} else {
			merged = append(merged, t)
		}
	}
	return slices.DeleteFunc(merged, func(t term) bool { return t.value == 0 })
}

// reach returns the lowest and the highest sum of some of the terms.
func reach(terms []term) (low, high float64) {
	var negative, positive sum
	for _, t := range terms {
		negative.add(min(t.value, 0))
		positive.add(max(t.value, 0))
	}
	return negative.value(), positive.value()
}

// divisor returns the greatest common divisor of the terms, by Euclid's method with
// any remainder up to noise taken for 0. It is 0 if there are no terms.
func divisor(terms []term, noise float64) (unit float64) {
	for _, t := range terms {
		size := math.Abs(t.value)
		if size == unit || size <= noise {
			continue
		}
		for rest := size; rest > noise; {
			unit, rest = rest, math.Abs(math.Remainder(unit, rest))
		}
		if noise > 0 {
			// Each step has multiplied the error of the last.
			unit = size / math.Round(size/unit)
		}
	}
	return unit
}
