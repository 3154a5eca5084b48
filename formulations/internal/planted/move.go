package planted

import (
	"math/rand/v2"
)

// objective is what moves on the host lower: the energy, and with a prior also
// the cost of the labels.
type objective struct {
	form       form
	resolution float64
	// prior converts nats into energy, or is 0 to leave the labels' cost out.
	// fee is the cost of a cluster in nats.
	prior, fee float64
	// limit bounds the number of clusters, if it is not 0.
	limit int
}

// descent lowers objectives by greedy moves of nodes, and of groups of them. It
// is one goroutine's.
type descent struct {
	*likelihood
	rng     *rand.Rand
	threads int
	// halted reports that the work is no longer wanted. Labels stay valid.
	halted func() bool
}

func newDescent(l *likelihood, seeds *rand.Rand, threads int, halted func() bool) *descent {
	return &descent{l, rand.New(rand.NewPCG(seeds.Uint64(), 0)), threads, halted}
}

// mover is the state of local moving on one network.
type mover struct {
	objective
	net          *network
	labels       []int32
	logFactorial []float64
	clusters     []cluster
	// vacant lists the labels that are not in use, and lightest is the cluster
	// that stands in for them when the limit is reached.
	vacant   []int32
	lightest int32
	tally    *tally
}

type cluster struct {
	mass float64
	size int
}

// move gives each node its best label, in passes over those whose neighbours
// have changed. It renumbers the labels.
func (d *descent) move(net *network, labels []int32, o objective, passes int) {
	n := net.nodes()
	// Runs of nodes keep the reads of a large network in order.
	run := 1 + min(n>>12, 255)
	order := d.rng.Perm((n + run - 1) / run)
	m := &mover{objective: o, net: net, labels: labels, logFactorial: d.logFactorial}
	stale, all := make([]bool, n), true
	for range passes {
		if d.halted() {
			return
		}
		m.survey()
		moved, read, marked := 0, 0, 0
		for _, first := range order {
			for v := first * run; v < min(first*run+run, n); v++ {
				if !all && !stale[v] {
					continue
				}
				row := net.neighbours(v)
				if stale[v], read = false, read+len(row); !m.place(v) {
					continue
				}
				// Past a point it is cheaper to visit every node again.
				if moved, marked = moved+1, marked+len(row); marked < 4*n {
					for _, j := range row {
						stale[j] = true
					}
				}
			}
			if read > 1<<16 {
				if read = 0; d.halted() {
					return
				}
			}
		}
		if all = marked >= 4*n; moved <= n>>10 {
			return
		}
	}
}

// survey sums up the clusters. It keeps the labels few, which is faster, but
// leaves some vacant.
func (m *mover) survey() {
	k := compact(m.labels)
	room := min(k+8+k/4, len(m.labels))
	if m.tally == nil || room > len(m.clusters) || 2*room < len(m.clusters) {
		m.clusters, m.tally = make([]cluster, room), newTally(room)
	}
	clear(m.clusters)
	for v, l := range m.labels {
		m.clusters[l].mass += m.net.mass[m.form][v]
		m.clusters[l].size += int(m.net.mass[plain][v])
	}
	m.vacant, m.lightest = m.vacant[:0], 0
	for l, c := range m.clusters {
		if c.size == 0 {
			m.vacant = append(m.vacant, int32(l))
		} else if c.mass < m.clusters[m.lightest].mass {
			m.lightest = int32(l)
		}
	}
}

// place moves v to its best cluster, and reports whether that is another.
func (m *mover) place(v int) bool {
	own, u, size := m.labels[v], m.net.mass[m.form][v], int(m.net.mass[plain][v])
	clusters, t, pull := m.clusters, m.tally, m.resolution*u
	clusters[own].mass -= u
	if clusters[own].size -= size; clusters[own].size == 0 {
		clusters[own].mass = 0
	}
	t.add(m.net, m.labels, v)
	if len(clusters) > manyLabels {
		for _, l := range t.near {
			t.touched |= uint64(clusters[l].size)
		}
	}
	gain := func(l int32) float64 {
		c := clusters[l]
		g := t.sum[l] - float64(pull*c.mass)
		if m.prior > 0 {
			g += m.sizeGain(c.size, size)
		}
		return g
	}
	// The margin keeps rounding from moving a node back and forth.
	best, highest := own, gain(own)+float64(1e-12*(t.sum[own]+float64(pull*u)))
	for _, l := range t.near {
		g := t.sum[l] - float64(pull*clusters[l].mass)
		if m.prior > 0 {
			g += m.sizeGain(clusters[l].size, size)
		}
		if g > highest {
			best, highest = l, g
		}
	}
	spare := m.lightest
	if last := len(m.vacant) - 1; last >= 0 && (m.limit == 0 || len(clusters)-len(m.vacant) < m.limit) {
		spare = m.vacant[last]
	} else if m.limit == 0 || clusters[spare].size == 0 {
		spare = own
	}
	if gain(spare) > highest {
		best = spare
	}
	t.reset()

	if best != own {
		if clusters[best].size == 0 {
			m.vacant = m.vacant[:len(m.vacant)-1]
		}
		if clusters[own].size == 0 {
			m.vacant = append(m.vacant, own)
		}
	}
	clusters[best].mass += u
	clusters[best].size += size
	m.labels[v] = best
	return best != own
}

// sizeGain is what the labels' cost falls by when vertices join a cluster.
func (m *mover) sizeGain(present, joining int) float64 {
	nats := m.logFactorial[present+joining] - m.logFactorial[present]
	if present == 0 {
		nats -= m.fee
	}
	return float64(m.prior * nats)
}
