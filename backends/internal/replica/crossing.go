package replica

import (
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/memory"
)

// Crossing is the working memory for recombining states of a model with Colours.
//
// The variables in which two states differ fall into connected pieces. No piece's
// flip affects another's, so one state can take from the other every piece that
// costs it nothing. The pieces in which they agree then get the same trial, which
// finds the gains of a state that is partly the mirror image.
type Crossing struct {
	m *walk.Model
	// side holds a bit for each variable, by whether the states differ in it. Each part
	// of members lists its variables, first those that differ.
	side    []uint8
	members []int32
	// piece lists the variables found from a seed.
	piece  []int32
	forest *forest
}

const (
	// agrees is the bit of one side, and twice that the bit of the other.
	agrees = 1
	// forestThreads is the fewest for which a forest is quicker than one thread's search.
	forestThreads = 4
)

// NewCrossing returns the memory for one crossing at a time.
func NewCrossing(m *walk.Model) *Crossing {
	return &Crossing{m: m, side: memory.Aligned[uint8](m.N), members: memory.Aligned[int32](m.N), piece: memory.Aligned[int32](m.N + 1)}
}

// Cross improves a state with pieces of another, and returns the change of its energy.
func (x *Crossing) Cross(c crew.Crew, state, other []int32) (change int64) {
	n, parts := len(state), 1
	if c.Size() >= forestThreads {
		parts = c.Parts(n, grain)
	}
	sides := [2][][]int32{make([][]int32, parts), make([][]int32, parts)}
	c.Each(parts, func(part int, _ crew.Crew) {
		from, to := crew.Part(n, parts, part)
		side, members, front, back := x.side, x.members, from, to-1
		for i := from; i < to; i++ {
			apart := state[i] ^ other[i]
			side[i], members[front], members[back] = uint8(agrees+apart), int32(i), int32(i)
			front, back = front+int(apart), back-1+int(apart)
		}
		sides[0][part], sides[1][part] = members[from:front], members[front:to]
	})
	for _, side := range sides {
		size := 0
		for _, members := range side {
			size += len(members)
		}
		switch {
		case size > n-n/4:
			// Nearly all variables are one piece, whose flip is a mirror image.
		case parts == 1:
			change += x.try(state, side[0])
		default:
			if x.forest == nil {
				x.forest = &forest{x, memory.Aligned[int32](n), memory.Aligned[int64](n)}
			}
			change += x.forest.try(c, state, side)
		}
	}
	return change
}

// try flips the pieces of one side that cost nothing, and returns the change. Ties flip
// too, so that a state drifts over plateaus.
func (x *Crossing) try(state, members []int32) (change int64) {
	for _, seed := range members {
		if x.side[seed] == 0 {
			continue
		}
		size, delta := x.flip(state, seed)
		if delta <= 0 {
			change += delta
			continue
		}
		for _, i := range x.piece[:size] {
			state[i] ^= 1
		}
	}
	return change
}

// flip flips the piece around a variable as it finds it, and takes it off its side.
func (x *Crossing) flip(state []int32, seed int32) (size int, delta int64) {
	m, sides, piece, side := x.m, x.side, x.piece, x.side[seed]
	piece[0], sides[seed], size = seed, 0, 1
	for at := 0; at < size; at++ {
		i := piece[at]
		field := m.Linear[i]
		columns, values := m.Row(int(i))
		values = values[:len(columns)]
		for k, j := range columns {
			field += values[k] * int64(state[j])
			// Whether a neighbour is on this side is too random to branch on.
			joins := sides[j] & side
			sides[j] ^= joins
			piece[size] = j
			size += int(joins+1) >> 1
		}
		delta += field * int64(1-2*state[i])
		state[i] ^= 1
	}
	return size, delta
}
