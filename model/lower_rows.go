package model

import (
	"cmp"
	"context"
	"iter"
	"slices"
)

// rows reads the couplings of one variable at a time, from any storage.
type rows struct {
	p *Problem
	// The rank-one part is either expanded into each row, or adds shift to every
	// coupling and is left out of the rows.
	expand bool
	shift  float64

	// entry[start[i]:start[i+1]] are the places in p.Sparse that touch variable
	// i, ordered by their other end.
	start, entry []int
}

// row lists couplings by rising index, without repeats or the diagonal.
type row struct {
	index []int32
	value []float64
}

// uniform returns the one value that r adds to every coupling, if there is one.
func (r *RankOne) uniform() (float64, bool) {
	if r.C == 0 || len(r.U) == 0 {
		return 0, true
	}
	if slices.Min(r.U) != slices.Max(r.U) {
		return 0, false
	}
	return float64(r.C * r.U[0] * r.U[0]), true
}

// newRows leaves a uniform rank-one part out of the rows if they may shift.
func newRows(p *Problem, mayShift bool) *rows {
	r := &rows{p: p, expand: p.RankOne.C != 0, start: make([]int, p.N+1)}
	if shift, ok := p.RankOne.uniform(); ok && mayShift {
		r.expand, r.shift = false, shift
	}
	s := &p.Sparse
	for k, i := range s.I {
		r.start[i+1]++
		r.start[s.J[k]+1]++
	}
	for i := range p.N {
		r.start[i+1] += r.start[i]
	}
	r.entry = make([]int, 2*len(s.I))
	next := slices.Clone(r.start)
	for k, i := range s.I {
		for _, end := range [2]int32{i, s.J[k]} {
			r.entry[next[end]] = k
			next[end]++
		}
	}
	for i := range p.N {
		slices.SortFunc(r.entry[r.start[i]:r.start[i+1]], func(a, b int) int {
			return cmp.Or(cmp.Compare(r.otherEnd(a, i), r.otherEnd(b, i)), cmp.Compare(a, b))
		})
	}
	return r
}

func (r *rows) otherEnd(k, i int) int32 { return r.p.Sparse.I[k] ^ r.p.Sparse.J[k] ^ int32(i) }

// all yields each row in turn, until ctx ends.
func (r *rows) all(ctx context.Context) iter.Seq2[int, *row] {
	return func(yield func(int, *row) bool) {
		var out row
		for i := 0; i < r.p.N && ctx.Err() == nil; i++ {
			if r.load(i, &out); !yield(i, &out) {
				return
			}
		}
	}
}

// load fills out with row i, reusing its memory.
func (r *rows) load(i int, out *row) {
	p, entries := r.p, r.entry[r.start[i]:r.start[i+1]]
	index, value := out.index[:0], out.value[:0]
	if r.expand || len(p.Dense)+len(p.Dense32) > 0 {
		for j := range p.N {
			if j != i {
				index, value = append(index, int32(j)), append(value, r.full(i, j))
			}
		}
		for _, k := range entries {
			at := int(r.otherEnd(k, i))
			if at > i {
				at--
			}
			value[at] += p.Sparse.Value[k]
		}
	} else {
		for _, k := range entries {
			if j := r.otherEnd(k, i); len(index) == 0 || index[len(index)-1] != j {
				index, value = append(index, j), append(value, 0)
			}
			value[len(value)-1] += p.Sparse.Value[k]
		}
	}
	out.index, out.value = index, value
}

// full returns the dense and the expanded part of a coupling.
func (r *rows) full(i, j int) float64 {
	p, v := r.p, 0.0
	if len(p.Dense) > 0 {
		v = p.Dense[DenseIndex(p.N, i, j)]
	} else if len(p.Dense32) > 0 {
		v = float64(p.Dense32[DenseIndex(p.N, i, j)])
	}
	if r.expand {
		v += float64(p.RankOne.C * (p.RankOne.U[i] * p.RankOne.U[j]))
	}
	return v
}
