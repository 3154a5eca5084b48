package report

import (
	"cmp"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lehr-solver/lehr/graph"
)

const (
	// maxShown, maxLines and maxNameBytes bound what the page holds of a graph, so that
	// it stays within a few megabytes and a browser draws it within a second.
	maxShown, maxLines, maxNameBytes = 30_000, 150_000, 1_500_000
	// maxName is the most characters of a name that can be searched for.
	maxName = 200
	// grid is the number of steps across the drawing to which positions are rounded.
	grid = 30_000
	// inked is the share of the drawing's frame that the discs cover, and largest the
	// most that one's radius takes of its longer side.
	inked, largest = 0.075, 0.035
)

// drawing is the part of a graph that the page's script draws, lists and searches.
// Its vertices are numbered by falling degree.
type drawing struct {
	// Names holds the labels, or else the identifiers. IDs is empty where it would repeat them.
	Names  []string `json:"names"`
	IDs    []string `json:"ids"`
	Degree []int    `json:"degree"`
	X      []int    `json:"x"`
	Y      []int    `json:"y"`
	Radius []int    `json:"radius"`
	// Edges lists each vertex's neighbours that come before it. Heft is nil, or tells
	// for each edge how many times its weight doubles the median, up to 3.
	Edges [][]int32 `json:"edges"`
	Heft  []int     `json:"heft"`
	// Confidence is in hundredths.
	Confidence []int `json:"confidence"`
	Medoids    []int `json:"medoids"`

	Levels  []drawnLevel `json:"levels"`
	Level   int          `json:"level"`
	Colours []string     `json:"colours"`
	// Tints are paler, so that a mass of edges does not hide the discs.
	Tints    []string `json:"tints"`
	Words    words    `json:"words"`
	Vertices int      `json:"vertices"`

	// Lines counts the edges drawn. OwnLayout tells that the positions are the
	// input's, which lacks Unplaced of them.
	Lines     int  `json:"-"`
	OwnLayout bool `json:"-"`
	Unplaced  int  `json:"-"`

	// shown holds the graph's number for each vertex, and touching the pairs of those
	// that are drawn side by side.
	shown    []int32
	touching [][2]int32
}

// drawnLevel holds the clusters that have a vertex in the drawing, the largest first.
type drawnLevel struct {
	Of    []int32 `json:"of"`
	Title []int32 `json:"title"`
	Size  []int   `json:"size"`
	Hue   []int   `json:"hue"`
	Count int     `json:"count"`
}

func newDrawing(p *Partition, levels []*clustersView) *drawing {
	d := &drawing{Level: p.Level, Words: levels[0].words, Vertices: len(p.Labels)}
	for h := range grey + 1 {
		d.Colours, d.Tints = append(d.Colours, h.String()), append(d.Tints, hex(h.tint(0.45)))
	}
	d.choose(p, levels)
	var groupings []grouping
	for _, level := range levels {
		drawn := level.drawn(d.shown)
		d.Levels = append(d.Levels, drawn)
		// Variables of one value need not be near each other.
		if !level.Solution {
			groupings = append(groupings, grouping{drawn.Of, len(drawn.Size)})
		}
	}
	for k, v := range d.shown {
		if p.Confidence != nil {
			d.Confidence = append(d.Confidence, int(math.Round(100*p.Confidence[v])))
		}
		if p.Medoids != nil && p.Medoids[p.Labels[v]] == v {
			d.Medoids = append(d.Medoids, k)
		}
	}
	d.chooseEdges(p.Graph)
	d.place(p, groupings)
	return d
}

// choose takes the medoids of the tables, and then the vertices of highest degree.
func (d *drawing) choose(p *Partition, levels []*clustersView) {
	g := p.Graph
	byDegree := func(u, v int32) int {
		return cmp.Or(cmp.Compare(g.Degree(int(v)), g.Degree(int(u))), cmp.Compare(u, v))
	}
	var wanted []int32
	for _, level := range levels {
		for _, row := range level.Rows {
			wanted = append(wanted, int32(row.medoid))
		}
	}
	medoids := len(wanted)
	for v := range p.Labels {
		wanted = append(wanted, int32(v))
	}
	slices.SortFunc(wanted[medoids:], byDegree)
	names, room := map[int32]Name{}, maxNameBytes
	for _, v := range wanted {
		if _, taken := names[v]; taken {
			continue
		}
		name := p.Name(int(v))
		name = Name{clip(name.ID, maxName), clip(name.Label, maxName)}
		escaped, _ := json.Marshal(name.ID + name.Label) // A string cannot fail.
		if room -= len(escaped); room < 0 || len(d.shown) == maxShown {
			break
		}
		names[v], d.shown = name, append(d.shown, v)
	}
	slices.SortFunc(d.shown, byDegree)
	for _, v := range d.shown {
		name := names[v]
		if name.Label == "" {
			name = Name{Label: name.ID}
		}
		d.Names, d.IDs, d.Degree = append(d.Names, name.Label), append(d.IDs, name.ID), append(d.Degree, g.Degree(int(v)))
	}
}

// drawn numbers the clusters of the shown vertices by size.
func (c *clustersView) drawn(shown []int32) drawnLevel {
	level, place := drawnLevel{Count: len(c.all)}, make([]int32, len(c.all))
	for _, v := range shown {
		place[c.of(int(v)).rank] = 1
	}
	for rank, one := range c.bySize {
		if place[rank] > 0 {
			place[rank] = int32(len(level.Size))
			level.Size, level.Title = append(level.Size, one.Size), append(level.Title, c.title(one.medoid))
		}
	}
	for _, v := range shown {
		level.Of = append(level.Of, place[c.of(int(v)).rank])
	}
	return level
}

// chooseEdges takes the edges among the shown vertices, or a random sample of them.
func (d *drawing) chooseEdges(g *graph.Graph) {
	place := slices.Repeat([]int32{math.MaxInt32}, g.NumVertices())
	for k, v := range d.shown {
		place[v] = int32(k)
	}
	each := func(visit func(k, at int)) {
		for k, v := range d.shown {
			for at, u := range g.Neighbors(int(v)) {
				if int(place[u]) < k {
					visit(k, at)
				}
			}
		}
	}
	left := 0
	each(func(int, int) { left++ })
	d.Edges = slices.Repeat([][]int32{{}}, len(d.shown))
	var weights []float64
	random := rand.New(rand.NewPCG(2, 2))
	each(func(k, at int) {
		if v := int(d.shown[k]); random.IntN(left) < maxLines-d.Lines {
			d.Edges[k] = append(d.Edges[k], place[g.Neighbors(v)[at]])
			if d.Lines++; g.Weighted() {
				weights = append(weights, g.Weights(v)[at])
			}
		}
		left--
	})
	if len(weights) > 0 {
		median := slices.Sorted(slices.Values(weights))[len(weights)/2]
		for _, w := range weights {
			d.Heft = append(d.Heft, int(min(max(math.Log2(w/median), 0), 3)))
		}
	}
}

func (d *drawing) springs(levels []grouping, discs []disc) []spring {
	drawn := make([]float64, len(discs))
	for a, others := range d.Edges {
		for _, b := range others {
			drawn[a]++
			drawn[b]++
		}
	}
	springs := make([]spring, 0, d.Lines)
	for a, others := range d.Edges {
		for _, b := range others {
			stiffness := springPull * math.Sqrt(discs[a].mass*discs[b].mass/(drawn[a]*drawn[b]))
			if len(levels) > 0 && levels[len(levels)-1].of[a] != levels[len(levels)-1].of[b] {
				stiffness *= crossing
			}
			springs = append(springs, spring{int32(a), b, stiffness})
		}
	}
	return springs
}

// place gives each vertex a position, and an area that grows with its degree.
func (d *drawing) place(p *Partition, levels []grouping) {
	// least is the share of the mean area that a vertex without edges gets.
	const least = 0.25
	discs, ends := make([]disc, len(d.shown)), 0
	for _, degree := range d.Degree {
		ends += degree
	}
	for k, degree := range d.Degree {
		discs[k].mass = least + (1-least)*float64(degree*len(discs))/float64(max(ends, 1))
	}
	if d.OwnLayout = d.adopt(p.Positions, discs); !d.OwnLayout {
		arrange(discs, d.springs(levels, discs), levels)
	}
	frame := newTree(discs).boxes[0]
	side := cmp.Or(max(frame.right-frame.left, frame.bottom-frame.top), 1)
	area := side * max(min(frame.right-frame.left, frame.bottom-frame.top), side/4)
	unit := min(math.Sqrt(inked*area/frame.mass/math.Pi), largest*side/math.Sqrt(discs[0].mass))
	if d.OwnLayout {
		unit *= 0.7 // That layout made no room for these discs.
	}
	for k := range discs {
		discs[k].r = unit * math.Sqrt(discs[k].mass)
	}
	if !d.OwnLayout {
		separate(discs)
	}
	// Discs this many radii apart are seen as neighbours.
	const beside = 8
	newTree(discs).near(beside, func(a, b int32) { d.touching = append(d.touching, [2]int32{d.shown[a], d.shown[b]}) })
	step := func(length float64) int { return int(math.Round(length / side * grid)) }
	for _, at := range discs {
		d.X, d.Y, d.Radius = append(d.X, step(at.x-frame.left)), append(d.Y, step(at.y-frame.top)), append(d.Radius, max(step(at.r), 1))
	}
}

// adopt takes the input's positions, if most vertices have one to themselves. Some
// programs write 0, 0 for all. Vertices without a position go in rows below the rest.
func (d *drawing) adopt(positions [][2]float64, discs []disc) bool {
	if positions == nil {
		return false
	}
	distinct, far := map[[2]float64]bool{}, math.SmallestNonzeroFloat64
	for _, v := range d.shown {
		if at := positions[v]; !math.IsNaN(at[0]) {
			distinct[at], far = true, max(far, math.Abs(at[0]), math.Abs(at[1]))
		}
	}
	if 2*len(distinct) <= max(len(discs), 2) {
		return false
	}
	var placed []disc
	for k, v := range d.shown {
		if discs[k].x, discs[k].y = positions[v][0]/far, -positions[v][1]/far; !math.IsNaN(discs[k].x) {
			placed = append(placed, discs[k])
		}
	}
	frame, across := newTree(placed).boxes[0], 2*int(math.Sqrt(float64(len(discs))))
	gap := max(frame.right-frame.left, frame.bottom-frame.top) / float64(across)
	for k := range discs {
		if math.IsNaN(discs[k].x) {
			discs[k].x, discs[k].y = frame.left+gap*float64(d.Unplaced%across), frame.bottom+gap*float64(2+d.Unplaced/across)
			d.Unplaced++
		}
	}
	return true
}

// colour copies the hues of a level, once it has them.
func (d *drawing) colour(level int, c *clustersView) {
	drawn := &d.Levels[level]
	drawn.Hue = make([]int, len(drawn.Size))
	for k, v := range d.shown {
		drawn.Hue[drawn.Of[k]] = int(c.of(int(v)).Hue)
	}
}
