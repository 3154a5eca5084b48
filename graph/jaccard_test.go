package graph

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr/internal/simd"
	"github.com/lehr-solver/lehr/model"
)

func randomGraph(tb testing.TB, n int, p float64, weighted bool) *Graph {
	tb.Helper()
	rng := rand.New(rand.NewPCG(uint64(n), 1))
	var from, to []int32
	var weights []float64
	for u := range int32(n) {
		for v := range u {
			if u%17 != 5 && v%17 != 5 && rng.Float64() < p { // some stay isolated
				from, to = append(from, u), append(to, v)
				if weighted {
					weights = append(weights, rng.ExpFloat64())
				}
			}
		}
	}
	g, err := New(n, from, to, weights)
	if err != nil {
		tb.Fatal(err)
	}
	return g
}

// similarityMatrix follows the definition.
func similarityMatrix(g *Graph) [][]float64 {
	n := g.NumVertices()
	w, s := make([][]float64, n), make([][]float64, n)
	for u := range n {
		w[u], s[u] = make([]float64, n), make([]float64, n)
	}
	for e := range g.Edges() {
		w[e.U][e.V], w[e.V][e.U] = e.Weight, e.Weight
	}
	for u := range n {
		for v := range u {
			var both, either float64
			for x := range n {
				both += min(w[u][x], w[v][x])
				either += max(w[u][x], w[v][x])
			}
			s[u][v], s[v][u] = ratio(both, either), ratio(both, either)
		}
	}
	return s
}

func TestJaccardFollowsItsDefinition(t *testing.T) {
	for _, n := range []int{0, 1, 2, 7, 64, 261} {
		for _, p := range []float64{0, 0.01, 0.2, 1} {
			for _, weighted := range []bool{false, true} {
				t.Run(fmt.Sprint(n, p, weighted), func(t *testing.T) {
					g := randomGraph(t, n, p, weighted)
					j, want := NewJaccard(g, 0), similarityMatrix(g)
					checkDistances(t, j, want)
					checkSimilarities(t, j, want)
					checkSimilar(t, j, want)
				})
			}
		}
	}
}

func checkDistances(t *testing.T, j *Jaccard, want [][]float64) {
	t.Helper()
	got, err := j.Distances(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for u := range want {
		for v := range u {
			if d := got[model.DenseIndex(len(want), u, v)]; !(math.Abs(float64(d)-1+want[u][v]) < 1e-7) {
				t.Fatalf("distance of %d and %d is %v, want %v", u, v, d, 1-want[u][v])
			}
		}
	}
}

func checkSimilarities(t *testing.T, j *Jaccard, want [][]float64) {
	t.Helper()
	us, vs, got, err := j.Similarities(t.Context())
	if err != nil || !slices.IsSorted(us) {
		t.Fatalf("error %v, or rows out of order", err)
	}
	listed := map[[2]int32]float64{}
	for k, u := range us {
		listed[[2]int32{u, vs[k]}] += got[k]
	}
	similar := 0
	for v := range want {
		for u, s := range want[v][:v] {
			similar += int(math.Ceil(s))
			if got := listed[[2]int32{int32(u), int32(v)}]; !near(got, s) {
				t.Fatalf("similarity of %d and %d is %v, want %v", u, v, got, s)
			}
		}
	}
	if len(got) != similar {
		t.Errorf("%d pairs are listed, want %d", len(got), similar)
	}
	if fill := ratio(float64(similar), pairs(len(want))); math.Abs(j.Fill()-fill) > 0.15*fill {
		t.Errorf("Fill is %v, want about %v", j.Fill(), fill)
	}
}

func checkSimilar(t *testing.T, j *Jaccard, want [][]float64) {
	t.Helper()
	for u := range want {
		row := make([]float64, len(want))
		for v, s := range j.Similar(u) {
			row[v] += s
		}
		if !slices.EqualFunc(row, want[u], near) {
			t.Fatalf("Similar(%d) gives %v, want %v", u, row, want[u])
		}
	}
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-10 }

func TestDistancesHaveTheSameBitsOnEveryISA(t *testing.T) {
	sizes := []int{3, 255, 256, 257, 600}
	if testing.Short() {
		sizes = []int{3, 290}
	}
	for _, n := range sizes {
		for _, p := range []float64{0.05, 0.95} {
			g := randomGraph(t, n, p, false)
			want := make([]float32, n*(n-1)/2)
			if err := NewJaccard(g, 1).distancesByTwoHops(t.Context(), want); err != nil {
				t.Fatal(err)
			}
			for _, isa := range simd.Available() {
				j, got := NewJaccard(g, 0), make([]float32, len(want))
				j.isa = isa
				methods := j.methods() // the last is the one that the instruction set adds
				if err := methods[len(methods)-1].fill(t.Context(), got); err != nil || !slices.Equal(got, want) {
					t.Errorf("%v, n %d, p %v: bitsets differ from two-hop lists (error %v)", isa, n, p, err)
				}
			}
		}
	}
}

func TestJaccardStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	j := NewJaccard(randomGraph(t, 50, 0.5, false), 0)
	if _, err := j.Distances(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("Distances: %v", err)
	}
	if _, _, _, err := j.Similarities(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("Similarities: %v", err)
	}
}

func BenchmarkDistancesG12(b *testing.B) {
	g, _, err := Paper("G12", 1)
	if err != nil {
		b.Fatal(err)
	}
	for _, isa := range simd.Available() {
		for _, threads := range []int{1, 2} {
			b.Run(fmt.Sprintf("%v/threads=%d", isa, threads), func(b *testing.B) {
				for b.Loop() {
					j := NewJaccard(g, threads)
					j.isa = isa
					if _, err := j.Distances(b.Context()); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func BenchmarkSimilarities(b *testing.B) {
	g, _, err := PPM(slices.Repeat([]int{100}, 500), 0.07, 3.0/50000, 1)
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if _, _, _, err := NewJaccard(g, 0).Similarities(b.Context()); err != nil {
			b.Fatal(err)
		}
	}
}
