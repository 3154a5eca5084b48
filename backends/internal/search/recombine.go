package search

import (
	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/model"
)

// recombines reports whether the epoch ends with cluster moves. They need a
// graph of low degree, or two states differ in one piece, and an epoch long
// enough to dwarf their cost.
func (s *search) recombines() bool {
	m := s.Model
	return m.Encoding == model.Binary && !m.IsDense() && m.U == nil &&
		m.Entries() <= 16*m.N && s.epoch.length() >= 128
}

// crossing is the working memory of recombine.
type crossing struct {
	// side is 1 where two states agree and 2 where they differ, and 0 once a
	// variable is in a cluster.
	side    []uint8
	inside  []int8
	cluster []int32
}

// recombine improves the best state with what each replica does better. Where
// two states differ, the variables fall into connected clusters whose flips do
// not affect each other, so the best state takes every one that pays. Clusters
// on which they agree get the same trial, which finds the gains of a replica
// that is the mirror image.
func (l *ladder) recombine() error {
	c, n := &l.crossing, l.s.Model.N
	if c.side == nil {
		c.side, c.inside, c.cluster = make([]uint8, n), make([]int8, n), make([]int32, n+1)
	}
	l.helper.Load(l.BestState)
	state := l.helper.State()
	for r := range l.Energy {
		if err := l.s.engine.Read(l.index, r, l.scratch); err != nil {
			return err
		}
		for i, x := range l.scratch {
			c.side[i] = uint8(1 + (x ^ state[i]))
		}
		for i := range c.side {
			if c.side[i] != 0 {
				l.tryCluster(i)
			}
		}
	}
	// An equal state replaces the best too, so that the best drifts over plateaus.
	l.Best = l.helper.Energy()
	copy(l.BestState, state)
	return nil
}

// tryCluster flips the cluster around a variable unless that costs energy.
func (l *ladder) tryCluster(seed int) {
	c, m, state := &l.crossing, l.s.Model, l.helper.State()
	side, cluster, size := c.side[seed], c.cluster, 1
	cluster[0], c.side[seed] = int32(seed), 0
	var delta int64
	for at := 0; at < size; at++ {
		// This is the change from flipping i after those before it in the cluster.
		i := int(cluster[at])
		field := m.Linear[i]
		columns, values := m.Row(i)
		for k, j := range columns {
			field += values[k] * int64(state[j]^int32(c.inside[j]))
			joins := c.side[j] & side
			c.side[j] ^= joins
			cluster[size] = j
			size += int(joins+1) >> 1
		}
		delta += field * int64(1-2*state[i])
		c.inside[i] = 1
	}
	for _, i := range cluster[:size] {
		c.inside[i] = 0
		if delta < 0 || delta == 0 && 2*size < m.N {
			l.helper.Make(replica.Move{Variable: i})
		}
	}
}
