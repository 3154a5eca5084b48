package walk

import (
	"math/bits"
	"slices"

	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/model"
)

// rows is a symmetric sparse matrix before rounding.
type rows struct {
	start  []int
	column []int32
	value  []float64
}

const (
	// grain is the fewest couplings that are worth a thread's turn.
	grain = 1 << 15
	// cacheRows is about the most rows whose ends stay in cache, and cacheEntries the
	// most entries that do.
	cacheRows    = 1 << 16
	cacheEntries = 1 << 15
)

// eachRange shares out the rows.
func (r rows) eachRange(c crew.Crew, do func(from, to int)) {
	c.Limit(c.Parts(len(r.column), grain)).Ranges(len(r.start)-1, 1, do)
}

// scatter lists each coupling under both of its variables, in the given order. It
// deals them to blocks of rows first, so that no store lands at a random place in
// memory, and so that threads need share no counts.
func scatter(c crew.Crew, n int, s model.Sparse) rows {
	shift := min(bits.Len(uint(n*cacheEntries/(4*len(s.Value)+1))), 16) & 31
	blocks, parts := n>>shift+1, c.Parts(len(s.Value), grain)
	next := make([][]int, parts)
	c.Each(parts, func(part int, _ crew.Crew) {
		counts := memory.Aligned[int](blocks)
		for k, to := crew.Part(len(s.Value), parts, part); k < to; k++ {
			if s.Value[k] != 0 {
				counts[s.I[k]>>shift]++
				counts[s.J[k]>>shift]++
			}
		}
		next[part] = counts
	})
	ends, total := make([]int, blocks+1), 0
	for block := range blocks {
		for _, counts := range next {
			counts[block], total = total, total+counts[block]
		}
		ends[block+1] = total
	}

	r, within := rows{memory.Aligned[int](n + 1), memory.Aligned[int32](total), memory.Aligned[float64](total)}, memory.Aligned[uint16](total)
	c.Each(parts, func(part int, _ crew.Crew) {
		next, column, value, low := next[part], r.column, r.value, int32(1)<<shift-1
		for k, to := crew.Part(len(s.Value), parts, part); k < to; k++ {
			if i, j, v := s.I[k], s.J[k], s.Value[k]; v != 0 {
				a := next[i>>shift]
				within[a], column[a], value[a], next[i>>shift] = uint16(i&low), j, v, a+1
				b := next[j>>shift]
				within[b], column[b], value[b], next[j>>shift] = uint16(j&low), i, v, b+1
			}
		}
	})
	c.Limit(parts).Ranges(blocks, 1, func(first, last int) {
		var column []int32
		var value []float64
		for block := first; block < last; block++ {
			from, to := ends[block], ends[block+1]
			column, value = append(column[:0], r.column[from:to]...), append(value[:0], r.value[from:to]...)
			// Each row's end counts its entries, moves to its start, and returns as it fills.
			end := r.start[block<<shift+1 : min((block+1)<<shift, n)+1]
			for _, row := range within[from:to] {
				end[row]++
			}
			at := from
			for row, count := range end {
				end[row], at = at, at+count
			}
			for k, row := range within[from:to] {
				at := end[row]
				r.column[at], r.value[at], end[row] = column[k], value[k], at+1
			}
		}
	})
	return r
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
func (r rows) renumber(c crew.Crew, order []int32) rows {
	n := len(r.start) - 1
	if order == nil {
		order = make([]int32, n)
		for i := range order {
			order[i] = int32(i)
		}
	}
	var out rows
	var place []int32
	// Fresh memory has to be cleared, which is work enough to share.
	c.Limit(c.Parts(len(r.column), grain)).Each(3, func(task int, _ crew.Crew) {
		switch task {
		case 0:
			out.value = memory.Aligned[float64](len(r.column))
		case 1:
			out.column = memory.Aligned[int32](len(r.column))
		case 2:
			out.start, place = memory.Aligned[int](n+1), memory.Aligned[int32](n)
			for at, i := range order {
				place[i] = int32(at)
				out.start[at+1] = out.start[at] + r.start[i+1] - r.start[i]
			}
		}
	})
	// Transposing does less work, but every store of it misses a small cache.
	if n < cacheRows {
		r.transpose(out, order, place)
	} else {
		r.eachRange(c, func(from, to int) { r.sortRows(out, place, from, to) })
	}
	return out.merge(c)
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

func (r rows) sortRows(out rows, place []int32, first, last int) {
	// A pass of its own lets the loads overlap.
	columns := r.column[r.start[first]:r.start[last]]
	for k, j := range columns {
		columns[k] = place[j]
	}
	var keys []uint64
	for i := first; i < last; i++ {
		from, to := r.start[i], out.start[place[i]]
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

// merge adds up the repeats in sorted rows. Each part closes its own gaps, and then
// moves up to the part before.
func (r rows) merge(c crew.Crew) rows {
	start, column, value, n := r.start, r.column, r.value, len(r.start)-1
	parts := c.Parts(len(column), grain)
	begins, ends := make([]int, parts), make([]int, parts)
	for part := range parts {
		first, _ := crew.Part(n, parts, part)
		begins[part] = start[first]
	}
	c.Each(parts, func(part int, _ crew.Crew) {
		kept, k := begins[part], begins[part]
		for at, last := crew.Part(n, parts, part); at < last; at++ {
			for to, previous := start[at+1], int32(-1); k < to; k++ {
				if column[k] == previous {
					value[kept-1] += value[k]
					continue
				}
				previous = column[k]
				column[kept], value[kept] = previous, value[k]
				kept++
			}
			start[at+1] = kept
		}
		ends[part] = kept
	})
	kept := 0
	for part, begin := range begins {
		if gap := begin - kept; gap > 0 {
			copy(column[kept:], column[begin:ends[part]])
			copy(value[kept:], value[begin:ends[part]])
			for at, last := crew.Part(n, parts, part); at < last; at++ {
				start[at+1] -= gap
			}
		}
		kept += ends[part] - begin
	}
	return rows{start, column[:kept], value[:kept]}
}
