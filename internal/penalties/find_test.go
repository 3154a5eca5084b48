package penalties

import (
	"context"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/model"
)

func TestFindGivesBackTheRows(t *testing.T) {
	for _, f := range families() {
		for seed := range uint64(60) {
			size, lambda := 3+int(seed/4%5), []float64{100, 123.456, 1e5 / 3}[seed%3]
			p, rows, kinds := f.make(seed, size, lambda)
			found := Find(t.Context(), p)
			if found == nil {
				t.Errorf("%s %d: nothing found", f.name, seed)
			} else if got, want := spell(found.Problem.Constraints), spell(rows); !slices.Equal(got, want) || found.Kinds() != kinds {
				t.Errorf("%s %d: found %+v %q, want %+v %q", f.name, seed, found.Kinds(), got, kinds, want)
			}
		}
	}
}

// What is found under a weak penalty may be wrong, but must not change an energy.
func TestEnergiesAgreeWhereTheRowsHold(t *testing.T) {
	for _, f := range families() {
		compared := 0
		for seed := range uint64(5) {
			p, _, _ := f.make(seed, 3, []float64{100, 123.456, 20, 5, 0.3}[seed])
			found := Find(t.Context(), p)
			if found == nil {
				continue
			}
			for _, q := range []*model.Problem{found.Problem, found.through(slices.Repeat([]int32{1, 0, 0}, p.N))} {
				eachState(p.N, func(state []int32) {
					if slices.ContainsFunc(q.Constraints, func(c model.Constraint) bool { return c.Violation(state) > 0 }) {
						return
					}
					compared++
					if got, want := q.Energy(state), p.Energy(state); math.Abs(got-want) > 1e-7 {
						t.Fatalf("%s %d: %v has the energy %v, and %v in the QUBO", f.name, seed, state, got, want)
					}
				})
			}
		}
		if compared == 0 {
			t.Errorf("%s: no state kept the rows", f.name)
		}
	}
}

// The solver takes bits as slack only if nothing at all is left of their terms.
func TestSlackIsLeftBare(t *testing.T) {
	for seed := range uint64(8) {
		p, _, _ := family{build: func(b *builder, _ int) Kinds {
			x := b.variables(40, -10, -1)
			b.couple(1, -10, -1)
			b.atMost(x, b.numbers(40, 1, 50), 255)
			b.atMost(x, b.numbers(40, 1, 50), 300)
			return Kinds{}
		}}.make(seed, 0, math.Pi*100)
		q := Find(t.Context(), p).Problem
		c, bare := newCouplings(q), 0
		for i := range int32(q.N) {
			if q.Linear[i] == 0 && len(c.of(i)) == 0 {
				bare++
			}
		}
		if bare != 8+9 {
			t.Errorf("seed %d: %d variables have no terms, want 17", seed, bare)
		}
	}
}

func TestNothingIsFoundWithoutPenalties(t *testing.T) {
	random := func(share float64, low, high, field int) func(*builder) {
		return func(b *builder) {
			b.variables(120, -field, field/4)
			b.couple(share, low, high)
		}
	}
	cut := func(edge func(i, j int) bool) func(*builder) {
		return func(b *builder) {
			for i := range b.variables(60, 0, 0) {
				for j := range i {
					if edge(i, j) {
						b.Sparse.Add(i, j, 2)
						b.Linear[i], b.Linear[j] = b.Linear[i]-1, b.Linear[j]-1
					}
				}
			}
		}
	}
	for name, build := range map[string]func(*builder){
		"dense":         random(1, -100, 100, 100),
		"positive":      random(1, 0, 100, 3000),
		"signs":         random(1, -1, 1, 4),
		"independent":   random(0.3, 2, 2, 1),
		"sparse":        random(0.04, -100, 100, 100),
		"ferromagnet":   random(1, -1, -1, 50),
		"clique":        cut(func(_, _ int) bool { return true }),
		"cliques":       cut(func(i, j int) bool { return i/6 == j/6 || i == j+6 }),
		"a small group": func(b *builder) { random(0.1, -1, 1, 1)(b); b.count([]int32{0, 1, 2, 3}, 1) },
	} {
		for seed := range uint64(10) {
			b := &builder{Rand: rand.New(rand.NewPCG(seed, 2)), lambda: 100}
			build(b)
			if seed&1 != 0 {
				densify(&b.Problem)
			}
			if found := Find(t.Context(), &b.Problem); found != nil {
				t.Errorf("%s %d: found %+v", name, seed, found.Kinds())
			}
		}
	}
}

func TestNothingIsFoundInPublicInstances(t *testing.T) {
	if os.Getenv("LEHR_DATA") == "" {
		t.Skip("LEHR_DATA is not set")
	}
	for _, path := range []string{
		"maxcut/G1", "maxcut/G11", "maxcut/G14", "maxcut/G35", "maxcut/G70", "qubo/be100.1.sparse", "qubo/be250.1.sparse",
		"qubo/bqp50.txt", "qubo/bqp500.gz", "qubo/bqp250-1.sparse", "qubo/bqp1000_1.qubo", "qubo/gka1f.sparse", "qubo/2048.01.qubo",
	} {
		f, err := problemfile.Read(filepath.Join(os.Getenv("LEHR_DATA"), path), nil, problemfile.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if found := Find(t.Context(), f.Problem); found != nil {
			t.Errorf("%s: found %+v", path, found.Kinds())
		}
	}
}

func TestFindLeavesAloneWhatItCannotRead(t *testing.T) {
	for name, spoil := range map[string]func(*model.Problem){
		"invalid":     func(p *model.Problem) { p.Sparse.I[0] = int32(p.N) },
		"short":       func(p *model.Problem) { p.Sparse.J = p.Sparse.J[:1] },
		"misshapen":   func(p *model.Problem) { densify(p); p.Dense = p.Dense[1:] },
		"k-hot":       func(p *model.Problem) { p.Encoding, p.K = model.KHot, 4 },
		"constrained": func(p *model.Problem) { p.Constraints = []model.Constraint{{}} },
		"rank one":    func(p *model.Problem) { p.RankOne = model.RankOne{C: 1, U: p.Linear} },
	} {
		p, _, _ := families()[0].make(0, 3, 100)
		spoil(p)
		if Find(t.Context(), p) != nil {
			t.Errorf("%s: found penalties", name)
		}
	}
	p, _, _ := families()[0].make(0, 3, 100)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if Find(ctx, p) != nil {
		t.Error("found penalties after the context ended")
	}
}
