package planted

import (
	"math"
	"slices"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/internal/fmath"
	"github.com/lehr-solver/lehr/internal/memory"
)

// varied is the model in which each cluster has a rate of its own (Zhang and
// Peixoto 2020). Where sizes differ tenfold or more, small clusters are far denser
// than large ones, and no one resolution suits both. Couplings cannot express
// this model, so it only corrects the clusters that the solver found.
type varied struct {
	*likelihood
	form multilevel.Form
	// out is the rate between clusters, and usual that which the others lean on.
	out, usual float64
	fee        float64
	// nodes holds the vertices, once they are to move.
	nodes []block
}

// block is a set of vertices: its inner weight, the sums of u and u², and its size.
type block struct{ home, mass, squares, size float64 }

// plus joins two blocks with the given weight between them, or with sign -1 takes
// one out of the other.
func (b block) plus(c block, between, sign float64) block {
	return block{b.home + float64(sign*(c.home+between)), b.mass + float64(sign*c.mass), b.squares + float64(sign*c.squares), b.size + float64(sign*c.size)}
}

func (b block) pairs() float64 { return max(float64(b.mass*b.mass)-b.squares, 0) / 2 }

// join returns the blocks of k groups of the nodes of net.
func join(net *multilevel.Network, nodes []block, group []int32, k int) []block {
	blocks := make([]block, k)
	for v, home := range net.WeightsHome(group) {
		blocks[group[v]] = blocks[group[v]].plus(nodes[v], home/2, 1)
	}
	return blocks
}

// singles returns a block for each vertex.
func (l *likelihood) singles(f multilevel.Form) []block {
	blocks := make([]block, l.Net.Nodes())
	for v, u := range l.Net.Mass[f] {
		blocks[v] = block{0, u, float64(u * u), 1}
	}
	return blocks
}

// clusters returns the blocks of c, without reading the edges again.
func (l *likelihood) clusters(c *Fit) []block {
	blocks := make([]block, c.K)
	for v, u := range l.Net.Mass[c.form] {
		blocks[c.Labels[v]] = blocks[c.Labels[v]].plus(block{0, u, float64(u * u), 1}, 0, 1)
	}
	for label, home := range c.home {
		blocks[label].home = home
	}
	return blocks
}

func (l *likelihood) newVaried(c *Fit) *varied {
	m := &varied{likelihood: l, form: c.form, out: c.out, usual: c.in, fee: l.fee(c.K)}
	sum := 0.0
	for _, b := range l.clusters(c) {
		sum += m.rate(b)
	}
	m.usual = sum / float64(c.K)
	return m
}

// leaning is the number of edges that the usual rate counts for in each cluster.
const leaning = 2

func (m *varied) rate(b block) float64 {
	prior := float64(leaning * m.dispersion)
	return max((b.home+prior)/(b.pairs()+prior/m.usual), m.out)
}

// worth is what a cluster takes off the description, with its rate integrated out.
func (m *varied) worth(b block) float64 {
	if b.size == 0 {
		return 0
	}
	rate, home := m.rate(b), max(b.home, 0)
	evidence := deviance(home, b.pairs()*m.out, rate/m.out) / m.dispersion
	cost := fmath.Log(1+home/m.dispersion/leaning)/2 - deviance(leaning, leaning, rate/m.usual)
	return evidence - cost + m.logFactorial[int(b.size)] - m.fee
}

// variedLength is the description length of c with a rate for each cluster.
func (l *likelihood) variedLength(c *Fit) float64 {
	m, density := l.newVaried(c), l.density(c.form)
	length := l.base[c.form] - deviance(l.weight, l.weight, c.out/density)/l.dispersion + c.length - c.misfit
	for _, b := range l.clusters(c) {
		length -= m.worth(b) - l.logFactorial[int(b.size)] + m.fee
	}
	return length
}

// terms returns those of a cluster.
func (m *varied) terms(b block) terms {
	rate, size := m.rate(b), max(int(b.size), 1)
	return terms{fmath.Log(rate/m.out) / m.dispersion, (rate - m.out) / m.dispersion, m.logFactorial[size] - m.logFactorial[size-1]}
}

// likeliest returns the two clusters in t, other than own, that their terms favour for a
// node, or -1. Those take no logarithm, unlike the worth of a join.
func likeliest(t *multilevel.Tally, own int32, node block, clusters []block, of []terms) [2]int32 {
	best, odds := [2]int32{-1, -1}, [2]float64{math.Inf(-1), math.Inf(-1)}
	for _, l := range t.Near {
		// Far fewer edges than at home cannot win, and are most of the rest.
		if l == own || 4*t.Sum[l] < t.Sum[own] {
			continue
		}
		switch x := float64(of[l].edge*t.Sum[l]) - float64(of[l].pair*node.mass*clusters[l].mass) + float64(of[l].size*node.size); {
		case x > odds[0]:
			best, odds = [2]int32{l, best[0]}, [2]float64{x, odds[0]}
		case x > odds[1]:
			best[1], odds[1] = l, x
		}
	}
	return best
}

// move gives each node, whose vertices are one of nodes, its best label.
func (m *varied) move(d *multilevel.Descent, net *multilevel.Network, nodes []block, labels []int32, passes int) {
	k := multilevel.Compact(labels)
	clusters, worth, of, t := join(net, nodes, labels, k), make([]float64, k), make([]terms, k), multilevel.NewTally(k)
	set := func(l int32, b block) { clusters[l], worth[l], of[l] = b, m.worth(b), m.terms(b) }
	for l, b := range clusters {
		set(int32(l), b)
	}
	// A node is looked at again once a neighbour has moved.
	settled := make([]bool, len(labels))
	for moved := true; moved && passes > 0; passes-- {
		moved = false
		for v, own := range labels {
			if v%1024 == 0 && d.Halted() {
				return
			}
			if settled[v] {
				continue
			}
			t.Add(net, labels, v)
			best, highest := own, math.Inf(-1)
			for _, l := range likeliest(t, own, nodes[v], clusters, of) {
				if l < 0 {
					break
				}
				if gain := m.worth(clusters[l].plus(nodes[v], t.Sum[l], 1)) - worth[l]; gain > highest {
					best, highest = l, gain
				}
			}
			if rest := clusters[own].plus(nodes[v], t.Sum[own], -1); best != own && highest > worth[own]-m.worth(rest)+1e-6 {
				set(own, rest)
				set(best, clusters[best].plus(nodes[v], t.Sum[best], 1))
				labels[v], moved = best, true
				for _, j := range net.Neighbours(v) {
					settled[j] = settled[j] && labels[j] == best
				}
			}
			settled[v] = true
			t.Reset()
		}
	}
}

// merge joins groups of vertices for as long as that pays. Unless owner is nil,
// only vertices with the same owner may join.
func (m *varied) merge(d *multilevel.Descent, group, owner []int32) []int32 {
	k := multilevel.Compact(group)
	net, blocks := m.Net.Contract(group, k), join(m.Net, m.nodes, group, k)
	if owner != nil {
		net = net.Inside(multilevel.Lift(owner, group, k), multilevel.Singletons(k), multilevel.Singletons(k))
	}
	for {
		labels := multilevel.Singletons(len(blocks))
		m.move(d, net, blocks, labels, multilevel.EnoughPasses)
		if k = multilevel.Compact(labels); k == len(blocks) {
			return group
		}
		net, blocks, group = net.Contract(labels, k), join(net, blocks, labels, k), multilevel.Project(labels, group)
	}
}

// splitRate is the part of a cluster's own rate at which it is searched for parts. Much
// more would cut a uniform cluster into pieces, only for them to be joined again.
const splitRate = 0.4

// split divides each cluster of c at that resolution, where that pays. It takes the
// parts that are known, if those were sought at no less than about that.
func (m *varied) split(d *multilevel.Descent, c *Fit, known *survey) []int32 {
	clusters, scaled := m.clusters(c), *m.Net
	scaled.Mass[multilevel.Corrected] = make([]float64, len(c.Labels))
	for v, u := range m.Net.Mass[m.form] {
		scaled.Mass[multilevel.Corrected][v] = u * math.Sqrt(m.rate(clusters[c.Labels[v]]))
	}
	parts, k := known.find(d, &scaled, c, multilevel.Objective{Form: multilevel.Corrected, Resolution: splitRate}, func(l int) bool {
		return known.covers(c, splitRate*m.rate(clusters[l]))
	})
	if d.Halted() || k == c.K {
		return parts
	}
	parts = m.merge(d, parts, c.Labels)
	k = multilevel.Compact(parts)
	gain, owner := make([]float64, c.K), multilevel.Lift(c.Labels, parts, k)
	for part, b := range join(m.Net, m.nodes, parts, k) {
		gain[owner[part]] += m.worth(b)
	}
	for l, b := range clusters {
		gain[l] -= m.worth(b)
	}
	labels := memory.Clone(c.Labels)
	for v, own := range labels {
		if gain[own] > 1e-6 {
			labels[v] = int32(c.K) + parts[v]
		}
	}
	return labels
}

// Varies reports whether a rate for each cluster of c describes the graph better.
func (g *Goal) Varies(c *Fit) bool {
	return g.Modularity == 0 && g.saving(c) > 0 && g.variedLength(c) < c.length
}

// Vary returns c, or if that [Goal.Varies], the clustering near it that suits that model.
func (g *Goal) Vary(d *multilevel.Descent, c *Fit) *Fit {
	if g.known.rough || !g.Varies(c) {
		return c
	}
	length := g.variedLength(c)
	known := &g.known
	for range 8 {
		m := g.newVaried(c)
		m.nodes = g.singles(m.form)
		labels := m.split(d, c, known)
		if d.Halted() {
			break
		}
		labels = m.merge(d, labels, nil)
		m.move(d, g.Net, m.nodes, labels, 4)
		if 10*multilevel.Compact(labels) < 9*g.K {
			// The user wants more clusters than this model finds.
			break
		}
		next := g.fit(d, labels, g.Couplings(c))
		gain := length - g.variedLength(next)
		if gain > 0 {
			// A cluster that stays as it is has no parts worth having.
			known = &survey{clusters: c.Labels, parts: c.Labels, Objective: multilevel.Objective{Form: next.form, Resolution: math.Inf(1)}}
			c, length = next, length-gain
		}
		// Another round finds next to nothing, unless this one changed the model much.
		if gain < g.negligible(c) || !g.Tiny() && poorModel*gain < g.saving(c) || d.Halted() {
			break
		}
	}
	return c
}

// Reweighed returns the network of the [Doubt] of c with the mass of its contracted
// nodes scaled, so that one resolution acts on each as that of its own cluster would.
func (g *Goal) Reweighed(c *Fit) *multilevel.Network {
	m, clusters, net := g.newVaried(c), g.clusters(c), *g.Doubt(c).Net
	mass := slices.Clone(net.Mass[c.form])
	for v, l := range c.doubt.Labels {
		if rate := m.rate(clusters[l]); net.Mass[multilevel.Plain][v] > 1 && rate > 1.01*m.out {
			mass[v] *= (rate - m.out) / fmath.Log(rate/m.out) / c.resolution
		}
	}
	net.Mass[c.form] = mass
	return &net
}
