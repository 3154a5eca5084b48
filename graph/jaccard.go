package graph

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/parallel"
	"github.com/lehr-solver/lehr/internal/simd"
)

// Jaccard compares the neighbourhoods of a graph's vertices. The similarity of
// u and v is
//
//	|N(u) ∩ N(v)| / |N(u) ∪ N(v)|
//
// or with weights Σ min(w_ux, w_vx) / Σ max(w_ux, w_vx), and their distance is
// 1 minus that. No vertex is its own neighbour, and two without neighbours are
// at distance 1.
//
// Results have the same bits on every machine and for any number of threads.
// A Jaccard is not safe for concurrent use.
type Jaccard struct {
	g        *Graph
	threads  int
	isa      simd.ISA
	strength []float64
	scratch  *twoHop
}

// NewJaccard prepares to compare the vertices of g on at most the given number
// of threads, or on all if that is 0.
func NewJaccard(g *Graph, threads int) *Jaccard {
	j := &Jaccard{g: g, threads: threads, isa: simd.Best(), scratch: newTwoHop(g)}
	j.strength = make([]float64, g.NumVertices())
	for v := range j.strength {
		j.strength[v] = g.Strength(v)
	}
	return j
}

// overlap returns the weights of the intersection and the union of two
// neighbourhoods, after t has walked from u.
func (j *Jaccard) overlap(t *twoHop, u int, v int32) (both, either float64) {
	return t.shared[v], j.strength[u] + j.strength[v] - t.shared[v]
}

// Similar yields the other vertices whose similarity to u is above 0, with that
// similarity. The loop's body must not use j.
func (j *Jaccard) Similar(u int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for _, v := range j.scratch.walk(u, 0) {
			if both, either := j.overlap(j.scratch, u, v); int(v) != u && !yield(int(v), both/either) {
				return
			}
		}
	}
}

// Fill estimates the share of all pairs whose similarity is above 0, from a
// fixed sample of vertices. It tells whether [Jaccard.Similarities] or
// [Jaccard.Distances] is the smaller.
func (j *Jaccard) Fill() float64 {
	const (
		mostSamples = 64
		goldenRatio = 0x9e3779b97f4a7c15 // its multiples fall into step with no vertex order
	)
	n := j.g.NumVertices()
	samples, similar := min(n, mostSamples), 0
	for k := range uint64(samples) {
		u := k
		if samples < n {
			u, _ = bits.Mul64((k+1)*goldenRatio, uint64(n))
		}
		similar += j.scratch.reach(int(u))
	}
	return ratio(float64(similar), float64(samples)*float64(n-1))
}

// Distances returns the distances of all pairs u < v, ordered by u and then v.
// If they would not fit in memory it returns model.ErrTooLarge at once.
func (j *Jaccard) Distances(ctx context.Context) ([]float32, error) {
	n := j.g.NumVertices()
	m := slices.MinFunc(j.methods(), func(a, b method) int { return cmp.Compare(a.cost, b.cost) })
	if err := memory.Reserve(fmt.Sprintf("the distances between %d vertices", n), 4*pairs(n)+m.bytes); err != nil {
		return nil, err
	}
	out := make([]float32, n*(n-1)/2)
	if err := m.fill(ctx, out); err != nil {
		return nil, err
	}
	return out, nil
}

// method is a way to compute all distances. All agree to the bit.
type method struct {
	cost  float64 // a rough count of CPU cycles
	bytes float64 // beside the result
	fill  func(ctx context.Context, out []float32) error
}

func (j *Jaccard) methods() []method {
	n, wedges := float64(j.g.NumVertices()), 0.0
	for v := range j.g.NumVertices() {
		wedges += pairs(j.g.Degree(v))
	}
	methods := []method{{4*wedges + 8*min(wedges, n*n/2), j.scratchBytes(), j.distancesByTwoHops}}
	if j.g.Weighted() {
		return methods
	}
	methods = append(methods, method{n * n / 2 * (n/40 + 15), n * (n/8 + 32), j.distancesByBitsets})
	return append(methods, j.panelMethods()...)
}

func (j *Jaccard) distancesByTwoHops(ctx context.Context, out []float32) error {
	return j.eachRow(ctx, func(t *twoHop, u int) {
		row := upperRow(out, len(j.strength), u)
		for k := range row {
			row[k] = 1
		}
		for _, v := range t.found {
			both, either := j.overlap(t, u, v)
			row[int(v)-u-1] = float32((either - both) / either)
		}
	})
}

// upperRow returns the entries (u, u+1) to (u, n-1) of a packed triangle.
func upperRow(triangle []float32, n, u int) []float32 {
	return triangle[u*(2*n-u-1)/2:][:n-u-1]
}

// Similarities lists the pairs u[k] < v[k] that share a neighbour, ordered by
// u, with their similarities. If they would not fit in memory it returns
// model.ErrTooLarge before allocating them.
func (j *Jaccard) Similarities(ctx context.Context) (u, v []int32, similarity []float64, err error) {
	start, err := j.countSimilar(ctx)
	if err != nil {
		return nil, nil, nil, err
	}
	total := start[len(start)-1]
	u, v, similarity = make([]int32, total), make([]int32, total), make([]float64, total)
	err = j.eachRow(ctx, func(t *twoHop, a int) {
		for k, b := range t.found {
			at := start[a] + k
			both, either := j.overlap(t, a, b)
			u[at], v[at], similarity[at] = int32(a), b, both/either
		}
	})
	if err != nil {
		return nil, nil, nil, err
	}
	return u, v, similarity, nil
}

// countSimilar returns where each row of the similarities starts. It gives up
// as soon as they outgrow the memory, for around a hub the count is quadratic.
func (j *Jaccard) countSimilar(ctx context.Context) ([]int, error) {
	const pairBytes, checkEvery = 16, 1 << 22
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	check := func(count int64) error {
		what := fmt.Sprintf("the similarities of %d or more pairs of vertices", count)
		return memory.Reserve(what, pairBytes*float64(count)+j.scratchBytes())
	}
	start := make([]int, len(j.strength)+1)
	var total atomic.Int64
	if j.eachRow(ctx, func(t *twoHop, u int) {
		start[u+1] = len(t.found)
		added := int64(len(t.found))
		if count := total.Add(added); count/checkEvery != (count-added)/checkEvery {
			if err := check(count); err != nil {
				stop(err)
			}
		}
	}) != nil {
		return nil, context.Cause(ctx)
	}
	accumulate(start)
	return start, check(total.Load())
}

// eachRow calls visit, concurrently, after a walk from each u to the vertices
// above it.
func (j *Jaccard) eachRow(ctx context.Context, visit func(t *twoHop, u int)) error {
	const batch = 64
	n := len(j.strength)
	return parallel.Run(ctx, j.threads, (n+batch-1)/batch, func() func(int) {
		t := newTwoHop(j.g)
		return func(task int) {
			for u := task * batch; u < min(n, (task+1)*batch); u++ {
				t.walk(u, u+1)
				visit(t, u)
			}
		}
	})
}

func (j *Jaccard) scratchBytes() float64 {
	return twoHopBytes * float64(parallel.Workers(j.threads)) * float64(len(j.strength))
}
