package simplify

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr/model"
)

func reduce(t testing.TB, p *model.Problem) *Reduced {
	r, _ := Reduce(t.Context(), p, 0)
	return r
}

// eachProblem makes problems of every shape and weight, as QUBOs and as spins with and
// without fields. Two of their energies are equal if they are within tolerance.
func eachProblem(rounds int, size func(*rand.Rand) int, do func(name string, r *rand.Rand, p *model.Problem, tolerance float64)) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, shape := range slices.Sorted(maps.Keys(shapes)) {
		for _, weight := range slices.Sorted(maps.Keys(weights)) {
			for round := range 4 * rounds {
				n := size(r)
				p := qubo(r, n, shapes[shape](r, n), weights[weight])
				if round%4 < 3 {
					p = ising(r, n, shapes[shape](r, n), weights[weight], float64(round%4)/2)
				}
				tolerance := 0.0
				for _, v := range slices.Concat(p.Linear, p.Sparse.Value) {
					if weight == "tenths" || weight == "gaussian" || weight == "decades" {
						tolerance += 1e-14 * math.Abs(v)
					}
				}
				if r.IntN(4) == 0 {
					p = asDense(p)
				}
				do(fmt.Sprint(shape, " ", weight, " ", round), r, p, tolerance)
			}
		}
	}
}

func TestSmallProblemsAreSolvedAsByBruteForce(t *testing.T) {
	var all Counts
	eachProblem(4, func(r *rand.Rand) int { return 1 + r.IntN(12) }, func(name string, _ *rand.Rand, p *model.Problem, tolerance float64) {
		r := reduce(t, p)
		if r == nil || r.Left != 0 || r.Fixed+r.Eliminated+r.Contracted+r.Enumerated != p.N {
			t.Fatalf("%s: got %+v", name, r)
		}
		if got, want := p.Energy(r.Expand(nil)), lowest(p); got > want+tolerance || got != r.Problem.Offset {
			t.Errorf("%s: energy %v and offset %v, want %v", name, got, r.Problem.Offset, want)
		}
		all = Counts{Fixed: all.Fixed + r.Fixed, Eliminated: all.Eliminated + r.Eliminated, Contracted: all.Contracted + r.Contracted, Enumerated: all.Enumerated + r.Enumerated}
	})
	if min(all.Fixed, all.Eliminated, all.Contracted, all.Enumerated) < 100 {
		t.Errorf("a rule was hardly tried: %+v", all)
	}
}

func TestWhatIsLeftHasTheEnergiesOfTheWhole(t *testing.T) {
	tried := 0
	eachProblem(1, func(r *rand.Rand) int { return 60 + r.IntN(200) }, func(name string, random *rand.Rand, p *model.Problem, tolerance float64) {
		r := reduce(t, p)
		if r == nil || r.Left == 0 {
			return
		}
		tried++
		if err := r.Problem.Validate(); err != nil || r.Problem.N != r.Left || !slices.IsSorted(r.left) {
			t.Fatalf("%s: %v, with the variables %v", name, err, r.left)
		}
		for range 5 {
			state := randomState(random, r.Left)
			if got, want := r.Problem.Energy(state), p.Energy(r.Expand(state)); math.Abs(got-want) > tolerance {
				t.Errorf("%s: energy %v, but %v when expanded", name, got, want)
			}
		}
		for _, v := range slices.Concat(r.Problem.Linear, r.Problem.Sparse.Value) {
			if tolerance == 0 && v != math.Floor(v) {
				t.Fatalf("%s: whole coefficients gave %v", name, v)
			}
		}
	})
	if tried < 50 {
		t.Errorf("only %d problems left anything", tried)
	}
}

func TestMaxCutGainsNoFieldsAndNoSpecks(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for name, weight := range weights {
		r := reduce(t, ising(random, 2000, scatter(random, 2000, 4000), weight, 0))
		for _, v := range r.left {
			if r.graph.field[v] != 0 {
				t.Fatalf("%s: variable %d has the field %v", name, v, r.graph.field[v])
			}
		}
		for _, v := range slices.Concat(r.Problem.Linear, r.Problem.Sparse.Value) {
			if name == "tenths" && v != 0 && math.Abs(v) < 0.09 {
				t.Fatalf("tenths gave the coefficient %v", v)
			}
		}
	}
}

// The optimum of a tree without fields satisfies every coupling.
func TestLargeTreesAreSolved(t *testing.T) {
	const n = 20_000
	random := rand.New(rand.NewPCG(5, 6))
	var star edges
	for v := 1; v < n; v++ {
		star = append(star, [2]int{0, v})
	}
	for name, list := range map[string]edges{"random": tree(random, n), "path": band(n, 1), "star": star} {
		p, want := ising(random, n, list, weights["gaussian"], 0), 0.0
		for _, v := range p.Sparse.Value {
			want -= math.Abs(v) / 4
		}
		if r := reduce(t, p); r.Left != 0 || math.Abs(r.Problem.Offset-want) > 1e-8 {
			t.Errorf("%s: %+v with energy %v, want %v", name, r.Counts, r.Problem.Offset, want)
		}
	}
}

func TestWhatIsWorthSimplifying(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	// A ring in which each vertex has 2·width neighbours, and leaves on it.
	ring := func(n, width, leaves int) (list edges) {
		for i := range n {
			for step := 1; step <= width; step++ {
				list = append(list, [2]int{i, (i + step) % n})
			}
		}
		for k := range leaves {
			list = append(list, [2]int{k % n, n + k})
		}
		return list
	}
	signs := func(n int, list edges) *model.Problem { return ising(random, n, list, sign, 0) }
	change := func(edit func(*model.Problem)) *model.Problem {
		p := signs(40, tree(random, 40))
		edit(p)
		return p
	}
	const untouched = -1
	for name, c := range map[string]struct {
		p    *model.Problem
		left int
	}{
		"no rule applies":               {signs(100, ring(100, 2, 0)), untouched},
		"a leaf":                        {signs(101, ring(100, 2, 1)), 100},
		"a star that spoils the signs":  {signs(101, append(ring(100, 2, 0), [2]int{0, 100}, [2]int{30, 100}, [2]int{60, 100})), untouched},
		"a ladder from its ends":        {ising(random, 500, band(500, 2), sign, 1), 0},
		"a leaf on a dense problem":     {signs(1001, ring(1000, 20, 1)), untouched},
		"many leaves on it":             {signs(1200, ring(1000, 20, 200)), 1000},
		"those, stored dense":           {asDense(signs(600, ring(500, 20, 100))), 500},
		"complete":                      {asDense(signs(50, band(50, 50))), untouched},
		"cliques":                       {signs(700, copies(100, band(7, 7))), 0},
		"two dense components":          {signs(100, copies(2, band(50, 50))), 100},
		"no couplings":                  {&model.Problem{N: 100}, 0},
		"k-hot":                         {change(func(p *model.Problem) { p.Encoding = model.KHot }), untouched},
		"a constraint":                  {change(func(p *model.Problem) { p.Constraints = []model.Constraint{{}} }), untouched},
		"a rank-one term":               {change(func(p *model.Problem) { p.RankOne.U = p.Linear }), untouched},
		"more digits than float64 has":  {change(func(p *model.Problem) { p.Sparse.Value[0] = 1e17 }), untouched},
		"not a number":                  {change(func(p *model.Problem) { p.Linear[0] = math.NaN() }), untouched},
		"too few linear costs":          {change(func(p *model.Problem) { p.Linear = p.Linear[:3] }), untouched},
		"an index that is out of range": {change(func(p *model.Problem) { p.Sparse.Add(-1, 40, 1) }), untouched},
	} {
		left := untouched
		if r := reduce(t, c.p); r != nil {
			left = r.Left
		}
		if left != c.left {
			t.Errorf("%s: %d variables are left, want %d", name, left, c.left)
		}
	}
}

func TestReduceGivesUpWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	random := rand.New(rand.NewPCG(9, 10))
	if r, _ := Reduce(ctx, ising(random, 100, tree(random, 100), sign, 0), 0); r != nil {
		t.Errorf("got %+v", r.Counts)
	}
}

// countdown ends once it has been asked so many times.
type countdown struct {
	context.Context
	looks *int
}

func (c countdown) Err() error {
	if *c.looks--; *c.looks < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestAHurriedReductionIsStillExact(t *testing.T) {
	const n = 5000
	random, partial := rand.New(rand.NewPCG(11, 12)), 0
	p := magnet(random, scatter(random, n, 2*n), randomState(random, n))
	optimum := reduce(t, p).Expand(nil)
	for looks, hurried := 0, true; hurried; looks++ {
		var r *Reduced
		r, hurried = reduceUntil(t.Context(), countdown{t.Context(), new(looks)}, p, newGraph(t.Context(), p))
		if r == nil || r.Left == 0 {
			continue
		}
		partial++
		state := make([]int32, r.Left)
		for k, v := range r.left {
			state[k] = optimum[v]
		}
		if got, want := r.Problem.Energy(state), p.Energy(optimum); got != want || !hurried {
			t.Errorf("after %d looks: energy %v, want %v; hurried is %v", looks, got, want, hurried)
		}
	}
	if partial < 3 {
		t.Errorf("only %d reductions were cut short", partial)
	}
}

// In a band each variable is coupled to the last few only, so a table of their states finds the optimum.
func TestAMagnetInFieldsIsSolvedByItsFlow(t *testing.T) {
	const n, width = 300, 5
	random := rand.New(rand.NewPCG(13, 14))
	for range 10 {
		p := magnet(random, band(n, width), make([]int32, n))
		dense, table := asDense(p).Dense, make([]float64, 1<<width)
		for i := range n {
			next := slices.Repeat([]float64{math.Inf(1)}, 1<<width)
			for last, energy := range table {
				set := energy + p.Linear[i]
				for back := range min(width, i) {
					set += dense[model.DenseIndex(n, i-1-back, i)] * float64(last>>back&1)
				}
				at := last << 1 % len(next)
				next[at], next[at+1] = min(next[at], energy), min(next[at+1], set)
			}
			table = next
		}
		if r, want := reduce(t, p), slices.Min(table)+p.Offset; r.Left != 0 || r.Problem.Offset != want {
			t.Errorf("%+v with energy %v, want %v", r.Counts, r.Problem.Offset, want)
		}
	}
}

func BenchmarkReduce(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		name string
		n    int
		list func(n int) edges
	}{
		{"tree-50k", 50_000, func(n int) edges { return tree(random, n) }},
		{"degree-4-1M", 1_000_000, func(n int) edges { return scatter(random, n, 2*n) }},
		{"degree-10-1M", 1_000_000, func(n int) edges { return scatter(random, n, 5*n) }},
		{"degree-100-1000", 1000, func(n int) edges { return scatter(random, n, 50*n) }},
		{"complete-2000", 2000, func(n int) edges { return band(n, n) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			p := ising(random, c.n, c.list(c.n), sign, 0)
			for b.Loop() {
				reduce(b, p)
			}
		})
	}
}
