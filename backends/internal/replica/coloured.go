package replica

import (
	"slices"
	"sync/atomic"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
)

// The functions in this file serve models with Colours. Threads can share the
// variables of a colour, as long as they cache no fields.

const (
	// grain is the fewest variables that are worth a thread's turn.
	grain = 1 << 10
	// descentThreads is the fewest that descend sooner than one with cached fields.
	descentThreads = 3
)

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
	if c.Size() < descentThreads || c.Parts(m.N, grain) == 1 {
		return descendAlone(m, state, passes)
	}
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

func descendAlone(m *walk.Model, state []int32, passes int) (change int64) {
	fields, state := slices.Clone(m.Linear), state[:m.N]
	for i, x := range state {
		if x != 0 {
			push(m, fields, i, 1)
		}
	}
	for before := int64(1); passes > 0 && change < before; passes-- {
		before = change
		for i, x := range state {
			if sign := int64(1 - 2*x); sign*fields[i] < 0 {
				change, state[i] = change+sign*fields[i], 1-x
				push(m, fields, i, sign)
			}
		}
	}
	return change
}

// push adds the couplings of variable i, times a sign, to the fields.
func push(m *walk.Model, fields []int64, i int, sign int64) {
	columns, values := m.Row(i)
	values = values[:len(columns)]
	for k, j := range columns {
		fields[j] += sign * values[k]
	}
}
