package replica

import (
	"math"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/memory"
)

// permutation is the state of a model with a Square.
type permutation struct {
	base
	q *walk.Square
	// place holds that of each item. The state is made from it only when asked for.
	place []int32
}

func newPermutation(m *walk.Model) permutation {
	return permutation{base{m: m, state: memory.Aligned[int32](m.N)}, m.Square, memory.Aligned[int32](m.Square.Size)}
}

// permuting fills in what the moves of a Square share.
func permuting(m *walk.Model, k Kind) Kind {
	q := m.Square
	k.Random = func(key uint64) []int32 {
		state := make([]int32, m.N)
		for i, place := range shuffled(key, q.Size) {
			state[q.Members[i*q.Size+int(place)]] = 1
		}
		return state
	}
	k.Bytes = float64(4*m.N + 4*len(q.Distance))
	k.Probed, k.Annealed, k.FirstAnneal, k.Patience = math.MaxInt, 4, 16, 4
	return k
}

// shuffled returns 0..n-1 in a random order.
func shuffled(key uint64, n int) []int32 {
	order := make([]int32, n)
	for i := range order {
		at := walk.Below(walk.Draw(key, int64(i)), i+1)
		order[i], order[at] = order[at], int32(i)
	}
	return order
}

func (r *permutation) load(state []int32) {
	q := r.q
	q.Places(state, r.place)
	r.energy = q.Energy(r.place)
}

func (r *permutation) State() []int32 {
	r.q.State(r.place, r.state)
	return r.state
}

func (r *permutation) Survey() {}

// applyTo makes a move of places in a bare state.
func applyTo(q *walk.Square, change func(place []int32, mv Move)) func(Move, []int32) {
	return func(mv Move, state []int32) {
		place := make([]int32, q.Size)
		q.Places(state, place)
		change(place, mv)
		q.State(place, state)
	}
}
