package multilevel

import (
	"context"
	"sync/atomic"

	"github.com/lehr-solver/lehr/internal/parallel"
)

const (
	// serialEntries is the size of network up to which waking other threads for one
	// pass over it does not pay.
	serialEntries = 400_000
	// taskEntries is about what a thread takes on at a time.
	taskEntries = 1 << 13
	// A wave has enough entries to be worth waking threads for, yet so small a part
	// of a large network that few of its offers are outdated.
	waveEntries, mostWaves = 1 << 17, 64
)

// passInWaves is pass on many threads. They all make offers for a wave of nodes, by
// the labels as they stand, and then one thread takes those that still gain. So the
// energy never rises, and the number of threads changes nothing.
func (m *mover) passInWaves(order []int, run int) {
	entries := m.net.Entries()
	runs := max(taskEntries*len(order)/entries, 1)
	offers := make([][]offer, max(entries/mostWaves, waveEntries)/taskEntries)
	for len(m.tallies) < min(parallel.Workers(m.Threads), len(offers)) {
		m.tallies = append(m.tallies, new(Tally))
	}
	for len(order) > 0 && !m.Halted() {
		wave := order[:min(runs*len(offers), len(order))]
		order = order[len(wave):]
		var workers atomic.Int32
		_ = parallel.Run(context.Background(), len(m.tallies), len(offers), func() func(int) { // That context never ends.
			t := m.tallies[workers.Add(1)-1]
			return func(task int) {
				offers[task] = m.offers(offers[task][:0], wave[min(task*runs, len(wave)):min(task*runs+runs, len(wave))], run, t)
			}
		})
		m.wave++
		for _, some := range offers {
			m.review(some)
		}
	}
}

// offers appends those for the nodes of some runs that would move.
func (m *mover) offers(list []offer, runs []int, run int, t *Tally) []offer {
	nodes := make([]int32, 0, warmNodes)
	weigh := func() {
		m.net.warm(m.labels, nodes)
		for _, v := range nodes {
			if o := m.best(int(v), t); o.to != m.labels[v] {
				list = append(list, o)
			}
		}
		nodes = nodes[:0]
	}
	for _, first := range runs {
		for v := first * run; v < min(first*run+run, len(m.labels)); v++ {
			if m.all || m.stale[v] != 0 {
				m.stale[v], nodes = 0, append(nodes, int32(v))
			}
			if len(nodes) == warmNodes {
				weigh()
			}
		}
	}
	weigh()
	return list
}

// review takes the offers that still gain, and makes the others anew. The weights of
// an offer can flatter it only if a node has since left that cluster, or joined the
// node's own.
func (m *mover) review(offers []offer) {
	m.warmOffers(offers)
	for _, o := range offers {
		v := int(o.node)
		own, to := m.labels[v], m.clusters[o.to]
		if to.left == m.wave {
			o.there = m.net.weightTo(m.labels, v, o.to)
		}
		if m.clusters[own].joined == m.wave {
			o.home = m.net.weightTo(m.labels, v, own)
		}
		if o.there == 0 || !m.take(o) {
			m.place(v)
		}
	}
}
