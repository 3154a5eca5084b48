package planted

import (
	"slices"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/internal/fmath"
)

// firm is the lead in nats beyond which a vertex is taken to stay in its cluster.
const firm = 12

// leads returns by how many nats each node's cluster beats the next best.
func (g *Goal) leads(c *Fit) []float64 {
	if c.leads != nil {
		return c.leads
	}
	o := g.Couplings(c)
	mass, totals := g.Net.Mass[o.Form], g.Net.Totals(o.Form, c.Labels, c.K)
	lightest, leads, t := slices.Min(totals), make([]float64, len(mass)), multilevel.NewTally(c.K)
	for v, own := range c.Labels {
		t.Add(g.Net, c.Labels, v)
		pull := o.Resolution * mass[v]
		rival := -float64(pull * lightest)
		for _, l := range t.Near {
			if l != own {
				rival = max(rival, t.Sum[l]-float64(pull*totals[l]))
			}
		}
		leads[v] = (t.Sum[own] - float64(pull*(totals[own]-mass[v])) - rival) / c.Temperature
		t.Reset()
	}
	c.leads = leads
	return leads
}

// Doubtful groups the firm nodes of each cluster and leaves the others single.
// It also counts the entries in the rows of those, and keeps them near most.
func (g *Goal) Doubtful(c *Fit, most int) (group []int32, k, entries int) {
	n := g.Net.Nodes()
	leads, bar := g.leads(c), float64(firm)
	for {
		entries = 0
		for v, lead := range leads {
			if lead < bar {
				entries += len(g.Net.Neighbours(v))
			}
		}
		if entries <= most || bar < 0.1 {
			break
		}
		bar *= 0.8
	}
	group, k, entries = slices.Clone(c.Labels), c.K, 0
	for v, lead := range leads {
		if lead < bar && entries < most {
			group[v], k, entries = int32(k), k+1, entries+len(g.Net.Neighbours(v))
		}
	}
	if k = multilevel.Compact(group); k == n {
		group = multilevel.Singletons(n)
	}
	return group, k, entries
}

// align renames each label of a sample to the cluster that holds most of it.
func align(sample []int32, c *Fit) {
	k := int(slices.Max(sample)) + 1
	first, nodes := multilevel.Members(sample, k)
	count := make([]int, c.K)
	for l := range k {
		group, best := nodes[first[l]:first[l+1]], int32(0)
		for _, v := range group {
			own := c.Labels[v]
			if count[own]++; count[own] > count[best] {
				best = own
			}
		}
		for _, v := range group {
			sample[v], count[c.Labels[v]] = best, 0
		}
	}
}

// terms give the log-odds of a node's joining one cluster:
//
//	edge·(its weight into the cluster) - pair·u·(the cluster's mass) + size
type terms struct{ edge, pair, size float64 }

// clusterTerms lets each cluster have a rate and a size of its own.
func (g *Goal) clusterTerms(c *Fit) []terms {
	m, all := g.newVaried(c), make([]terms, c.K)
	for l, b := range g.clusters(c) {
		rate := m.rate(b)
		all[l] = terms{fmath.Log(rate/c.out) / g.dispersion, (rate - c.out) / g.dispersion, fmath.Log(b.size)}
	}
	return all
}

// ballot averages, over states, the probability of each cluster for one node
// given the labels of all others. That has far less noise than counting labels.
type ballot struct {
	net    *multilevel.Network
	mass   []float64
	terms  []terms
	states [][]int32
	totals [][]float64

	tally, votes *multilevel.Tally
	odds         []float64
}

func (g *Goal) newBallot(c *Fit, states [][]int32) *ballot {
	b := &ballot{net: g.Net, mass: g.Net.Mass[c.form], terms: g.clusterTerms(c), states: states, tally: multilevel.NewTally(c.K), votes: multilevel.NewTally(c.K)}
	for _, state := range states {
		b.totals = append(b.totals, g.Net.Totals(c.form, state, c.K))
	}
	return b
}

// count leaves the probabilities for v in b.votes. Only its own cluster and those
// of its neighbours stand.
func (b *ballot) count(v int, states int) {
	b.votes.Reset()
	t, u := b.tally, b.mass[v]
	for r, state := range b.states[:states] {
		t.Add(b.net, state, v)
		own := state[v]
		if t.Sum[own] == 0 {
			t.Near = append(t.Near, own)
		}
		b.odds = b.odds[:0]
		for _, l := range t.Near {
			others := b.totals[r][l] - float64(u*float64(multilevel.Same(l, own)))
			b.odds = append(b.odds, float64(b.terms[l].edge*t.Sum[l])-float64(b.terms[l].pair*u*others)+b.terms[l].size)
		}
		top, total := slices.Max(b.odds), 0.0
		for i, odds := range b.odds {
			if b.odds[i] = 0; odds > top-firm {
				b.odds[i] = fmath.Exp(odds - top)
				total += b.odds[i]
			}
		}
		for i, l := range t.Near {
			if b.odds[i] > 0 {
				if b.votes.Sum[l] == 0 {
					b.votes.Near = append(b.votes.Near, l)
				}
				b.votes.Sum[l] += b.odds[i] / total / float64(states)
			}
		}
		t.Reset()
	}
}

// poll counts the votes for v, asking only the first state if that has no doubt.
func (b *ballot) poll(v int) {
	if b.count(v, 1); len(b.votes.Near) > 1 || slices.ContainsFunc(b.states, func(state []int32) bool { return state[v] != b.votes.Near[0] }) {
		b.count(v, len(b.states))
	}
}

// consensus returns the answer for c and its samples, and the probability of each
// node's cluster. With elect, a node takes its most probable cluster.
func (g *Goal) consensus(c *Fit, samples [][]int32, elect bool) (labels []int32, confidence []float64) {
	for _, sample := range samples {
		align(sample, c)
	}
	if len(samples) == 0 {
		samples = [][]int32{c.Labels}
	}
	b := g.newBallot(c, samples)
	labels, confidence = slices.Clone(c.Labels), make([]float64, len(c.Labels))
	sizes := g.Net.Totals(multilevel.Plain, labels, c.K)
	for v, own := range c.Labels {
		b.poll(v)
		if elect && (g.K == 0 || sizes[own] > 1) {
			for _, l := range b.votes.Near {
				if b.votes.Sum[l] > b.votes.Sum[labels[v]] {
					labels[v] = l
				}
			}
			sizes[own]--
			sizes[labels[v]]++
		}
		confidence[v] = min(b.votes.Sum[labels[v]], 1)
	}
	return labels, confidence
}

// connect leaves no cluster in several parts. With rejoin, a part other than the
// largest moves to the cluster that it has the most weight to, if there is one.
func (g *Goal) connect(labels []int32, rejoin bool) []int32 {
	clusters := multilevel.Compact(labels)
	parts, k := g.Net.Components(labels)
	if k == clusters || !rejoin {
		return parts
	}
	owner, sizes := multilevel.Lift(labels, parts, k), g.Net.Totals(multilevel.Plain, parts, k)
	largest := slices.Repeat([]int32{-1}, clusters)
	for part, l := range owner {
		if largest[l] < 0 || sizes[part] > sizes[largest[l]] {
			largest[l] = int32(part)
		}
	}
	first, nodes := multilevel.Members(parts, k)
	target, t := multilevel.Singletons(k), multilevel.NewTally(k)
	for part, l := range owner {
		if int(largest[l]) == part {
			continue
		}
		for _, v := range nodes[first[part]:first[part+1]] {
			t.Add(g.Net, parts, int(v))
		}
		most := t.Sum[part] / 2
		for _, other := range t.Near {
			if largest[owner[other]] == other && t.Sum[other] > most {
				target[part], most = other, t.Sum[other]
			}
		}
		t.Reset()
	}
	return multilevel.Project(target, parts)
}

// gather moves the connected components that are far smaller than their cluster
// into the largest, where isolated vertices go too. No edge tells where they
// belong, and the energy would only use them to even out the sizes.
func (g *Goal) gather(labels []int32, confidence []float64) {
	parts, count := g.Net.Components(make([]int32, len(labels)))
	if count == 1 {
		return
	}
	sizes, partSizes := g.Net.Totals(multilevel.Plain, labels, g.K), g.Net.Totals(multilevel.Plain, parts, count)
	small := func(v int) bool { return 8*partSizes[parts[v]] < sizes[labels[v]] }
	cores := make([]int, g.K)
	for v, l := range labels {
		if !small(v) {
			cores[l]++
		}
	}
	largest := int32(slices.Index(cores, slices.Max(cores)))
	for v, l := range labels {
		if small(v) && cores[l] > 0 {
			labels[v], confidence[v] = largest, 1/float64(g.K)
		}
	}
}
