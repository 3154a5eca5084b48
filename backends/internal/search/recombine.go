package search

import (
	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// recombines reports whether the epoch ends with recombination. That needs a
// graph of low degree, or two states differ in one piece, and an epoch long
// enough to dwarf its cost.
func (s *search) recombines() bool {
	m := s.Model
	return m.Move == walk.Flips && !m.IsDense() && m.U == nil &&
		m.Entries() <= 16*m.N && s.epoch.length() >= 128
}

// crossing is the working memory of recombine.
type crossing struct {
	// side is 1 where two states agree and 2 where they differ, and 0 once a
	// variable is in a piece.
	side   []uint8
	inside []int8
	piece  []int32
}

// recombine improves the best state with what each replica does better. Where
// two states differ, the variables fall into connected pieces whose flips do
// not affect each other, so the best state takes every one that pays. Pieces
// on which they agree get the same trial, which finds the gains of a replica
// that is the mirror image.
func (l *ladder) recombine() error {
	c, n := &l.crossing, l.s.Model.N
	if c.side == nil {
		c.side, c.inside, c.piece = make([]uint8, n), make([]int8, n), make([]int32, n+1)
	}
	l.helper.Load(l.BestState)
	state := l.helper.State()
	for r := range l.Energy {
		if err := l.s.engine.Read(l.Ladder, r, l.scratch); err != nil {
			return err
		}
		for i, x := range l.scratch {
			c.side[i] = uint8(1 + (x ^ state[i]))
		}
		for i := range c.side {
			if c.side[i] != 0 {
				l.tryPiece(i)
			}
		}
	}
	// An equal state replaces the best too, so that the best drifts over plateaus.
	l.Best = l.helper.Energy()
	copy(l.BestState, state)
	return nil
}

// tryPiece flips the piece around a variable unless that costs energy.
func (l *ladder) tryPiece(seed int) {
	c, m, state := &l.crossing, l.s.Model, l.helper.State()
	side, piece, size := c.side[seed], c.piece, 1
	piece[0], c.side[seed] = int32(seed), 0
	var delta int64
	for at := 0; at < size; at++ {
		// This is the change from flipping i after those before it in the piece.
		i := int(piece[at])
		field := m.Linear[i]
		columns, values := m.Row(i)
		for k, j := range columns {
			field += values[k] * int64(state[j]^int32(c.inside[j]))
			joins := c.side[j] & side
			c.side[j] ^= joins
			piece[size] = j
			size += int(joins+1) >> 1
		}
		delta += field * int64(1-2*state[i])
		c.inside[i] = 1
	}
	for _, i := range piece[:size] {
		c.inside[i] = 0
		if delta < 0 || delta == 0 && 2*size < m.N {
			l.helper.Make(replica.Move{Variable: i})
		}
	}
}
