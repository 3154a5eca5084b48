package lehr_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// counter is the cpu backend, and notes the size of each problem.
type counter struct {
	contract.Backend
	sizes *[]int
}

func (b counter) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	*b.sizes = append(*b.sizes, p.N)
	return b.Backend.Solve(ctx, p, params, progress)
}

// hairyCliques returns the Max-Cut problem of k cliques of n vertices, each with a leaf on every
// vertex. For an even n the best cut of each is n²/4 + n.
func hairyCliques(t *testing.T, k, n int) *problemfile.File {
	t.Helper()
	var edges []lehr.Term
	for i := range k * n {
		edges = append(edges, lehr.Term{I: i, J: k*n + i, Value: 1})
		for j := i / n * n; j < i; j++ {
			edges = append(edges, lehr.Term{I: i, J: j, Value: 1})
		}
	}
	problem, err := lehr.MaxCut(edges)
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func TestWhatTheBackendIsLeft(t *testing.T) {
	for name, c := range map[string]struct {
		k, n    int
		params  model.Params
		options lehr.SolveOptions
		sizes   []int
	}{
		"the clique":     {k: 1, n: 20, sizes: []int{20}},
		"each clique":    {k: 2, n: 20, sizes: []int{20, 20, 20, 20}},
		"nothing":        {k: 3, n: 10, params: model.Params{TimeLimit: time.Hour}},
		"its options":    {k: 1, n: 10, params: model.Params{Options: map[string]string{"isa": "scalar"}}, sizes: []int{0}},
		"plain":          {k: 1, n: 10, options: lehr.SolveOptions{Plain: true}, sizes: []int{20}},
		"samples":        {k: 1, n: 10, options: lehr.SolveOptions{Samples: 2}, sizes: []int{20}},
		"temperatures":   {k: 1, n: 10, params: model.Params{Hot: 2, Cold: 0.1}, sizes: []int{20}},
		"initial states": {k: 1, n: 10, params: model.Params{Initial: [][]int32{make([]int32, 20)}}, sizes: []int{20}},
		"every replica":  {k: 1, n: 10, params: model.Params{EveryReplica: true, Sweeps: 2000, AnnealSweeps: 2000}, sizes: []int{20}},
	} {
		var sizes []int
		solver := lehr.Solver{Backend: counter{cpu.New(), &sizes}, Params: c.params}
		answer, err := solver.Solve(t.Context(), hairyCliques(t, c.k, c.n), c.options)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		whole := slices.Contains(sizes, 2*c.k*c.n)
		if !slices.Equal(sizes, c.sizes) || (answer.Simplified == nil) != whole || answer.Objective != float64(c.k*(c.n*c.n/4+c.n)) {
			t.Errorf("%s: the backend got %v variables; the cut is %v after %+v", name, sizes, answer.Objective, answer.Simplified)
		}
	}
}

func TestAProblemSolvedOutrightStillHasItsSettingsChecked(t *testing.T) {
	for _, params := range []model.Params{{Sweeps: -1}, {Threads: -1}, {Options: map[string]string{"isa": "mmx"}}} {
		solver := lehr.Solver{Params: params}
		if answer, err := solver.Solve(t.Context(), hairyCliques(t, 1, 4), lehr.SolveOptions{}); answer != nil || !errors.Is(err, model.ErrInvalid) {
			t.Errorf("%+v: got %+v, %v", params, answer, err)
		}
	}
}

// These are too large to enumerate, and small enough that a plain search finds the optimum.
func TestSimplifiedAndPlainSearchesAgree(t *testing.T) {
	random, searched := rand.New(rand.NewPCG(1, 2)), 0
	for round := range 60 {
		const n = 60
		var terms []lehr.Term
		for range 2*n + random.IntN(n) {
			terms = append(terms, lehr.Term{I: random.IntN(n), J: random.IntN(n), Value: float64(random.IntN(19) - 9)})
		}
		problem, err := []func([]lehr.Term) (*problemfile.File, error){lehr.QUBO, lehr.Ising, lehr.MaxCut}[round%3](terms)
		if err != nil {
			t.Fatal(err)
		}
		solver := lehr.Solver{Params: model.Params{Sweeps: 1000, Threads: 1}}
		got, err := solver.Solve(t.Context(), problem, lehr.SolveOptions{})
		want, plainErr := solver.Solve(t.Context(), problem, lehr.SolveOptions{Plain: true})
		if err != nil || plainErr != nil || got.Objective != want.Objective {
			t.Fatalf("round %d: got %+v, %v; want %+v, %v", round, got, err, want, plainErr)
		}
		if got.Simplified != nil && got.Simplified.Left > 0 {
			searched++
		}
	}
	if searched < 20 {
		t.Errorf("only %d problems were both simplified and searched", searched)
	}
}

// The optima are OR-Library's.
func TestSmallORLibraryProblemsAreSolvedOutright(t *testing.T) {
	data := os.Getenv("LEHR_DATA")
	if data == "" {
		t.Skip("LEHR_DATA is not set")
	}
	for k, want := range []float64{2098, 3702, 4626, 3544, 4012, 3693, 4520, 4216, 3780, 3507} {
		problem, err := problemfile.Read(filepath.Join(data, "qubo", "bqp50.txt"), nil, problemfile.Options{Instance: k + 1})
		if err != nil {
			t.Fatal(err)
		}
		if answer, err := new(lehr.Solver).Solve(t.Context(), problem, lehr.SolveOptions{}); err != nil || answer.Objective != want || answer.Simplified.Left != 0 {
			t.Errorf("instance %d: got %+v, %v; want %v", k+1, answer, err, want)
		}
	}
}
