package planted

import (
	"cmp"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/formulations/internal/scales"
	"github.com/lehr-solver/lehr/graph"
)

// Start clusters the graph from nothing, at a multiple of its density, or of modularity's
// resolution.
func (g *Goal) Start(d *multilevel.Descent, factor float64) *Fit {
	labels, o := g.agglomerate(d, factor)
	return g.complete(d, labels, o, new(survey))
}

// FirstStart is Start for when no other clustering exists or is under way. It
// renumbers the nodes of a large graph by cluster, which speeds all later work.
func (g *Goal) FirstStart(d *multilevel.Descent, factor float64) *Fit {
	labels, o := g.agglomerate(d, factor)
	if !d.Halted() {
		if net, nodes := g.Net.Gather(labels); nodes != nil {
			g.Net, g.vertices, labels = net, multilevel.Project(g.vertices, nodes), multilevel.Project(labels, nodes)
		}
	}
	return g.complete(d, labels, o, &g.known)
}

func (g *Goal) agglomerate(d *multilevel.Descent, factor float64) ([]int32, multilevel.Objective) {
	o := multilevel.Objective{Form: multilevel.Corrected, Resolution: factor * g.Modularity}
	if g.Modularity == 0 {
		o.Form = g.likelier()
		o.Resolution = factor * g.density(o.Form)
	}
	labels := d.Agglomerate(g.Net, o)
	o.Resolution = cmp.Or(g.Modularity, o.Resolution)
	return labels, o
}

// complete makes a start of the labels that o gave.
func (g *Goal) complete(d *multilevel.Descent, labels []int32, o multilevel.Objective, known *survey) *Fit {
	// Real splits make a better start than the single vertices that fill adds.
	for range 6 {
		if g.Modularity > 0 || multilevel.Compact(labels) >= g.K || d.Halted() {
			break
		}
		o.Resolution *= 2
		parts, k := d.Parts(g.Net, labels, nil, o)
		labels = d.Regroup(g.Net, labels, parts, k, o)
	}
	c := g.settle(d, g.fit(d, labels, o), known)
	if g.K > 0 || g.Modularity > 0 || g.Tiny() || known.rough {
		return c
	}
	return g.deepen(d, c, known)
}

// deepen returns c, or finer clusters if those are families of groups. With few edges
// between families, the estimated resolution is too low ever to tell siblings apart. A
// tiny graph has a start for that.
func (g *Goal) deepen(d *multilevel.Descent, c *Fit, known *survey) *Fit {
	groups := scales.Finest{Net: g.Net, Labels: c.Labels, Unit: g.dispersion}.Groups(d)
	if known.flat = groups == nil; known.flat {
		return c
	}
	next := g.fit(d, groups, g.Couplings(c))
	if !g.Gains(next, c) {
		return g.Better(next, c)
	}
	return g.settle(d, next, known)
}

// Adopt clusters the graph from labels for all its vertices.
func (g *Goal) Adopt(d *multilevel.Descent, labels []int32) *Fit {
	return g.settle(d, g.fit(d, g.restrict(labels), multilevel.Objective{Form: multilevel.Corrected, Resolution: 1}), new(survey))
}

// restrict returns the labels of the vertices that are nodes, renumbered.
func (g *Goal) restrict(labels []int32) []int32 {
	kept, _ := graph.Renumber(multilevel.Project(labels, g.vertices))
	return kept
}

const (
	// The model is poor while a step adds over one part in so many to what it saves.
	poorModel = 8
	// On a large graph, clusters that are still pieces after this many further steps are only cut.
	roughSteps = 1
	// denseEdges is the least that a vertex of a dense graph has for each cluster.
	denseEdges = 4
	// Gains that have lasted long often resume, so each few steps allow one more without.
	stepsPerIdle = 6
	// The steps are as many as cost stepsCost, within bounds.
	leastSteps, mostSteps, stepsCost = 12, 48, 32_000_000
)

// settle moves groups and estimates the model in turn, for as long as that pays.
// The labels' cost comes in last: under a poor model it would merge everything.
func (g *Goal) settle(d *multilevel.Descent, c *Fit, known *survey) *Fit {
	sized, most := false, min(max(stepsCost/Cost(g.Net), leastSteps), mostSteps)
	for steps, idle := 0, 0; steps < most && !d.Halted(); steps++ {
		o := g.Couplings(c)
		if sized {
			o = g.objective(c)
		}
		next := g.step(d, c, known, o, g.Tiny() || g.Modularity > 0 && !g.dense(c))
		gained, poor := g.Gains(next, c), poorModel*(c.length-next.length) > g.saving(next)
		if c, idle = g.Better(next, c), idle+1; gained {
			idle = 0
		}
		if idle > steps/stepsPerIdle && (sized || !g.sized) {
			break
		}
		// Pieces would be cut for many more steps, only to be joined again.
		if steps == roughSteps && g.K == 0 && g.Modularity == 0 && g.Net.Entries() > SmallGraph && g.saving(c) > 0 {
			if known.rough = scales.ArePieces(g.Net, c.Labels, c.K); known.rough {
				return g.cut(d, c)
			}
		}
		sized = sized || !gained || !poor
	}
	return c
}

// dense reports whether the graph is large, and a vertex has many edges for each cluster.
// Single moves then leave little for the pieces of a cycle to mend.
func (g *Goal) dense(c *Fit) bool {
	return g.Net.Entries() > max(SmallGraph, denseEdges*c.K*g.Net.Nodes())
}

// Parts returns those of the clusters of c, above its own resolution.
func (g *Goal) Parts(d *multilevel.Descent, c *Fit) ([]int32, int) {
	return g.known.update(d, g.Net, c, g.ahead(c), g.Couplings(c))
}

// ahead returns the objective by which to look for parts. Splits raise the resolution, so
// it looks ahead, though not as far as the clusters' own density.
func (g *Goal) ahead(c *Fit) multilevel.Objective {
	o, factor := g.Couplings(c), 3.0
	if g.Modularity == 0 {
		factor = min(max(c.in/c.resolution/2, 1), 2)
	}
	o.Resolution *= factor
	return o
}

// cut divides the clusters at a part of their own rate, for as long as that pays well.
func (g *Goal) cut(d *multilevel.Descent, c *Fit) *Fit {
	for {
		o := multilevel.Objective{Form: c.form, Resolution: splitRate * c.in}
		parts, _ := d.Parts(g.Net, c.Labels, nil, o)
		next := g.fit(d, parts, o)
		if poorModel*(c.length-next.length) <= g.saving(next) {
			return g.Better(next, c)
		}
		c = next
	}
}

// Improve returns the better of c and a step from it.
func (g *Goal) Improve(d *multilevel.Descent, c *Fit) *Fit {
	return g.Better(g.step(d, c, new(survey), g.objective(c), g.Net.Entries() <= SmallGraph || g.Modularity > 0), c)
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
	parts, k := last.update(d, g.Net, next, g.ahead(c), g.Couplings(next))
	if g.K == 0 && k == c.K && o.SizeWeight > 0 {
		// With nothing to split, only the vertices in doubt and whole clusters can move.
		doubt := g.Doubt(c)
		return g.Unfold(d, doubt.Net, doubt.Group, doubt.Labels, c)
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
