package graph

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/lehr-solver/lehr/internal/fmath"
	"github.com/lehr-solver/lehr/internal/memory"
)

// PPM draws a graph from the planted partition model: clusters have the given
// sizes, and two vertices are joined with probability pIntra within a cluster
// and pInter otherwise. It also returns each vertex's place in sizes.
//
// The vertex order is shuffled, the time is linear in the size of the graph,
// and a seed gives the same graph on every machine. A graph that would not fit
// in memory is refused with model.ErrTooLarge.
func PPM(sizes []int, pIntra, pInter float64, seed uint64) (*Graph, []int32, error) {
	n, err := countVertices(sizes)
	if err != nil {
		return nil, nil, err
	}
	if err := errors.Join(checkProbability(pIntra), checkProbability(pInter)); err != nil {
		return nil, nil, err
	}
	return plant(sizes, n, seed, func(visit func(block)) {
		first := 0
		for _, size := range sizes {
			visit(block{first, size, first, size, pIntra})
			visit(block{first, size, first + size, n - first - size, pInter})
			first += size
		}
	})
}

// SBM is like [PPM] for the stochastic block model, in which vertices of the
// clusters a and b are joined with probability p[a][b]. The matrix must be
// symmetric.
func SBM(sizes []int, p [][]float64, seed uint64) (*Graph, []int32, error) {
	n, err := countVertices(sizes)
	if err != nil {
		return nil, nil, err
	}
	if err := checkMatrix(p, len(sizes)); err != nil {
		return nil, nil, err
	}
	return plant(sizes, n, seed, func(visit func(block)) {
		row := 0
		for a, rows := range sizes {
			column := row
			for b := a; b < len(sizes); b++ {
				visit(block{row, rows, column, sizes[b], p[a][b]})
				column += sizes[b]
			}
			row += rows
		}
	})
}

func countVertices(sizes []int) (int, error) {
	if len(sizes) == 0 {
		return 0, errors.New("no cluster sizes were given")
	}
	n := 0
	for _, size := range sizes {
		if size < 1 {
			return 0, fmt.Errorf("a cluster has size %d; each needs at least 1 vertex", size)
		}
		if size > math.MaxInt32-n {
			return 0, fmt.Errorf("the clusters hold more than %d vertices", math.MaxInt32)
		}
		n += size
	}
	return n, nil
}

func checkProbability(p float64) error {
	if !(p >= 0 && p <= 1) {
		return fmt.Errorf("the probability %v is not between 0 and 1", p)
	}
	return nil
}

func checkMatrix(p [][]float64, k int) error {
	if len(p) != k {
		return fmt.Errorf("%d rows of probabilities for %d clusters", len(p), k)
	}
	for a, row := range p {
		if len(row) != k {
			return fmt.Errorf("row %d has %d probabilities for %d clusters", a, len(row), k)
		}
		for b, value := range row {
			if err := checkProbability(value); err != nil {
				return err
			}
			if b < a && value != p[b][a] {
				return fmt.Errorf("clusters %d and %d are joined with probability %v one way and %v the other", b, a, p[b][a], value)
			}
		}
	}
	return nil
}

// block is a rectangle of the adjacency matrix with one edge probability. Of
// one on the diagonal, only the part above it counts.
type block struct {
	row, rows, column, columns int
	p                          float64
}

// plant draws the edges of all blocks between shuffled vertices.
func plant(sizes []int, n int, seed uint64, blocks func(visit func(block))) (*Graph, []int32, error) {
	expected := 0.0
	blocks(func(b block) {
		pairs := float64(b.rows) * float64(b.columns)
		if b.row == b.column {
			pairs = (pairs - float64(b.rows)) / 2
		}
		expected += pairs * b.p
	})
	room := expected + 6*math.Sqrt(expected)
	what := fmt.Sprintf("%d vertices and about %.0f edges", n, expected)
	if err := memory.Reserve(what, 44*float64(n)+20*room); err != nil {
		return nil, nil, err
	}

	rng := rand.New(rand.NewPCG(seed, 0x6c656872))
	vertex := rng.Perm(n)
	labels := make([]int32, n)
	rest := vertex
	for c, size := range sizes {
		for _, v := range rest[:size] {
			labels[v] = int32(c)
		}
		rest = rest[size:]
	}
	from, to := make([]int32, 0, int(room)), make([]int32, 0, int(room))
	blocks(func(b block) {
		b.draw(rng, func(i, j int) {
			from, to = append(from, int32(vertex[i])), append(to, int32(vertex[j]))
		})
	})
	g, err := New(n, from, to, nil)
	return g, labels, err
}

// draw jumps from one edge to the next, over a geometric number of pairs
// (Batagelj and Brandes 2005). gonum's gen.Gnp does too, but only for a whole
// graph, and with a logarithm whose bits depend on the machine.
func (b block) draw(rng *rand.Rand, edge func(i, j int)) {
	if b.p == 0 {
		return
	}
	logMiss := logOneMinus(b.p)
	pairs, columns := int64(b.rows)*int64(b.columns), int64(b.columns)
	for at := int64(0); ; at++ {
		skip := logOneMinus(rng.Float64()) / logMiss
		if !(skip < 1<<62) {
			return
		}
		if at += int64(skip); at >= pairs {
			return
		}
		if i, j := b.row+int(at/columns), b.column+int(at%columns); i < j {
			edge(i, j)
		}
	}
}

// logOneMinus returns ln(1-p) for p in [0, 1], to about 13 digits. Unlike
// math.Log1p it gives the same bits on every machine: the conversions forbid
// fused multiply-adds.
func logOneMinus(p float64) float64 {
	if p == 1 {
		return math.Inf(-1)
	}
	if p > 0.25 {
		return fmath.Log(1 - p)
	}
	z := -p / (2 - p) // 1-p = (1+z)/(1-z), without rounding 1-p
	square, series := z*z, 0.0
	for _, c := range [...]float64{2. / 15, 2. / 13, 2. / 11, 2. / 9, 2. / 7, 2. / 5, 2. / 3, 2} {
		series = float64(series*square) + c
	}
	return float64(series * z)
}
