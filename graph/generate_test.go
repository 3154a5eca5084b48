package graph

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/model"
)

// TestBlocksHaveTheirProbability uses tiny blocks, so that it finds a pair that
// the skipping favours or misses, such as the first or the last.
func TestBlocksHaveTheirProbability(t *testing.T) {
	const draws = 4000
	sizes := []int{3, 1, 4}
	matrix := [][]float64{{0.7, 0, 0.05}, {0, 0.5, 1}, {0.05, 1, 0.3}}
	planted := [][]float64{{0.6, 0.1, 0.1}, {0.1, 0.6, 0.1}, {0.1, 0.1, 0.6}}
	for name, c := range map[string]struct {
		p    [][]float64
		draw func(seed uint64) (*Graph, []int32, error)
	}{
		"SBM": {matrix, func(seed uint64) (*Graph, []int32, error) { return SBM(sizes, matrix, seed) }},
		"PPM": {planted, func(seed uint64) (*Graph, []int32, error) { return PPM(sizes, 0.6, 0.1, seed) }},
	} {
		var edges [3][3]float64
		first := make([]int, 3)
		for seed := range uint64(draws) {
			g, labels, err := c.draw(seed)
			if err != nil || !slices.Equal(clusterSizes(labels, 3), sizes) {
				t.Fatalf("%s: labels %v, error %v", name, labels, err)
			}
			first[labels[0]]++
			for e := range g.Edges() {
				edges[min(labels[e.U], labels[e.V])][max(labels[e.U], labels[e.V])]++
			}
		}
		for a := range sizes {
			checkBinomial(t, fmt.Sprint(name, ": vertex 0 in cluster ", a), float64(first[a]), draws, float64(sizes[a])/8)
			checkBinomial(t, fmt.Sprint(name, ": edges within ", a), edges[a][a], draws*pairs(sizes[a]), c.p[a][a])
			for b := range a {
				checkBinomial(t, fmt.Sprint(name, ": edges between ", b, a), edges[b][a], float64(draws*sizes[a]*sizes[b]), c.p[a][b])
			}
		}
	}
}

func checkBinomial(t *testing.T, what string, count, trials, p float64) {
	t.Helper()
	if math.Abs(count-trials*p) > 4*math.Sqrt(trials*p*(1-p)) {
		t.Errorf("%s: %v, want about %v", what, count, trials*p)
	}
}

func TestPaperGraphsHaveThePublishedSize(t *testing.T) {
	for k, edges := range []float64{
		8069, 8955, 9955, 981435, 1319457, 1654464, 962657, 1301791, 1640511, 945192, 1283853, 1621210,
	} {
		vertices, slack := 5266, 0.007
		if k < 3 {
			vertices, slack = 250, 0.03
		}
		g, _, err := Paper(fmt.Sprint("g", k+1), 1)
		if err != nil {
			t.Fatal(err)
		}
		if g.NumVertices() != vertices || math.Abs(float64(g.NumEdges())/edges-1) > slack {
			t.Errorf("G%d has %d vertices and %d edges, want %d and about %v", k+1, g.NumVertices(), g.NumEdges(), vertices, edges)
		}
	}
}

// TestSeedFixesTheGraph holds the promise that a seed names one graph on every
// machine and in every release.
func TestSeedFixesTheGraph(t *testing.T) {
	g, labels, err := Paper("G3", 7)
	if err != nil {
		t.Fatal(err)
	}
	hash := fnv.New64a()
	_, _ = hash.Write(fmt.Append(nil, labels, g.start, g.neighbors))
	if got, want := hash.Sum64(), uint64(0x50126b3dd8fc16d8); got != want {
		t.Errorf("the graph's hash is %#x, want %#x", got, want)
	}
}

func TestLogOneMinus(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for k := range 3000 {
		p := math.Pow(rng.Float64(), []float64{0.001, 1, 50}[k%3])
		if got, want := logOneMinus(p), math.Log1p(-p); math.Abs(got-want) > -1e-13*want {
			t.Fatalf("ln(1 - %v) = %v, want %v", p, got, want)
		}
	}
}

func TestGeneratorsRefuseBadInput(t *testing.T) {
	only := func(_ *Graph, _ []int32, err error) error { return err }
	two := []int{2, 2}
	for want, err := range map[string]error{
		"no cluster sizes":          only(PPM(nil, 1, 0, 0)),
		"size 0":                    only(PPM([]int{3, 0}, 1, 0, 0)),
		"more than 2147483647":      only(PPM([]int{math.MaxInt32, 1}, 0, 0, 0)),
		"probability 1.5":           only(PPM(two, 1.5, 0, 0)),
		"probability NaN":           only(PPM(two, 1, math.NaN(), 0)),
		"1 rows":                    only(SBM(two, [][]float64{{1, 0}}, 0)),
		"row 1 has 1":               only(SBM(two, [][]float64{{1, 0}, {0}}, 0)),
		"0.1 one way and 0.2":       only(SBM(two, [][]float64{{1, 0.1}, {0.2, 1}}, 0)),
		`unknown graph "G13"; choo`: only(Paper("G13", 0)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if err := only(PPM([]int{1e9}, 0.5, 0, 0)); !errors.Is(err, model.ErrTooLarge) {
		t.Errorf("got %v, want ErrTooLarge", err)
	}
}

func BenchmarkNewTenMillionEdges(b *testing.B) {
	const n, m = 1e6, 1e7
	rng := rand.New(rand.NewPCG(1, 1))
	from, to := make([]int32, m), make([]int32, m)
	for k := range from {
		from[k], to[k] = rng.Int32N(n), rng.Int32N(n)
	}
	b.ReportAllocs()
	for b.Loop() {
		if _, err := New(n, from, to, nil); err != nil {
			b.Fatal(err)
		}
	}
}
