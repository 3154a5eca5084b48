// Package planted judges clusterings of a graph by the planted-partition
// likelihood or by modularity. Both are the one-hot problem with couplings
// γ·u_i·u_j - A_ij.
//
// A [Goal] estimates the resolution γ and the form of u, finds and improves
// clusterings by greedy moves, and lets samples of the posterior vote on the
// [Answer]. It knows no backend.
package planted

import (
	"math"
	"slices"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/formulations/internal/scales"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// Model is the objective that a clustering was found by.
type Model struct {
	Resolution      float64
	DegreeCorrected bool
	// Roots is the number of times that each weight's square root is taken.
	Roots int
}

// WeightExponent returns the power of the weights that the roots amount to.
func (m Model) WeightExponent() float64 { return math.Ldexp(1, -m.Roots) }

// Answer is a clustering.
type Answer struct {
	Model
	// Labels are numbered from 0 in order of first appearance.
	Labels     []int32
	Clusters   int
	Confidence []float64
	// Levels holds nested labels from coarse to fine, of which Labels is Levels[Level].
	Levels [][]int32
	Level  int
	// Structureless is set if the graph is no more clustered than chance. The
	// clusters are then the connected components.
	Structureless bool
	Energy        float64
}

// Edgeless returns the answer for n isolated vertices.
func Edgeless(n, k int, modularity float64) *Answer {
	a := &Answer{Model: Model{Resolution: modularity, DegreeCorrected: modularity > 0}, Structureless: k == 0 && modularity == 0}
	a.spread(n, nil, nil, nil, k)
	a.Levels = [][]int32{a.Labels}
	return a
}

// Conclude returns the answer that samples around c vote for, and its couplings.
// The best clustering decides whether there is any structure. It is nil if the
// start was cut short, which proves nothing and leaves no time for a vote.
//
// The answer is at the given level if there is one, and otherwise at that which
// suits the graph best.
func (g *Goal) Conclude(d *multilevel.Descent, best, c *Fit, samples [][]int32, level *int) (*Answer, multilevel.Objective) {
	a, votes, finest := &Answer{}, best != nil && g.Modularity == 0, g.objective(c)
	labels, confidence := slices.Clone(c.Labels), make([]float64, len(c.Labels))
	if aside, undivided := g.undivided(best); undivided {
		// A description is cautious, and small or sparse graphs fail it with clear clusters.
		labels, confidence, finest = scales.BeyondChance(d, g.Net, aside), nil, multilevel.Objective{Form: multilevel.Corrected, Resolution: 1}
		if a.Structureless = labels == nil; a.Structureless {
			labels, confidence = make([]int32, len(c.Labels)), slices.Repeat([]float64{1}, len(c.Labels))
		}
	} else if best != nil {
		labels, confidence = g.consensus(c, samples, votes)
	}
	if g.K == 0 {
		labels = g.connect(labels, votes)
	} else if votes {
		g.gather(labels, confidence)
	}
	levels := [][]int32{labels}
	if g.K == 0 && votes && !a.Structureless {
		levels, a.Level = scales.Finest{Net: g.Net, Labels: labels, Objective: finest, Unit: g.dispersion, Flat: g.known.flat}.Levels(d, g.contract(labels, c, samples != nil))
	}
	if level != nil && *level < len(levels) {
		a.Level = *level
	}
	final := g.refit(d, levels[a.Level], c)
	if confidence == nil || votes && !slices.Equal(final.Labels, labels) {
		_, confidence = g.consensus(final, nil, false)
	}
	o := g.Couplings(final)
	a.Model, a.Energy = Model{o.Resolution, o.Form == multilevel.Corrected, g.roots}, g.Energy(final.Sums, o)
	if !a.DegreeCorrected {
		a.Resolution *= g.Unit
	}
	a.spread(g.n, g.vertices, final.Labels, confidence, g.wanted)
	for i, labels := range levels {
		at := *a
		if i != a.Level {
			at.spread(g.n, g.vertices, labels, confidence, 0)
		}
		a.Levels = append(a.Levels, at.Labels)
	}
	return a, o
}

// bulk is the share of the weight beside which the other components are strays.
const bulk = 0.9

// undivided reports whether the shortest description, best, finds no clusters but
// stray components. It marks the nodes of those.
func (g *Goal) undivided(best *Fit) (strays []bool, found bool) {
	if best == nil || g.K > 0 || g.Modularity > 0 {
		return nil, false
	}
	if g.Structureless(best) {
		return make([]bool, len(best.Labels)), true
	}
	most := slices.Max(best.home)
	if most < bulk*g.weight || best.inside < g.weight*(1-1e-9) {
		return nil, false
	}
	for _, l := range best.Labels {
		strays = append(strays, best.home[l] < most)
	}
	return strays, true
}

// AllLabels returns c's labels for all vertices, the isolated ones too.
func (g *Goal) AllLabels(c *Fit) []int32 {
	var a Answer
	a.spread(g.n, g.vertices, c.Labels, make([]float64, len(c.Labels)), g.wanted)
	return a.Labels
}

// spread labels all n vertices from the labels of some. The rest are isolated:
// each is a cluster of its own, or once there are k joins the largest.
func (a *Answer) spread(n int, vertices, labels []int32, confidence []float64, k int) {
	a.Labels, a.Confidence = slices.Repeat([]int32{-1}, n), make([]float64, n)
	sizes, used := make([]int, n), int32(0)
	for i, v := range vertices {
		a.Labels[v], a.Confidence[v], used = labels[i], confidence[i], max(used, labels[i]+1)
		sizes[labels[i]]++
	}
	largest := slices.Index(sizes, slices.Max(sizes))
	for v, l := range a.Labels {
		switch {
		case l >= 0:
		case k == 0 || int(used) < k:
			a.Labels[v], a.Confidence[v] = used, 1
			used++
		default:
			a.Labels[v], a.Confidence[v] = int32(largest), 1/float64(k)
		}
	}
	a.Clusters = multilevel.Compact(a.Labels)
}

// Confidence returns the probability of each vertex's cluster, given the labels
// of all others, under the likelihood that fits them best.
func Confidence(g *graph.Graph, labels []int32, k int) []float64 {
	all := slices.Repeat([]float64{1 / float64(k)}, len(labels))
	if g.NumEdges() == 0 {
		return all
	}
	free := NewGoal(g, 0, 0)
	_, confidence := free.consensus(free.likelihood.fit(free.restrict(labels), multilevel.Plain, multilevel.Corrected), nil, false)
	for i, v := range free.vertices {
		all[v] = confidence[i]
	}
	return all
}

// Problem states the model for the whole of g, with k labels. An isolated vertex
// has no couplings.
func (m Model) Problem(g *graph.Graph, k int) *model.Problem {
	p := &model.Problem{Encoding: model.OneHot, N: g.NumVertices(), K: k, RankOne: model.RankOne{C: m.Resolution, U: make([]float64, g.NumVertices())}}
	u, total := p.RankOne.U, 0.0
	for e := range g.Edges() {
		w := takeRoots(e.Weight, m.Roots)
		p.Sparse.Add(e.U, e.V, -w)
		u[e.U], u[e.V], total = u[e.U]+w, u[e.V]+w, total+w+w
	}
	for v, strength := range u {
		if strength > 0 {
			if u[v] = 1; m.DegreeCorrected {
				u[v] = strength / math.Sqrt(total)
			}
		}
	}
	return p
}
