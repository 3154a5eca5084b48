package graph

import "math"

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
	s := scatter{to: (*Graph)(h), next: start[1:]}
	for k, u := range from {
		if !kept(k) {
			continue
		}
		v, w := to[k], 0.0
		if weights != nil {
			w = math.Copysign(weights[k], float64(v-u))
		}
		if s.add(max(u, v), min(u, v), w) {
			s.flush()
		}
	}
	s.flush()
	return h
}

// scatter appends entries to the rows of a graph. It finds the places of a
// whole batch before it writes any, so that the cache misses overlap.
type scatter struct {
	to    *Graph
	next  []int // the end of each row
	count int
	batch [512]struct {
		place    int
		neighbor int32
		weight   float64
	}
}

// add reports whether the batch is now full.
func (s *scatter) add(row, neighbor int32, weight float64) bool {
	e := &s.batch[s.count]
	e.place, e.neighbor, e.weight = int(row), neighbor, weight
	s.count++
	return s.count == len(s.batch)
}

func (s *scatter) flush() {
	batch, next, neighbors, weights := s.batch[:s.count], s.next, s.to.neighbors, s.to.weights
	for k := range batch {
		row := batch[k].place
		batch[k].place = next[row]
		next[row]++
	}
	for _, e := range batch {
		neighbors[e.place] = e.neighbor
		if weights != nil {
			weights[e.place] = e.weight
		}
	}
	s.count = 0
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
	s := scatter{to: g, next: make([]int, n)}
	transpose := func(source *Graph, skip func(v int) int) {
		for v := range n {
			for at := source.start[v] + skip(v); at < source.start[v+1]; at++ {
				if s.add(source.neighbors[at], int32(v), source.weight(at)) {
					s.flush()
				}
			}
		}
		s.flush()
	}
	for v := range n {
		s.next[v] = g.start[v] + lower(v)
	}
	transpose((*Graph)(h), func(int) int { return 0 })
	copy(s.next, g.start)
	transpose(g, lower)
	return g
}
