package walk

import (
	"math"

	"github.com/lehr-solver/lehr/internal/crew"
)

// sweepOrder colours the variables greedily and lists them by colour. Successive
// proposals then do not wait for each other, on a CPU or a GPU. Within a colour
// it groups rows of the same shape, so that loops over them branch predictably.
func (r rows) sweepOrder(c crew.Crew) (order, colours []int32) {
	n := len(r.start) - 1
	order, pairs, negatives := make([]int32, n), make([]int32, n), make([]int32, n)
	r.eachRange(c, func(from, to int) {
		for i := from; i < to; i++ {
			values, negative := r.value[r.start[i]:r.start[i+1]], 0
			for _, v := range values {
				negative += int(math.Float64bits(v) >> 63)
			}
			order[i], pairs[i], negatives[i] = int32(i), int32(min((len(values)+1)/2, math.MaxUint16)), int32(min(negative, math.MaxUint16))
		}
	})
	var colour []int32
	c.Limit(c.Parts(len(r.column), grain)).Each(2, func(task int, _ crew.Crew) {
		if task == 0 {
			colour = r.colour()
			return
		}
		order, _ = sortBy(order, negatives)
		order, _ = sortBy(order, pairs)
	})
	// No variable has colour 0, so its end is the first colour's start.
	return sortBy(order, colour)
}

// colour gives each variable in turn the first colour, from 1, that no neighbour has.
func (r rows) colour() []int32 {
	n := len(r.start) - 1
	colour, taken := Aligned[int32](n), make([]int32, n+2)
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
