package formulations

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

var update = flag.Bool("update", false, "rewrite the golden hashes, for a release that changes the clusterings")

// golden collects a line for each clustering. None has a time limit, so each
// depends on its graph and options alone.
type golden struct {
	t     *testing.T
	lines strings.Builder
	// steps holds those of the running clustering. They show a drift even
	// where the search would reach the same clusters in the end.
	steps []byte
}

// solver is the cpu backend, with its requests written down.
func (g *golden) solver() watched {
	return watch(func(p *model.Problem, q *model.Params) error {
		g.steps = fmt.Appendf(g.steps, "%v %.7g", []any{p.N, p.K, len(p.Sparse.I), q.Seed, q.Sweeps, q.Replicas, q.Initial}, []float64{p.RankOne.C, q.Hot, q.Cold})
		return nil
	})
}

// add leaves out the last digits of real numbers, which may differ between machines.
func (g *golden) add(name string, solver Solver, b benchmark, opts Options) *Clustering {
	c, err := Cluster(g.t.Context(), solver, b.Graph, opts)
	if err != nil {
		g.t.Fatalf("%s: %v", name, err)
	}
	if !opts.Method.usesDistances() { // A backend's own trace depends on the clock.
		for _, point := range c.Result.Trace {
			g.steps = fmt.Appendf(g.steps, "%d %.7g", point.Sweeps, point.Energy)
		}
	}
	sum := sha256.Sum256(fmt.Appendf(g.steps, "%v %.5f %.7g", []any{c.Labels, c.Levels, c.Medoids, c.Structureless, c.DegreeCorrected, c.Result.Stop},
		c.Confidence, []float64{c.Energy, c.Resolution, c.WeightExponent}))
	fmt.Fprintf(&g.lines, "%x %4d clusters %5d sweeps  %s\n", sum[:8], c.Clusters, c.Result.Sweeps, name)
	g.steps = nil
	return c
}

func (g *golden) check(path string) {
	g.t.Helper()
	got := g.lines.String()
	if *update {
		if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
			g.t.Fatal(err)
		}
	}
	want, err := os.ReadFile(path)
	if err != nil {
		g.t.Fatal(err)
	}
	if diff := cmp.Diff(strings.ReplaceAll(string(want), "\r", ""), got); diff != "" {
		g.t.Errorf("the answers differ from %s:\n%s", path, diff)
	}
}

// withStrays adds a lone edge and three isolated vertices.
func (b benchmark) withStrays() benchmark {
	n := int32(b.NumVertices())
	from, to := []int32{n + 1}, []int32{n + 3}
	for e := range b.Edges() {
		from, to = append(from, int32(e.U)), append(to, int32(e.V))
	}
	g, err := graph.New(int(n)+5, from, to, nil)
	return drawn(g, nil, err)
}

// Weights are whole numbers, so that they are the same on every machine.
func powersOfTwo(rng *rand.Rand, _ bool) float64 { return float64(int(1) << rng.IntN(9)) }

func heavierInside(rng *rand.Rand, inside bool) float64 {
	return float64(1 + rng.IntN(4) + map[bool]int{true: 2}[inside])
}

func TestGoldenMethods(t *testing.T) {
	g := &golden{t: t}
	for _, c := range []struct {
		name string
		benchmark
		k int
	}{
		{"faint", equalClusters(5, 24, 0.3, 0.06), 5},
		{"unequal", drawn(graph.PPM([]int{8, 12, 30, 60}, 0.5, 0.06, 2)), 7},
		{"ring", ringOfCliques(12, 4), 5},
		{"random", equalClusters(1, 60, 0.15, 0), 3},
		{"noisy weights", equalClusters(4, 25, 0.4, 0.04).weighted(powersOfTwo), 4},
		{"telling weights", equalClusters(3, 20, 0.5, 0.4).weighted(heavierInside), 3},
		{"strays", equalClusters(3, 25, 0.4, 0.05).withStrays(), 3},
		{"pieces", patches(13), 3},
		{"hubs", hubs(5), 2},
		{"edgeless", equalClusters(1, 5, 0, 0), 2},
	} {
		for _, method := range Methods() {
			for _, k := range []int{0, c.k} {
				name, opts := fmt.Sprintf("%s %s k=%d", c.name, method, k), Options{Method: method, K: k, Params: model.Params{Seed: 1}}
				if method.usesDistances() {
					opts.Params.Sweeps = 40 // They take long to converge.
				}
				g.add(name, g.solver(), c.benchmark, opts)
				opts.Refine = true
				g.add(name+" refined", g.solver(), c.benchmark, opts)
			}
		}
	}
	g.check("testdata/methods.golden")
}

func TestGoldenOptions(t *testing.T) {
	g, b := &golden{t: t}, equalClusters(4, 15, 0.45, 0.1)
	// A solver that counts no sweeps would get a time limit.
	modest := watch(func(p *model.Problem, params *model.Params) error {
		params.Sweeps, params.TimeLimit = 20, 0
		return g.solver().before(p, params)
	})
	modest.info.Capabilities = nil
	for _, method := range Methods() {
		for _, k := range []int{0, 4} {
			add := func(name string, solver Solver, qubo bool, params model.Params) *Clustering {
				return g.add(fmt.Sprintf("%s k=%d %s", method, k, name), solver, b, Options{Method: method, K: k, QUBO: qubo, Params: params})
			}
			add("QUBO", g.solver(), true, model.Params{Sweeps: 200})
			add("modest", modest, false, model.Params{})
			add("undeclared", struct{ Solver }{modest}, false, model.Params{})
			add("exchange", g.solver(), false, model.Params{Schedule: model.Exchange, Replicas: 4, Hot: 2, Cold: 0.1, Sweeps: 300})
			short := add("short", g.solver(), false, model.Params{Seed: 2, Sweeps: 5})
			add("long", g.solver(), false, model.Params{Sweeps: 3000})
			add("target", g.solver(), false, model.Params{Target: new(short.Energy + 1)})
			if k > 0 {
				initial := model.Params{Sweeps: 30, Initial: [][]int32{short.Result.Solutions[0].State}}
				add("initial", g.solver(), false, initial)
			}
		}
	}
	g.add("resolution", g.solver(), b, Options{Method: Modularity, Resolution: new(2.5)})
	g.add("welsch", g.solver(), b, Options{Method: KMedoids, K: 4, Welsch: true, Alpha: new(1.5)})
	g.check("testdata/options.golden")
}

// The search changes its plan at 25,000 edges and at 200,000.
func TestGoldenSizes(t *testing.T) {
	g := &golden{t: t}
	wide := graph.LFROptions{Vertices: 1000, MeanDegree: 14, MaxDegree: 60, DegreeExponent: 2, MinSize: 12, MaxSize: 300, SizeExponent: 1.5, Mixing: 0.4}
	for _, c := range []struct {
		name string
		benchmark
		k int
	}{
		{"sizes far apart", drawn(graph.LFR(wide, 1)), 12},
		{"medium", equalClusters(10, 150, 0.075, 0.018), 10},
		{"large", equalClusters(40, 150, 0.13, 0.0083), 40},
	} {
		g.add(c.name, g.solver(), c.benchmark, Options{})
		g.add(c.name+" with K", g.solver(), c.benchmark, Options{K: c.k})
		g.add(c.name+" modularity", g.solver(), c.benchmark, Options{Method: Modularity})
	}
	g.check("testdata/sizes.golden")
}
