package walk

import (
	"cmp"
	"math"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

// row is a constraint in integers. Its variables rise, its coefficients are not zero
// and share no factor, and its bounds lie within one of what it can reach.
type row struct {
	variables    []int32
	coefficients []int64
	low, high    int64
	// unit is the constraint's amount for one of the row's.
	unit    float64
	rounded bool
}

const (
	// rowReach bounds the sum of a row's sizes, so that 32 bits hold any difference of
	// two of its sums.
	rowReach = 1 << 29
	// Decimal fractions of up to decimals places are kept exact.
	decimals = 6
)

func newRow(c *model.Constraint) row {
	order := make([]int, len(c.Variables))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(c.Variables[a], c.Variables[b]) })
	var variables []int32
	var values []float64
	for _, k := range order {
		if last := len(values) - 1; last >= 0 && variables[last] == c.Variables[k] {
			values[last] += c.Coefficients[k]
		} else {
			variables, values = append(variables, c.Variables[k]), append(values, c.Coefficients[k])
		}
	}

	unit, exact := rowUnit(values)
	if !exact {
		trimForbidden(values, c)
		unit, exact = rowUnit(values)
	}
	r, margin := row{unit: unit, rounded: !exact}, c.Tolerance()/2/unit
	rounding := 0.0
	for k, v := range values {
		rounding += math.Abs(v/unit - math.Round(v/unit))
		if a := int64(math.Round(v / unit)); a != 0 {
			r.variables, r.coefficients = append(r.variables, variables[k]), append(r.coefficients, a)
		}
	}
	if !exact {
		// A sum may be off by the rounding. An inequality is tightened until that cannot matter.
		margin = rounding
		if c.Lower < c.Upper {
			margin = min(rounding, c.Tolerance()/unit-rounding)
		}
	}
	least, most := r.reach()
	r.low = int64(min(max(math.Ceil(c.Lower/unit-margin), float64(least)), float64(most+1)))
	r.high = int64(min(max(math.Floor(c.Upper/unit+margin), float64(least-1)), float64(most)))
	return r
}

// trimForbidden shrinks the coefficients that break a row by themselves, as the high bits
// of a wide integer do, to the smallest of them. That leaves more precision to the rest.
func trimForbidden(values []float64, c *model.Constraint) {
	for _, sign := range []float64{1, -1} {
		room, smallest := max(sign*c.Upper, sign*c.Lower)+c.Tolerance(), math.Inf(1)
		for _, v := range values {
			room -= min(float64(sign*v), 0)
		}
		for _, v := range values {
			if sign*v > max(room, 0) {
				smallest = min(smallest, sign*v)
			}
		}
		for k, v := range values {
			values[k] = sign * min(sign*v, smallest)
		}
	}
}

// rowUnit returns the largest number of which all values are small multiples, or else
// the finest unit to round them to.
func rowUnit(values []float64) (unit float64, exact bool) {
	size := 0.0
	for _, v := range values {
		size += math.Abs(v)
	}
	if size == 0 {
		return 1, true
	}
	for places, scale := 0, 1.0; places <= decimals && size*scale < 1<<53; places, scale = places+1, scale*10 {
		var factor int64
		whole := !slices.ContainsFunc(values, func(v float64) bool {
			scaled := float64(v * scale)
			factor = gcd(factor, int64(math.Round(scaled)))
			return math.Abs(scaled-math.Round(scaled)) > 0x1p-50*math.Abs(scaled)
		})
		if whole && size*scale <= rowReach*float64(factor) {
			return float64(factor) / scale, true
		}
	}
	if size := math.Abs(values[0]); !slices.ContainsFunc(values, func(v float64) bool { return math.Abs(v) != size }) {
		return size, true
	}
	return ceilPow2(size / (rowReach - float64(len(values)))), false
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

func (r *row) reach() (least, most int64) {
	for _, a := range r.coefficients {
		least, most = least+min(a, 0), most+max(a, 0)
	}
	return least, most
}

// binds holds unless every state keeps the row.
func (r *row) binds() bool {
	least, most := r.reach()
	return r.low > least || r.high < most
}

// count returns how many of its variables the row sets, if it says just that.
func (r *row) count() (count int, ok bool) {
	if r.low != r.high || len(r.variables) == 0 || slices.Min(r.coefficients) != slices.Max(r.coefficients) {
		return 0, false
	}
	count = int(r.low * r.coefficients[0])
	return count, count >= 0 && count <= len(r.variables)
}
