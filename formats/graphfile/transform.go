package graphfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/internal/fmath"
	"github.com/lehr-solver/lehr/internal/textfile"
)

// The values of Options.Transform.
const (
	asIs         = "as-is"
	positivePart = "positive"
	absolute     = "absolute"
	fromDistance = "distance"
	negLog10     = "neglog10"
)

// Transforms lists the values of Options.Transform.
func Transforms() []string { return []string{asIs, positivePart, absolute, fromDistance, negLog10} }

// converts reports whether the weights are other numbers than the file's.
func (o Options) converts() bool { return o.Transform != "" && o.Transform != asIs }

// inverts reports whether 0 is the strongest tie and not the lack of one.
func (o Options) inverts() bool { return o.Transform == fromDistance || o.Transform == negLog10 }

// convert turns the records' values into weights.
func (b *builder) convert() error {
	apply := func(f func(float64) float64) {
		for k, x := range b.weights {
			b.weights[k] = f(x)
		}
	}
	switch b.options.Transform {
	case positivePart:
		apply(func(x float64) float64 { return max(x, 0) })
		b.remark("negative values count as 0")
	case absolute:
		apply(math.Abs)
		b.remark("the weights are the absolute values")
	case fromDistance:
		scale, err := b.distanceScale()
		if err != nil {
			return err
		}
		// A Gaussian fades faster, but then a large cluster falls apart and an outlier loses its edges.
		apply(func(d float64) float64 { return 1 / (1 + float64((d/scale)*(d/scale))) })
		b.remark("a distance d has the weight 1/(1+(d/%.4g)^2)", scale)
	case negLog10:
		least := 0.1
		for _, p := range b.weights {
			if p > 0 {
				least = min(least, p)
			}
		}
		zeros := ""
		if slices.Contains(b.weights, 0) {
			zeros = fmt.Sprintf(", with 0 taken as %g", least)
		}
		apply(func(p float64) float64 { return max(-fmath.Log(max(p, least))/math.Ln10, 0) })
		b.remark("the weights are -log10 of the values%s", zeros)
	}
	return nil
}

// distanceScale is the median distance from a vertex to its k-th nearest neighbour,
// where k is the square root of the number of vertices: a distance within a cluster,
// unless the clusters are more than their members.
func (b *builder) distanceScale() (float64, error) {
	g, err := graph.New(len(b.ids), b.from, b.to, b.weights)
	if err != nil || g.NumEdges() == 0 {
		return 1, err
	}
	k := int(math.Ceil(math.Sqrt(float64(len(b.ids)))))
	var reaches, sorted []float64
	for v := range b.ids {
		if sorted = append(sorted[:0], g.Weights(v)...); len(sorted) > 0 {
			slices.Sort(sorted)
			reaches = append(reaches, sorted[min(k, len(sorted))-1])
		}
	}
	slices.Sort(reaches)
	return reaches[len(reaches)/2], nil
}

// countRepeats makes every record add to its edge, whichever way it points.
func (b *builder) countRepeats() {
	if b.weights == nil {
		b.weights, b.weighed = slices.Repeat([]float64{1}, len(b.from)), len(b.from)
	}
	for k, u := range b.from {
		b.from[k], b.to[k] = min(u, b.to[k]), max(u, b.to[k])
	}
}

// keepStrongest keeps the edges that are among the heaviest at either end. Those
// that tie for the last place all stay, so the order of the file does not matter.
func (b *builder) keepStrongest(g *graph.Graph) (*graph.Graph, error) {
	count := b.options.Strongest
	if !g.Weighted() {
		return nil, b.file.Errorf(0, "--strongest needs weights that differ, but the graph has none")
	}
	least := make([]float64, g.NumVertices())
	var sorted []float64
	for v := range least {
		if g.Degree(v) > count {
			sorted = append(sorted[:0], g.Weights(v)...)
			slices.Sort(sorted)
			least[v] = sorted[len(sorted)-count]
		}
	}
	var from, to []int32
	var weights []float64
	for e := range g.Edges() {
		if e.Weight >= min(least[e.U], least[e.V]) {
			from, to, weights = append(from, int32(e.U)), append(to, int32(e.V)), append(weights, e.Weight)
		}
	}
	b.remark("kept each vertex's %s and dropped %s", textfile.Count(count, "strongest neighbour"), textfile.Count(g.NumEdges()-len(from), "edge"))
	kept, err := graph.New(len(least), from, to, weights)
	if err != nil {
		return nil, b.file.Errorf(0, "%w", err)
	}
	return kept, nil
}
