package graph

import (
	"fmt"
	"math"
	"slices"
)

// Agreement tells how close a clustering is to the true one. Each score is 1
// if they are the same.
type Agreement struct {
	// ARI is the adjusted Rand index (Hubert and Arabie 1985).
	ARI float64
	// AMI is the adjusted mutual information (Vinh, Epps and Bailey 2010),
	// scaled by the arithmetic mean of the two entropies.
	AMI float64
	// BestMatch is the mean, over the clusters found, of the highest Jaccard
	// similarity to a true cluster.
	BestMatch float64
	// ExactMatches counts the clusters found that equal a true one.
	ExactMatches int
}

// Compare returns the agreement of two clusterings of the same vertices, whose
// labels may be any numbers.
func Compare(labels, truth []int32) (Agreement, error) {
	if len(labels) != len(truth) {
		return Agreement{}, fmt.Errorf("%d labels for %d true labels", len(labels), len(truth))
	}
	labels, k := Renumber(labels)
	truth, trueK := Renumber(truth)
	if slices.Equal(labels, truth) {
		// This covers every case in which an adjusted score is 0/0.
		return Agreement{ARI: 1, AMI: 1, BestMatch: 1, ExactMatches: k}, nil
	}
	t := table{n: len(labels), found: clusterSizes(labels, k), truth: clusterSizes(truth, trueK)}
	t.fill(labels, truth)
	a := Agreement{ARI: t.adjustedRand(), AMI: t.adjustedInformation()}
	a.BestMatch, a.ExactMatches = t.bestMatch()
	return a, nil
}

// table is the contingency table of two clusterings, without its empty cells.
type table struct {
	n            int
	found, truth []int // cluster sizes
	cells        []cell
}

type cell struct {
	found, truth int32
	count        int
}

func (t *table) fill(labels, truth []int32) {
	place := map[[2]int32]int{}
	for v, c := range labels {
		key := [2]int32{c, truth[v]}
		at, ok := place[key]
		if !ok {
			at, place[key] = len(t.cells), len(t.cells)
			t.cells = append(t.cells, cell{found: c, truth: truth[v]})
		}
		t.cells[at].count++
	}
}

func (t *table) adjustedRand() float64 {
	var both, found, truth float64
	for _, c := range t.cells {
		both += pairs(c.count)
	}
	for _, size := range t.found {
		found += pairs(size)
	}
	for _, size := range t.truth {
		truth += pairs(size)
	}
	expected := found * (truth / pairs(t.n))
	return (both - expected) / ((found+truth)/2 - expected)
}

func (t *table) bestMatch() (mean float64, exact int) {
	best := make([]float64, len(t.found))
	for _, c := range t.cells {
		union := t.found[c.found] + t.truth[c.truth] - c.count
		best[c.found] = max(best[c.found], float64(c.count)/float64(union))
		if union == c.count {
			exact++
		}
	}
	for _, score := range best {
		mean += score
	}
	return mean / float64(len(best)), exact
}

// adjustedInformation works with sums of x ln x. With A, B and C those of the
// two margins and the cells, n times the mutual information is C - A - B +
// n ln n, and all but C cancels against its expectation.
func (t *table) adjustedInformation() float64 {
	var cells, margins, expected float64
	for _, c := range t.cells {
		cells += xLogX(c.count)
	}
	// The expectation depends on the sizes alone, and fewer than sqrt(2n) of
	// those are distinct.
	truth := tally(t.truth)
	for _, b := range truth {
		margins += b.clusters * xLogX(b.size)
	}
	for _, a := range tally(t.found) {
		margins += a.clusters * xLogX(a.size)
		for _, b := range truth {
			expected += a.clusters * b.clusters * expectedXLogX(t.n, a.size, b.size)
		}
	}
	return (cells - expected) / (margins/2 - expected)
}

type sizeCount struct {
	size     int
	clusters float64
}

func tally(sizes []int) []sizeCount {
	var counts []sizeCount
	for _, size := range slices.Sorted(slices.Values(sizes)) {
		if len(counts) == 0 || counts[len(counts)-1].size != size {
			counts = append(counts, sizeCount{size: size})
		}
		counts[len(counts)-1].clusters++
	}
	return counts
}

// expectedXLogX returns the mean of x ln x, where x is the overlap of random
// sets of a and b among n vertices. It walks the hypergeometric distribution
// outwards from its mode, until the terms vanish. gonum has no such distribution.
func expectedXLogX(n, a, b int) float64 {
	const negligible = 1e-30
	rise := func(x int) float64 { // P(x+1) / P(x)
		return float64(a-x) * float64(b-x) / (float64(x+1) * float64(n-a-b+x+1))
	}
	mode := int((int64(a) + 1) * (int64(b) + 1) / (int64(n) + 2))
	mass, sum := 1.0, xLogX(mode)
	for x, p := mode, 1.0; x < min(a, b) && p > negligible; x++ {
		p *= rise(x)
		mass += p
		sum += p * xLogX(x+1)
	}
	for x, p := mode, 1.0; x > max(0, a-n+b) && p > negligible; x-- {
		p /= rise(x - 1)
		mass += p
		sum += p * xLogX(x-1)
	}
	return sum / mass
}

func xLogX(x int) float64 {
	if x < 2 {
		return 0
	}
	return float64(x) * math.Log(float64(x))
}
