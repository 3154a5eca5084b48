package scales

import (
	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/internal/fmath"
)

const (
	// The clusters that hold one vertex in so many, and at least so many entries, tell
	// whether the others are worth dividing.
	probedPart, leastProbed = 16, 4096
	// familyShare is the least part of the vertices that must lie in families.
	familyShare = 1. / 3
)

// Groups divides the clusters that are families of true groups. It returns nil unless many
// are. A model with one rate between all clusters misses such groups, since it would have
// to explain the many edges between siblings by that low rate.
func (f Finest) Groups(d *multilevel.Descent) []int32 {
	if f.Flat {
		return nil
	}
	k := multilevel.Compact(f.Labels)
	first, members := multilevel.Members(f.Labels, k)
	place := make([]int32, len(members))
	probed, entries := 0, 0
	for c := range k {
		if int(first[c]) < len(members)/probedPart || entries < leastProbed {
			probed++
		}
		for at, v := range members[first[c]:first[c+1]] {
			place[v], entries = int32(at), entries+len(f.Net.Neighbours(int(v)))
		}
	}
	groups, inFamilies := make([][]int32, k), 0
	divide := func(low, high int) bool {
		d.Each(high-low, func(d *multilevel.Descent, i int) {
			c := low + i
			groups[c] = siblings(d, f.Net.Inside(f.Labels, members[first[c]:first[c+1]], place), f.Unit)
		})
		for _, found := range groups[low:high] {
			inFamilies += len(found)
		}
		return float64(inFamilies) >= familyShare*float64(first[high]) && !d.Halted()
	}
	if !divide(0, probed) || ArePieces(f.Net, f.Labels, k) || !divide(probed, k) {
		return nil
	}
	for v, c := range f.Labels {
		if at := place[v]; groups[c] != nil {
			place[v] = groups[c][at]
		} else {
			place[v] = 0
		}
	}
	labels, _ := multilevel.Overlay(f.Labels, place)
	return labels
}

// siblings returns the true groups of a cluster, taken as a graph of its own, or nil.
func siblings(d *multilevel.Descent, net *multilevel.Network, unit float64) []int32 {
	if net.Entries() == 0 || d.Halted() {
		return nil
	}
	net.Weigh()
	labels := d.Agglomerate(net, modularity(1))
	p, q, found := describes(net, labels, unit)
	if !found {
		return nil
	}
	// This is the resolution of the model that they fit.
	in, out := p/q, (1-p)/(1-q)
	labels, k := net.Components(d.Cycle(net, labels, modularity((in-out)/fmath.Log(in/out)), 1))
	if k == 1 || ArePieces(net, labels, k) {
		return nil
	}
	return labels
}
