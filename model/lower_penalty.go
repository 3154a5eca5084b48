package model

import (
	"context"
	"math"
	"slices"
)

// penalty is square·d² + linear·d, for a constraint with d bits too many.
type penalty struct{ square, linear float64 }

// newPenalty returns a penalty whose square is above least, and which refunds
// more than add for setting the one missing bit and more than drop for clearing
// the one spare bit. The linear part lets square be the mean of the two and not
// their maximum. Both lie on a power-of-two grid, which keeps integers exact.
func newPenalty(add, drop, least, largestCoupling float64) penalty {
	size := max(math.Abs(add), math.Abs(drop))
	scale := max((add+drop)/2, largestCoupling)
	if scale <= 0 {
		scale = size
	}
	if scale == 0 {
		return penalty{square: 1}
	}
	_, exponent := math.Frexp(max(scale, size*0x1p-30, 0x1p-1000))
	step := math.Ldexp(1, exponent-5)
	linear := math.Round((drop-add)/2/step) * step
	need := max(add+linear, drop-linear, least, 0)
	return penalty{square: (math.Round(need/step) + 1) * step, linear: linear}
}

// kHotPenalty bounds the cost of the cheapest repair of a state that is one bit
// off.
//
// With K-1 bits set, the field of variable i is at most its linear cost plus
// its K-1 largest couplings, and one of the K variables with the lowest such
// bound is clear. With K+1 set, the field is at least the linear cost plus the
// K smallest couplings, and one set variable is not among the K with the lowest
// such bound. Each further bit off loosens either bound by at most the most
// negative coupling, and raises the refund by twice the square.
func (l *Lowered) kHotPenalty(ctx context.Context) penalty {
	p, shift := l.source, l.rows.shift
	if p.N == 0 {
		return penalty{}
	}
	upper, lower := make([]float64, p.N), make([]float64, p.N)
	var lowest, largest float64
	for i, r := range l.rows.all(ctx) {
		zeros := p.N - 1 - len(r.value)
		if zeros > 0 {
			lowest, largest = min(lowest, shift), max(largest, math.Abs(shift))
		}
		for _, v := range r.value {
			lowest, largest = min(lowest, v+shift), max(largest, math.Abs(v+shift))
		}
		k := min(p.K, p.N-1)
		lower[i] = p.linear(i) + float64(float64(k)*shift) + sumSmallest(r.value, zeros, k)
		for at := range r.value {
			r.value[at] *= -1
		}
		k = max(p.K-1, 0)
		upper[i] = p.linear(i) + float64(float64(k)*shift) - sumSmallest(r.value, zeros, k)
	}
	slices.Sort(upper)
	slices.Sort(lower)
	var add, drop float64
	switch p.K {
	case 0:
		add, drop = lower[0], -lower[0]
	case p.N:
		add, drop = upper[p.N-1], -upper[p.N-1]
	default:
		add, drop = upper[p.K-1], -lower[p.K]
	}
	return newPenalty(add, drop, -lowest/2, largest)
}

// oneHotPenalty bounds the cost of the cheapest repair of variable i.
//
// Of two labels, the dearer has a field of at least the second lowest linear
// cost plus all negative couplings. Spare labels go first, so when a missing
// one is added the positive couplings are spread over K labels, and the best
// label is no worse than their mean.
func (p *Problem) oneHotPenalty(i int, couplings []float64) penalty {
	var positive, negative, largest, total float64
	for _, v := range couplings {
		positive, negative, largest = positive+max(v, 0), negative+min(v, 0), max(largest, math.Abs(v))
	}
	first, second := math.Inf(1), math.Inf(1)
	for label := range p.K {
		h := p.linear(i*p.K + label)
		first, second, total = min(first, h), min(second, max(first, h)), total+h
	}
	add := min(first+positive, (total+positive)/float64(p.K))
	if p.K == 1 {
		return newPenalty(add, -add, 0, largest)
	}
	return newPenalty(add, -second-negative, 0, largest)
}

// sumSmallest adds up the k smallest among values, which it reorders, and that
// many zeros.
func sumSmallest(values []float64, zeros, k int) float64 {
	negative := 0
	for _, v := range values {
		if v < 0 {
			negative++
		}
	}
	k = max(min(k, negative), k-zeros)
	// Quickselect, until the first k are the smallest.
	for from, to := 0, len(values); from < k && k < to; {
		pivot, below, above := values[(from+to)/2], from, to
		for at := from; at < above; {
			switch v := values[at]; {
			case v < pivot:
				values[at], values[below] = values[below], v
				at, below = at+1, below+1
			case v > pivot:
				above--
				values[at], values[above] = values[above], v
			default:
				at++
			}
		}
		if k <= below {
			to = below
		} else {
			from = above
		}
	}
	total := 0.0
	for _, v := range values[:k] {
		total += v
	}
	return total
}
