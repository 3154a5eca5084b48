package multilevel

// offer is a label for a node, with the weight from it to that cluster and to its own.
type offer struct {
	node, to    int32
	there, home float64
}

// gain is what the energy falls by if v, from outside, joins a cluster to which it
// has that weight.
func (m *mover) gain(v int, c cluster, weight float64) float64 {
	return weight - float64(m.Resolution*m.net.Mass[m.Form][v]*c.mass) + m.sizeGain(c.size, int32(m.net.Mass[Plain][v]))
}

// without returns the cluster of v as it would be if v left.
func (m *mover) without(v int) cluster {
	c := m.clusters[m.labels[v]]
	c.mass -= m.net.Mass[m.Form][v]
	if c.size -= int32(m.net.Mass[Plain][v]); c.size == 0 {
		c.mass = 0
	}
	return c
}

// bar is the gain that another cluster must exceed. Its margin keeps rounding from
// moving a node back and forth.
func (m *mover) bar(v int, home float64) float64 {
	u := m.net.Mass[m.Form][v]
	return m.gain(v, m.without(v), home) + float64(1e-12*(home+float64(m.Resolution*u*u)))
}

// spare returns a label that a node may take without an edge to it, or else own.
func (m *mover) spare(own int32) int32 {
	if last := len(m.vacant) - 1; last >= 0 && (m.Limit == 0 || len(m.clusters)-len(m.vacant) < m.Limit) {
		return m.vacant[last]
	}
	if m.Limit == 0 || m.clusters[m.lightest].size == 0 {
		return own
	}
	return m.lightest
}

// best returns the best label for v, and changes only t.
func (m *mover) best(v int, t *Tally) offer {
	own, clusters := m.labels[v], m.clusters
	pull, size := m.Resolution*m.net.Mass[m.Form][v], int32(m.net.Mass[Plain][v])
	bonus, o := m.mostSizeGain(size), offer{node: int32(v), to: own}
	var highest float64
	if m.table != nil {
		row := m.row(v)[:len(clusters)]
		o.home = row[own]
		highest = m.bar(v, o.home)
		for l, weight := range row {
			if c := &clusters[l]; weight-float64(pull*c.mass)+bonus > highest && c.size > 0 && int32(l) != own {
				if gain := m.gain(v, *c, weight); gain > highest {
					o.to, o.there, highest = int32(l), weight, gain
				}
			}
		}
	} else {
		var away float64
		o.home, away = t.sift(m.net, m.labels, v)
		// Most nodes are held so firmly that all their other edges could not move them.
		if highest = m.bar(v, o.home); float64(away*m.discount)+bonus > highest {
			t.expect(len(clusters), len(t.row))
			t.addAway(m.net)
			for _, slot := range t.Near {
				weight := t.Sum[slot]
				if float64(weight*m.discount)+bonus <= highest {
					continue
				}
				l := t.label(slot)
				if gain := weight - float64(pull*clusters[l].mass) + m.sizeGain(clusters[l].size, size); gain > highest {
					o.to, o.there, highest = l, weight, gain
				}
			}
			t.Reset()
		}
	}
	if l := m.spare(own); l != own && m.gain(v, clusters[l], 0) > highest {
		o.to, o.there = l, 0
	}
	return o
}
