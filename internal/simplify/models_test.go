package simplify

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

type edges [][2]int

// shapes make graphs on n vertices.
var shapes = map[string]func(r *rand.Rand, n int) edges{
	"tree":   tree,
	"sparse": func(r *rand.Rand, n int) edges { return scatter(r, n, 2*n) },
	"dense":  func(r *rand.Rand, n int) edges { return scatter(r, n, 4*n) },
	"ladder": func(_ *rand.Rand, n int) edges { return band(n, 2) },
	"band":   func(_ *rand.Rand, n int) edges { return band(n, 3) },
	"hub": func(r *rand.Rand, n int) edges {
		list := scatter(r, n, n)
		for v := 1; v < n; v++ {
			list = append(list, [2]int{v, 0})
		}
		return list
	},
	"bridged": func(_ *rand.Rand, n int) edges {
		return slices.DeleteFunc(band(n, 5), func(e [2]int) bool { return e[0] < n/2 && e[1] >= n/2 && e[1] > e[0]+1 })
	},
	"halves": func(r *rand.Rand, n int) edges { return copies(2, scatter(r, n/2, 2*n)) },
}

func tree(r *rand.Rand, n int) (list edges) {
	for v := 1; v < n; v++ {
		list = append(list, [2]int{r.IntN(v), v})
	}
	return list
}

// scatter makes up to m edges, which may repeat either way round.
func scatter(r *rand.Rand, n, m int) (list edges) {
	for range m * min(n, 1) {
		if i, j := r.IntN(n), r.IntN(n); i != j {
			list = append(list, [2]int{i, j})
		}
	}
	return list
}

// band joins each vertex to the next width.
func band(n, width int) (list edges) {
	for i := range n {
		for j := i + 1; j < min(i+1+width, n); j++ {
			list = append(list, [2]int{i, j})
		}
	}
	return list
}

// copies interleaves the vertices of k copies of a graph.
func copies(k int, one edges) (list edges) {
	for c := range k {
		for _, e := range one {
			list = append(list, [2]int{e[0]*k + c, e[1]*k + c})
		}
	}
	return list
}

func sign(r *rand.Rand) float64 { return float64(2*r.IntN(2) - 1) }

var weights = map[string]func(*rand.Rand) float64{
	"signs":    sign,
	"whole":    func(r *rand.Rand) float64 { return float64(r.IntN(11) - 5) },
	"large":    func(r *rand.Rand) float64 { return float64(r.IntN(2))*sign(r)*1e11 + float64(r.IntN(7)) },
	"tenths":   func(r *rand.Rand) float64 { return float64(r.IntN(11)-5) / 10 },
	"gaussian": (*rand.Rand).NormFloat64,
	"decades":  func(r *rand.Rand) float64 { return sign(r) * math.Pow(10, 12*r.Float64()-3) },
}

// ising returns Σ J·s·s + Σ h·s in bits, where a share of the spins have a field.
func ising(r *rand.Rand, n int, list edges, weight func(*rand.Rand) float64, fields float64) *model.Problem {
	p := &model.Problem{N: n, Linear: make([]float64, n)}
	for _, e := range list {
		w := weight(r)
		p.Sparse.Add(e[0], e[1], 4*w)
		p.Linear[e[0]] -= 2 * w
		p.Linear[e[1]] -= 2 * w
		p.Offset += w
	}
	for i := range n {
		if r.Float64() < fields {
			p.Linear[i] += 2 * weight(r)
		}
	}
	return p
}

// magnet returns spins in fields, with couplings that are all satisfied by the state sides.
func magnet(r *rand.Rand, list edges, sides []int32) *model.Problem {
	n := len(sides)
	p := &model.Problem{N: n, Linear: make([]float64, n)}
	for _, e := range list {
		w := float64((1 + r.Int32N(50)) * (2*(sides[e[0]]^sides[e[1]]) - 1))
		p.Sparse.Add(e[0], e[1], 2*w)
		p.Linear[e[0]] -= w
		p.Linear[e[1]] -= w
	}
	for i := range n {
		p.Linear[i] += float64(r.IntN(301) - 150)
	}
	return p
}

func qubo(r *rand.Rand, n int, list edges, weight func(*rand.Rand) float64) *model.Problem {
	p := &model.Problem{N: n, Offset: weight(r)}
	for _, e := range list {
		p.Sparse.Add(e[0], e[1], weight(r))
	}
	for range n * r.IntN(2) {
		p.Linear = append(p.Linear, weight(r))
	}
	return p
}

func asDense(p *model.Problem) *model.Problem {
	q := *p
	q.Sparse, q.Dense = model.Sparse{}, make([]float64, p.N*(p.N-1)/2)
	for k, v := range p.Sparse.Value {
		q.Dense[model.DenseIndex(p.N, int(p.Sparse.I[k]), int(p.Sparse.J[k]))] += v
	}
	return &q
}

// lowest tries every state.
func lowest(p *model.Problem) float64 {
	best, state := math.Inf(1), make([]int32, p.N)
	for bits := range 1 << p.N {
		for i := range state {
			state[i] = int32(bits >> i & 1)
		}
		best = min(best, p.Energy(state))
	}
	return best
}

func randomState(r *rand.Rand, n int) []int32 {
	state := make([]int32, n)
	for i := range state {
		state[i] = r.Int32N(2)
	}
	return state
}
