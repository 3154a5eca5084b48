package cuda

import (
	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// square is Square of kernels/walk.cuh.
type square struct {
	Flow, Distance, Cost     driver.Pointer
	Halves, Stride, Shift, _ int32
}

// exchangeLanes share the products of an exchange. Together they read 32 bytes of a row,
// which is the least that a card fetches.
const exchangeLanes = 8

// set fills in all but the pointers, and returns what they are to hold.
func (s *square) set(q *walk.Square) []buffer {
	s.Halves, s.Stride, s.Shift = int32(q.Halves), int32(q.Stride), int32(q.Shift)
	return []buffer{filled(&s.Flow, bytesOf(q.Flow)), filled(&s.Distance, bytesOf(q.Distance)), filled(&s.Cost, bytesOf(q.Cost))}
}

// item returns the one whose place is word k of a state.
func item(m *walk.Model, k int) int {
	if m.Move == walk.Reversals {
		return int(m.Square.Cycle[k])
	}
	return k
}

func encodeSquare(m *walk.Model, words, state []int32) {
	place := make([]int32, m.Square.Size)
	m.Square.Places(state, place)
	for k := range place {
		words[k] = place[item(m, k)]
	}
}

func decodeSquare(m *walk.Model, state, words []int32) {
	place := make([]int32, m.Square.Size)
	for k := range place {
		place[item(m, k)] = words[k]
	}
	m.Square.State(place, state)
}

// squareCost models steps of which the i-th makes i moves.
func squareCost(m *walk.Model, threads, crowd float64) cost {
	q := m.Square
	waits := float64(q.Size) / threads
	if m.Move == walk.Exchanges {
		waits = 2 * float64(q.Halves*q.Size) / exchangeLanes
	}
	move := crowd * (stepCycles + loadCycles*waits)
	return func(from, to int) float64 { return move * float64(to-from) * float64(from+to) / 2 }
}
