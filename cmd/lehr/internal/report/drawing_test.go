package report

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/graph"
)

func drawn(p *Partition) *drawing {
	_, d, err := newLevels(p)
	return must(d, err)
}

// nest gives p a coarser level above its own, which joins each few clusters.
func nest(p *Partition, few int32) *Partition {
	coarse := make([]int32, len(p.Labels))
	for v, label := range p.Labels {
		coarse[v] = label / few
	}
	p.Levels, p.Level = [][]int32{coarse, p.Labels}, 1
	return p
}

func TestTreeAgreesWithAllPairs(t *testing.T) {
	random, discs := rand.New(rand.NewPCG(1, 2)), make([]disc, 600)
	for k := range discs {
		discs[k] = disc{30 * random.Float64(), 20 * random.Float64(), random.Float64() / 2, 0.1 + random.Float64()}
	}
	tree, found := newTree(discs), map[[2]int32]int{}
	tree.near(2, func(a, b int32) { found[[2]int32{a, b}]++ })
	wrong, all := 0.0, 0.0
	for i, a := range discs {
		x, y := 0.0, 0.0
		for j, b := range discs {
			far := math.Hypot(a.x-b.x, a.y-b.y)
			x, y = x+b.mass*(a.x-b.x)/(far*far+0.01), y+b.mass*(a.y-b.y)/(far*far+0.01)
			if times := found[[2]int32{int32(i), int32(j)}]; (times == 1) != (j < i && far < 2*(a.r+b.r)) {
				t.Fatalf("discs %d and %d are %.2f apart, and were found %d times", i, j, far, times)
			}
		}
		gotX, gotY := tree.push(a.x, a.y)
		wrong, all = wrong+math.Hypot(gotX-x, gotY-y), all+math.Hypot(x, y)
	}
	if wrong > 0.03*all {
		t.Errorf("the pushes are off by %.1f%%", 100*wrong/all)
	}
}

func TestDrawingIsTheGraph(t *testing.T) {
	p := planted(6, 25, 0.5, 0.03)
	d := drawn(p)
	if d.Lines != p.Graph.NumEdges() || len(d.shown) != len(p.Labels) {
		t.Fatalf("%d vertices and %d edges are drawn", len(d.shown), d.Lines)
	}
	for a, v := range d.shown {
		for _, b := range d.Edges[a] {
			if !slices.Contains(p.Graph.Neighbors(int(v)), d.shown[b]) {
				t.Errorf("%s and %s are joined", d.Names[a], d.Names[b])
			}
		}
		nearest, gap := 0, math.Inf(1)
		for b, u := range d.shown {
			if far := math.Hypot(float64(d.X[a]-d.X[b]), float64(d.Y[a]-d.Y[b])) - float64(d.Radius[a]+d.Radius[b]); a != b && far < gap {
				nearest, gap = b, far
			}
			if p.Graph.Degree(int(v)) > p.Graph.Degree(int(u)) && d.Radius[a] <= d.Radius[b] {
				t.Fatalf("%s has more edges than %s, but is no larger", d.Names[a], d.Names[b])
			}
		}
		if level := d.Levels[0]; gap < 0 || p.Labels[d.shown[nearest]] != p.Labels[v] || level.Title[level.Of[a]] != p.Labels[v] {
			t.Errorf("%s is %.1f from %s", d.Names[a], gap, d.Names[nearest])
		}
	}
}

func TestNeighboursDifferInColour(t *testing.T) {
	// In the order of size alone, every twentieth of these clusters would share a hue.
	for _, p := range []*Partition{nest(planted(90, 4, 1, 0.008), 3), ring(210, 10, 0)} {
		levels, _, err := newLevels(p)
		for k, c := range must(levels, err) {
			for e := range p.Graph.Edges() {
				if a, b := c.of(e.U), c.of(e.V); a != b && a.Hue == b.Hue || c.SharedHues {
					t.Fatalf("level %d: clusters %d and %d have the hues %d and %d", k, c.Labels[e.U], c.Labels[e.V], a.Hue, b.Hue)
				}
			}
		}
		for v, label := range p.Labels {
			if len(levels) > 1 && label%3 == 0 && levels[0].of(v).Hue != levels[1].of(v).Hue {
				t.Fatalf("the first part of cluster %d changes its hue between levels", label/3)
			}
		}
	}
	clique := planted(int(grey)+1, 1, 1, 1)
	contains(t, render(t, &Page{Partition: clique}), "more neighbours than there are colours")
}

func TestOwnLayout(t *testing.T) {
	nan := math.NaN()
	for _, unit := range []float64{1, 4e307, 1e-300} {
		p := ring(5, 5, 0)
		p.Positions = [][2]float64{{-4 * unit, 0}, {4 * unit, 0}, {0, 2 * unit}, {0, -2 * unit}, {nan, nan}}
		if d := drawn(p); fmt.Sprint(d.X, d.Y) != "[0 30000 15000 15000 0] [7500 7500 0 15000 30000]" {
			t.Errorf("at a scale of %g the vertices are at %v, %v", unit, d.X, d.Y)
		}
		contains(t, render(t, &Page{Partition: p}), "the input's own", "no position for 1 vertex")
	}
	p := ring(5, 5, 0)
	if p.Positions = make([][2]float64, 5); drawn(p).OwnLayout {
		t.Error("a layout with all vertices in one place is used")
	}
}

func TestLargePagesAreBoundedAndSaySo(t *testing.T) {
	longNames := ring(2000, 2, 0)
	// Each of these characters takes the most room that one can.
	long := strings.Repeat("\u202e", 5000)
	longNames.Name = func(int) Name { return Name{long, long} }
	for want, p := range map[string]*Partition{
		"searches 30,000 of the 60,000 vertices": ring(60_000, 10, 3),
		"Not listed: 500 more, with 1,000":       longNames,
		"A random sample of 150,000 of the":      planted(2, 400, 1, 0),
	} {
		page := render(t, &Page{Partition: p})
		if contains(t, page, want); len(page) > 3_000_000 {
			t.Errorf("%s: the page has %d bytes", want, len(page))
		}
		_, text, _ := strings.Cut(page, `type="application/json">`)
		var d drawing
		must(0, json.NewDecoder(strings.NewReader(text)).Decode(&d))
		if len(slices.Concat(d.Edges...)) > maxLines || d.Degree[0] != maxDegree(p.Graph) {
			t.Errorf("%s: there are too many edges, or the hub is left out", want)
		}
	}
}

func maxDegree(g *graph.Graph) (most int) {
	for v := range g.NumVertices() {
		most = max(most, g.Degree(v))
	}
	return most
}
