package planted

import (
	"cmp"
	"slices"
)

// enoughPasses ends local moving where it would crawl on, as on a random graph.
const enoughPasses = 12

// agglomerate clusters a network from singletons: it moves nodes, contracts the
// clusters and repeats, and moves again on the way back (Blondel et al. 2008;
// Rotta and Noack 2011).
func (d *descent) agglomerate(net *network, o objective) []int32 {
	labels := singletons(net.nodes())
	d.move(net, labels, o, enoughPasses/2)
	k := compact(labels)
	if k == len(labels) || d.halted() {
		return labels
	}
	coarse := d.agglomerate(net.contract(labels, k), o)
	labels = project(coarse, labels)
	d.move(net, labels, o, enoughPasses)
	return labels
}

// pieces cuts each cluster into small, tightly knit groups.
func (d *descent) pieces(net *network, labels []int32, o objective, passes int) ([]int32, int) {
	return d.divide(net, labels, func(d *descent, inside *network) []int32 {
		group := singletons(inside.nodes())
		d.move(inside, group, objective{form: o.form, resolution: o.resolution}, passes)
		return group
	})
}

// parts clusters each cluster afresh, as a graph of its own.
func (d *descent) parts(net *network, labels []int32, o objective) ([]int32, int) {
	return d.divide(net, labels, func(d *descent, inside *network) []int32 {
		return d.agglomerate(inside, objective{form: o.form, resolution: o.resolution})
	})
}

// cycle improves labels by moving ever larger pieces of the clusters, as Traag,
// Waltman and van Eck (2019) do. A piece that moves to a vacant label splits
// its cluster, and a whole cluster that moves is merged.
func (d *descent) cycle(net *network, labels []int32, o objective, passes int) []int32 {
	labels = slices.Clone(labels)
	d.move(net, labels, o, enoughPasses)
	clusters := compact(labels)
	if clusters == len(labels) || d.halted() {
		return labels
	}
	group, k := d.pieces(net, labels, o, passes)
	if k == len(labels) {
		group, k = labels, clusters
	}
	if d.halted() {
		return labels
	}
	next := project(d.cycle(net.contract(group, k), lift(labels, group, k), o, passes), group)
	if compact(next); !slices.Equal(next, labels) {
		d.move(net, next, o, enoughPasses)
	}
	return next
}

// regroup moves and merges the parts of the clusters. It
// finds the splits that cycle does, and reads few edges between clusters.
func (d *descent) regroup(net *network, labels []int32, o objective) []int32 {
	group, k := d.parts(net, labels, o)
	if d.halted() {
		return slices.Clone(labels)
	}
	next := project(d.cycle(net.contract(group, k), lift(labels, group, k), o, 1), group)
	if compact(next); slices.Equal(next, labels) {
		return next
	}
	d.move(net, next, o, enoughPasses)
	return next
}

// merge joins the clusters that cost the least to join until o.limit are left.
func (d *descent) merge(net *network, labels []int32, o objective) []int32 {
	k := compact(labels)
	step, group := labels, singletons(k)
	for k > o.limit && !d.halted() {
		net = net.contract(step, k)
		// The last merges matter most, and are made the most carefully.
		step = pairUp(net, o, min(k-o.limit, max(1+k/16, k/2-8*o.limit)))
		k = compact(step)
		group = project(step, group)
	}
	// If time has run out, any labels will do.
	for c := range group {
		group[c] %= int32(o.limit)
	}
	return project(group, labels)
}

// pairUp labels the nodes so that the cheapest few pairs share a label.
func pairUp(net *network, o objective, pairs int) []int32 {
	type offer struct {
		a, b int32
		cost float64
	}
	mass, byMass := net.mass[o.form], singletons(net.nodes())
	slices.SortStableFunc(byMass, func(a, b int32) int { return cmp.Compare(mass[a], mass[b]) })
	offers := make([]offer, len(byMass))
	for rank, a := range byMass {
		// Among strangers, one of the next lower mass keeps the pairs apart.
		b := byMass[max(rank, 1)-min(rank, 1)]
		best := offer{a, b, o.resolution * mass[a] * mass[b]}
		for k, b := range net.neighbours(int(a)) {
			if cost := float64(o.resolution*mass[a]*mass[b]) - net.weightAt(net.start[a]+k); cost < best.cost {
				best = offer{a, b, cost}
			}
		}
		offers[rank] = best
	}
	slices.SortStableFunc(offers, func(a, b offer) int { return cmp.Compare(a.cost, b.cost) })
	labels, taken := singletons(len(offers)), make([]bool, len(offers))
	for _, offer := range offers[:pairs] {
		if !taken[offer.a] && !taken[offer.b] {
			labels[offer.b], taken[offer.a], taken[offer.b] = offer.a, true, true
		}
	}
	return labels
}

// fill gives each unused label below o.limit to one of the nodes that lose the
// least by leaving their clusters.
func fill(net *network, labels []int32, o objective) {
	k := compact(labels)
	if k >= o.limit {
		return
	}
	mass, totals, sizes := net.mass[o.form], net.totals(o.form, labels, k), net.totals(plain, labels, k)
	loss := make([]float64, len(labels))
	for v, own := range labels {
		loss[v] = net.weightHome(labels, v) - float64(o.resolution*mass[v]*(totals[own]-mass[v]))
	}
	order := singletons(len(labels))
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(loss[a], loss[b]) })
	for _, v := range order {
		if own := labels[v]; k < o.limit && sizes[own] > 1 {
			sizes[own]--
			labels[v] = int32(k)
			k++
		}
	}
}
