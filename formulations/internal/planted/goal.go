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
	// tinyCost is that of a tiny graph: see [Goal.Tiny].
	tinyCost = 25_000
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
	return Cost(g.Net) <= tinyCost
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
		negligible = g.weight * min(modularityPerEntry*float64(g.Net.Entries()), 1e-3)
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

// Start clusters the graph from nothing, at a multiple of its density.
func (g *Goal) Start(d *multilevel.Descent, factor float64) *Fit {
	o := multilevel.Objective{Form: multilevel.Corrected, Resolution: g.Modularity}
	if g.Modularity == 0 {
		o.Form = g.likelier()
		o.Resolution = factor * g.density(o.Form)
	}
	labels := d.Agglomerate(g.Net, o)
	// Real splits make a better start than the single vertices that fill adds.
	for range 6 {
		if g.Modularity > 0 || multilevel.Compact(labels) >= g.K || d.Halted() {
			break
		}
		o.Resolution *= 2
		parts, k := d.Parts(g.Net, labels, nil, o)
		labels = d.Regroup(g.Net, labels, parts, k, o)
	}
	return g.settle(d, g.fit(d, labels, o))
}

// Adopt clusters the graph from labels for all its vertices.
func (g *Goal) Adopt(d *multilevel.Descent, labels []int32) *Fit {
	return g.settle(d, g.fit(d, g.restrict(labels), multilevel.Objective{Form: multilevel.Corrected, Resolution: 1}))
}

// restrict returns the labels of the vertices that are nodes, renumbered.
func (g *Goal) restrict(labels []int32) []int32 {
	kept, _ := graph.Renumber(multilevel.Project(labels, g.vertices))
	return kept
}

const (
	// A cluster that has gained or lost no more than one vertex in strays need not be
	// searched for parts again, unless the resolution has risen by the factor finer.
	strays, finer = 16, 1.25
	// The model is poor while a step adds over one part in so many to what it saves.
	poorModel = 8
	// Gains that have lasted long often resume, so each few steps allow one more without.
	stepsPerIdle = 6
	// The steps are as many as cost stepsCost, within bounds.
	leastSteps, mostSteps, stepsCost = 12, 48, 24_000_000
)

// settle moves groups and estimates the model in turn, for as long as that pays.
// The labels' cost comes in last: under a poor model it would merge everything.
func (g *Goal) settle(d *multilevel.Descent, c *Fit) *Fit {
	var known survey
	sized, most := false, min(max(stepsCost/Cost(g.Net), leastSteps), mostSteps)
	for steps, idle := 0, 0; steps < most && !d.Halted(); steps++ {
		o := g.Couplings(c)
		if sized {
			o = g.objective(c)
		}
		next := g.step(d, c, &known, o, g.Tiny() || g.Modularity > 0)
		gained, poor := g.Gains(next, c), poorModel*(c.length-next.length) > g.saving(next)
		if c, idle = g.Better(next, c), idle+1; gained {
			idle = 0
		}
		if idle > steps/stepsPerIdle && (sized || !g.sized) {
			break
		}
		sized = sized || !gained || !poor
	}
	return c
}

// Improve returns the better of c and a step from it.
func (g *Goal) Improve(d *multilevel.Descent, c *Fit) *Fit {
	return g.Better(g.step(d, c, new(survey), g.objective(c), g.Net.Entries() <= SmallGraph || g.Modularity > 0), c)
}

// survey is the last search for parts within the clusters, and its model.
type survey struct {
	parts []int32
	multilevel.Objective
}

// whole marks the clusters of c that need not be searched again, as they are parts
// that were found at about this resolution or a higher one. It is nil if none are.
func (s *survey) whole(c *Fit) []bool {
	if s.parts == nil || c.form != s.Form || c.resolution > finer*s.Resolution {
		return nil
	}
	return multilevel.Unchanged(s.parts, c.Labels, c.K, strays)
}

// step merges, splits and moves once: by a cycle if it is to be thorough, and else by
// the parts of the clusters.
func (g *Goal) step(d *multilevel.Descent, c *Fit, last *survey, o multilevel.Objective, thorough bool) *Fit {
	next := c
	if thorough {
		if next = g.fit(d, d.Cycle(g.Net, c.Labels, o, 1+d.Rand.IntN(3)), o); g.K == 0 || g.Gains(next, c) {
			return next
		}
	}
	whole := last.whole(next)
	if g.K == 0 && whole != nil && !slices.Contains(whole, false) {
		doubt := g.Doubt(c)
		return g.Unfold(d, doubt.Net, doubt.Group, doubt.Labels, c)
	}
	// Splits raise the resolution, so the search looks ahead, though not as far as the
	// clusters' own density.
	ahead := o
	if g.Modularity == 0 {
		ahead.Resolution *= min(max(c.in/c.resolution/2, 1), 2)
	}
	parts, k := d.Parts(g.Net, next.Labels, whole, ahead)
	if last.parts = parts; whole == nil {
		last.Objective = ahead
	}
	if g.K == 0 {
		return g.refit(d, d.Regroup(g.Net, c.Labels, parts, k, o), c)
	}
	// With every label in use, a split has to be paid for by a merge.
	free := o
	free.Limit = 0
	labels := d.Merge(g.Net, d.Regroup(g.Net, next.Labels, parts, k, free), o)
	d.Move(g.Net, labels, o, multilevel.EnoughPasses)
	return g.Better(g.fit(d, labels, o), next)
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
	if k := multilevel.Compact(labels); net != g.Net && slices.Contains(multilevel.Unchanged(c.Labels, labels, k, strays), false) {
		d.Move(g.Net, labels, o, multilevel.EnoughPasses)
	}
	return g.refit(d, labels, c)
}

// refit is fit for labels that may well be those of c.
func (g *Goal) refit(d *multilevel.Descent, labels []int32, c *Fit) *Fit {
	if multilevel.Compact(labels); slices.Equal(labels, c.Labels) {
		return c
	}
	return g.fit(d, labels, g.objective(c))
}
