package walk

import (
	"math"
	"slices"
	"unsafe"

	"github.com/lehr-solver/lehr/model"
)

// rows is a symmetric sparse matrix before rounding.
type rows struct {
	start  []int
	column []int32
	value  []float64
}

// cacheRows is about the most rows whose ends stay in cache.
const cacheRows = 1 << 16

func compileSparse(m *Model, p *model.Problem, entries model.Sparse) {
	given := scatter(p.N, entries)
	if plainBinary(p) {
		m.Order, m.Colours = given.sweepOrder()
	}
	sorted := given
	if m.Order != nil || !given.isSorted() {
		sorted = given.renumber(m.Order)
	}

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

	// Rounding in place spares a third of the memory.
	m.Start, m.Column = sorted.start, sorted.column
	m.Value = unsafe.Slice((*int64)(unsafe.Pointer(unsafe.SliceData(sorted.value))), len(sorted.value))
	for k, v := range sorted.value {
		m.Value[k] = int64(math.RoundToEven(v * scale))
	}
}

// scatter lists each coupling under both of its variables, in the given order.
func scatter(n int, s model.Sparse) rows {
	start := Aligned[int](n + 2)
	for k, v := range s.Value {
		if v != 0 {
			start[s.I[k]+2]++
			start[s.J[k]+2]++
		}
	}
	for i := range n {
		start[i+2] += start[i+1]
	}
	total := start[n+1]
	column, value, next := Aligned[int32](total), Aligned[float64](total), start[1:]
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

// isSorted reports whether columns rise within each row, as they do if the
// couplings were given in order and once.
func (r rows) isSorted() bool {
	for i, to := range r.start[1:] {
		for k := r.start[i] + 1; k < to; k++ {
			if r.column[k-1] >= r.column[k] {
				return false
			}
		}
	}
	return true
}

// renumber puts the variables in order, if there is one, sorts each row and adds
// up repeats in the order in which they were given.
func (r rows) renumber(order []int32) rows {
	n := len(r.start) - 1
	if order == nil {
		order = make([]int32, n)
		for i := range order {
			order[i] = int32(i)
		}
	}
	out := rows{Aligned[int](n + 1), Aligned[int32](len(r.column)), Aligned[float64](len(r.column))}
	place := Aligned[int32](n)
	for at, i := range order {
		place[i] = int32(at)
		out.start[at+1] = out.start[at] + r.start[i+1] - r.start[i]
	}
	// Transposing does less work, but every store of it misses a small cache.
	if n < cacheRows {
		r.transpose(out, order, place)
	} else {
		r.sortRows(out, place)
	}
	return out.merge()
}

// transpose sorts the rows of a symmetric matrix by dealing out its columns.
func (r rows) transpose(out rows, order, place []int32) {
	next := make([]int, len(place))
	for i, at := range place {
		next[i] = out.start[at]
	}
	for at, i := range order {
		values := r.value[r.start[i]:r.start[i+1]]
		for k, j := range r.column[r.start[i]:r.start[i+1]] {
			slot := next[j]
			out.column[slot], out.value[slot], next[j] = int32(at), values[k], slot+1
		}
	}
}

func (r rows) sortRows(out rows, place []int32) {
	// A pass of its own lets the loads overlap.
	for k, j := range r.column {
		r.column[k] = place[j]
	}
	var keys []uint64
	for i, at := range place {
		from, to := r.start[i], out.start[at]
		keys = keys[:0]
		for k, j := range r.column[from:r.start[i+1]] {
			keys = append(keys, uint64(j)<<32|uint64(k))
		}
		slices.Sort(keys)
		for k, key := range keys {
			out.column[to+k], out.value[to+k] = int32(key>>32), r.value[from+int(uint32(key))]
		}
	}
}

func (r rows) merge() rows {
	start, column, value, n := r.start, r.column, r.value, len(r.start)-1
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
