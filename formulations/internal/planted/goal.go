package planted

import (
	"slices"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/graph"
)

// SmallGraph is the number of entries, two for each edge, up to which a graph gets
// every kind of move. Effort goes by such counts, and never by the machine.
const SmallGraph = 400_000

const (
	// nodeCost is what a pass spends on a node apart from its row, in entries.
	nodeCost = 12
	// TinyGraph is the [Cost] of a tiny graph: see [Goal.Tiny].
	TinyGraph = 25_000
	// modularityPerEntry is the gain that is worth a step, whose time grows with the graph.
	modularityPerEntry = 1e-10
)

// Cost is that of one pass over a network, in entries.
func Cost(net *multilevel.Network) int { return net.Entries() + nodeCost*net.Nodes() }

// Tiny reports whether a thorough search takes little more than starting a backend.
// A given K makes the search harder, and so is allowed more.
func (g *Goal) Tiny() bool {
	if g.K > 0 {
		return Cost(g.Net) <= SmallGraph/4
	}
	return Cost(g.Net) <= TinyGraph
}

// Goal says which clusterings are allowed, and which of two is the better.
type Goal struct {
	*likelihood
	// K is the number of clusters, or 0 if it is free.
	K int
	// Modularity is the resolution of the modularity to maximise, or 0 for the
	// likelihood.
	Modularity float64
	// sized adds the cost of the labels to the misfit, which favours large clusters.
	sized bool
	// known is what the first start found within its clusters. Later starts leave it alone, as
	// a replay may end before them.
	known survey

	// Unit is the weight in the graph, after roots square roots, that is 1 in Net.
	Unit  float64
	roots int
	// vertices holds that of each node, out of the graph's n. K cannot exceed their
	// number, but wanted can.
	vertices  []int32
	n, wanted int
}

// NewGoal looks for k clusters of a graph with edges, or if k is 0 for any number.
func NewGoal(g *graph.Graph, k int, modularity float64) *Goal {
	net, vertices, unit := multilevel.NewNetwork(g)
	return &Goal{
		likelihood: newLikelihood(net), K: min(k, len(vertices)), Modularity: modularity, sized: k == 0 && modularity == 0,
		Unit: unit, vertices: vertices, n: g.NumVertices(), wanted: k,
	}
}

// Structureless reports whether description length decides the number of
// clusters, and c is not worth its description.
func (g *Goal) Structureless(c *Fit) bool { return g.K == 0 && g.Modularity == 0 && g.saving(c) <= 0 }

// Energy returns that of a clustering in the graph's own units.
func (g *Goal) Energy(c Sums, o multilevel.Objective) float64 { return c.energy(o) * g.Unit }

// fit makes labels an allowed clustering by the objective o, and fits the model.
func (g *Goal) fit(d *multilevel.Descent, labels []int32, o multilevel.Objective) *Fit {
	if o.Limit = g.K; g.K > 0 {
		labels = d.Merge(g.Net, labels, o)
		multilevel.Fill(g.Net, labels, o)
	}
	if g.Modularity > 0 {
		return g.likelihood.fit(labels, multilevel.Corrected)
	}
	return g.likelihood.fit(labels, multilevel.Plain, multilevel.Corrected)
}

// score is lower for the better clustering.
func (g *Goal) score(c *Fit) float64 {
	switch {
	case g.Modularity > 0:
		return c.energy(g.Couplings(c))
	case !g.sized:
		return c.misfit
	}
	return c.length
}

// Gains reports whether next is so much better than c that more search may pay.
func (g *Goal) Gains(next, c *Fit) bool {
	negligible := g.negligible(c)
	if g.Modularity > 0 {
		negligible = float64(g.weight * min(modularityPerEntry*float64(g.Net.Entries()), 1e-3))
	}
	return g.score(next) < g.score(c)-negligible
}

// Better returns next if it beats c, or if c is nil.
func (g *Goal) Better(next, c *Fit) *Fit {
	if c == nil || g.score(next) < g.score(c) {
		return next
	}
	return c
}

// Couplings returns the objective that a backend gets once c is the best known.
func (g *Goal) Couplings(c *Fit) multilevel.Objective {
	if g.Modularity > 0 {
		return multilevel.Objective{Form: multilevel.Corrected, Resolution: g.Modularity, Limit: g.K}
	}
	return multilevel.Objective{Form: c.form, Resolution: c.resolution, Limit: g.K}
}

// objective returns that which equals the score near c.
func (g *Goal) objective(c *Fit) multilevel.Objective {
	o := g.Couplings(c)
	if g.sized {
		o.SizeWeight, o.Worth, o.Fee = c.Temperature, g.logFactorial, g.fee(c.K)
	}
	return o
}

// ChargeForLabels adds the cost of the labels to the score of a given K, if every
// cluster of c is worth it, and returns the best clustering near c. If the user
// wants more clusters than are, that cost would empty some of them.
func (g *Goal) ChargeForLabels(d *multilevel.Descent, c *Fit) *Fit {
	if g.K == 0 || g.Modularity > 0 || d.Halted() {
		return c
	}
	g.sized = true
	labels := d.Cycle(g.Net.Contract(c.Labels, c.K), multilevel.Singletons(c.K), g.objective(c), 1)
	if multilevel.Compact(labels) < c.K {
		g.sized = false
		return c
	}
	return g.Better(g.Polish(d, c.Labels, c), c)
}

// Polish descends from labels that lie near c, by single moves and by merges.
func (g *Goal) Polish(d *multilevel.Descent, labels []int32, c *Fit) *Fit {
	if labels = d.Polish(g.Net, labels, g.objective(c)); d.Halted() {
		return c
	}
	return g.refit(d, labels, c)
}

// Unfold is Polish for labels of net, whose nodes are groups of vertices near c. The
// vertices themselves move only if a cluster has changed much.
func (g *Goal) Unfold(d *multilevel.Descent, net *multilevel.Network, group, labels []int32, c *Fit) *Fit {
	o := g.objective(c)
	labels = multilevel.Project(d.Polish(net, labels, o), group)
	changed := slices.Contains(multilevel.Unchanged(c.Labels, labels, multilevel.Compact(labels), strays), false)
	if changed && net != g.Net {
		d.Move(g.Net, labels, o, multilevel.EnoughPasses)
	}
	next := g.refit(d, labels, c)
	if old := c.doubt; !changed && next != c && old != nil && old.Net == net && !g.ManyIn(old) && next.K == c.K && g.K == 0 {
		// So few vertices have moved that those which were firm still are.
		kept := *old
		kept.Labels, next.doubt = multilevel.Lift(next.Labels, group, net.Nodes()), &kept
	}
	return next
}

// refit is fit for labels that may well be those of c.
func (g *Goal) refit(d *multilevel.Descent, labels []int32, c *Fit) *Fit {
	if multilevel.Compact(labels); slices.Equal(labels, c.Labels) {
		return c
	}
	return g.fit(d, labels, g.objective(c))
}
