// Package multilevel clusters a graph by greedy moves of vertices, and of ever
// larger groups of them. It lowers an [Objective] and knows nothing of where that
// comes from. A seed gives the same labels on any number of threads.
//
// gonum's community.Modularize has no limit on the clusters, no term for their
// sizes and no start but singletons, and it keeps its graphs in maps.
package multilevel

import (
	"cmp"
	"slices"

	"github.com/lehr-solver/lehr/internal/memory"
)

// EnoughPasses ends local moving where it would crawl on, as on a random graph.
const EnoughPasses = 12

// Agglomerate clusters a network from singletons: it moves nodes, contracts the
// clusters and repeats, and moves again on the way back (Blondel et al. 2008;
// Rotta and Noack 2011).
func (d *Descent) Agglomerate(net *Network, o Objective) []int32 {
	labels := Singletons(net.Nodes())
	d.Move(net, labels, o, EnoughPasses/2)
	k := Compact(labels)
	if k == len(labels) || d.Halted() {
		return labels
	}
	coarse := d.Agglomerate(net.Contract(labels, k), o)
	labels = Project(coarse, labels)
	d.Move(net, labels, o, EnoughPasses)
	return labels
}

// Pieces cuts each cluster into small, tightly knit groups.
func (d *Descent) Pieces(net *Network, labels []int32, o Objective, passes int) ([]int32, int) {
	return d.divide(net, labels, nil, func(d *Descent, inside *Network) []int32 {
		group := Singletons(inside.Nodes())
		d.Move(inside, group, Objective{Form: o.Form, Resolution: o.Resolution}, passes)
		return group
	})
}

// Parts clusters each cluster afresh, as a graph of its own. It spares those that
// whole marks, if that is not nil.
func (d *Descent) Parts(net *Network, labels []int32, whole []bool, o Objective) ([]int32, int) {
	return d.divide(net, labels, whole, func(d *Descent, inside *Network) []int32 {
		return d.Agglomerate(inside, Objective{Form: o.Form, Resolution: o.Resolution})
	})
}

// Cycle improves labels by moving ever larger pieces of the clusters, as Traag,
// Waltman and van Eck (2019) do. A piece that moves to a vacant label splits
// its cluster, and a whole cluster that moves is merged.
func (d *Descent) Cycle(net *Network, labels []int32, o Objective, passes int) []int32 {
	labels = memory.Clone(labels)
	d.Move(net, labels, o, EnoughPasses)
	clusters := Compact(labels)
	if clusters == len(labels) || d.Halted() {
		return labels
	}
	group, k := d.Pieces(net, labels, o, passes)
	if k == len(labels) {
		group, k = labels, clusters
	}
	return d.moveGroups(net, labels, group, k, o, func(coarse *Network, labels []int32) []int32 {
		return d.Cycle(coarse, labels, o, passes)
	})
}

// moveGroups improves the labels of k groups of nodes, and if that changes any,
// moves the nodes.
func (d *Descent) moveGroups(net *Network, labels, group []int32, k int, o Objective, improve func(*Network, []int32) []int32) []int32 {
	if d.Halted() {
		return memory.Clone(labels)
	}
	next := Project(improve(net.Contract(group, k), Lift(labels, group, k)), group)
	Compact(next)
	if !slices.Equal(next, labels) {
		d.Move(net, next, o, EnoughPasses)
	}
	return next
}

// Regroup moves and merges k parts of the clusters. With those of [Descent.Parts] it
// finds the splits that Cycle does, and reads few edges between clusters.
func (d *Descent) Regroup(net *Network, labels, parts []int32, k int, o Objective) []int32 {
	return d.moveGroups(net, labels, parts, k, o, func(coarse *Network, labels []int32) []int32 {
		if coarse.Entries() > serialEntries {
			// Most edges join different parts, so each level of a cycle would read them again.
			return d.Polish(coarse, labels, o)
		}
		return d.Cycle(coarse, labels, o, 1)
	})
}

// Polish returns labels after single moves and merges.
func (d *Descent) Polish(net *Network, labels []int32, o Objective) []int32 {
	labels = memory.Clone(labels)
	if d.Move(net, labels, o, EnoughPasses); d.Halted() {
		return labels
	}
	k := Compact(labels)
	coarse := Singletons(k)
	d.Move(net.Contract(labels, k), coarse, o, EnoughPasses)
	if Compact(coarse) < k {
		labels = Project(coarse, labels)
		d.Move(net, labels, o, EnoughPasses)
	}
	return labels
}

// Merge joins the clusters that cost the least to join until o.Limit are left.
func (d *Descent) Merge(net *Network, labels []int32, o Objective) []int32 {
	k := Compact(labels)
	step, group := labels, Singletons(k)
	for k > o.Limit && !d.Halted() {
		net = net.Contract(step, k)
		// The last merges matter most, and are made the most carefully.
		step = pairUp(net, o, min(k-o.Limit, max(1+k/16, k/2-8*o.Limit)))
		k = Compact(step)
		group = Project(step, group)
	}
	// If time has run out, any labels will do.
	for c := range group {
		group[c] %= int32(o.Limit)
	}
	return Project(group, labels)
}

// pairUp labels the nodes so that the cheapest few pairs share a label.
func pairUp(net *Network, o Objective, pairs int) []int32 {
	type offer struct {
		a, b int32
		cost float64
	}
	mass, byMass := net.Mass[o.Form], Singletons(net.Nodes())
	slices.SortStableFunc(byMass, func(a, b int32) int { return cmp.Compare(mass[a], mass[b]) })
	offers := make([]offer, len(byMass))
	for rank, a := range byMass {
		// Failing a neighbour, the node of the next lower mass keeps the pairs apart.
		b := byMass[max(rank, 1)-min(rank, 1)]
		best := offer{a, b, o.Resolution * mass[a] * mass[b]}
		for k, b := range net.Neighbours(int(a)) {
			if cost := float64(o.Resolution*mass[a]*mass[b]) - net.WeightAt(int(a), k); cost < best.cost {
				best = offer{a, b, cost}
			}
		}
		offers[rank] = best
	}
	slices.SortStableFunc(offers, func(a, b offer) int { return cmp.Compare(a.cost, b.cost) })
	labels, taken := Singletons(len(offers)), make([]bool, len(offers))
	for _, offer := range offers[:pairs] {
		if !taken[offer.a] && !taken[offer.b] {
			labels[offer.b], taken[offer.a], taken[offer.b] = offer.a, true, true
		}
	}
	return labels
}

// Fill gives each unused label below o.Limit to one of the nodes that lose the
// least by leaving their clusters.
func Fill(net *Network, labels []int32, o Objective) {
	k := Compact(labels)
	if k >= o.Limit {
		return
	}
	mass, totals, sizes := net.Mass[o.Form], net.Totals(o.Form, labels, k), net.Totals(Plain, labels, k)
	loss := make([]float64, len(labels))
	for v, own := range labels {
		loss[v] = net.WeightHome(labels, v) - float64(o.Resolution*mass[v]*(totals[own]-mass[v]))
	}
	order := Singletons(len(labels))
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(loss[a], loss[b]) })
	for _, v := range order {
		if own := labels[v]; k < o.Limit && sizes[own] > 1 {
			sizes[own]--
			labels[v] = int32(k)
			k++
		}
	}
}
