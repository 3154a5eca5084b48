package walk

import (
	"math"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

// rows is a symmetric sparse matrix before rounding.
type rows struct {
	start  []int
	column []int32
	value  []float64
}

func compileSparse(m *Model, p *model.Problem, entries model.Sparse) {
	given := scatter(p.N, entries)
	if p.Encoding == model.Binary && len(p.RankOne.U) == 0 {
		m.Order, m.Colours = given.sweepOrder()
	}
	sorted := given.transpose(m.Order)

	s := newSurvey(p.N)
	for i := range p.N {
		row := sorted.value[sorted.start[i]:sorted.start[i+1]]
		var sum, size float64
		for _, v := range row {
			sum, size = sum+v, size+math.Abs(v)
		}
		s.sums[i], s.sizes[i] = sum, size
	}
	noteAll(s, sorted.value)
	for k := range min(samples, len(sorted.value)) {
		s.sample(sorted.value[Below(Draw(0, int64(k)), min(len(sorted.value), math.MaxInt32))])
	}
	scale := 1 / s.scale(m, p, 0)

	m.Start, m.Column, m.Value = sorted.start, sorted.column, make([]int64, len(sorted.value))
	for k, v := range sorted.value {
		m.Value[k] = int64(math.RoundToEven(v * scale))
	}
}

// scatter lists each coupling under both of its variables, in the given order.
func scatter(n int, s model.Sparse) rows {
	start := make([]int, n+2)
	for k, v := range s.Value {
		if v != 0 {
			start[s.I[k]+2]++
			start[s.J[k]+2]++
		}
	}
	for i := range n {
		start[i+2] += start[i+1]
	}
	column, value, next := make([]int32, start[n+1]), make([]float64, start[n+1]), start[1:]
	for k, v := range s.Value {
		if v != 0 {
			i, j := s.I[k], s.J[k]
			a, b := next[i], next[j]
			column[a], value[a], column[b], value[b] = j, v, i, v
			next[i], next[j] = a+1, b+1
		}
	}
	return rows{start[:n+1], column, value}
}

// transpose renumbers the variables by order, if there is one. As the matrix is
// symmetric this sorts its rows, and so brings repeats together to be added.
func (r rows) transpose(order []int32) rows {
	n := len(r.start) - 1
	variable := func(at int) int {
		if order == nil {
			return at
		}
		return int(order[at])
	}
	start, next := make([]int, n+1), make([]int, n)
	for at := range n {
		i := variable(at)
		next[i] = start[at]
		start[at+1] = start[at] + r.start[i+1] - r.start[i]
	}
	column, value := make([]int32, len(r.column)), make([]float64, len(r.column))
	for at := range n {
		from, to := r.start[variable(at)], r.start[variable(at)+1]
		values := r.value[from:to]
		for k, j := range r.column[from:to] {
			slot := next[j]
			column[slot], value[slot], next[j] = int32(at), values[k], slot+1
		}
	}
	kept := 0
	for at := range n {
		from, to, last := start[at], start[at+1], int32(-1)
		start[at] = kept
		for k := from; k < to; k++ {
			if column[k] == last {
				value[kept-1] += value[k]
				continue
			}
			last = column[k]
			column[kept], value[kept] = last, value[k]
			kept++
		}
	}
	start[n] = kept
	return rows{start, column[:kept], value[:kept]}
}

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
