package cpu

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/model"
)

var update = flag.Bool("update", false, "rewrite the golden hashes, for a release that changes the walk")

// golden collects a line for each search. The definition of the walk shares its
// compiler and its search with the fast paths, so only these lines notice when
// all of them drift together, or differ from one machine to the next.
type golden struct {
	t     *testing.T
	lines []string
}

func (g *golden) add(name string, p *model.Problem, params model.Params) {
	r := solve(g.t, p, params)
	sum := sha256.Sum256(fmt.Append(nil, r.Solutions, r.Stop, r.Schedule, r.Replicas, r.Ladders, r.Temperatures, r.ExchangeRates))
	g.lines = append(g.lines, fmt.Sprintf("%x %7d sweeps  %s\n", sum[:8], r.Sweeps, name))
}

func (g *golden) check(path string) {
	g.t.Helper()
	got := strings.Join(g.lines, "")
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

// named draws a problem that depends on nothing but its kind and size.
func named(kind walktest.Kind, n, size int) (string, *model.Problem) {
	name, hash := fmt.Sprintf("%v n=%d k=%d", kind, n, size), fnv.New64()
	hash.Write([]byte(name))
	return name, kind.Problem(rand.New(rand.NewPCG(4, hash.Sum64())), n, size)
}

// eachGolden visits problems of the given kinds, at sizes that reach each kind of move.
func eachGolden(kinds []walktest.Kind, visit func(name string, p *model.Problem)) {
	for _, kind := range kinds {
		shapes := map[model.Encoding][][2]int{
			model.Binary: {{60, 0}},
			model.KHot:   {{60, 9}, {60, 45}},
			model.OneHot: {{40, 4}, {40, 12}},
		}[kind.Encoding]
		if kind.Encoding == model.Binary && kind.Storage != "sparse" {
			shapes = append(shapes, [2]int{171, 0})
		}
		for _, shape := range shapes {
			visit(named(kind, shape[0], shape[1]))
		}
	}
}

func TestGoldenWalk(t *testing.T) {
	g := &golden{t: t}
	eachGolden(walktest.Kinds(), func(name string, p *model.Problem) {
		for _, schedule := range []model.Schedule{model.Exchange, model.Anneal} {
			g.add(name+" "+schedule.String(), p, model.Params{Seed: 1, Schedule: schedule, Sweeps: 12, Replicas: 5, Ladders: 1, EveryReplica: true})
		}
	})
	g.check("testdata/walk.golden")
}

func TestGoldenConstraints(t *testing.T) {
	g := &golden{t: t}
	for k, family := range walktest.Families {
		for _, values := range []string{"byte", "real"} {
			p := family.Problem(rand.New(rand.NewPCG(5, uint64(k))), 9, values)
			g.add(fmt.Sprint(family, "/", values), p, model.Params{Seed: 1, Sweeps: 80, Samples: 3})
		}
	}
	g.check("testdata/constraints.golden")
}

func TestGoldenSearch(t *testing.T) {
	g := &golden{t: t}
	// The search sees neither the storage nor the width of a field.
	kinds := slices.DeleteFunc(walktest.Kinds(), func(k walktest.Kind) bool {
		return k.Storage == "dense32" || !slices.Contains([]string{"unit", "real", "mixed"}, k.Values)
	})
	eachGolden(kinds, func(name string, p *model.Problem) { g.add(name, p, model.Params{Seed: 2}) })

	// On larger problems a short search is far from done, so every step shows.
	for _, c := range []struct {
		kind    walktest.Kind
		n, size int
	}{
		{walktest.Kind{Storage: "sparse", Values: "unit"}, 3000, 0},
		{walktest.Kind{Storage: "sparse", Values: "mixed"}, 1000, 0},
		{walktest.Kind{Storage: "sparse", Values: "real", RankOne: true}, 1000, 0},
		{walktest.Kind{Storage: "dense32", Values: "real"}, 1030, 0},
		{walktest.Kind{Encoding: model.KHot, Storage: "sparse", Values: "byte"}, 1600, 700},
		{walktest.Kind{Encoding: model.KHot, Storage: "dense", Values: "real"}, 500, 30},
		{walktest.Kind{Encoding: model.OneHot, Storage: "dense", Values: "unit"}, 300, 6},
		{walktest.Kind{Encoding: model.OneHot, Storage: "sparse", Values: "unit", RankOne: true}, 400, 40},
	} {
		name, p := named(c.kind, c.n, c.size)
		g.add(name+" default", p, model.Params{Seed: 3, Sweeps: 300})
		g.add(name+" samples", p, model.Params{Seed: 3, Sweeps: 40, Samples: 6, Replicas: 6})
		g.add(name+" exchange", p, model.Params{Seed: 3, Sweeps: 130, Schedule: model.Exchange, Replicas: 6, FirstLadder: 1})
		g.add(name+" tolerance", p, model.Params{Seed: 3, Tolerance: 0.02})
		short := solve(t, p, model.Params{Seed: 4, Sweeps: 30}).Solutions[0]
		g.add(name+" initial", p, model.Params{Seed: 3, Sweeps: 20, Initial: [][]int32{short.State}})
		g.add(name+" target", p, model.Params{Seed: 3, Sweeps: 200, Target: &short.Energy})
	}
	name, p := named(walktest.Kind{Storage: "sparse", Values: "unit"}, 70_000, 0)
	g.add(name, p, model.Params{Seed: 3, Sweeps: 20})
	lattice, _ := strip(13, 120)
	g.add("lattice", lattice, model.Params{Seed: 3, Sweeps: 485})
	g.check("testdata/search.golden")
}
