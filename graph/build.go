package graph

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/parallel"
)

// Writing each end of an edge straight into its row misses the cache every
// time. So the entries are first dealt to blocks of neighbouring rows, few
// enough to be filled as streams, and each block is then sorted within the
// cache. All sorts are stable radix sorts: the time is linear, and the result
// the same on any number of threads.
const (
	blockEntries = 1 << 14 // aimed for
	maxBlocks    = 512     // unless a block would pass 1<<16 rows
	digitBits    = 11
)

// blocks is a graph under construction. Until a block is finished, the sign of
// a weight tells which way its edge was listed.
type blocks struct {
	*Graph
	shift int      // row v is in block v>>shift
	first []int    // where each block starts in neighbors, and the end
	rows  []uint16 // the row of each entry within its block
}

func build(n int, from, to []int32, weights []float64) *Graph {
	wanted := min(2*len(from)/blockEntries+1, maxBlocks)
	b := &blocks{Graph: &Graph{start: make([]int, n+1)}, shift: min(bits.Len(uint(n/wanted)), 16)}
	workers := min(parallel.Workers(16), len(from)/blockEntries+1)
	b.deal(workers, from, to, weights)
	_ = parallel.Run(context.Background(), workers, len(b.first)-1, func() func(int) { // That context never ends.
		s := new(blockSorter)
		return func(block int) { b.finish(block, s) }
	})
	b.closeGaps()
	return b.Graph
}

// deal puts both ends of each edge in their blocks.
func (b *blocks) deal(workers int, from, to []int32, weights []float64) {
	shift := b.shift & 31
	b.first = make([]int, b.NumVertices()>>shift+2)
	share := func(worker int) (int, int) { return len(from) * worker / workers, len(from) * (worker + 1) / workers }
	places := make([][]int, workers)
	parallel.Each(workers, workers, func(worker int) {
		counts := make([]int, len(b.first))
		for k, end := share(worker); k < end; k++ {
			if u, v := from[k], to[k]; u != v && (weights == nil || weights[k] != 0) {
				counts[u>>shift]++
				counts[v>>shift]++
			}
		}
		places[worker] = counts
	})
	total := 0
	for block := range b.first {
		b.first[block] = total
		for _, counts := range places {
			counts[block], total = total, total+counts[block]
		}
	}
	b.neighbors, b.rows = memory.Make[int32](total), memory.Make[uint16](total)
	if weights != nil {
		b.weights = memory.Make[float64](total)
	}
	parallel.Each(workers, workers, func(worker int) {
		next, neighbors, rows, mask := places[worker], b.neighbors, b.rows, int32(1)<<shift-1
		for k, end := share(worker); k < end; k++ {
			u, v := from[k], to[k]
			if u == v || weights != nil && weights[k] == 0 {
				continue
			}
			i := next[u>>shift]
			next[u>>shift] = i + 1
			j := next[v>>shift]
			next[v>>shift] = j + 1
			neighbors[i], rows[i], neighbors[j], rows[j] = v, uint16(u&mask), u, uint16(v&mask)
			if weights != nil {
				b.weights[i], b.weights[j] = weights[k], -weights[k]
			}
		}
	})
}

// blockSorter holds the entries of one block, each as row<<32 | neighbour.
type blockSorter struct {
	keys, spareKeys       []uint64
	weights, spareWeights []float64 // empty if the graph is unweighted
	counts                []int
	neighbors             []int32
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// sortBy sorts stably by the width bits from shift up.
func (s *blockSorter) sortBy(shift, width int) {
	s.counts = resized(s.counts, 1<<width)
	clear(s.counts)
	keys, sorted, counts, mask := s.keys, resized(s.spareKeys, len(s.keys)), s.counts, uint64(1)<<width-1
	weights, moved := s.weights, resized(s.spareWeights, len(s.weights))
	shift &= 63
	for _, key := range keys {
		counts[key>>shift&mask]++
	}
	total := 0
	for digit, count := range counts {
		counts[digit], total = total, total+count
	}
	for k, key := range keys {
		at := counts[key>>shift&mask]
		counts[key>>shift&mask] = at + 1
		sorted[at] = key
		if len(weights) > 0 {
			moved[at] = weights[k]
		}
	}
	s.keys, s.spareKeys, s.weights, s.spareWeights = sorted, keys, moved, weights
}

// finish sorts a block and merges its repeats. It leaves the rows at the front
// of the block's space, and the degree of each vertex v in start[v+1].
func (b *blocks) finish(block int, s *blockSorter) {
	low, high := b.first[block], b.first[block+1]
	neighbors, rows := b.neighbors[low:high], b.rows[low:high]
	if b.weights != nil {
		s.weights = append(s.weights[:0], b.weights[low:high]...)
	}
	degrees := b.start[min(block<<b.shift+1, len(b.start)):]
	if s.ascending(rows, neighbors, 1<<b.shift) {
		b.place(low, high, degrees[:min(len(degrees), 1<<b.shift)], s)
		return
	}
	s.keys = resized(s.keys, len(rows))
	for k, row := range rows {
		s.keys[k] = uint64(row)<<32 | uint64(neighbors[k])
	}
	width := bits.Len(uint(b.NumVertices() - 1))
	passes := (width + digitBits - 1) / digitBits
	for pass := range passes {
		s.sortBy(width*pass/passes, width*(pass+1)/passes-width*pass/passes)
	}
	s.sortBy(32, b.shift)

	keys, kept := s.keys, 0
	for k, end := 0, 0; k < len(keys); k = end {
		for end++; end < len(keys) && keys[end] == keys[k]; {
			end++
		}
		neighbors[kept] = int32(uint32(keys[k]))
		if b.weights != nil {
			b.weights[low+kept] = mergeWeights(s.weights[k:end])
		}
		degrees[keys[k]>>32]++
		kept++
	}
}

// ascending reports whether each row came in order and without repeats, as it
// does from a file that lists its edges in order.
func (s *blockSorter) ascending(rows []uint16, neighbors []int32, height int) bool {
	s.counts = resized(s.counts, height)
	least := s.counts
	clear(least)
	for k, row := range rows {
		if int(neighbors[k]) < least[row] {
			return false
		}
		least[row] = int(neighbors[k]) + 1
	}
	return true
}

// place finishes a block whose rows need only be told apart.
func (b *blocks) place(low, high int, degrees []int, s *blockSorter) {
	neighbors, rows, next := b.neighbors[low:high], b.rows[low:high], s.counts
	for _, row := range rows {
		degrees[row]++
	}
	total := 0
	for row, degree := range degrees {
		next[row], total = total, total+degree
	}
	s.neighbors = append(s.neighbors[:0], neighbors...)
	weights := s.weights
	for k, v := range s.neighbors {
		at := next[rows[k]]
		next[rows[k]], neighbors[at] = at+1, v
		if len(weights) > 0 {
			b.weights[low+at] = math.Abs(weights[k])
		}
	}
}

// mergeWeights applies the rule of New to the signed weights of one edge.
func mergeWeights(signed []float64) float64 {
	if len(signed) == 2 && signed[0] == -signed[1] {
		return math.Abs(signed[0])
	}
	for k, w := range signed {
		signed[k] = math.Abs(w)
	}
	slices.Sort(signed) // so that the order of the rows does not round the sum
	total := 0.0
	for _, w := range signed {
		total += w
	}
	return total
}

// closeGaps joins the finished blocks.
func (b *blocks) closeGaps() {
	n := b.NumVertices()
	accumulate(b.start)
	if b.start[n] == len(b.neighbors) {
		return
	}
	for block, source := range b.first[:len(b.first)-1] {
		low, high := b.start[block<<b.shift], b.start[min((block+1)<<b.shift, n)]
		copy(b.neighbors[low:high], b.neighbors[source:])
		if b.weights != nil {
			copy(b.weights[low:high], b.weights[source:])
		}
	}
	b.neighbors, b.weights = trimmed(b.neighbors, b.start[n]), trimmed(b.weights, b.start[n])
}

// trimmed returns the first n items, copied if that frees much memory.
func trimmed[T any](items []T, n int) []T {
	if n < len(items)/4*3 {
		return slices.Clone(items[:n])
	}
	return items[:min(n, len(items))]
}

func accumulate(counts []int) {
	for k := 1; k < len(counts); k++ {
		counts[k] += counts[k-1]
	}
}
