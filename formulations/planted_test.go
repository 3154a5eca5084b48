package formulations

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/graph/topo"
	"pgregory.net/rapid"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

type fataler interface{ Fatal(...any) }

func mustCluster(t fataler, g *graph.Graph, opts Options) *Clustering {
	c, err := Cluster(context.Background(), cpu.New(), g, opts)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// benchmark is a graph with its true labels.
type benchmark struct {
	*graph.Graph
	truth []int32
}

func drawn(g *graph.Graph, truth []int32, err error) benchmark {
	if err != nil {
		panic(err)
	}
	return benchmark{g, truth}
}

func (b benchmark) ari(c *Clustering) float64 {
	agreement, _ := graph.Compare(c.Labels, b.truth)
	return agreement.ARI
}

func equalClusters(k, size int, intra, inter float64) benchmark {
	return drawn(graph.PPM(slices.Repeat([]int{size}, k), intra, inter, 1))
}

func (b benchmark) weighted(weight func(rng *rand.Rand, inside bool) float64) benchmark {
	var from, to []int32
	var weights []float64
	rng := rand.New(rand.NewPCG(1, 2))
	for e := range b.Edges() {
		from, to, weights = append(from, int32(e.U)), append(to, int32(e.V)), append(weights, weight(rng, b.truth[e.U] == b.truth[e.V]))
	}
	g, err := graph.New(b.NumVertices(), from, to, weights)
	return drawn(g, b.truth, err)
}

func ringOfCliques(k, size int32) benchmark {
	var from, to, truth []int32
	for v := range k * size {
		truth = append(truth, v/size)
		for u := v - v%size; u < v; u++ {
			from, to = append(from, u), append(to, v)
		}
		if v%size == 0 {
			from, to = append(from, v), append(to, (v+size+1)%(k*size))
		}
	}
	g, err := graph.New(len(truth), from, to, nil)
	return drawn(g, truth, err)
}

func longTail(rng *rand.Rand, _ bool) float64 { return math.Exp(1.5 * rng.NormFloat64()) }

func TestPlantedFindsTheClustersAndTheirNumber(t *testing.T) {
	wide := graph.LFROptions{Vertices: 1500, MeanDegree: 18, MaxDegree: 100, DegreeExponent: 2, MinSize: 15, MaxSize: 400, SizeExponent: 1.5, Mixing: 0.3}
	marked := func(scale float64) func(*rand.Rand, bool) float64 {
		return func(rng *rand.Rand, inside bool) float64 {
			return scale * (rng.Float64() + map[bool]float64{true: 1}[inside])
		}
	}
	for name, b := range map[string]benchmark{
		"G3":                     drawn(graph.Paper("G3", 1)),
		"large and dense":        drawn(graph.PPM([]int{30, 40, 60, 100, 170, 250, 350, 500}, 0.6, 0.1, 1)),
		"two halves":             equalClusters(2, 200, 0.15, 0.02),
		"below resolution limit": ringOfCliques(30, 5),
		"sizes far apart":        drawn(graph.LFR(wide, 1)),
		"in tiny weights alone":  equalClusters(4, 25, 1, 1).weighted(marked(1e-200)),
		"in huge weights alone":  equalClusters(4, 25, 1, 1).weighted(marked(1e90)),
		"under noisy weights":    equalClusters(6, 60, 0.3, 0.01).weighted(longTail),
	} {
		t.Run(name, func(t *testing.T) {
			c := mustCluster(t, b.Graph, Options{})
			if _, k := graph.Renumber(b.truth); c.Clusters != k || b.ari(c) < 0.99 || c.Structureless {
				t.Errorf("got %d of %d clusters with ARI %.3f", c.Clusters, k, b.ari(c))
			}
			if energy := c.Problem().Energy(c.Labels); math.Abs(energy-c.Energy) > 1e-9*math.Abs(energy) {
				t.Errorf("the energy is %v, but %v in the problem", c.Energy, energy)
			}
		})
	}
}

func TestRandomGraphsHaveNoStructure(t *testing.T) {
	for name, b := range map[string]benchmark{
		"sparse":   equalClusters(1, 500, 0.03, 0),
		"dense":    equalClusters(1, 100, 0.7, 0),
		"complete": equalClusters(1, 20, 1, 0),
		"weighted": equalClusters(1, 300, 0.05, 0).weighted(longTail),
	} {
		for _, method := range []Method{Planted, QP} {
			if c := mustCluster(t, b.Graph, Options{Method: method}); c.Clusters != 1 || !c.Structureless {
				t.Errorf("%s finds %d clusters in the %s graph", method, c.Clusters, name)
			}
		}
	}
}

func TestEveryClusteringIsWellFormed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := drawGraph(t, 14)
		n := g.NumVertices()
		opts := Options{
			Method: rapid.SampledFrom(Methods()).Draw(t, "method"), K: rapid.IntRange(0, n).Draw(t, "k") * rapid.IntRange(0, 1).Draw(t, "given"),
			Refine: rapid.Bool().Draw(t, "refine"), Params: model.Params{Seed: rapid.Uint64().Draw(t, "seed")},
		}
		c := mustCluster(t, g, opts)
		labels, k := graph.Renumber(c.Labels)
		if len(labels) != n || !slices.Equal(labels, c.Labels) || k != c.Clusters || opts.K > 0 && k != opts.K {
			t.Fatalf("got %+v", c)
		}
		if len(c.Confidence) != n || !(slices.Min(c.Confidence) >= 0 && slices.Max(c.Confidence) <= 1) {
			t.Fatalf("the confidences are %v", c.Confidence)
		}
		checkLevels(t, g, c, opts.K == 0 && c.Resolution > 0)
		if c.Resolution == 0 {
			return
		}
		if energy := c.Problem().Energy(c.Labels); !(math.Abs(energy-c.Energy) <= 1e-6*(1+math.Abs(energy))) {
			t.Fatalf("the energy is %v, but %v in the problem", c.Energy, energy)
		}
	})
}

func countParts(g *graph.Graph, labels []int32) int {
	var from, to []int32
	for e := range g.Edges() {
		if labels[e.U] == labels[e.V] {
			from, to = append(from, int32(e.U)), append(to, int32(e.V))
		}
	}
	inside, _ := graph.New(len(labels), from, to, nil)
	return len(topo.ConnectedComponents(graph.ToGonum(inside)))
}

func TestModularityReachesTheOptimum(t *testing.T) {
	for seed := range uint64(12) {
		b := drawn(graph.PPM([]int{8}, 0.4, 0, seed)).weighted(func(rng *rand.Rand, _ bool) float64 { return 0.1 + rng.Float64() })
		best, labels := math.Inf(-1), make([]int32, 8)
		var try func(v int, used int32)
		try = func(v int, used int32) {
			if v == len(labels) {
				q, _ := graph.Measure(b.Graph, labels)
				best = max(best, q.Modularity)
				return
			}
			for labels[v] = 0; labels[v] <= used; labels[v]++ {
				try(v+1, max(used, labels[v]+1))
			}
		}
		try(0, 0)
		if q, _ := graph.Measure(b.Graph, mustCluster(t, b.Graph, Options{Method: Modularity}).Labels); q.Modularity < best-1e-12 {
			t.Errorf("graph %d: modularity %v, but %v is possible", seed, q.Modularity, best)
		}
	}
}

// Fortunato and Barthélemy (2007): modularity joins neighbouring cliques.
func TestResolutionSetsTheSizeOfClusters(t *testing.T) {
	ring := ringOfCliques(30, 5)
	for seed := range uint64(10) {
		o := Options{Method: Modularity, Params: model.Params{Seed: seed}}
		usual := mustCluster(t, ring.Graph, o)
		o.Resolution = new(3.0)
		if fine := mustCluster(t, ring.Graph, o); usual.Clusters != 15 || fine.Clusters != 30 {
			t.Errorf("seed %d: got %d and %d clusters, want 15 and 30", seed, usual.Clusters, fine.Clusters)
		}
	}
}

func TestRefinementRepairsThePapersMethods(t *testing.T) {
	b := drawn(graph.PPM([]int{15, 20, 30, 60, 100, 125}, 0.7, 0.1, 1))
	for _, method := range []Method{KMedoids, QP} {
		plain, refined := mustCluster(t, b.Graph, Options{Method: method}), mustCluster(t, b.Graph, Options{Method: method, K: 6, Refine: true})
		if plain.Clusters != 6 || b.ari(plain) > 0.95 || b.ari(refined) < 1 {
			t.Errorf("%s chooses %d clusters and has ARI %.3f, or refined %.3f", method, plain.Clusters, b.ari(plain), b.ari(refined))
		}
	}
}

func TestConfidenceIsCalibrated(t *testing.T) {
	b := equalClusters(2, 500, 0.016, 0.004)
	c := mustCluster(t, b.Graph, Options{K: 2})
	var agree, sure, sureAgree, claimed float64
	for v, confidence := range c.Confidence {
		hit := map[bool]float64{true: 1}[c.Labels[v] == b.truth[v]]
		if agree, claimed = agree+hit, claimed+confidence; confidence > 0.99 {
			sure, sureAgree = sure+1, sureAgree+hit
		}
	}
	if agree < 500 {
		agree, sureAgree = 1000-agree, sure-sureAgree
	}
	if math.Abs(agree-claimed) > 25 || agree > 990 || sure < 300 || sureAgree < 0.99*sure {
		t.Errorf("%v vertices are right and %.0f claim to be; of %v sure ones, %v are", agree, claimed, sure, sureAgree)
	}
}

// watched is the cpu backend with a hook before each solve, and its own Info.
type watched struct {
	info   contract.Info
	before func(p *model.Problem, params *model.Params) error
}

func (w watched) Describe(context.Context) (contract.Info, error) { return w.info, nil }

func (w watched) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	if err := errors.Join(w.info.Check(p, params), w.before(p, &params)); err != nil {
		return nil, err
	}
	return cpu.New().Solve(ctx, p, params, progress)
}

func watch(before func(p *model.Problem, params *model.Params) error) watched {
	info, _ := cpu.New().Describe(context.Background())
	return watched{info, before}
}

func TestSweepsReplayAnyRun(t *testing.T) {
	noisy := equalClusters(8, 30, 0.25, 0.04)
	for _, run := range []struct {
		benchmark
		Options
	}{
		{noisy, Options{}}, {noisy, Options{K: 8}}, {noisy, Options{Method: Modularity}}, {noisy, Options{Method: QP, Refine: true}},
		{patches(30), Options{}}, // Its pieces are joined after the last solve.
	} {
		b, opts := run.benchmark, run.Options
		replay := func(how string, c *Clustering) {
			again := opts
			again.Params = model.Params{Sweeps: c.Result.Sweeps, Threads: 1}
			if d := mustCluster(t, b.Graph, again); !slices.Equal(c.Labels, d.Labels) || !slices.Equal(c.Confidence, d.Confidence) || c.Energy != d.Energy {
				t.Errorf("%+v: %d sweeps do not replay the run that %s", opts, c.Result.Sweeps, how)
			}
		}
		replay("converged", mustCluster(t, b.Graph, opts))
		if opts.Refine {
			continue
		}
		for last := 2; last < 8; last++ {
			ctx, cancel := context.WithCancel(t.Context())
			solves, endless := 0, opts
			endless.Params.Persist = true
			c, err := Cluster(ctx, watch(func(*model.Problem, *model.Params) error {
				if solves++; solves == last {
					time.AfterFunc(time.Duration(last%2)*time.Millisecond, cancel)
				}
				return nil
			}), b.Graph, endless)
			if cancel(); err != nil || c.Result.Stop != model.StopCancelled {
				t.Fatalf("an interrupted run gives %+v, %v", c, err)
			}
			replay("was interrupted", c)
		}
	}
}

func TestASolveWithoutACountLeavesNoneToReplay(t *testing.T) {
	solves := 0
	c, err := Cluster(t.Context(), solverFunc(func(p *model.Problem, params model.Params) (*model.Result, error) {
		result, err := cpu.New().Solve(t.Context(), p, params, nil)
		if solves++; solves == 2 && err == nil {
			result.Stop, result.Sweeps = model.StopTime, 0
		}
		return result, err
	}), ringOfCliques(6, 5).Graph, Options{})
	if err != nil || c.Result.Stop != model.StopTime || c.Result.Sweeps != 0 {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestOneTimeLimitCoversAllSolves(t *testing.T) {
	b := equalClusters(4, 20, 0.8, 0.05)
	for _, limit := range []time.Duration{1, 200 * time.Millisecond} {
		left := limit
		c, err := Cluster(t.Context(), watch(func(_ *model.Problem, params *model.Params) error {
			if params.TimeLimit <= 0 || params.TimeLimit > max(left, time.Microsecond) {
				t.Errorf("a solve gets %v after one that got %v", params.TimeLimit, left)
			}
			left = params.TimeLimit
			return nil
		}), b.Graph, Options{K: 4, Params: model.Params{TimeLimit: limit, Persist: true}})
		if err != nil || c.Result.Stop != model.StopTime || c.Clusters != 4 {
			t.Errorf("a limit of %v gives %+v, %v", limit, c, err)
		}
	}
}

func TestModestSolversAreAskedOnlyWhatTheyCan(t *testing.T) {
	b := ringOfCliques(4, 6)
	for name, run := range map[string]func(watched) (*Clustering, error){
		"declared": func(w watched) (*Clustering, error) { return Cluster(t.Context(), w, b.Graph, Options{}) },
		"hidden": func(w watched) (*Clustering, error) {
			return Cluster(t.Context(), struct{ Solver }{w}, b.Graph, Options{})
		},
		"binary": func(w watched) (*Clustering, error) {
			w.info.Encodings = []model.Encoding{model.Binary}
			return Cluster(t.Context(), w, b.Graph, Options{QUBO: true})
		},
	} {
		w := watch(func(_ *model.Problem, params *model.Params) error { params.Sweeps = 20; return nil })
		w.info.Capabilities = nil
		if c, err := run(w); err != nil || b.ari(c) != 1 || c.Result.Sweeps == 0 {
			t.Errorf("%s: got %+v, %v", name, c, err)
		}
	}
}

func TestAFailedSolveLeavesTheAnswerSoFar(t *testing.T) {
	b, crash := ringOfCliques(6, 5), errors.New("crash")
	for fatal := 1; fatal <= 2; fatal++ {
		solves := 0
		c, err := Cluster(t.Context(), watch(func(*model.Problem, *model.Params) error {
			solves++
			return map[bool]error{true: crash}[solves == fatal]
		}), b.Graph, Options{})
		if !errors.Is(err, crash) || (c == nil) != (fatal == 1) || solves != fatal {
			t.Errorf("a crash in solve %d gives %+v, %v after %d solves", fatal, c, err, solves)
		}
	}
}

func TestNewStatesTheLikelihood(t *testing.T) {
	b := equalClusters(3, 20, 0.8, 0.05)
	f, err := New(t.Context(), b.Graph, Options{})
	if err != nil {
		t.Fatal(err)
	}
	result, err := cpu.New().Solve(t.Context(), f.Problem, model.Params{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	// Newman's resolution for the true rates is 0.75 / ln 16.
	if c, err := f.Decode(result.Solutions[0].State); err != nil || b.ari(c) != 1 || math.Abs(c.Resolution-0.27) > 0.03 {
		t.Errorf("got %+v, %v", c, err)
	}
}
