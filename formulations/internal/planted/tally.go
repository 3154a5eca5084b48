package planted

import (
	"math"
	"slices"
)

// tally sums edge weights by the label at their far end.
type tally struct {
	sum []float64
	// near lists the labels whose sum is not zero.
	near []int32

	// counts is zero between calls, and row holds the labels of one row.
	counts, row []int32
	// touched keeps the reads that only warm the cache from being dropped.
	touched uint64
}

const (
	// fewLabels is the most that a tally counts in integers.
	fewLabels = 1 << 10
	// manyLabels is where the sums outgrow the cache.
	manyLabels = 1 << 14
)

func newTally(labels int) *tally {
	return &tally{sum: make([]float64, labels), near: make([]int32, 0, labels+1), counts: make([]int32, min(labels, fewLabels))}
}

// add counts the edges of v. Whether a label is new is too random to branch on,
// so each is written down, and kept if its sum had no bits set.
func (t *tally) add(net *network, labels []int32, v int) {
	sum, near, n := t.sum, t.near[:cap(t.near)], len(t.near)
	row := net.neighbours(v)
	switch counts := t.counts; {
	case net.weight != nil:
		weights := net.weight[net.start[v]:][:len(row)]
		for k, l := range t.fetch(row, labels) {
			old := sum[l]
			sum[l], near[n] = old+weights[k], l
			n += isZero(old)
		}
	case len(sum) <= min(len(row), fewLabels):
		// A long row is quicker to count first.
		for _, j := range row {
			counts[labels[j]]++
		}
		for l, count := range counts {
			old := sum[l]
			sum[l], near[n], counts[l] = old+float64(count), int32(l), 0
			n += isZero(old) &^ same(count, 0)
		}
	default:
		for _, l := range t.fetch(row, labels) {
			old := sum[l]
			sum[l], near[n] = old+1, l
			n += isZero(old)
		}
	}
	t.near = near[:n]
}

// fetch returns the labels of a row. In loops of their own, cache misses overlap.
func (t *tally) fetch(row, labels []int32) []int32 {
	t.row = slices.Grow(t.row[:0], len(row))
	found := t.row[:len(row)]
	for k, j := range row {
		found[k] = labels[j]
	}
	if sum, touched := t.sum, uint64(0); len(sum) > manyLabels {
		for _, l := range found {
			touched |= math.Float64bits(sum[l])
		}
		t.touched = touched
	}
	return found
}

func isZero(x float64) int { return int((math.Float64bits(x) - 1) >> 63) }

func (t *tally) reset() {
	for _, l := range t.near {
		t.sum[l] = 0
	}
	t.near = t.near[:0]
}
