package graph

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func usualLFR() LFROptions {
	return LFROptions{Vertices: 4000, MeanDegree: 20, MaxDegree: 50, DegreeExponent: 2.5, MinSize: 20, MaxSize: 100, SizeExponent: 1.5, Mixing: 0.3}
}

func TestLFRHasTheShapeAskedFor(t *testing.T) {
	for _, mixing := range []float64{0, 0.1, 0.5, 0.72, 1} {
		for _, exponent := range []float64{1, 2, 3} {
			opts := usualLFR()
			opts.Mixing, opts.DegreeExponent = mixing, exponent
			g, labels, err := LFR(opts, 1)
			if err != nil {
				t.Fatal(err)
			}
			outside, highest := 0.0, 0
			for e := range g.Edges() {
				if highest = max(highest, g.Degree(e.U), g.Degree(e.V)); labels[e.U] != labels[e.V] {
					outside++
				}
			}
			mean, share := 2*float64(g.NumEdges())/4000, outside/float64(g.NumEdges())
			if math.Abs(mean-20) > 0.8 || math.Abs(share-mixing) > 0.01 || highest < 48 || highest > 50 {
				t.Errorf("%+v gives mean degree %.2f, largest %d and mixing %.3f", opts, mean, highest, share)
			}
			if q, _ := Measure(g, labels); slices.Min(q.Sizes) < 20 || slices.Max(q.Sizes) > 100 {
				t.Errorf("%+v gives sizes %v", opts, q.Sizes)
			}
		}
	}
}

// With exponent 2, each doubling of the degree halves the number of vertices.
func TestLFRDegreesFollowThePowerLaw(t *testing.T) {
	opts := LFROptions{Vertices: 20000, MeanDegree: 20, MaxDegree: 160, DegreeExponent: 2, MinSize: 200, MaxSize: 500, SizeExponent: 1, Mixing: 0.5}
	g, _, err := LFR(opts, 2)
	if err != nil {
		t.Fatal(err)
	}
	var octaves [2]float64
	for v := range g.NumVertices() {
		if d := g.Degree(v); d > 20 && d <= 80 {
			octaves[min((d-1)/40, 1)]++
		}
	}
	if ratio := octaves[0] / octaves[1]; math.Abs(ratio-2) > 0.15 {
		t.Errorf("the octaves hold %v vertices", octaves)
	}
}

func TestLFRFollowsItsSeed(t *testing.T) {
	edges := func(seed uint64) []Edge {
		g, _, err := LFR(usualLFR(), seed)
		if err != nil {
			t.Fatal(err)
		}
		return slices.Collect(g.Edges())
	}
	if first := edges(1); !slices.Equal(first, edges(1)) || slices.Equal(first, edges(2)) {
		t.Error("the graph must depend on the seed and on nothing else")
	}
}

func TestLFRRefusals(t *testing.T) {
	for want, change := range map[string]func(*LFROptions){
		"0 vertices":             func(o *LFROptions) { o.Vertices = 0 },
		"mixing NaN":             func(o *LFROptions) { o.Mixing = math.NaN() },
		"exponents":              func(o *LFROptions) { o.SizeExponent = -1 },
		"mean degree is 60":      func(o *LFROptions) { o.MeanDegree = 60 },
		"sizes are 200 to 100":   func(o *LFROptions) { o.MinSize = 200 },
		"add up to 4000":         func(o *LFROptions) { o.MinSize, o.MaxSize = 99, 99 },
		"raise the largest size": func(o *LFROptions) { o.MaxSize = 30 },
		"raise the mean degree":  func(o *LFROptions) { o.MeanDegree = 1.5 },
		"one cluster":            func(o *LFROptions) { o.MinSize, o.MaxSize = 3000, 4000 },
	} {
		opts := usualLFR()
		change(&opts)
		if _, _, err := LFR(opts, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
