package report

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"unicode/utf8"
)

const (
	// maxDiscs is the most vertices that are drawn one by one. The layout is
	// quadratic in it.
	maxDiscs = 2000
	// maxLines and maxSprings are about the most edges that are drawn, and that
	// shape the layout.
	maxLines, maxSprings = 6000, 100_000
	// maxClusterDiscs bounds the clusters drawn in place of a larger graph, and
	// linksEach is the number of links that each of them chooses.
	maxClusterDiscs, linksEach = 150, 3
	// maxCaptions is the most clusters whose medoids are named in the drawing.
	maxCaptions = 16
)

type drawingView struct {
	// OfClusters tells that a disc is a cluster.
	OfClusters bool
	Discs      []disc
	Strokes    []stroke
	Captions   []caption
	// Sampled is the number of edges drawn, if that is not all.
	Sampled int
}

// stroke is an SVG path.
type stroke struct {
	Path           string
	Hue            hue
	Width, Opacity float64
}

type caption struct {
	X, Y float64
	Text string
}

func (c *clustersView) draw() *drawingView {
	if len(c.Labels) > maxDiscs {
		return c.drawClusters()
	}
	return c.drawGraph()
}

func line(path []byte, a, b disc) []byte {
	return fmt.Appendf(path, "M%.1f %.1fL%.1f %.1f", a.X, a.Y, b.X, b.Y)
}

func (c *clustersView) drawGraph() *drawingView {
	g, n := c.Graph, len(c.Labels)
	d := &drawingView{Discs: make([]disc, n)}
	radius := min(max(62/math.Sqrt(float64(n)), 2), 9)
	for v := range n {
		own := c.of(v)
		d.Discs[v] = disc{R: radius, Hue: own.Hue, Title: c.Name(v).String() + ": " + c.Cluster + " " + c.title(v)}
		if c.Confidence != nil {
			d.Discs[v].Title += fmt.Sprintf(", confidence %.2f", c.Confidence[v])
		}
		if !c.Solution && own.medoid == v && own.Size > 1 {
			d.Discs[v].R, d.Discs[v].Medoid = radius+2, true
		}
	}
	if c.Solution {
		// Variables of one value need not be near each other.
		scatter(d.Discs, func(int) int { return 0 }, 1)
	} else {
		scatter(d.Discs, func(v int) int { return c.of(v).rank }, len(c.all))
	}
	arrange(d.Discs, c.springs())

	var paths [grey + 1][]byte
	random, drawn := rand.New(rand.NewPCG(2, 2)), 0
	for e := range g.Edges() {
		if random.IntN(g.NumEdges()) >= maxLines {
			continue
		}
		h := grey
		if c.Labels[e.U] == c.Labels[e.V] {
			h = c.of(e.U).Hue
		}
		paths[h] = line(paths[h], d.Discs[e.U], d.Discs[e.V])
		drawn++
	}
	if drawn < g.NumEdges() {
		d.Sampled = drawn
	}
	width := min(max(16/math.Sqrt(float64(drawn)), 0.25), 1.4)
	d.Strokes = []stroke{{string(paths[grey]), grey, width, 0.22}}
	for h := range grey {
		d.Strokes = append(d.Strokes, stroke{string(paths[h]), h, width, 0.5})
	}
	if len(c.all) <= maxCaptions && !c.Solution {
		middle := make([]float64, len(c.all))
		for v, at := range d.Discs {
			middle[c.Labels[v]] += at.Y / float64(c.of(v).Size)
		}
		for _, one := range c.bySize {
			name, at := c.Name(one.medoid), d.Discs[one.medoid]
			d.name(at, at.Y-middle[c.Labels[one.medoid]], clip(cmp.Or(name.Label, name.ID), 22))
		}
	}
	return d
}

func halfWidth(caption string) float64 { return 3.4 * float64(utf8.RuneCountInString(caption)) }

// name writes text above or below a disc, where no other caption is. It prefers
// the side that outward's sign points to.
func (d *drawingView) name(at disc, outward float64, text string) {
	step := math.Copysign(at.R+9, outward)
	x := min(max(at.X, halfWidth(text)), canvas-halfWidth(text))
	for _, y := range []float64{at.Y + step, at.Y - step} {
		if y > 6 && y < canvas-6 && !slices.ContainsFunc(d.Captions, func(other caption) bool {
			return math.Abs(other.Y-y) < 13 && math.Abs(other.X-x) < halfWidth(text)+halfWidth(other.Text)
		}) {
			d.Captions = append(d.Captions, caption{x, y, text})
			return
		}
	}
}

// springs share out about the same pull to each vertex, whatever its degree.
func (c *clustersView) springs() []spring {
	g, random := c.Graph, rand.New(rand.NewPCG(3, 3))
	pull := 14 * max(float64(g.NumEdges())/maxSprings, 1)
	var springs []spring
	for e := range g.Edges() {
		if random.IntN(g.NumEdges()) >= maxSprings {
			continue
		}
		stiffness := pull / math.Sqrt(float64(g.Degree(e.U)*g.Degree(e.V)))
		if !c.Solution && c.Labels[e.U] != c.Labels[e.V] {
			stiffness /= 5
		}
		springs = append(springs, spring{e.U, e.V, stiffness})
	}
	return springs
}

func (c *clustersView) drawClusters() *drawingView {
	shown := c.bySize[:min(len(c.bySize), maxClusterDiscs)]
	last := shown[len(shown)-1]
	// The discs cover a fifth of the canvas.
	area := canvas * canvas / 5 / float64(last.first+last.Size)
	d := &drawingView{OfClusters: true}
	for _, one := range shown {
		radius := max(math.Sqrt(area*float64(one.Size)/math.Pi), 2)
		d.Discs = append(d.Discs, disc{R: radius, Hue: one.Hue, Title: c.describe(one)})
	}
	links := c.links(shown)
	scatter(d.Discs, func(k int) int { return k }, len(shown))
	arrange(d.Discs, links)
	for _, link := range links {
		d.Strokes = append(d.Strokes, stroke{string(line(nil, d.Discs[link.a], d.Discs[link.b])), grey, 0.4 + 2*link.stiffness, 0.3})
	}
	for k, at := range d.Discs {
		// The longer text that fits.
		for _, text := range []string{at.Title, shown[k].Title} {
			if at.R >= 3+halfWidth(text) {
				d.Captions = append(d.Captions, caption{at.X, at.Y, text})
				break
			}
		}
	}
	return d
}

// links joins each cluster to the few with which it is most densely connected.
// The densest link has stiffness 1.
func (c *clustersView) links(shown []*cluster) []spring {
	k := len(shown)
	density := make([]float64, k*k)
	rank := make([]uint8, len(c.Labels))
	for v := range rank {
		rank[v] = uint8(min(c.of(v).rank, k))
	}
	for v, a := range rank {
		if int(a) == k {
			continue
		}
		for _, u := range c.Graph.Neighbors(v) {
			if b := rank[u]; b != a && int(b) < k {
				density[int(a)*k+int(b)]++
			}
		}
	}
	for at := range density {
		density[at] /= float64(shown[at/k].Size) * float64(shown[at%k].Size)
	}
	top, taken := slices.Max(density), make([]bool, k*k)
	var links []spring
	for a := range k {
		var own []spring
		for b, value := range density[a*k:][:k] {
			if value > 0 {
				own = append(own, spring{a, b, value / top})
			}
		}
		slices.SortStableFunc(own, func(x, y spring) int { return cmp.Compare(y.stiffness, x.stiffness) })
		for _, link := range own[:min(len(own), linksEach)] {
			if !taken[link.b*k+a] {
				links, taken[a*k+link.b] = append(links, link), true
			}
		}
	}
	return links
}
