package planted

import "math"

// fewLabels is the most that a tally counts in integers.
const fewLabels = 1024

// tally sums edge weights by the label at their far end.
type tally struct {
	sum []float64
	// near lists the labels whose sum is not zero.
	near []int32
	// counts is zero between calls.
	counts []int32
}

func newTally(labels int) *tally {
	return &tally{sum: make([]float64, labels), near: make([]int32, 0, labels+1), counts: make([]int32, min(labels, fewLabels))}
}

// add counts the edges of v. Whether a label is new is too random to branch on,
// so each is written down, and kept if its sum had no bits set.
func (t *tally) add(net *network, labels []int32, v int) {
	sum, near, n := t.sum, t.near[:cap(t.near)], len(t.near)
	row := net.neighbours(v)
	if counts := t.counts; net.weight == nil && len(sum) <= min(len(row), fewLabels) {
		// A long row is three times as quick to count first.
		for _, j := range row {
			counts[labels[j]]++
		}
		for l, count := range counts {
			old := sum[l]
			sum[l], near[n], counts[l] = old+float64(count), int32(l), 0
			n += int((math.Float64bits(old)-1)>>63) &^ same(count, 0)
		}
	} else if net.weight == nil {
		for _, j := range row {
			l := labels[j]
			old := sum[l]
			sum[l], near[n] = old+1, l
			n += int((math.Float64bits(old) - 1) >> 63)
		}
	} else {
		weights := net.weight[net.start[v]:][:len(row)]
		for k, j := range row {
			l := labels[j]
			old := sum[l]
			sum[l], near[n] = old+weights[k], l
			n += int((math.Float64bits(old) - 1) >> 63)
		}
	}
	t.near = near[:n]
}

func (t *tally) reset() {
	for _, l := range t.near {
		t.sum[l] = 0
	}
	t.near = t.near[:0]
}
