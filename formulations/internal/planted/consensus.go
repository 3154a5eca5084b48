package planted

import (
	"slices"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/internal/fmath"
	"github.com/lehr-solver/lehr/internal/memory"
)

// align renames each label of a sample to the cluster that holds most of it.
func (d *Doubt) align(sample []int32, clusters int) {
	k := int(slices.Max(sample)) + 1
	first, nodes := multilevel.Members(sample, k)
	count := make([]float64, clusters)
	for l := range k {
		group, best := nodes[first[l]:first[l+1]], int32(0)
		for _, v := range group {
			own := d.Labels[v]
			if count[own] += d.Net.Mass[multilevel.Plain][v]; count[own] > count[best] {
				best = own
			}
		}
		for _, v := range group {
			sample[v], count[d.Labels[v]] = best, 0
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
		all[l] = m.terms(b)
	}
	return all
}

// ballot averages, over states, the probability of each cluster for one node
// given the labels of all others. That has far less noise than counting labels.
type ballot struct {
	net   *multilevel.Network
	mass  []float64
	terms []terms
	// The states label groups of the nodes, and totals sums their clusters' mass.
	group  []int32
	states [][]int32
	totals [][]float64

	// row sums the edges of a node by group, and tally by cluster.
	row, tally, votes *multilevel.Tally
	odds              []float64
}

// fresh returns a copy for one goroutine to count with.
func (b ballot) fresh() *ballot {
	b.row, b.tally, b.votes = multilevel.NewTally(len(b.states[0])), multilevel.NewTally(len(b.terms)), multilevel.NewTally(len(b.terms))
	return &b
}

// count leaves the probabilities for v in b.votes. Only its own cluster and those
// of its neighbours stand.
func (b *ballot) count(v int, states int) {
	b.votes.Reset()
	t, u := b.tally, b.mass[v]
	for r, state := range b.states[:states] {
		for _, group := range b.row.Near {
			t.Put(state[group], b.row.Sum[group])
		}
		own := state[b.group[v]]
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
				b.votes.Put(l, b.odds[i]/total/float64(states))
			}
		}
		t.Reset()
	}
}

// agreed reports whether all states give v that label.
func (b *ballot) agreed(v int, label int32) bool {
	return !slices.ContainsFunc(b.states, func(state []int32) bool { return state[b.group[v]] != label })
}

// poll counts the votes for v, asking only the first state if that has no doubt.
func (b *ballot) poll(v int) {
	b.row.Add(b.net, b.group, v)
	if b.count(v, 1); len(b.votes.Near) > 1 || !b.agreed(v, b.votes.Near[0]) {
		b.count(v, len(b.states))
	}
	b.row.Reset()
}

// sure is a lead so far beyond firm that a rate for each cluster does not undo it.
const sure = 4 * firm

// consensus returns the answer for c and its samples, which label the nodes of its
// [Doubt], and the probability of each vertex's cluster. With elect, a vertex takes
// its most probable cluster.
func (g *Goal) consensus(c *Fit, samples [][]int32, elect bool) (labels []int32, confidence []float64) {
	box := ballot{net: g.Net, mass: g.Net.Mass[c.form], terms: g.clusterTerms(c), group: c.Labels, states: samples}
	if len(samples) == 0 {
		box.states, box.totals = [][]int32{multilevel.Singletons(c.K)}, [][]float64{g.Net.Totals(c.form, c.Labels, c.K)}
	}
	for _, sample := range samples {
		c.doubt.align(sample, c.K)
		box.group, box.totals = c.doubt.Group, append(box.totals, c.doubt.Net.Totals(c.form, sample, c.K))
	}
	labels, confidence = memory.Clone(c.Labels), make([]float64, len(c.Labels))
	g.Net.Scan(nil, func() func(int) {
		b := box.fresh()
		return func(v int) {
			if confidence[v] = 1; len(samples) > 0 && c.doubt.leads[v] > sure && b.agreed(v, labels[v]) {
				return
			}
			b.poll(v)
			for _, l := range b.votes.Near {
				if elect && b.votes.Sum[l] > b.votes.Sum[labels[v]] {
					labels[v] = l
				}
			}
			confidence[v] = min(b.votes.Sum[labels[v]], 1)
		}
	})
	if elect && g.K > 0 {
		// The last vertex of a cluster must stay.
		b, sizes := box.fresh(), g.Net.Totals(multilevel.Plain, c.Labels, c.K)
		for v, own := range c.Labels {
			if labels[v] != own && sizes[own] == 1 {
				b.poll(v)
				labels[v], confidence[v] = own, min(b.votes.Sum[own], 1)
			}
			sizes[own]--
			sizes[labels[v]]++
		}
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
