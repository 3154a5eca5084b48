package penalties

import (
	"math"

	"github.com/lehr-solver/lehr/model"
)

// probes is the number of variables that stand for all.
const probes = 16

// scattered returns the k-th variable in an order that visits all n, and spreads evenly
// over them from the start: the step is a prime above any n.
func scattered(k, n int) int32 { return int32(uint64(k) * 2654435761 % uint64(n)) }

// screen looks at a few variables, in two passes over the couplings at most. A penalty
// couples all variables of its row, so a variable's strongest coupling is in triangles,
// and the product round each is positive.
//
// A problem is unbiased if it has no fields as spins, like Max-Cut. The only penalty that
// is looked for in those is one that balances all variables.
func screen(p *model.Problem) (promising, unbiased bool) {
	var variables, partners []int32
	for k := range min(probes, p.N) {
		variables = append(variables, scattered(k, p.N))
	}
	lists := gather(p, variables)
	unbiased, complete := true, true
	for k, i := range variables {
		field, size, partner := 2*p.Linear[i], 0.0, entry{to: i}
		for _, e := range lists[k] {
			field, size = field+e.value, size+math.Abs(e.value)
			if math.Abs(e.value) > math.Abs(partner.value) {
				partner = e
			}
		}
		unbiased, complete = unbiased && denoise(field, size) == 0, complete && len(lists[k]) >= p.N-1
		partners = append(partners, partner.to)
	}
	if unbiased && !complete {
		return false, true
	}
	l, agreeing := newLine(p.N), 0
	for k, list := range gather(p, partners) {
		l.reset()
		for _, e := range lists[k] {
			l.add(e.to, e.value)
		}
		var sum, size float64
		for _, e := range list {
			product := float64(l.value[partners[k]] * l.value[e.to] * e.value)
			sum, size = sum+product, size+math.Abs(product)
		}
		if sum > size/2 {
			agreeing++
		}
	}
	return 5*agreeing >= 2*len(variables), unbiased
}

// shaped reports whether the arrays of p have the lengths that screen relies on. It spares
// most problems a validation, which would cost as much as the screen.
func shaped(p *model.Problem) bool {
	s := p.Sparse
	return len(p.Linear) == p.N && len(s.I) == len(s.Value) && len(s.J) == len(s.Value) &&
		(!isDense(p) || len(p.Dense)*len(p.Dense32) == 0 && len(p.Dense)+len(p.Dense32) == p.N*(p.N-1)/2)
}

// gather lists the couplings of a few variables, with no index.
func gather(p *model.Problem, variables []int32) [][]entry {
	lists := make([][]entry, len(variables))
	if isDense(p) {
		for k, i := range variables {
			lists[k] = appendDense(make([]entry, 0, p.N), p, i)
		}
		return lists
	}
	slot := make([]uint8, p.N)
	for k, i := range variables {
		slot[i] = uint8(k + 1)
	}
	s := p.Sparse
	for k, i := range s.I {
		j := s.J[k]
		if uint(i) >= uint(len(slot)) || uint(j) >= uint(len(slot)) {
			continue
		}
		if at := slot[i]; at != 0 {
			lists[at-1] = append(lists[at-1], entry{j, s.Value[k]})
		}
		if at := slot[j]; at != 0 {
			lists[at-1] = append(lists[at-1], entry{i, s.Value[k]})
		}
	}
	for k, i := range variables {
		lists[k] = lists[slot[i]-1]
	}
	return lists
}
