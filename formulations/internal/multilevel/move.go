package multilevel

import "math/rand/v2"

// Objective is what moves lower: the energy
//
//	Σ_{i<j} (Resolution·u_i·u_j - A_ij) [l_i = l_j]
//
// less SizeWeight·(Worth[size] - Fee) for each cluster.
type Objective struct {
	Form       Form
	Resolution float64
	// Limit bounds the number of clusters, if it is not 0.
	Limit int
	// Worth goes up to the number of vertices. It is not read if SizeWeight is 0.
	Worth           []float64
	SizeWeight, Fee float64
}

// Descent lowers objectives by greedy moves of nodes, and of groups of them. It
// is one goroutine's.
type Descent struct {
	Rand *rand.Rand
	// Threads bounds the goroutines that it starts, if it is not 0.
	Threads int
	// Halted reports that the work is no longer wanted. Labels stay valid.
	Halted func() bool
}

// NewDescent takes one number from seeds.
func NewDescent(seeds *rand.Rand, threads int, halted func() bool) *Descent {
	return &Descent{rand.New(rand.NewPCG(seeds.Uint64(), 0)), threads, halted}
}

// mover is the state of local moving on one network.
type mover struct {
	Objective
	net      *Network
	labels   []int32
	clusters []cluster
	// vacant lists the labels that are not in use, and lightest is the cluster
	// that stands in for them when the limit is reached.
	vacant   []int32
	lightest int32
	tally    *Tally
}

type cluster struct {
	mass float64
	size int
}

// Move gives each node its best label, in passes over those whose neighbours
// have changed. It renumbers the labels.
func (d *Descent) Move(net *Network, labels []int32, o Objective, passes int) {
	n := net.Nodes()
	// Runs of nodes keep the reads of a large network in order.
	run := 1 + min(n>>12, 255)
	order := d.Rand.Perm((n + run - 1) / run)
	m := &mover{Objective: o, net: net, labels: labels}
	stale, all := make([]bool, n), true
	for range passes {
		if d.Halted() {
			return
		}
		m.survey()
		moved, read, marked := 0, 0, 0
		for _, first := range order {
			for v := first * run; v < min(first*run+run, n); v++ {
				if !all && !stale[v] {
					continue
				}
				row := net.Neighbours(v)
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
				if read = 0; d.Halted() {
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
	k := Compact(m.labels)
	room := min(k+8+k/4, len(m.labels))
	if m.tally == nil || room > len(m.clusters) || 2*room < len(m.clusters) {
		m.clusters, m.tally = make([]cluster, room), NewTally(room)
	}
	clear(m.clusters)
	for v, l := range m.labels {
		m.clusters[l].mass += m.net.Mass[m.Form][v]
		m.clusters[l].size += int(m.net.Mass[Plain][v])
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
	own, u, size := m.labels[v], m.net.Mass[m.Form][v], int(m.net.Mass[Plain][v])
	clusters, t, pull := m.clusters, m.tally, m.Resolution*u
	clusters[own].mass -= u
	if clusters[own].size -= size; clusters[own].size == 0 {
		clusters[own].mass = 0
	}
	t.Add(m.net, m.labels, v)
	if len(clusters) > manyLabels {
		for _, l := range t.Near {
			t.touched |= uint64(clusters[l].size)
		}
	}
	gain := func(l int32) float64 {
		c := clusters[l]
		g := t.Sum[l] - float64(pull*c.mass)
		if m.SizeWeight > 0 {
			g += m.sizeGain(c.size, size)
		}
		return g
	}
	// The margin keeps rounding from moving a node back and forth.
	best, highest := own, gain(own)+float64(1e-12*(t.Sum[own]+float64(pull*u)))
	for _, l := range t.Near {
		g := t.Sum[l] - float64(pull*clusters[l].mass)
		if m.SizeWeight > 0 {
			g += m.sizeGain(clusters[l].size, size)
		}
		if g > highest {
			best, highest = l, g
		}
	}
	spare := m.lightest
	if last := len(m.vacant) - 1; last >= 0 && (m.Limit == 0 || len(clusters)-len(m.vacant) < m.Limit) {
		spare = m.vacant[last]
	} else if m.Limit == 0 || clusters[spare].size == 0 {
		spare = own
	}
	if gain(spare) > highest {
		best = spare
	}
	t.Reset()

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

// sizeGain is what the term for sizes falls by when vertices join a cluster.
func (m *mover) sizeGain(present, joining int) float64 {
	worth := m.Worth[present+joining] - m.Worth[present]
	if present == 0 {
		worth -= m.Fee
	}
	return float64(m.SizeWeight * worth)
}
