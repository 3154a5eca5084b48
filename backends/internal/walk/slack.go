package walk

import (
	"cmp"
	"math"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

// slack is some variables that serve only to make up an equality, as the bits of a
// number do. No short move changes such a number by one, so the walk leaves them out:
// the row becomes a range, and Export works them out.
type slack struct {
	// rest is the equality without them, and bits holds their sizes in rising order.
	// Those with a negative coefficient count when they are clear.
	rest, bits row
}

// takeSlack removes the slack from rows, and folds its costs into those of the other
// variables. It returns a problem with the same energy wherever the rows hold.
func takeSlack(p *model.Problem, rows []row) (*model.Problem, []slack) {
	uses := make([]int, p.N)
	for _, r := range rows {
		for _, i := range r.variables {
			uses[i]++
		}
	}
	markCoupled(p, uses)
	q := *p
	q.Linear = make([]float64, p.N)
	copy(q.Linear, p.Linear)
	var all []slack
	for at := range rows {
		r := &rows[at]
		if _, counts := r.count(); counts || r.low != r.high {
			continue
		}
		s, price := findSlack(r, q.Linear, uses)
		if len(s.bits.variables) == 0 {
			continue
		}
		q.Offset += float64(price * float64(r.low))
		for k, i := range r.variables {
			q.Linear[i] -= float64(price * float64(r.coefficients[k]))
		}
		for _, i := range s.bits.variables {
			q.Linear[i] = 0
		}
		least, most := s.bits.reach()
		*r = s.rest
		r.low, r.high = r.low-most, r.high-least
		all = append(all, s)
	}
	return &q, all
}

// markCoupled counts a use of every variable that has a coupling.
func markCoupled(p *model.Problem, uses []int) {
	for k, v := range p.Sparse.Value {
		if v != 0 {
			uses[p.Sparse.I[k]], uses[p.Sparse.J[k]] = 2, 2
		}
	}
	if slices.Contains(uses, 1) {
		markRows(p.N, p.Dense, uses)
		markRows(p.N, p.Dense32, uses)
	}
	for i, u := range p.RankOne.U {
		if u*p.RankOne.C != 0 {
			uses[i] = 2
		}
	}
}

func markRows[F float](n int, upper []F, uses []int) {
	for i := 0; i < n && len(upper) > 0; i++ {
		for k, v := range upperRow(n, upper, i) {
			if v != 0 {
				uses[i], uses[i+1+k] = 2, 2
			}
		}
	}
}

// findSlack returns the variables of a row that have no other use, cost one price for
// each of its units, and between them make up every number within their reach.
func findSlack(r *row, linear []float64, uses []int) (best slack, price float64) {
	size := func(k int) int64 { return max(r.coefficients[k], -r.coefficients[k]) }
	priceOf := func(k int) float64 { return linear[r.variables[k]] / float64(r.coefficients[k]) }
	var lone []int
	for k, i := range r.variables {
		if uses[i] == 1 {
			lone = append(lone, k)
		}
	}
	slices.SortStableFunc(lone, func(a, b int) int { return cmp.Or(cmp.Compare(priceOf(a), priceOf(b)), cmp.Compare(size(a), size(b))) })
	var chosen []int
	var widest int64
	for from, to := 0, 0; from < len(lone); from = to {
		var bits []int
		var reach int64
		for ; to < len(lone) && priceOf(lone[to]) == priceOf(lone[from]); to++ {
			if size(lone[to]) <= reach+1 {
				bits, reach = append(bits, lone[to]), reach+size(lone[to])
			}
		}
		// One bit that has a price is a choice like any other.
		if price := priceOf(lone[from]); reach > widest && (price == 0 || len(bits) > 1) && !math.IsInf(price, 0) {
			chosen, widest = bits, reach
		}
	}
	best.rest = row{low: r.low, high: r.high, unit: r.unit}
	taken := make([]bool, len(r.variables))
	for _, k := range chosen {
		best.bits.variables, best.bits.coefficients = append(best.bits.variables, r.variables[k]), append(best.bits.coefficients, r.coefficients[k])
		price, taken[k] = priceOf(k), true
	}
	for k, i := range r.variables {
		if !taken[k] {
			best.rest.variables, best.rest.coefficients = append(best.rest.variables, i), append(best.rest.coefficients, r.coefficients[k])
		}
	}
	return best, price
}

// fill sets the bits so that the equality holds, or is missed by the least.
func (s *slack) fill(state []int32) {
	least, _ := s.bits.reach()
	need := s.rest.low - least
	for k, i := range s.rest.variables {
		need -= s.rest.coefficients[k] * int64(state[i])
	}
	for k, a := range slices.Backward(s.bits.coefficients) {
		counts := need >= max(a, -a)
		if counts {
			need -= max(a, -a)
		}
		state[s.bits.variables[k]] = 0
		if counts == (a > 0) {
			state[s.bits.variables[k]] = 1
		}
	}
}
