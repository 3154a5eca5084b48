package planted

import (
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
)

// each runs tasks on at most that many threads, or on all if that is 0.
func each(threads, tasks int, run func(task int)) {
	if tasks == 1 {
		run(0)
		return
	}
	if threads == 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	var group errgroup.Group
	group.SetLimit(threads)
	for task := range tasks {
		group.Go(func() error { run(task); return nil })
	}
	_ = group.Wait() // No task fails.
}

// batchEntries is about the size of network that stays in a core's cache.
const batchEntries = 1 << 17

// divide cuts each cluster into groups, and counts them. It hands find the edges
// within a few clusters at a time, with the nodes numbered anew: on a large graph
// that is several times as fast as all at once.
func (d *descent) divide(net *network, labels []int32, find func(*descent, *network) []int32) ([]int32, int) {
	k := int(slices.Max(labels)) + 1
	first, nodes := members(labels, k)
	place := make([]int32, len(labels))
	var batches [][]int32
	var descents []*descent
	for c, begin, entries := 0, int32(0), 0; c < k; c++ {
		for at := first[c]; at < first[c+1]; at++ {
			place[nodes[at]], entries = at-begin, entries+len(net.neighbours(int(nodes[at])))
		}
		if entries >= batchEntries || c == k-1 {
			batches, descents = append(batches, nodes[begin:first[c+1]]), append(descents, newDescent(d.likelihood, d.rng, d.threads, d.halted))
			begin, entries = first[c+1], 0
		}
	}
	found := make([][]int32, len(batches))
	each(d.threads, len(batches), func(b int) {
		if d.halted() {
			found[b] = project(labels, batches[b])
			return
		}
		found[b] = find(descents[b], net.inside(labels, batches[b], place))
	})
	group, groups := place, 0
	for b, batch := range batches {
		count := compact(found[b])
		for at, v := range batch {
			group[v] = int32(groups) + found[b][at]
		}
		groups += count
	}
	return group, groups
}

// inside returns the network of some whole clusters without the edges between
// them. It numbers node v as place[v].
func (net *network) inside(labels, nodes, place []int32) *network {
	in, t := &network{start: make([]int, 1, len(nodes)+1)}, newTally(0)
	for _, v := range nodes {
		neighbours := net.neighbours(int(v))
		row := t.fetch(neighbours, labels)
		in.to = appendSame(in.to, neighbours, row, labels[v])
		if net.weight != nil {
			in.weight = appendSame(in.weight, net.weight[net.start[v]:], row, labels[v])
		}
		in.start = append(in.start, len(in.to))
	}
	for at, j := range in.to {
		in.to[at] = place[j]
	}
	for f, mass := range net.mass {
		in.mass[f] = make([]float64, len(nodes))
		for at, v := range nodes {
			in.mass[f][at] = mass[v]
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
		n += same(l, own)
	}
	return list[:n]
}
