package formulations

import (
	"context"
	"errors"
	"iter"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// newGraph takes the two ends of each edge in turn.
func newGraph(t *testing.T, n int, ends ...int32) *graph.Graph {
	t.Helper()
	var from, to []int32
	for edge := range slices.Chunk(ends, 2) {
		from, to = append(from, edge[0]), append(to, edge[1])
	}
	g, err := graph.New(n, from, to, nil)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func drawGraph(t *rapid.T, mostVertices int) *graph.Graph {
	n := rapid.IntRange(1, mostVertices).Draw(t, "n")
	m := rapid.IntRange(0, 3*n).Draw(t, "m")
	ends := rapid.SliceOfN(rapid.Int32Range(0, int32(n-1)), m, m)
	var weights []float64
	if rapid.Bool().Draw(t, "weighted") {
		weights = rapid.SliceOfN(rapid.SampledFrom([]float64{0.25, 1, 2, 7}), m, m).Draw(t, "weights")
	}
	g, err := graph.New(n, ends.Draw(t, "from"), ends.Draw(t, "to"), weights)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func drawOptions(t *rapid.T, n int) Options {
	opts := Options{Method: rapid.SampledFrom([]Method{KMedoids, QP}).Draw(t, "method"), K: rapid.IntRange(1, n).Draw(t, "k")}
	if opts.Method == KMedoids {
		factor := rapid.Ptr(rapid.SampledFrom([]float64{0, 0.3, 5}), true)
		opts.Alpha, opts.Beta, opts.Welsch = factor.Draw(t, "alpha"), factor.Draw(t, "beta"), rapid.Bool().Draw(t, "welsch")
	}
	return opts
}

func drawState(t *rapid.T, n int, opts Options) []int32 {
	if opts.Method == QP {
		return rapid.SliceOfN(rapid.Int32Range(0, int32(opts.K-1)), n, n).Draw(t, "labels")
	}
	bits := append(slices.Repeat([]int32{1}, opts.K), make([]int32, n-opts.K)...)
	return rapid.Permutation(bits).Draw(t, "bits")
}

// distance follows the definition.
func distance(g *graph.Graph, u, v int) float64 {
	w := make([][2]float64, g.NumVertices())
	for e := range g.Edges() {
		for side, end := range []int{u, v} {
			if e.U == end || e.V == end {
				w[e.U+e.V-end][side] = e.Weight
			}
		}
	}
	var both, either float64
	for _, pair := range w {
		both += min(pair[0], pair[1])
		either += max(pair[0], pair[1])
	}
	if either == 0 {
		return 1
	}
	return 1 - both/either
}

// published is the paper's objective, term by term.
func published(g *graph.Graph, opts Options, x []int32) float64 {
	alpha, beta := 2.0, 1.05*float64(opts.K+1)/float64(len(x))
	if opts.Alpha != nil {
		alpha = *opts.Alpha
	}
	if opts.Beta != nil {
		beta = *opts.Beta
	}
	energy := 0.0
	for i := range x {
		for j := range i {
			d := distance(g, i, j)
			if opts.Welsch {
				d = 1 - math.Exp(-d/2)
			}
			if opts.Method == KMedoids {
				energy += beta*float64(x[i]+x[j])*d - alpha*float64(x[i]*x[j])*d
			} else if x[i] == x[j] {
				energy += d
			}
		}
	}
	return energy
}

func TestEnergyIsAsPublished(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := drawGraph(t, 12)
		n := g.NumVertices()
		opts := drawOptions(t, n)
		state := drawState(t, n, opts)
		want := published(g, opts, state)
		for dense, tolerance := range map[bool]float64{true: 1e-4, false: 1e-10} {
			d, err := newDistances(t.Context(), graph.NewJaccard(g, 0), n, dense)
			if err != nil {
				t.Fatal(err)
			}
			f, err := formulate(t.Context(), g, d, &opts)
			if err != nil || f.Problem.Validate() != nil {
				t.Fatal(err, f.Problem.Validate())
			}
			c, err := f.Decode(state)
			if err != nil || c.Energy != f.Problem.Energy(state) || !(math.Abs(c.Energy-want) < tolerance) {
				t.Fatalf("dense %v: got %+v, %v; want energy %v", dense, c, err, want)
			}
		}
	})
}

// states yields every feasible state, in one reused slice.
func states(p *model.Problem) iter.Seq[[]int32] {
	base := int32(2)
	if p.Encoding == model.OneHot {
		base = int32(p.K)
	}
	return func(yield func([]int32) bool) {
		state := make([]int32, p.N)
		for p.CheckState(state) != nil || yield(state) {
			i := slices.IndexFunc(state, func(x int32) bool { return x < base-1 })
			if i < 0 {
				return
			}
			state[i]++
			clear(state[:i])
		}
	}
}

type solverFunc func(p *model.Problem, params model.Params) (*model.Result, error)

func (s solverFunc) Solve(_ context.Context, p *model.Problem, params model.Params, _ func(model.Progress)) (*model.Result, error) {
	return s(p, params)
}

func bruteForce(p *model.Problem, _ model.Params) (*model.Result, error) {
	best := model.Solution{Energy: math.Inf(1)}
	for state := range states(p) {
		if energy := p.Energy(state); energy < best.Energy {
			best = model.Solution{State: slices.Clone(state), Energy: energy}
		}
	}
	return &model.Result{Solutions: []model.Solution{best}}, nil
}

func TestQUBOHasTheSameOptimum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := drawGraph(t, 6)
		opts := drawOptions(t, g.NumVertices())
		if opts.Method == QP {
			opts.K = min(opts.K, 2)
		}
		want, err := Cluster(t.Context(), solverFunc(bruteForce), g, opts)
		if err != nil {
			t.Fatal(err)
		}
		opts.QUBO = true
		got, err := Cluster(t.Context(), solverFunc(func(p *model.Problem, params model.Params) (*model.Result, error) {
			if p.Encoding != model.Binary {
				return nil, errors.New("not a QUBO")
			}
			return bruteForce(p, params)
		}), g, opts)
		if err != nil {
			t.Fatal(err)
		}
		if lowest := got.Result.Solutions[0].Energy; math.Abs(got.Energy-want.Energy) > 1e-6 || math.Abs(lowest-want.Energy) > 1e-6 {
			t.Fatalf("the QUBO's optimum is %v and decodes to %v, want %v", lowest, got.Energy, want.Energy)
		}
	})
}

func TestClusterGivesExactlyKClusters(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := drawGraph(t, 12)
		opts := drawOptions(t, g.NumVertices())
		state := drawState(t, g.NumVertices(), opts)
		c, err := Cluster(t.Context(), solverFunc(func(*model.Problem, model.Params) (*model.Result, error) {
			return &model.Result{Solutions: []model.Solution{{State: state}}}, nil
		}), g, opts)
		if err != nil {
			t.Fatal(err)
		}
		labels, k := graph.Renumber(c.Labels)
		if k != opts.K || c.Clusters != k || !slices.Equal(labels, c.Labels) || c.Energy > published(g, opts, state)+1e-4 {
			t.Fatalf("got %+v from a state of energy %v", c, published(g, opts, state))
		}
	})
}

func TestClusterPassesOnTheSolversOutcome(t *testing.T) {
	g, crash := newGraph(t, 4, 0, 1, 2, 3), errors.New("crash")
	run := func(failure error, solutions ...model.Solution) (*Clustering, error) {
		return Cluster(t.Context(), solverFunc(func(*model.Problem, model.Params) (*model.Result, error) {
			return &model.Result{Solutions: solutions}, failure
		}), g, Options{Method: QP, K: 2})
	}
	worse, better := model.Solution{State: []int32{0, 0, 0, 1}, Energy: 3}, model.Solution{State: []int32{1, 1, 0, 0}, Energy: 2}
	if c, err := run(crash, worse, better); !errors.Is(err, crash) || c == nil || !slices.Equal(c.Labels, []int32{0, 0, 1, 1}) {
		t.Errorf("a partial result gives %+v, %v", c, err)
	}
	if c, err := run(crash); c != nil || !errors.Is(err, crash) {
		t.Errorf("a failure gives %+v, %v", c, err)
	}
	for _, solutions := range [][]model.Solution{nil, {{State: []int32{0, 1, 2, 0}}}} {
		if c, err := run(nil, solutions...); c != nil || err == nil || errors.Is(err, model.ErrInvalid) {
			t.Errorf("the answer %v gives %+v, %v; want the solver blamed", solutions, c, err)
		}
	}
}

func TestStorageSuitsTheGraph(t *testing.T) {
	sparse, _, _ := graph.PPM(slices.Repeat([]int{20}, 5000), 0.2, 1e-6, 1)
	dense, _, _ := graph.Paper("G1", 1)
	for _, method := range []Method{KMedoids, QP} {
		for _, g := range []*graph.Graph{sparse, dense} {
			f, err := New(t.Context(), g, Options{Method: method, K: 5})
			if err != nil {
				t.Fatal(err)
			}
			if p := f.Problem; (len(p.Dense32) > 0) != (g == dense) || len(p.Sparse.Value) > 10*g.NumEdges() {
				t.Errorf("%s on %d vertices has %d dense and %d sparse couplings", method, p.N, len(p.Dense32), len(p.Sparse.Value))
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	g := newGraph(t, 3, 0, 1)
	for _, c := range []struct {
		want string
		g    *graph.Graph
		opts Options
	}{
		{"no graph", nil, Options{Method: QP, K: 1}},
		{"no vertices", &graph.Graph{}, Options{Method: QP, K: 1}},
		{`unknown method "pam"`, g, Options{Method: "pam", K: 1}},
		{"belongs to the method modularity", g, Options{Resolution: new(1.0)}},
		{"resolution is 0", g, Options{Method: Modularity, Resolution: new(0.0)}},
		{"K = -1", g, Options{Method: QP, K: -1}},
		{"K = 4", g, Options{Method: KMedoids, K: 4}},
		{"belong to the method kmedoids", g, Options{Method: QP, K: 2, Welsch: true}},
		{"alpha is NaN", g, Options{Method: KMedoids, K: 2, Alpha: new(math.NaN())}},
		{"beta -1", g, Options{Method: KMedoids, K: 2, Beta: new(-1.0)}},
	} {
		if _, err := New(t.Context(), c.g, c.opts); !errors.Is(err, model.ErrInvalid) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want ErrInvalid with %q", err, c.want)
		}
	}
}

func TestTooLargeIsRefused(t *testing.T) {
	// All leaves of a star are alike, which makes 2 TB of distances.
	const leaves = 1e6
	var ends []int32
	for v := range int32(leaves) {
		ends = append(ends, v, leaves)
	}
	if _, err := New(t.Context(), newGraph(t, leaves+1, ends...), Options{Method: QP, K: 2}); !errors.Is(err, model.ErrTooLarge) {
		t.Errorf("got %v, want ErrTooLarge", err)
	}
}

func BenchmarkG12(b *testing.B) {
	g, _, err := graph.Paper("G12", 1)
	if err != nil {
		b.Fatal(err)
	}
	state := append(slices.Repeat([]int32{1}, 50), make([]int32, g.NumVertices()-50)...)
	for _, method := range []Method{KMedoids, QP} {
		b.Run(string(method), func(b *testing.B) {
			for b.Loop() {
				f, err := New(b.Context(), g, Options{Method: method, K: 50})
				if err == nil {
					_, err = f.Decode(state)
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
