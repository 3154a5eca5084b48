package replica

import (
	"sync/atomic"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
)

// The functions in this file serve models with Colours. They cache no fields, so
// threads can share the variables of a colour.

// grain is the fewest variables that are worth a thread's turn.
const grain = 1 << 10

func field(m *walk.Model, state []int32, i int) int64 {
	sum := m.Linear[i]
	columns, values := m.Row(i)
	values = values[:len(columns)]
	for k, j := range columns {
		sum += values[k] * int64(state[j])
	}
	return sum
}

// ColouredMoves is Replica.Moves for a bare state.
func ColouredMoves(m *walk.Model, state []int32, moves []Move, i int) []Move {
	return append(moves, Move{Variable: int32(i), To: 1 - state[i], Delta: field(m, state, i) * int64(1-2*state[i])})
}

// ColouredEnergy returns the energy of a state.
func ColouredEnergy(c crew.Crew, m *walk.Model, state []int32) int64 {
	var twice atomic.Int64
	c.Ranges(m.N, grain, func(from, to int) {
		var sum int64
		for i := from; i < to; i++ {
			if state[i] != 0 {
				sum += m.Linear[i] + field(m, state, i)
			}
		}
		twice.Add(sum)
	})
	return twice.Load() / 2
}

// ColouredDescend makes the moves of Descend in a bare state, and returns the change
// of its energy.
func ColouredDescend(c crew.Crew, m *walk.Model, state []int32, passes int) int64 {
	var change atomic.Int64
	// A variable is settled until a neighbour flips.
	settled, first := make([]atomic.Bool, m.N), 0
	visit := func(from, to int) {
		var sum int64
		for i := first + from; i < first+to; i++ {
			if settled[i].Load() {
				continue
			}
			settled[i].Store(true)
			if delta := field(m, state, i) * int64(1-2*state[i]); delta < 0 {
				sum, state[i] = sum+delta, 1-state[i]
				columns, _ := m.Row(i)
				for _, j := range columns {
					if settled[j].Load() {
						settled[j].Store(false)
					}
				}
			}
		}
		change.Add(sum)
	}
	for before := int64(1); passes > 0 && change.Load() < before; passes-- {
		before = change.Load()
		for colour, end := range m.Colours[1:] {
			first = int(m.Colours[colour])
			c.Ranges(int(end)-first, grain, visit)
		}
	}
	return change.Load()
}
