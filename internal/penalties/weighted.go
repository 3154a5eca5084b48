package penalties

import (
	"math"
	"slices"
)

const (
	// The objective's couplings may be this share of a row's weight. At a half, one
	// coefficient could no longer be told from the next.
	blur = 0.25
	// largestScale bounds the coefficients of the first row. It falls with each that is
	// found, so that many small rows cost little.
	largestScale = 1 << 16
)

// findWeighted reads a row that shares no variable with another yet to be found. Its two
// largest variables p and q then have the same couplings but for a factor.
func (f *finder) findWeighted(i int32) {
	if len(f.in[i]) > 0 {
		return
	}
	q, _ := f.load(f.first, i).strongest(f.first.magnitude)
	if q < 0 {
		return
	}
	p, _ := f.load(f.first, q).strongest(f.first.magnitude)
	if p < 0 {
		return
	}
	ofQ, ofP := f.first, f.load(f.second, p)
	third, _ := ofQ.strongest(func(j int32) float64 { return ofQ.magnitude(j) * ofP.magnitude(j) })
	if third < 0 {
		return
	}
	others := slices.DeleteFunc(slices.Concat(ofQ.others, ofP.others), func(j int32) bool { return j == p || j == q })
	ratio, mismatch := ofP.value[third]/ofQ.value[third], 0.0
	for _, j := range others {
		mismatch = max(mismatch, math.Abs(ofP.value[j]-float64(ratio*ofQ.value[j]))/max(1, math.Abs(ratio)))
	}

	// Try each coefficient for q, and keep the one that leaves the least to the objective.
	var best func(int32) float64
	least := blur
	for aq := 1.0; aq <= float64(patience+largestScale/(1+len(f.rows))) && least > 1e-6; aq++ {
		ap := math.Round(aq * ratio)
		if ap == 0 {
			continue
		}
		weight := ofQ.value[p] / (ap * aq)
		if weight <= mismatch {
			break
		}
		left := 0.0
		for k := 0; k < len(others) && left < least; k++ {
			vq, vp := ofQ.value[others[k]]/weight, ofP.value[others[k]]/weight
			a := math.Round(vq / aq)
			left = max(left, math.Abs(vq-a*aq), math.Abs(vp-a*ap))
		}
		if left < least {
			least, best = left, func(j int32) float64 {
				if j == q {
					return aq
				}
				return math.Round(ofQ.value[j] / weight / aq)
			}
		}
	}
	if best != nil {
		f.offer(newRow(append([]int32{q}, ofQ.others...), best), ofQ, q)
	}
}
