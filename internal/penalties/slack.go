package penalties

import (
	"cmp"
	"math"
	"slices"
)

// slackPair is two variables that may be the bits worth 1 and 2 of a row's slack.
type slackPair struct {
	one, two      int32
	weight, bound float64
}

// near allows for what rounding does to the coefficients of a QUBO.
func near(v, want, size float64) bool { return math.Abs(v-want) <= 1e-11*math.Abs(size) }

// findSlack reads rows from their slack. A slack bit has no objective and no other row,
// so the couplings of the bit worth 1 are 2λ·a exactly, however many rows overlap.
func (f *finder) findSlack() {
	pairs := f.slackPairs()
	// The bits worth 2 and 4 look the same, with four times the weight.
	slices.SortFunc(pairs, func(a, b slackPair) int {
		return cmp.Or(cmp.Compare(a.weight, b.weight), cmp.Compare(a.one, b.one), cmp.Compare(a.two, b.two))
	})
	failures := 0
	for _, s := range pairs {
		if failures == patience+len(f.rows) || f.ctx.Err() != nil {
			return
		}
		if len(f.in[s.one]) == 0 && !f.readSlack(s) {
			failures++
		}
	}
}

// slackPairs tests each coupling. The two bits have the coupling 4λ, and the linear costs
// λ(1 - 2b) and λ(4 - 4b).
func (f *finder) slackPairs() (pairs []slackPair) {
	h := f.linear
	test := func(one, two int32, v float64) {
		if b := 0.5 - 2*h[one]/v; near(b, math.Round(b), b+0.25) {
			pairs = append(pairs, slackPair{one, two, v / 2, math.Round(b)})
		}
	}
	visit := func(i, j int32, v float64) {
		if size := math.Abs(h[i]) + v; near(h[j]-2*h[i], v/2, size) && v > 0 {
			test(i, j, v)
		} else if near(h[i]-2*h[j], v/2, size) && v > 0 {
			test(j, i, v)
		}
	}
	at := 0
	for i := range int32(f.N) {
		if !isDense(f.Problem) {
			// A coupling may have been given in several parts.
			l := f.load(f.first, i)
			for _, j := range l.others {
				if j > i {
					visit(i, j, l.value[j])
				}
			}
			continue
		}
		for j := i + 1; int(j) < f.N; j, at = j+1, at+1 {
			if len(f.Dense) > 0 {
				visit(i, j, f.Dense[at])
			} else {
				visit(i, j, float64(f.Dense32[at]))
			}
		}
	}
	return pairs
}

func (f *finder) readSlack(s slackPair) bool {
	one, two := f.load(f.first, s.one), f.load(f.second, s.two)
	one.add(s.one, s.weight)
	two.add(s.two, 4*s.weight)
	for _, j := range slices.Concat(one.others, two.others) {
		if a := one.value[j] / s.weight; !near(a, math.Round(a), a) || !near(two.value[j], 2*one.value[j], two.value[j]) {
			return false
		}
	}
	r := newRow(one.others, func(j int32) float64 { return math.Round(one.value[j] / s.weight) })
	if len(r.variables) < fewest {
		return false
	}
	r.weight, r.bound, r.slack = s.weight, s.bound, true
	f.add(r)
	return true
}
