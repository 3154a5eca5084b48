package walk

import (
	"math"
	"slices"
)

// sweepOrder colours the variables greedily and lists them by colour. Successive
// proposals then do not wait for each other, on a CPU or a GPU. Within a colour
// it groups rows of the same shape, so that loops over them branch predictably.
func (r rows) sweepOrder() (order, colours []int32) {
	n := len(r.start) - 1
	colour, taken := make([]int32, n), make([]int32, n+2)
	keys := make([]uint64, n)
	colours = []int32{0}
	for i := range n {
		from, to := r.start[i], r.start[i+1]
		negative := 0
		for k, j := range r.column[from:to] {
			taken[colour[j]] = int32(i + 1)
			negative += int(math.Float64bits(r.value[from+k]) >> 63)
		}
		c := 1
		for taken[c] == int32(i+1) {
			c++
		}
		if c == len(colours) {
			colours = append(colours, 0)
		}
		colour[i] = int32(c)
		colours[c]++
		keys[i] = uint64(min((to-from+1)/2, 1<<16-1))<<48 | uint64(min(negative, 1<<16-1))<<32 | uint64(i)
	}
	for c := 1; c < len(colours); c++ {
		colours[c] += colours[c-1]
	}
	slices.Sort(keys)
	order, next := make([]int32, n), slices.Clone(colours)
	for _, key := range keys {
		i := int32(uint32(key))
		order[next[colour[i]-1]] = i
		next[colour[i]-1]++
	}
	return order, colours
}
