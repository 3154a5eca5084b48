package multilevel

import (
	"context"
	"slices"
	"sync"

	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/parallel"
)

// Scan visits every node, on several threads if the network is large, for work that
// reads its neighbours' labels. Each thread calls newReader once, for a function that
// may keep its own scratch space.
func (net *Network) Scan(labels []int32, newReader func() func(v int)) {
	net.share(net.Nodes(), func() func(first, end int) {
		read := newReader()
		return func(first, end int) {
			for v := first; v < end; v++ {
				if (v-first)%warmNodes == 0 && labels != nil {
					net.warmRange(labels, v, min(v+warmNodes, end))
				}
				read(v)
			}
		}
	})
}

// share is Scan for any items that together take a pass over the network.
func (net *Network) share(items int, newWorker func() func(first, end int)) {
	tasks := 1
	if net.Entries() > serialEntries {
		tasks = min(net.Entries()/(4*taskEntries), items)
	}
	_ = parallel.Run(context.Background(), net.Threads, tasks, func() func(int) { // That context never ends.
		work := newWorker()
		return func(task int) { work(task*items/tasks, (task+1)*items/tasks) }
	})
}

// draft is where a small network is contracted, before the few entries that are left
// are copied out.
type draft struct {
	Tally
	to     []int32
	weight []float64
}

var drafts = sync.Pool{New: func() any { return new(draft) }}

// Contract makes a node of each of k groups.
func (net *Network) Contract(group []int32, k int) *Network {
	first, nodes := Members(group, k)
	// Each row is written where it would start if no earlier one had shrunk.
	entries, room := make([]int, k), make([]int, k+1)
	for v, c := range group {
		entries[c] += net.start[v+1] - net.start[v]
	}
	for c, count := range entries {
		room[c+1] = room[c] + min(count, k-1)
	}
	coarse := &Network{start: make([]int, k+1), Mass: [2][]float64{net.Totals(Plain, group, k), net.Totals(Corrected, group, k)}, Threads: net.Threads}
	newTally := func() *Tally { return new(Tally) }
	if net.Entries() > serialEntries {
		coarse.to, coarse.Weight = memory.Make[int32](room[k]), memory.Make[float64](room[k])
	} else {
		w := drafts.Get().(*draft)
		w.to, w.weight = slices.Grow(w.to[:0], room[k]), slices.Grow(w.weight[:0], room[k])
		coarse.to, coarse.Weight, newTally = w.to[:room[k]], w.weight[:room[k]], func() *Tally { return &w.Tally }
		defer func() {
			coarse.to, coarse.Weight = memory.Clone(coarse.to), memory.Clone(coarse.Weight)
			drafts.Put(w)
		}()
	}
	net.share(k, func() func(int, int) {
		t := newTally()
		return func(low, high int) {
			at := room[low]
			for c := low; c < high; c++ {
				t.expect(k, entries[c])
				for i := int(first[c]); i < int(first[c+1]); i++ {
					if i%warmNodes == 0 {
						net.warm(group, nodes[i:min(i+warmNodes, len(nodes))])
					}
					if v := int(nodes[i]); t.long(net, len(net.Neighbours(v))) {
						t.Add(net, group, v)
					} else {
						t.sift(net, group, v)
						t.addAway(net)
					}
				}
				room[c] = at
				for _, slot := range t.Near {
					if d := t.label(slot); int(d) != c {
						coarse.to[at], coarse.Weight[at] = d, t.Sum[slot]
						at++
					}
				}
				coarse.start[c+1] = at - room[c]
				t.Reset()
			}
		}
	})
	for c := range k {
		at, length := coarse.start[c], coarse.start[c+1]
		if coarse.start[c+1] += at; at < room[c] {
			copy(coarse.to[at:], coarse.to[room[c]:][:length])
			copy(coarse.Weight[at:], coarse.Weight[room[c]:][:length])
		}
	}
	coarse.to, coarse.Weight = coarse.to[:coarse.start[k]], coarse.Weight[:coarse.start[k]]
	return coarse
}

// Gather returns the network with the nodes of each cluster side by side, and which
// node each was. Then most of what a row reads is in the cache, and a cluster's rows
// are read in order. It returns net itself and nil if that is small enough anyway.
func (net *Network) Gather(labels []int32) (*Network, []int32) {
	n := net.Nodes()
	if n <= cachedNodes {
		return net, nil
	}
	_, nodes := Members(labels, Compact(labels))
	place := memory.Make[int32](n)
	for at, v := range nodes {
		place[v] = int32(at)
	}
	in := &Network{start: memory.Make[int](n + 1), to: memory.Make[int32](net.Entries()), Threads: net.Threads}
	if net.Weight != nil {
		in.Weight = memory.Make[float64](net.Entries())
	}
	for f, mass := range net.Mass {
		in.Mass[f] = memory.Make[float64](n)
		for v, at := range place {
			in.Mass[f][at] = mass[v]
		}
	}
	for v, at := range place {
		in.start[at+1] = net.start[v+1] - net.start[v]
	}
	for at := range n {
		in.start[at+1] += in.start[at]
	}
	net.Scan(place, func() func(int) {
		return func(v int) {
			row := in.Neighbours(int(place[v]))
			for k, j := range net.Neighbours(v) {
				row[k] = place[j]
			}
			if net.Weight != nil {
				copy(in.Weights(int(place[v])), net.Weights(v))
			}
		}
	})
	return in, nodes
}
