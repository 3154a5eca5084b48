package walk

import (
	"math"
	"sync/atomic"

	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/memory"
)

const (
	// Neighbours are near if their numbers differ by at most one part in nearShare. There
	// are then up to stretches, but none so short that rows of one shape become few.
	nearShare    = 16
	stretches    = 64
	leastStretch = 1024
)

// sweepOrder colours the variables greedily and lists them by colour. Successive
// proposals then do not wait for each other, on a CPU or a GPU. Within a colour
// it groups rows of the same shape, so that loops over them branch predictably.
// But if most neighbours have nearby numbers, as in a lattice, it first keeps stretches
// of the numbering together, so that threads have few neighbours in common.
func (r rows) sweepOrder(c crew.Crew) (order, colours []int32) {
	n := len(r.start) - 1
	order, pairs, negatives := make([]int32, n), make([]int32, n), make([]int32, n)
	var far atomic.Int64
	r.eachRange(c, func(from, to int) {
		distant := 0
		for i := from; i < to; i++ {
			for _, j := range r.column[r.start[i]:r.start[i+1]] {
				distant += int(uint64(n/nearShare-max(int(j)-i, i-int(j))) >> 63)
			}
			values, negative := r.value[r.start[i]:r.start[i+1]], 0
			for _, v := range values {
				negative += int(math.Float64bits(v) >> 63)
			}
			order[i], pairs[i], negatives[i] = int32(i), int32(min((len(values)+1)/2, math.MaxUint16)), int32(min(negative, math.MaxUint16))
		}
		far.Add(int64(distant))
	})
	var colour []int32
	c.Limit(c.Parts(len(r.column), grain)).Each(2, func(task int, _ crew.Crew) {
		if task == 0 {
			colour = r.colour()
			return
		}
		order, _ = sortBy(order, negatives)
		order, _ = sortBy(order, pairs)
		if n >= nearShare*leastStretch/2 && int(far.Load()) < len(r.column)/4 {
			stretch, size := pairs, int32(max(n/stretches, leastStretch))
			for i := range int32(n) {
				stretch[i] = i / size
			}
			order, _ = sortBy(order, stretch)
		}
	})
	// No variable has colour 0, so its end is the first colour's start.
	return sortBy(order, colour)
}

// colour gives each variable in turn the first colour, from 1, that no neighbour has.
func (r rows) colour() []int32 {
	n := len(r.start) - 1
	colour, taken := memory.Aligned[int32](n), make([]int32, n+2)
	for i := range int32(n) {
		for _, j := range r.column[r.start[i]:r.start[i+1]] {
			taken[colour[j]] = i + 1
		}
		c := int32(1)
		for taken[c] == i+1 {
			c++
		}
		colour[i] = c
	}
	return colour
}

// sortBy sorts variables stably by a small key, and returns where each key ends.
func sortBy(variables, key []int32) (sorted, ends []int32) {
	ends = []int32{0}
	for _, k := range key {
		for int(k) >= len(ends) {
			ends = append(ends, 0)
		}
		ends[k]++
	}
	var at int32
	for k, count := range ends {
		ends[k], at = at, at+count
	}
	sorted = make([]int32, len(variables))
	for _, i := range variables {
		sorted[ends[key[i]]] = i
		ends[key[i]]++
	}
	return sorted, ends
}
