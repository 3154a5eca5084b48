package multilevel

import (
	"math"
	"math/bits"
	"slices"
)

// Tally sums edge weights by the label at their far end.
type Tally struct {
	Sum []float64
	// Near lists the labels whose sum is not zero.
	Near []int32

	// keys is empty unless the tally hashes its labels to slots, which then stand for
	// them in Sum and Near. It holds each slot's label plus one.
	keys []int32
	// counts is zero between calls.
	counts []int32
	// row and weights hold the edges that sift has set aside.
	row     []int32
	weights []float64
}

const (
	// fewLabels is the most that a tally counts in integers.
	fewLabels = 1 << 10
	// manyLabels is where a sum for each outgrows a core's cache.
	manyLabels = 1 << 15
	// slotsPerEdge keeps collisions, and the branches that they mispredict, rare.
	slotsPerEdge = 16
)

// NewTally returns an empty tally for that many labels.
func NewTally(labels int) *Tally {
	return &Tally{Sum: make([]float64, labels), Near: make([]int32, 0, labels+1), counts: make([]int32, min(labels, fewLabels))}
}

// expect readies an empty tally for some edges with that many labels. If the labels
// are many and the edges few it hashes them, so read Near through label.
func (t *Tally) expect(labels, edges int) {
	slots := labels
	if labels > manyLabels {
		slots = min(1<<bits.Len(uint(slotsPerEdge*edges)), labels)
	}
	if slots > cap(t.Sum) {
		room := slots + slots/4
		t.Sum, t.Near, t.counts = make([]float64, room), make([]int32, 0, room+1), make([]int32, min(room, fewLabels))
	}
	t.Sum, t.keys = t.Sum[:slots], t.keys[:0]
	if slots < labels {
		t.keys = slices.Grow(t.keys, slots)[:slots]
	}
}

// label returns that for which an item of Near stands.
func (t *Tally) label(slot int32) int32 {
	if len(t.keys) == 0 {
		return slot
	}
	return t.keys[slot] - 1
}

// Add counts the edges of v.
func (t *Tally) Add(net *Network, labels []int32, v int) {
	if row := net.Neighbours(v); t.long(net, len(row)) {
		counts := t.counts[:len(t.Sum)]
		for _, j := range row {
			counts[labels[j]]++
		}
		sum, near, n := t.Sum, t.Near[:cap(t.Near)], len(t.Near)
		for l, count := range counts {
			old := sum[l]
			sum[l], near[n], counts[l] = old+float64(count), int32(l), 0
			n += isZero(old) &^ Same(count, 0)
		}
		t.Near = t.Near[:n]
		return
	}
	if home, _ := t.sift(net, labels, v); home > 0 {
		t.Put(labels[v], home)
	}
	t.addAway(net)
}

// Put counts a weight above zero for a label.
func (t *Tally) Put(l int32, weight float64) {
	old, n := t.Sum[l], len(t.Near)
	t.Sum[l], t.Near[:n+1][n] = old+weight, l
	t.Near = t.Near[:n+isZero(old)]
}

// long reports whether a row is quicker to count in integers first.
func (t *Tally) long(net *Network, edges int) bool {
	return net.Weight == nil && len(t.keys) == 0 && len(t.Sum) <= min(edges, fewLabels)
}

// sift returns the weight from v to its own cluster and to all others, and sets the
// edges to those aside.
func (t *Tally) sift(net *Network, labels []int32, v int) (home, away float64) {
	row, own, n := net.Neighbours(v), labels[v], 0
	if len(row) > cap(t.row) {
		t.row, t.weights = make([]int32, 2*len(row)), make([]float64, 2*len(row))
	}
	found := t.row[:len(row)]
	if net.Weight == nil {
		for _, j := range row {
			l := labels[j]
			if found[n] = l; l != own {
				n++
			}
		}
		t.row = t.row[:n]
		return float64(len(row) - n), float64(n)
	}
	weights, kept := net.Weights(v)[:len(row)], t.weights[:len(row)]
	for k, j := range row {
		l, w := labels[j], weights[k]
		same := Same(l, own)
		inside := math.Float64frombits(math.Float64bits(w) & -uint64(same))
		found[n], kept[n], home, away = l, w, home+inside, away+(w-inside)
		n += 1 - same
	}
	t.row = t.row[:n]
	return home, away
}

// addAway counts the edges that sift has set aside. Whether a label is new is too
// random to branch on, so each is written down, and kept if its sum had no bits set.
func (t *Tally) addAway(net *Network) {
	sum, near, n, row := t.Sum, t.Near[:cap(t.Near)], len(t.Near), t.row
	if keys := t.keys; len(keys) > 0 {
		mask := uint32(len(keys) - 1)
		for k, l := range row {
			slot := uint32(uint64(l)*0x9e3779b97f4a7c15>>32) & mask
			for int64(keys[slot])*int64(keys[slot]^(l+1)) != 0 {
				slot = (slot + 1) & mask
			}
			keys[slot], row[k] = l+1, int32(slot)
		}
	}
	if net.Weight == nil {
		for _, l := range row {
			old := sum[l]
			sum[l], near[n] = old+1, l
			n += isZero(old)
		}
	} else {
		weights := t.weights[:len(row)]
		for k, l := range row {
			old := sum[l]
			sum[l], near[n] = old+weights[k], l
			n += isZero(old)
		}
	}
	t.Near = t.Near[:n]
}

func isZero(x float64) int { return int((math.Float64bits(x) - 1) >> 63) }

// Reset empties the tally.
func (t *Tally) Reset() {
	sum := t.Sum
	for _, l := range t.Near {
		sum[l] = 0
	}
	if keys := t.keys; len(keys) > 0 {
		for _, slot := range t.Near {
			keys[slot] = 0
		}
	}
	t.Near = t.Near[:0]
}
