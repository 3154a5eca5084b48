package graph

import (
	"math"
	"slices"
)

// half lists each edge once, in the row of its higher end and in no order.
// Going through it builds sorted rows in linear time, with no comparison sort.
type half Graph

// lowerHalf buckets the edges. Until mergeRepeats, the sign of a weight tells
// which way the edge was listed.
func lowerHalf(n int, from, to []int32, weights []float64) *half {
	kept := func(k int) bool { return from[k] != to[k] && (weights == nil || weights[k] != 0) }
	// Row v is counted at v+2 and filled from v+1, which leaves its start at v.
	start := make([]int, n+2)
	for k, u := range from {
		if kept(k) {
			start[int(max(u, to[k]))+2]++
		}
	}
	accumulate(start)
	h := &half{start: start[:n+1], neighbors: make([]int32, start[n+1])}
	if weights != nil {
		h.weights = make([]float64, len(h.neighbors))
	}
	for k, u := range from {
		if !kept(k) {
			continue
		}
		v := to[k]
		at := &start[int(max(u, v))+1]
		h.neighbors[*at] = min(u, v)
		if weights != nil {
			h.weights[*at] = math.Copysign(weights[k], float64(v-u))
		}
		*at++
	}
	return h
}

func accumulate(counts []int) {
	for k := 1; k < len(counts); k++ {
		counts[k] += counts[k-1]
	}
}

// mergeRepeats applies the rule of New for repeated edges, in place.
func (h *half) mergeRepeats() {
	n := len(h.start) - 1
	place := make([]int, n) // 1 + where each vertex was last written
	var repeats repeatedWeights
	if h.weights != nil {
		repeats = make(repeatedWeights, n)
	}
	read, write := 0, 0
	for v := range n {
		first := write
		for ; read < h.start[v+1]; read++ {
			u := h.neighbors[read]
			if place[u] <= first {
				h.neighbors[write] = u
				write++
				place[u] = write
			}
			if repeats != nil {
				repeats.add(u, h.weights[read])
			}
		}
		if repeats != nil {
			for at := first; at < write; at++ {
				h.weights[at] = repeats.take(h.neighbors[at])
			}
		}
		h.start[v] = first
	}
	h.start[n] = write
	h.neighbors = h.neighbors[:write]
}

// repeatedWeights gathers the signed weights of one row, by neighbour.
type repeatedWeights []struct {
	total, balance float64
	count          int
}

func (r repeatedWeights) add(u int32, signed float64) {
	r[u].total += math.Abs(signed)
	r[u].balance += signed
	r[u].count++
}

func (r repeatedWeights) take(u int32) float64 {
	sums := r[u]
	clear(r[u:][:1])
	if sums.count == 2 && sums.balance == 0 {
		return sums.total / 2
	}
	return sums.total
}

// mirror returns the whole graph. Transposing sorts: the first pass writes each
// row's higher neighbours in order, and the second its lower ones from those.
func (h *half) mirror() *Graph {
	n := len(h.start) - 1
	g := &Graph{start: make([]int, n+1), neighbors: make([]int32, 2*len(h.neighbors))}
	if h.weights != nil {
		g.weights = make([]float64, len(g.neighbors))
	}
	for _, u := range h.neighbors {
		g.start[u+1]++
	}
	lower := (*Graph)(h).Degree
	for v := range n {
		g.start[v+1] += g.start[v] + lower(v)
	}
	next := slices.Clone(g.start[:n])
	transpose := func(source *Graph, v, from, to int) {
		for at := from; at < to; at++ {
			u := source.neighbors[at]
			g.neighbors[next[u]] = int32(v)
			if g.weights != nil {
				g.weights[next[u]] = source.weights[at]
			}
			next[u]++
		}
	}
	for v := range n {
		next[v] += lower(v)
		transpose((*Graph)(h), v, h.start[v], h.start[v+1])
	}
	copy(next, g.start)
	for v := range n {
		transpose(g, v, g.start[v]+lower(v), g.start[v+1])
	}
	return g
}
