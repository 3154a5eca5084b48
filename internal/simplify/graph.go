package simplify

import (
	"context"
	"math"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

const (
	// A sum of real numbers that is below a share of its terms is taken for rounding. Left
	// in, it would give a Max-Cut problem fields, and call for 64-bit lanes. The share is
	// mostNoise, or as little as leastNoise to keep some digits of the smallest coefficient.
	mostNoise, leastNoise, keptDigits = 0x1p-40, 0x1p-50, 0x1p-16
	// A sum of so many terms rounds by no more than leastNoise.
	lossless = 8
	// exactTotal bounds the sum of the coefficients' sizes, in units of 1 or of the
	// smallest. Beyond it the change to spins could round whole coefficients away.
	exactTotal = 0x1p50
	// spare arcs in each list hold a triangle without a move.
	spare = 2
	// lookEvery is the number of couplings or variables between looks at the context.
	lookEvery = 1 << 14
)

// arc is one end of a coupling.
type arc struct {
	to     int32
	weight float64
}

// graph is a problem in spins s = 2x - 1. Its energy Σ field·s + Σ weight·s·s is four times
// the problem's, less a constant.
type graph struct {
	// arcs may repeat a neighbour, or name one that has gone, until they are tidied. Those
	// of a spin that has gone stay as they were then, and so does its field.
	arcs  [][]arc
	field []float64
	// ground is the number of spins, and stands for one that is always +1.
	ground int32
	gone   []bool
	// removed lists the spins that have gone, in order.
	removed []int32
	// noise is 0 if all coefficients are whole. total is the sum of their sizes.
	noise, total float64
	// profile is that of the problem as given.
	profile profile
	// place is 0 but while tidy runs.
	place []int32
}

// newGraph returns nil if the valid problem p spans too many digits, or if ctx ends.
func newGraph(ctx context.Context, p *model.Problem) *graph {
	n, s := p.N, couplings(p)
	g := &graph{arcs: make([][]arc, n), field: make([]float64, n), ground: int32(n), gone: make([]bool, n), place: make([]int32, n)}
	if !g.weigh(p.Linear, s.Value) {
		return nil
	}

	// next is where each row starts, and once it is filled, ends.
	next := make([]int, n+1)
	for k, i := range s.I {
		next[i+1]++
		next[s.J[k]+1]++
	}
	for v := range n {
		next[v+1] += next[v] + spare
	}
	all := make([]arc, next[n])
	for k, weight := range s.Value {
		if k%lookEvery == 0 && ctx.Err() != nil {
			return nil
		}
		i, j := s.I[k], s.J[k]
		all[next[i]], all[next[j]] = arc{j, weight}, arc{i, weight}
		next[i]++
		next[j]++
	}
	from := 0
	g.profile = newProfile()
	for v, to := range next[:n] {
		g.arcs[v], from = all[from:to:to+spare], to+spare
		sum, size := sums(g.arcs[v])
		if len(p.Linear) > 0 {
			sum += float64(2 * p.Linear[v])
		}
		// Whoever turned spins into bits rounded once for each coupling.
		g.field[v] = g.denoise(sum, float64(size*float64(1+len(g.arcs[v])/lossless)))
		g.profile.add(g.arcs[v], g.field[v])
	}
	return g
}

// weigh sets the total and the noise, and reports whether float64 is fine enough.
func (g *graph) weigh(coefficients ...[]float64) bool {
	f, whole := newProfile(), true
	for _, values := range coefficients {
		for _, v := range values {
			f.note(math.Abs(v))
			g.total, whole = g.total+math.Abs(v), whole && v == math.Floor(v)
		}
	}
	if !whole || g.total >= exactTotal {
		g.noise = min(max(keptDigits*f.weakest/f.strongest, leastNoise), mostNoise)
	}
	return g.total < exactTotal*max(f.weakest, 1)
}

// couplings lists those of a valid problem.
func couplings(p *model.Problem) model.Sparse {
	switch {
	case len(p.Dense) > 0:
		return listDense(p.N, p.Dense)
	case len(p.Dense32) > 0:
		return listDense(p.N, p.Dense32)
	}
	return p.Sparse
}

func listDense[F float32 | float64](n int, upper []F) model.Sparse {
	s := newSparse(nonzeros(upper))
	for i := range n {
		for k, v := range upper[:n-i-1] {
			if v != 0 {
				s.Add(i, i+1+k, float64(v))
			}
		}
		upper = upper[n-i-1:]
	}
	return s
}

func newSparse(room int) model.Sparse {
	return model.Sparse{I: make([]int32, 0, room), J: make([]int32, 0, room), Value: make([]float64, 0, room)}
}

func nonzeros[F float32 | float64](values []F) (count int) {
	for _, v := range values {
		if v != 0 {
			count++
		}
	}
	return count
}

// sums adds up the weights, and their sizes.
func sums(arcs []arc) (sum, size float64) {
	for _, a := range arcs {
		sum, size = sum+a.weight, size+math.Abs(a.weight)
	}
	return sum, size
}

func (g *graph) denoise(sum, size float64) float64 {
	if math.Abs(sum) <= g.noise*size {
		return 0
	}
	return sum
}

func (g *graph) add(a, b float64) float64 { return g.denoise(a+b, math.Abs(a)+math.Abs(b)) }

// couple adds to the coupling of two spins, of which one may be the ground.
func (g *graph) couple(u, v int32, weight float64) {
	u, v = min(u, v), max(u, v)
	if v == g.ground {
		g.field[u] = g.add(g.field[u], weight)
		return
	}
	g.arcs[u], g.arcs[v] = append(g.arcs[u], arc{v, weight}), append(g.arcs[v], arc{u, weight})
}

// tidy leaves v one arc for each neighbour, and returns them. Both ends of a coupling
// add the same terms in the same order, so they agree to the bit.
func (g *graph) tidy(v int32) []arc {
	arcs := g.arcs[v]
	merged, indexed := arcs[:0], len(arcs) >= shortList
	for _, a := range arcs {
		if g.gone[a.to] {
			continue
		}
		// A short list is quicker to search than a large index, which misses the cache.
		var at int
		if indexed {
			at = int(g.place[a.to]) - 1
		} else {
			at = slices.IndexFunc(merged, func(b arc) bool { return b.to == a.to })
		}
		if at >= 0 {
			merged[at].weight = g.add(merged[at].weight, a.weight)
			continue
		}
		merged = append(merged, a)
		if indexed {
			g.place[a.to] = int32(len(merged))
		}
	}
	if indexed {
		for _, a := range merged {
			g.place[a.to] = 0
		}
	}
	g.arcs[v] = slices.DeleteFunc(merged, func(a arc) bool { return a.weight == 0 })
	return g.arcs[v]
}

// problem returns whole components in bits, without an offset. Their variables rise and
// are tidy. It notes the place of each in index.
func (g *graph) problem(variables, index []int32) *model.Problem {
	ends := 0
	for k, v := range variables {
		index[v], ends = int32(k), ends+len(g.arcs[v])
	}
	p := &model.Problem{N: len(variables), Linear: make([]float64, len(variables)), Sparse: newSparse(ends / 2)}
	for k, v := range variables {
		sum, size := sums(g.arcs[v])
		p.Linear[k] = g.denoise(g.field[v]-sum, size) / 2
		for _, a := range g.arcs[v] {
			if a.to > v {
				p.Sparse.Add(k, int(index[a.to]), a.weight)
			}
		}
	}
	return p
}

// profile holds what decides a backend's kernel: the sizes of the weakest and the strongest
// coupling, and of the largest field that a bit can have.
type profile struct{ weakest, strongest, reach float64 }

func newProfile() profile { return profile{weakest: math.Inf(1)} }

func (g *graph) profileOf(variables []int32) profile {
	f := newProfile()
	for _, v := range variables {
		f.add(g.arcs[v], g.field[v])
	}
	return f
}

func (f *profile) add(arcs []arc, field float64) {
	reach := math.Abs(field)
	for _, a := range arcs {
		reach += math.Abs(a.weight)
		f.note(math.Abs(a.weight))
	}
	f.reach = max(f.reach, reach/2)
}

func (f *profile) note(size float64) {
	if size < f.weakest && size > 0 {
		f.weakest = size
	}
	if size > f.strongest {
		f.strongest = size
	}
}

func (f profile) uniform() bool { return f.weakest == f.strongest }
func (f profile) narrow() bool  { return f.reach <= math.MaxInt16 }
