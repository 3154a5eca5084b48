package multilevel

import (
	"math"
	"slices"
)

// Tally sums edge weights by the label at their far end.
type Tally struct {
	Sum []float64
	// Near lists the labels whose sum is not zero.
	Near []int32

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

// NewTally returns an empty tally for that many labels.
func NewTally(labels int) *Tally {
	return &Tally{Sum: make([]float64, labels), Near: make([]int32, 0, labels+1), counts: make([]int32, min(labels, fewLabels))}
}

// Add counts the edges of v. Whether a label is new is too random to branch on,
// so each is written down, and kept if its sum had no bits set.
func (t *Tally) Add(net *Network, labels []int32, v int) {
	sum, near, n := t.Sum, t.Near[:cap(t.Near)], len(t.Near)
	row := net.Neighbours(v)
	switch counts := t.counts; {
	case net.Weight != nil:
		weights := net.Weight[net.start[v]:][:len(row)]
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
			n += isZero(old) &^ Same(count, 0)
		}
	default:
		for _, l := range t.fetch(row, labels) {
			old := sum[l]
			sum[l], near[n] = old+1, l
			n += isZero(old)
		}
	}
	t.Near = near[:n]
}

// fetch returns the labels of a row. In loops of their own, cache misses overlap.
func (t *Tally) fetch(row, labels []int32) []int32 {
	t.row = slices.Grow(t.row[:0], len(row))
	found := t.row[:len(row)]
	for k, j := range row {
		found[k] = labels[j]
	}
	if sum, touched := t.Sum, uint64(0); len(sum) > manyLabels {
		for _, l := range found {
			touched |= math.Float64bits(sum[l])
		}
		t.touched = touched
	}
	return found
}

func isZero(x float64) int { return int((math.Float64bits(x) - 1) >> 63) }

// Reset empties the tally.
func (t *Tally) Reset() {
	for _, l := range t.Near {
		t.Sum[l] = 0
	}
	t.Near = t.Near[:0]
}
