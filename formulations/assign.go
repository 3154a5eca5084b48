package formulations

import (
	"slices"

	"github.com/lehr-solver/lehr/graph"
)

const unplaced = -1

// assign labels each vertex with the place in medoids of the one that it joins.
func assign(g *graph.Graph, medoids []int32) []int32 {
	labels := nearest(g, medoids)
	spread(g, labels, len(medoids))
	placeComponents(g, labels, len(medoids))
	return labels
}

// nearest leaves unplaced the vertices at distance 1 from every medoid.
func nearest(g *graph.Graph, medoids []int32) []int32 {
	n, jaccard := g.NumVertices(), graph.NewJaccard(g, 1)
	labels, best := slices.Repeat([]int32{unplaced}, n), make([]float64, n)
	for c, v := range medoids {
		labels[v], best[v] = int32(c), 2 // above any similarity: a medoid keeps itself
	}
	tied := make([][]int32, n) // the further medoids that are just as near
	for c, medoid := range medoids {
		for v, similarity := range jaccard.Similar(int(medoid)) {
			if similarity > best[v] {
				labels[v], best[v], tied[v] = int32(c), similarity, tied[v][:0]
			} else if similarity == best[v] {
				tied[v] = append(tied[v], int32(c))
			}
		}
	}
	// Only the vertices that are sure of their medoid vote on the ties.
	sure := slices.Clone(labels)
	for v := range tied {
		if len(tied[v]) > 0 {
			sure[v] = unplaced
		}
	}
	b := ballot{votes: make([]float64, len(medoids))}
	for v := range tied {
		if len(tied[v]) > 0 {
			b.count(g, sure, v)
			labels[v] = b.winner(labels[v], tied[v])
		}
	}
	return labels
}

// spread places vertices by their neighbours, in waves outwards from the placed
// ones, so that no vertex's turn depends on its number.
func spread(g *graph.Graph, labels []int32, k int) {
	var wave, choices []int32
	seen := make([]bool, len(labels))
	for v, label := range labels {
		if seen[v] = label != unplaced; seen[v] {
			wave = append(wave, int32(v))
		}
	}
	b := ballot{votes: make([]float64, k)}
	for len(wave) > 0 {
		var next []int32
		for _, v := range wave {
			next = appendUnseen(next, g.Neighbors(int(v)), seen)
		}
		wave, choices = next, choices[:0]
		for _, v := range wave {
			b.count(g, labels, int(v))
			choices = append(choices, b.winner(b.named[0], b.named))
		}
		for at, v := range wave {
			labels[v] = choices[at]
		}
	}
}

func appendUnseen(list, vertices []int32, seen []bool) []int32 {
	for _, v := range vertices {
		if !seen[v] {
			list, seen[v] = append(list, v), true
		}
	}
	return list
}

// ballot adds up the weight of one vertex's edges into each cluster.
type ballot struct {
	votes []float64
	named []int32 // the clusters with votes
}

func (b *ballot) count(g *graph.Graph, labels []int32, v int) {
	for _, c := range b.named {
		b.votes[c] = 0
	}
	b.named = b.named[:0]
	weights := g.Weights(v)
	for at, u := range g.Neighbors(v) {
		c, w := labels[u], 1.0
		if c == unplaced {
			continue
		}
		if weights != nil {
			w = weights[at]
		}
		if b.votes[c] == 0 {
			b.named = append(b.named, c)
		}
		b.votes[c] += w
	}
}

// winner returns the first candidate with the most votes.
func (b *ballot) winner(first int32, others []int32) int32 {
	for _, c := range others {
		if b.votes[c] > b.votes[first] {
			first = c
		}
	}
	return first
}

// placeComponents puts each connected component without a medoid, whole, into
// the cluster that is then the smallest. Nothing ties it to any of them.
func placeComponents(g *graph.Graph, labels []int32, k int) {
	clusters := make([]sized, k)
	for _, c := range labels {
		if c != unplaced {
			clusters[c] = sized{c, clusters[c].size + 1}
		}
	}
	slices.SortStableFunc(clusters, func(a, b sized) int { return a.size - b.size })
	seen := make([]bool, len(labels))
	var component []int32
	for v := range labels {
		if labels[v] != unplaced {
			continue
		}
		component, seen[v] = append(component[:0], int32(v)), true
		for at := 0; at < len(component); at++ {
			labels[component[at]] = clusters[0].label
			component = appendUnseen(component, g.Neighbors(int(component[at])), seen)
		}
		clusters[0].size += len(component)
		siftDown(clusters)
	}
}

type sized struct {
	label int32
	size  int
}

// siftDown restores a heap, smallest first, whose top has grown.
func siftDown(heap []sized) {
	for at, child := 0, 1; child < len(heap); at, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].size < heap[child].size {
			child++
		}
		if heap[at].size <= heap[child].size {
			return
		}
		heap[at], heap[child] = heap[child], heap[at]
	}
}
