package multilevel

import (
	"slices"

	"github.com/lehr-solver/lehr/internal/memory"
)

// batchEntries is small enough to stay in a core's cache, and to give the threads
// of a middling network something to share.
const batchEntries = 1 << 15

// divide cuts each cluster into groups, unless whole is given and marks it, and
// counts the groups. It hands find the edges within a few clusters at a time, with
// the nodes numbered anew: on a large graph that is several times as fast as all at
// once.
func (d *Descent) divide(net *Network, labels []int32, whole []bool, find func(*Descent, *Network) []int32) ([]int32, int) {
	k := int(slices.Max(labels)) + 1
	first, nodes := Members(labels, k)
	sizes := make([]int, k)
	for v, c := range labels {
		sizes[c] += len(net.Neighbours(v))
	}
	// Until its batch is done, a node's group is its place there.
	group, groups := memory.Make[int32](len(labels)), 0
	var batches [][]int32
	entries := batchEntries
	for c := range k {
		members := nodes[first[c]:first[c+1]]
		if whole != nil && whole[c] {
			for _, v := range members {
				group[v] = int32(groups)
			}
			groups++
			continue
		}
		if entries >= batchEntries {
			batches, entries = append(batches, nil), 0
		}
		batch := &batches[len(batches)-1]
		for at, v := range members {
			group[v] = int32(len(*batch) + at)
		}
		*batch, entries = append(*batch, members...), entries+sizes[c]
	}
	found := make([][]int32, len(batches))
	d.Each(len(batches), func(d *Descent, b int) {
		if d.Halted() {
			found[b] = Project(labels, batches[b])
			return
		}
		found[b] = find(d, net.Inside(labels, batches[b], group))
	})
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
	in, room := &Network{start: make([]int, len(nodes)+1), Threads: 1}, 0
	for _, v := range nodes {
		room += net.start[v+1] - net.start[v]
	}
	to, n := make([]int32, room), 0
	if net.Weight != nil {
		in.Weight = make([]float64, room)
	}
	for at, v := range nodes {
		if at%warmNodes == 0 {
			net.warm(labels, nodes[at:min(at+warmNodes, len(nodes))])
		}
		if row, own := net.Neighbours(int(v)), labels[v]; net.Weight == nil {
			for _, j := range row {
				to[n] = j
				n += Same(labels[j], own)
			}
		} else {
			for k, w := range net.Weights(int(v)) {
				to[n], in.Weight[n] = row[k], w
				n += Same(labels[row[k]], own)
			}
		}
		in.start[at+1] = n
	}
	in.to, in.Weight = to[:n], in.Weight[:min(n, len(in.Weight))]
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
