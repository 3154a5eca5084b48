package multilevel

import (
	"context"
	"math/rand/v2"

	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/parallel"
)

// Descent lowers objectives by greedy moves of nodes, and of groups of them. It
// is one goroutine's.
type Descent struct {
	Rand *rand.Rand
	// Threads bounds the goroutines that it starts, if it is not 0.
	Threads int
	// Halted reports that the work is no longer wanted. Labels stay valid.
	Halted func() bool

	// last is the mover whose arrays the next takes over. Fresh ones would cost a
	// small graph as much in page faults as in moves.
	last mover
}

// NewDescent takes one number from seeds.
func NewDescent(seeds *rand.Rand, threads int, halted func() bool) *Descent {
	return &Descent{Rand: rand.New(rand.NewPCG(seeds.Uint64(), 0)), Threads: threads, Halted: halted}
}

// Each runs the tasks 0..tasks-1 side by side. Each gets a descent on one thread, with
// random numbers of its own.
func (d *Descent) Each(tasks int, run func(d *Descent, task int)) {
	seeds := make([]uint64, tasks)
	for task := range seeds {
		seeds[task] = d.Rand.Uint64()
	}
	_ = parallel.Run(context.Background(), d.Threads, tasks, func() func(int) { // That context never ends.
		source := new(rand.PCG)
		own := &Descent{Rand: rand.New(source), Threads: 1, Halted: d.Halted}
		return func(task int) {
			source.Seed(seeds[task], 0)
			run(own, task)
		}
	})
}

// mover is the state of local moving on one network.
type mover struct {
	Objective
	*Descent
	net      *Network
	labels   []int32
	clusters []cluster
	// vacant lists the labels that are not in use, and lightest is the cluster
	// that stands in for them when the limit is reached.
	vacant   []int32
	lightest int32
	// discount is what a label's weight counts for in deciding whether to weigh it.
	discount float64
	// table is nil unless the network is dense: see tabulate.
	table []float64
	// tallies holds one for each goroutine.
	tallies []*Tally

	// order holds the runs of nodes in the order of a pass.
	order []int
	// A pass visits all nodes or the stale ones. It counts the nodes that it moved,
	// and the entries of their rows.
	all           bool
	stale         []uint8
	moved, marked int
	wave          uint16
}

// slight is the part of its weight that a label must stand to gain over the best so far
// while the clusters are too many for the cache. Ties then go unweighed, so clusters
// grow sooner than if each node sought the lightest.
const slight = 0.002

type cluster struct {
	mass float64
	size int32
	// left and joined are the last waves in which a node did so.
	left, joined uint16
}

func (d *Descent) newMover(net *Network, labels []int32, o Objective) *mover {
	m := &d.last
	*m = mover{
		Objective: o, Descent: d, net: net, labels: labels, all: true,
		clusters: m.clusters[:0], vacant: m.vacant[:0], tallies: m.tallies, stale: zeros(m.stale, len(labels)), order: m.order[:0],
	}
	if m.tallies == nil {
		m.tallies = []*Tally{{}}
	}
	return m
}

// zeros returns n of them, in old if they fit.
func zeros[T any](old []T, n int) []T {
	if n > cap(old) {
		return memory.Make[T](n)
	}
	clear(old[:n])
	return old[:n]
}

// Move gives each node its best label, in passes over those whose neighbours
// have changed. It renumbers the labels.
func (d *Descent) Move(net *Network, labels []int32, o Objective, passes int) {
	n := net.Nodes()
	// Runs of nodes keep the reads of a large network in order.
	run := 1 + min(n>>10, 511)
	m := d.newMover(net, labels, o)
	defer func() { m.net, m.labels, m.table = nil, nil, nil }()
	m.order = zeros(m.order, (n+run-1)/run)
	order := m.order
	for i := range order {
		order[i] = i
	}
	d.Rand.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	for range passes {
		if d.Halted() {
			return
		}
		m.survey()
		m.moved, m.marked = 0, 0
		if m.table == nil && net.Entries() > serialEntries {
			m.passInWaves(order, run)
		} else {
			m.pass(order, run)
		}
		if m.all = m.marked >= m.mostMarks(); m.moved <= n>>10 {
			return
		}
	}
}

// mostMarks is the point past which it is cheaper to visit every node again.
func (m *mover) mostMarks() int {
	if m.table != nil {
		return 0
	}
	return m.net.Entries() / 4
}

// pass moves one node after another.
func (m *mover) pass(order []int, run int) {
	read := 0
	for _, first := range order {
		for v := first * run; v < min(first*run+run, len(m.labels)); v++ {
			if m.all || m.stale[v] != 0 {
				m.stale[v], read = 0, read+len(m.net.Neighbours(v))
				m.place(v)
			}
		}
		if read > 1<<16 {
			if read = 0; m.Halted() {
				return
			}
		}
	}
}

// survey sums up the clusters afresh if most labels are vacant, or none: few labels
// are faster.
func (m *mover) survey() {
	roomFor := func(k int) int { return min(k+8+k/4, len(m.labels)) }
	if room := roomFor(len(m.clusters) - len(m.vacant)); len(m.clusters) == 0 || 3*room < 2*len(m.clusters) || len(m.vacant) == 0 && room > len(m.clusters) {
		m.clusters = zeros(m.clusters, roomFor(Compact(m.labels)))
		for v, l := range m.labels {
			m.clusters[l].mass += m.net.Mass[m.Form][v]
			m.clusters[l].size += int32(m.net.Mass[Plain][v])
		}
		m.vacant = m.vacant[:0]
		for l, c := range m.clusters {
			if c.size == 0 {
				m.vacant = append(m.vacant, int32(l))
			}
		}
		m.tabulate()
		if m.discount = 1; len(m.clusters) > manyLabels {
			m.discount = 1 - slight
		}
	}
	if m.lightest = m.labels[0]; m.Limit > 0 {
		for l, c := range m.clusters {
			if c.size > 0 && c.mass < m.clusters[m.lightest].mass {
				m.lightest = int32(l)
			}
		}
	}
}

// tabulate keeps the weight from node v to cluster l at row(v)[l], if the
// clusters are fewer than half a row. Then only a node that moves reads its row.
func (m *mover) tabulate() {
	n := len(m.labels)
	if m.table = nil; 2*len(m.clusters)*n > m.net.Entries() {
		return
	}
	m.table = memory.Make[float64](len(m.clusters) * n)
	m.net.Scan(m.labels, func() func(int) {
		t := NewTally(len(m.clusters))
		return func(v int) {
			t.Add(m.net, m.labels, v)
			copy(m.row(v), t.Sum)
			t.Reset()
		}
	})
}

func (m *mover) row(v int) []float64 { return m.table[v*len(m.clusters):][:len(m.clusters)] }

// place moves v to its best cluster.
func (m *mover) place(v int) {
	if o := m.best(v, m.tallies[0]); o.to != m.labels[v] {
		m.take(o)
	}
}

// take moves a node if that lowers the energy, and reports whether it did.
func (m *mover) take(o offer) bool {
	v := int(o.node)
	own, to := m.labels[v], &m.clusters[o.to]
	if m.gain(v, *to, o.there) <= m.bar(v, o.home) {
		return false
	}
	if to.size == 0 {
		m.vacant = m.vacant[:len(m.vacant)-1]
	}
	rest := m.without(v)
	if rest.size == 0 {
		m.vacant = append(m.vacant, own)
	}
	rest.left = m.wave
	m.clusters[own], m.labels[v] = rest, o.to
	to.mass, to.size, to.joined = to.mass+m.net.Mass[m.Form][v], to.size+int32(m.net.Mass[Plain][v]), m.wave

	row := m.net.Neighbours(v)
	m.moved, m.marked = m.moved+1, m.marked+len(row)
	if table, width := m.table, len(m.clusters); table != nil {
		for k, j := range row {
			w, at := m.net.WeightAt(v, k), int(j)*width
			table[at+int(own)] -= w
			table[at+int(o.to)] += w
		}
	} else if m.marked < m.mostMarks() {
		for _, j := range row {
			m.stale[j] |= uint8(1 - Same(m.labels[j], o.to))
		}
	}
	return true
}
