package multilevel

import (
	"slices"

	"github.com/lehr-solver/lehr/internal/parallel"
)

// batchEntries is about the size of network that stays in a core's cache.
const batchEntries = 1 << 17

// divide cuts each cluster into groups, and counts them. It hands find the edges
// within a few clusters at a time, with the nodes numbered anew: on a large graph
// that is several times as fast as all at once.
func (d *Descent) divide(net *Network, labels []int32, find func(*Descent, *Network) []int32) ([]int32, int) {
	k := int(slices.Max(labels)) + 1
	first, nodes := Members(labels, k)
	place := make([]int32, len(labels))
	var batches [][]int32
	var descents []*Descent
	for c, begin, entries := 0, int32(0), 0; c < k; c++ {
		for at := first[c]; at < first[c+1]; at++ {
			place[nodes[at]], entries = at-begin, entries+len(net.Neighbours(int(nodes[at])))
		}
		if entries >= batchEntries || c == k-1 {
			batches, descents = append(batches, nodes[begin:first[c+1]]), append(descents, NewDescent(d.Rand, d.Threads, d.Halted))
			begin, entries = first[c+1], 0
		}
	}
	found := make([][]int32, len(batches))
	parallel.Each(d.Threads, len(batches), func(b int) {
		if d.Halted() {
			found[b] = Project(labels, batches[b])
			return
		}
		found[b] = find(descents[b], net.Inside(labels, batches[b], place))
	})
	group, groups := place, 0
	for b, batch := range batches {
		count := Compact(found[b])
		for at, v := range batch {
			group[v] = int32(groups) + found[b][at]
		}
		groups += count
	}
	return group, groups
}

// Inside returns the network of some whole clusters without the edges between
// them. It numbers node v as place[v].
func (net *Network) Inside(labels, nodes, place []int32) *Network {
	in, t := &Network{start: make([]int, 1, len(nodes)+1)}, NewTally(0)
	for _, v := range nodes {
		neighbours := net.Neighbours(int(v))
		row := t.fetch(neighbours, labels)
		in.to = appendSame(in.to, neighbours, row, labels[v])
		if net.Weight != nil {
			in.Weight = appendSame(in.Weight, net.Weight[net.start[v]:], row, labels[v])
		}
		in.start = append(in.start, len(in.to))
	}
	for at, j := range in.to {
		in.to[at] = place[j]
	}
	for f, mass := range net.Mass {
		in.Mass[f] = make([]float64, len(nodes))
		for at, v := range nodes {
			in.Mass[f][at] = mass[v]
		}
	}
	return in
}

// appendSame appends the values whose label in row is own.
func appendSame[T any](list, values []T, row []int32, own int32) []T {
	n := len(list)
	if n+len(row) > cap(list) {
		list = slices.Grow(list, n+len(row))
	}
	list, values = list[:n+len(row)], values[:len(row)]
	for k, l := range row {
		list[n] = values[k]
		n += Same(l, own)
	}
	return list[:n]
}
