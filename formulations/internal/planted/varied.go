package planted

import (
	"math"
	"slices"

	"github.com/lehr-solver/lehr/internal/fmath"
)

// varied is the model in which each cluster has a rate of its own (Zhang and
// Peixoto 2020). Where sizes differ tenfold or more, small clusters are far denser
// than large ones, and no one resolution suits both. Couplings cannot express
// this model, so it only corrects the clusters that the solver found.
type varied struct {
	*likelihood
	form form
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
func join(net *network, nodes []block, group []int32, k int) []block {
	blocks := make([]block, k)
	for v, c := range group {
		blocks[c] = blocks[c].plus(nodes[v], net.weightHome(group, v)/2, 1)
	}
	return blocks
}

// vertices returns a block for each vertex.
func (l *likelihood) vertices(f form) []block {
	blocks := make([]block, l.net.nodes())
	for v, u := range l.net.mass[f] {
		blocks[v] = block{0, u, float64(u * u), 1}
	}
	return blocks
}

// clusters returns the blocks of c, without reading the edges again.
func (l *likelihood) clusters(c *fit) []block {
	blocks := make([]block, c.k)
	for v, u := range l.net.mass[c.form] {
		blocks[c.labels[v]] = blocks[c.labels[v]].plus(block{0, u, float64(u * u), 1}, 0, 1)
	}
	for label, home := range c.home {
		blocks[label].home = home
	}
	return blocks
}

func (l *likelihood) newVaried(c *fit) *varied {
	m := &varied{likelihood: l, form: c.form, out: c.out, usual: c.in, fee: l.fee(c.k)}
	sum := 0.0
	for _, b := range l.clusters(c) {
		sum += m.rate(b)
	}
	m.usual = sum / float64(c.k)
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
func (l *likelihood) variedLength(c *fit) float64 {
	m, density := l.newVaried(c), l.density(c.form)
	length := l.base[c.form] - deviance(l.weight, l.weight, c.out/density)/l.dispersion + c.length - c.misfit
	for _, b := range l.clusters(c) {
		length -= m.worth(b) - l.logFactorial[int(b.size)] + m.fee
	}
	return length
}

// move gives each node, whose vertices are one of nodes, its best label.
func (m *varied) move(d *descent, net *network, nodes []block, labels []int32, passes int) {
	k := compact(labels)
	clusters, worth, t := join(net, nodes, labels, k), make([]float64, k), newTally(k)
	for l, b := range clusters {
		worth[l] = m.worth(b)
	}
	for moved := true; moved && passes > 0; passes-- {
		moved = false
		for v, own := range labels {
			if v%1024 == 0 && d.halted() {
				return
			}
			t.add(net, labels, v)
			rest := clusters[own].plus(nodes[v], t.sum[own], -1)
			best, highest := own, math.Inf(-1)
			for _, l := range t.near {
				// Far fewer edges than at home cannot win, and are most of the rest.
				if l == own || 4*t.sum[l] < t.sum[own] {
					continue
				}
				if gain := m.worth(clusters[l].plus(nodes[v], t.sum[l], 1)) - worth[l]; gain > highest {
					best, highest = l, gain
				}
			}
			if best != own && highest > worth[own]-m.worth(rest)+1e-6 {
				clusters[own], clusters[best] = rest, clusters[best].plus(nodes[v], t.sum[best], 1)
				worth[own], worth[best] = m.worth(rest), m.worth(clusters[best])
				labels[v], moved = best, true
			}
			t.reset()
		}
	}
}

// merge joins groups of vertices for as long as that pays. Unless owner is nil,
// only vertices with the same owner may join.
func (m *varied) merge(d *descent, group, owner []int32) []int32 {
	k := compact(group)
	net, blocks := m.net.contract(group, k), join(m.net, m.nodes, group, k)
	if owner != nil {
		net = net.inside(lift(owner, group, k), singletons(k), singletons(k))
	}
	for {
		labels := singletons(len(blocks))
		m.move(d, net, blocks, labels, enoughPasses)
		if k = compact(labels); k == len(blocks) {
			return group
		}
		net, blocks, group = net.contract(labels, k), join(net, blocks, labels, k), project(labels, group)
	}
}

// split divides each cluster of c at its own density, where that pays.
func (m *varied) split(d *descent, c *fit) []int32 {
	clusters, scaled := m.clusters(c), *m.net
	scaled.mass[corrected] = make([]float64, len(c.labels))
	for v, u := range m.net.mass[m.form] {
		scaled.mass[corrected][v] = u * math.Sqrt(m.rate(clusters[c.labels[v]]))
	}
	parts, _ := d.parts(&scaled, c.labels, objective{form: corrected, resolution: 1})
	if d.halted() {
		return parts
	}
	parts = m.merge(d, parts, c.labels)
	k := compact(parts)
	gain, owner := make([]float64, c.k), lift(c.labels, parts, k)
	for part, b := range join(m.net, m.nodes, parts, k) {
		gain[owner[part]] += m.worth(b)
	}
	for l, b := range clusters {
		gain[l] -= m.worth(b)
	}
	labels := slices.Clone(c.labels)
	for v, own := range labels {
		if gain[own] > 1e-6 {
			labels[v] = int32(c.k) + parts[v]
		}
	}
	return labels
}

// vary returns c, or if a rate for each cluster describes the graph better, the
// clustering near c that suits that model.
func (g *goal) vary(d *descent, c *fit) *fit {
	length := g.variedLength(c)
	if g.modularity > 0 || length >= c.length || g.saving(c) <= 0 {
		return c
	}
	for range 8 {
		m := g.newVaried(c)
		m.nodes = g.vertices(m.form)
		labels := m.split(d, c)
		if d.halted() {
			break
		}
		labels = m.merge(d, labels, nil)
		m.move(d, g.net, m.nodes, labels, 4)
		if 10*compact(labels) < 9*g.k {
			// The user wants more clusters than this model finds.
			break
		}
		next := g.fit(d, labels, g.energy(c))
		gain := length - g.variedLength(next)
		if gain > 0 {
			c, length = next, length-gain
		}
		if gain < g.negligible() || d.halted() {
			break
		}
	}
	return c
}

// reweigh scales the mass of the contracted nodes of net, so that one resolution
// acts on each as that of its own cluster would.
func (g *goal) reweigh(net *network, labels []int32, c *fit) {
	m, clusters := g.newVaried(c), g.clusters(c)
	mass := slices.Clone(net.mass[c.form])
	for v, l := range labels {
		if rate := m.rate(clusters[l]); net.mass[plain][v] > 1 && rate > 1.01*m.out {
			mass[v] *= (rate - m.out) / fmath.Log(rate/m.out) / c.resolution
		}
	}
	net.mass[c.form] = mass
}
