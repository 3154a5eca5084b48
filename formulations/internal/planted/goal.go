package planted

import "slices"

// goal says which clusterings are allowed, and which of two is the better.
type goal struct {
	*likelihood
	// k is the number of clusters, or 0 if it is free.
	k int
	// modularity is the resolution of the modularity to maximise, or 0 for the
	// likelihood.
	modularity float64
	// sized adds the cost of the labels to the misfit, which favours large clusters.
	sized bool
}

// chooses reports whether description length decides the number of clusters.
func (g *goal) chooses() bool { return g.k == 0 && g.modularity == 0 }

// fit makes labels an allowed clustering by the objective o, and fits the model.
func (g *goal) fit(d *descent, labels []int32, o objective) *fit {
	if o.limit = g.k; g.k > 0 {
		labels = d.merge(g.net, labels, o)
		fill(g.net, labels, o)
	}
	if g.modularity > 0 {
		return g.likelihood.fit(labels, corrected)
	}
	return g.likelihood.fit(labels, plain, corrected)
}

// score is lower for the better clustering.
func (g *goal) score(c *fit) float64 {
	switch {
	case g.modularity > 0:
		return c.energy(corrected, g.modularity)
	case !g.sized:
		return c.misfit
	}
	return c.length
}

// gains reports whether next is so much better than c that more search may pay.
func (g *goal) gains(next, c *fit) bool {
	negligible := g.negligible()
	if g.modularity > 0 {
		negligible = g.weight * 1e-6
		if len(g.net.to) > smallGraph {
			negligible *= 100
		}
	}
	return g.score(next) < g.score(c)-negligible
}

// better returns next if it beats c, or if c is nil.
func (g *goal) better(next, c *fit) *fit {
	if c == nil || g.score(next) < g.score(c) {
		return next
	}
	return c
}

// energy returns the objective that a backend gets once c is the best known.
func (g *goal) energy(c *fit) objective {
	if g.modularity > 0 {
		return objective{form: corrected, resolution: g.modularity, limit: g.k}
	}
	return objective{form: c.form, resolution: c.resolution, limit: g.k}
}

// objective returns that which equals the score near c.
func (g *goal) objective(c *fit) objective {
	o := g.energy(c)
	if g.sized {
		o.prior, o.fee = c.temperature, g.fee(c.k)
	}
	return o
}

// supports reports whether every cluster of c is worth the cost of its labels. If
// the user wants more clusters than are, that cost would empty some of them.
func (g goal) supports(d *descent, c *fit) bool {
	g.sized = true
	o := g.objective(c)
	labels := d.cycle(g.net.contract(c.labels, c.k), singletons(c.k), o, 1)
	return compact(labels) == c.k
}

// start clusters the graph from nothing, at a multiple of its density.
func (g *goal) start(d *descent, factor float64) *fit {
	o := objective{form: corrected, resolution: g.modularity}
	if g.modularity == 0 {
		o.form = g.likelier()
		o.resolution = factor * g.density(o.form)
	}
	labels := d.agglomerate(g.net, o)
	// Real splits make a better start than the single vertices that fill adds.
	for range 6 {
		if g.modularity > 0 || compact(labels) >= g.k || d.halted() {
			break
		}
		o.resolution *= 2
		labels = d.regroup(g.net, labels, o)
	}
	return g.settle(d, g.fit(d, labels, o))
}

// settle moves groups and estimates the model in turn, for as long as that pays.
// The labels' cost comes in last: under a poor model it would merge everything.
func (g *goal) settle(d *descent, c *fit) *fit {
	for _, objective := range []func(*fit) objective{g.energy, g.objective} {
		for range 16 {
			if d.halted() {
				return c
			}
			next := g.step(d, c, objective(c))
			gained := g.gains(next, c)
			if c = g.better(next, c); !gained {
				break
			}
		}
		if !g.sized || len(g.net.to) > smallGraph {
			break
		}
	}
	return g.polish(d, c.labels, c)
}

// step merges, splits and moves once.
func (g *goal) step(d *descent, c *fit, o objective) *fit {
	next := c
	if len(g.net.to) <= smallGraph || g.modularity > 0 {
		if next = g.fit(d, d.cycle(g.net, c.labels, o, 1+d.rng.IntN(3)), o); g.k == 0 || g.gains(next, c) {
			return next
		}
	}
	if g.k == 0 {
		return g.refit(d, d.regroup(g.net, c.labels, o), c)
	}
	// With every label in use, a split has to be paid for by a merge.
	free := o
	free.limit = 0
	labels := d.merge(g.net, d.regroup(g.net, next.labels, free), o)
	d.move(g.net, labels, o, enoughPasses)
	return g.better(g.fit(d, labels, o), next)
}

// polish descends from labels that lie near c, by single moves and by merges.
func (g *goal) polish(d *descent, labels []int32, c *fit) *fit {
	o := g.objective(c)
	labels = slices.Clone(labels)
	if d.move(g.net, labels, o, enoughPasses); d.halted() {
		return c
	}
	k := compact(labels)
	coarse := singletons(k)
	d.move(g.net.contract(labels, k), coarse, o, enoughPasses)
	if compact(coarse) < k {
		labels = project(coarse, labels)
		d.move(g.net, labels, o, enoughPasses)
	}
	return g.refit(d, labels, c)
}

// refit is fit for labels that may well be those of c.
func (g *goal) refit(d *descent, labels []int32, c *fit) *fit {
	if compact(labels); slices.Equal(labels, c.labels) {
		return c
	}
	return g.fit(d, labels, g.objective(c))
}
