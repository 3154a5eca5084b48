package model

import (
	"context"
	"math"
	"slices"
)

// finestUnit is the share of a row's largest coefficient to which fractions are
// rounded, if they have no coarser unit in common. The penalty squares it, and the
// objective has to show beside that in a float64.
const finestUnit = 0x1p-20

// wholeRow is a constraint restated in whole numbers.
type wholeRow struct {
	terms        []term
	lower, upper float64
	// slack holds bits of the QUBO whose sums are 0..upper-lower-1, or just 0.
	slack []term
}

// wholeRows restates the constraints that some state breaks, and counts the
// variables of the QUBO. They are sound if whatever keeps them keeps the constraints.
func (p *Problem) wholeRows() (rows []wholeRow, variables int, sound bool) {
	variables, sound = p.N, true
	for k := range p.Constraints {
		r, met := p.Constraints[k].whole()
		sound = sound && met
		if low, high := reach(r.terms); r.lower == low && r.upper == high {
			continue
		}
		for step, left := 1.0, r.upper-r.lower-1; left > 0; step, left = 2*step, left-step {
			r.slack = append(r.slack, term{variables, min(step, left)})
			variables++
		}
		rows = append(rows, r)
	}
	return rows, variables, sound
}

// whole divides a row by its unit. Whatever that rounds away narrows the bounds.
// Bounds that nothing meets become the nearest sum, and then met is false.
func (c *Constraint) whole() (r wholeRow, met bool) {
	terms, tolerance, largest := c.terms(), c.Tolerance(), 0.0
	if len(terms) == 0 {
		return r, c.Lower <= tolerance && c.Upper >= -tolerance
	}
	for _, t := range terms {
		largest = max(largest, math.Abs(t.value))
	}
	unit := divisor(terms, 0)
	if unit < 1 {
		unit = max(divisor(terms, 1e-9*largest), finestUnit*largest)
	}
	var below, above float64
	for k, t := range terms {
		terms[k].value = math.Round(t.value / unit)
		lost := t.value - float64(unit*terms[k].value)
		below, above = below+min(lost, 0), above+max(lost, 0)
	}
	lower, upper := math.Ceil((c.Lower-tolerance-below)/unit), math.Floor((c.Upper+tolerance-above)/unit)
	low, high := reach(terms)
	met = max(lower, low) <= min(upper, high)
	if lower > upper {
		lower = math.Round((c.Lower + c.Upper) / 2 / unit)
		upper = lower
	}
	return wholeRow{terms: terms, lower: min(max(lower, low), high), upper: min(max(upper, low), high)}, met
}

// setSlack gives the slack bits the values that make the row's penalty least.
func (r *wholeRow) setSlack(bits []int32) {
	left := -r.lower
	for _, t := range r.terms {
		left += float64(t.value * float64(bits[t.variable]))
	}
	for _, s := range slices.Backward(r.slack) {
		if left >= s.value {
			bits[s.variable], left = 1, left-s.value
		}
	}
}

// lowerConstraints adds γ·d·(d-w) for each row, where d is its sum less its slack
// and its lower bound. For an equality w is 0. Otherwise it is 1, which saves a slack
// bit, and leaves a row such as "at most one" with none.
func (l *Lowered) lowerConstraints(ctx context.Context, opts LowerOptions) (*Problem, error) {
	p := l.source
	rows, variables, sound := p.wholeRows()
	q := &Problem{N: variables}
	l.constraints = &rows
	couplings := float64(len(p.Sparse.Value) + len(p.Dense) + len(p.Dense32))
	for _, r := range *l.constraints {
		size := float64(len(r.terms) + len(r.slack))
		couplings += size * (size - 1) / 2
	}
	n := float64(q.N)
	asDense, asSparse := 8*n*(n-1)/2, 16*couplings
	if err := opts.checkSize(n, 64*n+24*float64(len(p.Sparse.Value))+min(asDense, asSparse)); err != nil {
		return nil, err
	}
	couple := q.Sparse.Add
	if asDense < asSparse {
		q.Dense = make([]float64, q.N*(q.N-1)/2)
		couple = func(i, j int, v float64) { q.Dense[DenseIndex(q.N, i, j)] += v }
	} else {
		size := int(couplings)
		q.Sparse = Sparse{I: make([]int32, 0, size), J: make([]int32, 0, size), Value: make([]float64, 0, size)}
	}

	low, high := p.copyObjective(ctx, q, couple)
	// A power of two keeps integers exact, and the margin is for those that are not.
	_, exponent := math.Frexp(1.125 * (high - low))
	gamma := math.Ldexp(1, exponent)
	l.ceiling = p.Offset + (high+low+gamma)/2
	if !sound {
		// No energy shows that the constraints hold.
		l.ceiling = math.Nextafter(p.Offset+low-gamma, math.Inf(-1))
	}
	if opts.Penalty != 0 {
		gamma = opts.Penalty
	}

	offset := sum{high: p.Offset}
	for _, r := range *l.constraints {
		terms, w := slices.Clone(r.terms), min(r.upper-r.lower, 1)
		for _, s := range r.slack {
			terms = append(terms, term{s.variable, -s.value})
		}
		offset.add(float64(gamma * r.lower * (r.lower + w)))
		for k, a := range terms {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			q.Linear[a.variable] += float64(gamma * a.value * (a.value - float64(2*r.lower) - w))
			for _, b := range terms[k+1:] {
				couple(a.variable, b.variable, float64(2*gamma*a.value*b.value))
			}
		}
	}
	q.Offset = offset.value()
	return q, nil
}

// copyObjective gives q, which may have more variables, the terms of p. It returns
// bounds on their sum.
func (p *Problem) copyObjective(ctx context.Context, q *Problem, couple func(i, j int, v float64)) (low, high float64) {
	note := func(v float64) { low, high = low+min(v, 0), high+max(v, 0) }
	q.Linear = make([]float64, q.N)
	for i, v := range p.Linear {
		q.Linear[i] = v
		note(v)
	}
	if p.RankOne.C != 0 {
		q.RankOne = RankOne{C: p.RankOne.C, U: slices.Concat(p.RankOne.U, make([]float64, q.N-p.N))}
		var negative, positive float64
		for _, u := range p.RankOne.U {
			note(float64(p.RankOne.C * u * negative))
			note(float64(p.RankOne.C * u * positive))
			negative, positive = negative+min(u, 0), positive+max(u, 0)
		}
	}
	stored := *p
	stored.RankOne = RankOne{}
	for i, r := range newRows(&stored, false).all(ctx) {
		for at, j := range r.index {
			if v := r.value[at]; int(j) > i && v != 0 {
				couple(i, int(j), v)
				note(v)
			}
		}
	}
	return low, high
}
