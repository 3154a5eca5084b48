package planted

import (
	"slices"

	"github.com/lehr-solver/lehr/internal/fmath"
)

// firm is the lead in nats beyond which a vertex is taken to stay in its cluster.
const firm = 12

// leads returns by how many nats each node's cluster beats the next best.
func (g *goal) leads(c *fit) []float64 {
	if c.leads != nil {
		return c.leads
	}
	o := g.energy(c)
	mass, totals := g.net.mass[o.form], g.net.totals(o.form, c.labels, c.k)
	lightest, leads, t := slices.Min(totals), make([]float64, len(mass)), newTally(c.k)
	for v, own := range c.labels {
		t.add(g.net, c.labels, v)
		pull := o.resolution * mass[v]
		rival := -float64(pull * lightest)
		for _, l := range t.near {
			if l != own {
				rival = max(rival, t.sum[l]-float64(pull*totals[l]))
			}
		}
		leads[v] = (t.sum[own] - float64(pull*(totals[own]-mass[v])) - rival) / c.temperature
		t.reset()
	}
	c.leads = leads
	return leads
}

// doubtful groups the firm nodes of each cluster and leaves the others single.
// It also counts the entries in the rows of those.
func (g *goal) doubtful(c *fit) (group []int32, k, entries int) {
	n := g.net.nodes()
	leads, bar := g.leads(c), float64(firm)
	for {
		entries = 0
		for v, lead := range leads {
			if lead < bar {
				entries += len(g.net.neighbours(v))
			}
		}
		if entries <= largestProblem || bar < 0.1 {
			break
		}
		bar *= 0.8
	}
	group, k, entries = slices.Clone(c.labels), c.k, 0
	for v, lead := range leads {
		if lead < bar && entries < largestProblem {
			group[v], k, entries = int32(k), k+1, entries+len(g.net.neighbours(v))
		}
	}
	if k = compact(group); k == n {
		group = singletons(n)
	}
	return group, k, entries + 4*k
}

// align renames each label of a sample to the cluster that holds most of it.
func align(sample []int32, c *fit) {
	k := int(slices.Max(sample)) + 1
	first, nodes := members(sample, k)
	count := make([]int, c.k)
	for l := range k {
		group, best := nodes[first[l]:first[l+1]], int32(0)
		for _, v := range group {
			own := c.labels[v]
			if count[own]++; count[own] > count[best] {
				best = own
			}
		}
		for _, v := range group {
			sample[v], count[c.labels[v]] = best, 0
		}
	}
}

// terms give the log-odds of a node's joining one cluster:
//
//	edge·(its weight into the cluster) - pair·u·(the cluster's mass) + size
type terms struct{ edge, pair, size float64 }

// clusterTerms lets each cluster have a rate and a size of its own.
func (g *goal) clusterTerms(c *fit) []terms {
	m, all := g.newVaried(c), make([]terms, c.k)
	for l, b := range g.clusters(c) {
		rate := m.rate(b)
		all[l] = terms{fmath.Log(rate/c.out) / g.dispersion, (rate - c.out) / g.dispersion, fmath.Log(b.size)}
	}
	return all
}

// ballot averages, over states, the probability of each cluster for one node
// given the labels of all others. That has far less noise than counting labels.
type ballot struct {
	net    *network
	mass   []float64
	terms  []terms
	states [][]int32
	totals [][]float64

	tally, votes *tally
	odds         []float64
}

func (g *goal) newBallot(c *fit, states [][]int32) *ballot {
	b := &ballot{net: g.net, mass: g.net.mass[c.form], terms: g.clusterTerms(c), states: states, tally: newTally(c.k), votes: newTally(c.k)}
	for _, state := range states {
		b.totals = append(b.totals, g.net.totals(c.form, state, c.k))
	}
	return b
}

// count leaves the probabilities for v in b.votes. Only its own cluster and those
// of its neighbours stand.
func (b *ballot) count(v int, states int) {
	b.votes.reset()
	t, u := b.tally, b.mass[v]
	for r, state := range b.states[:states] {
		t.add(b.net, state, v)
		own := state[v]
		if t.sum[own] == 0 {
			t.near = append(t.near, own)
		}
		b.odds = b.odds[:0]
		for _, l := range t.near {
			others := b.totals[r][l] - float64(u*float64(same(l, own)))
			b.odds = append(b.odds, float64(b.terms[l].edge*t.sum[l])-float64(b.terms[l].pair*u*others)+b.terms[l].size)
		}
		top, total := slices.Max(b.odds), 0.0
		for i, odds := range b.odds {
			if b.odds[i] = 0; odds > top-firm {
				b.odds[i] = fmath.Exp(odds - top)
				total += b.odds[i]
			}
		}
		for i, l := range t.near {
			if b.odds[i] > 0 {
				if b.votes.sum[l] == 0 {
					b.votes.near = append(b.votes.near, l)
				}
				b.votes.sum[l] += b.odds[i] / total / float64(states)
			}
		}
		t.reset()
	}
}

// poll counts the votes for v, asking only the first state if that has no doubt.
func (b *ballot) poll(v int) {
	if b.count(v, 1); len(b.votes.near) > 1 || slices.ContainsFunc(b.states, func(state []int32) bool { return state[v] != b.votes.near[0] }) {
		b.count(v, len(b.states))
	}
}

// consensus returns the answer for c and its samples, and the probability of each
// node's cluster. With elect, a node takes its most probable cluster.
func (g *goal) consensus(c *fit, samples [][]int32, elect bool) (labels []int32, confidence []float64) {
	for _, sample := range samples {
		align(sample, c)
	}
	if len(samples) == 0 {
		samples = [][]int32{c.labels}
	}
	b := g.newBallot(c, samples)
	labels, confidence = slices.Clone(c.labels), make([]float64, len(c.labels))
	sizes := g.net.totals(plain, labels, c.k)
	for v, own := range c.labels {
		b.poll(v)
		if elect && (g.k == 0 || sizes[own] > 1) {
			for _, l := range b.votes.near {
				if b.votes.sum[l] > b.votes.sum[labels[v]] {
					labels[v] = l
				}
			}
			sizes[own]--
			sizes[labels[v]]++
		}
		confidence[v] = min(b.votes.sum[labels[v]], 1)
	}
	return labels, confidence
}

// connect leaves no cluster in several parts. With rejoin, a part other than the
// largest moves to the cluster that it has the most weight to, if there is one.
func (g *goal) connect(labels []int32, rejoin bool) []int32 {
	clusters := compact(labels)
	parts, k := g.net.components(labels)
	if k == clusters || !rejoin {
		return parts
	}
	owner, sizes := lift(labels, parts, k), g.net.totals(plain, parts, k)
	largest := slices.Repeat([]int32{-1}, clusters)
	for part, l := range owner {
		if largest[l] < 0 || sizes[part] > sizes[largest[l]] {
			largest[l] = int32(part)
		}
	}
	first, nodes := members(parts, k)
	target, t := singletons(k), newTally(k)
	for part, l := range owner {
		if int(largest[l]) == part {
			continue
		}
		for _, v := range nodes[first[part]:first[part+1]] {
			t.add(g.net, parts, int(v))
		}
		most := t.sum[part] / 2
		for _, other := range t.near {
			if largest[owner[other]] == other && t.sum[other] > most {
				target[part], most = other, t.sum[other]
			}
		}
		t.reset()
	}
	return project(target, parts)
}

// gather moves the connected components that are far smaller than their cluster
// into the largest, where isolated vertices go too. No edge tells where they
// belong, and the energy would only use them to even out the sizes.
func (g *goal) gather(labels []int32, confidence []float64) {
	parts, count := g.net.components(make([]int32, len(labels)))
	if count == 1 {
		return
	}
	sizes, partSizes := g.net.totals(plain, labels, g.k), g.net.totals(plain, parts, count)
	small := func(v int) bool { return 8*partSizes[parts[v]] < sizes[labels[v]] }
	cores := make([]int, g.k)
	for v, l := range labels {
		if !small(v) {
			cores[l]++
		}
	}
	largest := int32(slices.Index(cores, slices.Max(cores)))
	for v, l := range labels {
		if small(v) && cores[l] > 0 {
			labels[v], confidence[v] = largest, 1/float64(g.k)
		}
	}
}
