package replica

import (
	"sync/atomic"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
)

// Crossing is the working memory for recombining states of a model with Colours.
//
// The variables in which two states differ fall into connected pieces. No piece's
// flip affects another's, so one state can take from the other every piece that
// costs it nothing. The pieces in which they agree then get the same trial, which
// finds the gains of a state that is partly the mirror image.
type Crossing struct {
	m *walk.Model
	// differs holds for each variable whether the states do. Each part of members
	// lists its variables, first those that differ.
	differs []int32
	members []int32
	// The pieces are a forest in which parents come before their children. A root's
	// delta becomes its piece's.
	parent []int32
	delta  []int64
}

// NewCrossing returns the memory for one crossing at a time.
func NewCrossing(m *walk.Model) *Crossing {
	return &Crossing{m, walk.Aligned[int32](m.N), walk.Aligned[int32](m.N), walk.Aligned[int32](m.N), walk.Aligned[int64](m.N)}
}

// Cross improves a state with pieces of another, and returns the change of its energy.
func (x *Crossing) Cross(c crew.Crew, state, other []int32) (change int64) {
	n := len(state)
	parts := c.Parts(n, grain)
	sides := [2][][]int32{make([][]int32, parts), make([][]int32, parts)}
	c.Each(parts, func(part int, _ crew.Crew) {
		from, to := crew.Part(n, parts, part)
		members, front, back := x.members, from, to-1
		for i := from; i < to; i++ {
			differs := state[i] ^ other[i]
			x.differs[i], x.parent[i], members[front], members[back] = differs, int32(i), int32(i), int32(i)
			front, back = front+int(differs), back-1+int(differs)
		}
		sides[0][part], sides[1][part] = members[from:front], members[front:to]
	})
	for _, side := range sides {
		size := 0
		for _, members := range side {
			size += len(members)
		}
		// A side that holds nearly all variables is one piece, whose flip is a mirror image.
		if size > 0 && size <= n-n/4 {
			change += x.try(c, state, side)
		}
	}
	return change
}

// try flips the pieces of one side that cost nothing. Ties flip too, so that a state
// drifts over plateaus.
func (x *Crossing) try(c crew.Crew, state []int32, side [][]int32) int64 {
	var change atomic.Int64
	c.Each(len(side), func(part int, _ crew.Crew) { x.link(state, side[part]) })
	c.Each(len(side), func(part int, _ crew.Crew) { x.gather(side[part]) })
	c.Each(len(side), func(part int, _ crew.Crew) {
		var sum int64
		for _, i := range side[part] {
			if root := x.root(i); x.delta[root] <= 0 {
				state[i] ^= 1
				if root == i {
					sum += x.delta[i]
				}
			}
		}
		change.Add(sum)
	})
	return change.Load()
}

// link joins variables to their neighbours on the same side, and finds the change
// from flipping each after those of them that come before it.
func (x *Crossing) link(state, members []int32) {
	m, differs := x.m, x.differs
	var earlier []int32
	for _, i := range members {
		columns, values := m.Row(int(i))
		if len(earlier) < len(columns) {
			earlier = make([]int32, 2*len(columns))
		}
		values = values[:len(columns)]
		field, side, n := m.Linear[i], differs[i], 0
		for k, j := range columns {
			// Whether a neighbour is on this side is too random to branch on.
			joins := int32(uint32(j-i)>>31) &^ (differs[j] ^ side)
			field += values[k] * int64(state[j]^joins)
			earlier[n] = j
			n += int(joins)
		}
		x.delta[i] = field * int64(1-2*state[i])
		for _, j := range earlier[:n] {
			x.join(i, j)
		}
	}
}

func (x *Crossing) root(i int32) int32 {
	for {
		parent := atomic.LoadInt32(&x.parent[i])
		above := atomic.LoadInt32(&x.parent[parent])
		if above == parent {
			return parent
		}
		atomic.StoreInt32(&x.parent[i], above)
		i = above
	}
}

func (x *Crossing) join(i, j int32) {
	for {
		i, j = x.root(i), x.root(j)
		if i == j || atomic.CompareAndSwapInt32(&x.parent[max(i, j)], max(i, j), min(i, j)) {
			return
		}
	}
}

// gather adds the variables' deltas to their roots'. Those of a piece that turns out
// large are summed apart, since all threads would wait for its root.
func (x *Crossing) gather(members []int32) {
	const large = 8
	held, count, sum := int32(-1), 0, int64(0)
	release := func() {
		if count > 0 {
			atomic.AddInt64(&x.delta[held], sum)
		}
	}
	for _, i := range members {
		switch root := x.root(i); {
		case root == i:
		case root == held:
			count, sum = count+1, sum+x.delta[i]
		case count < large:
			release()
			held, count, sum = root, 1, x.delta[i]
		default:
			atomic.AddInt64(&x.delta[root], x.delta[i])
		}
	}
	release()
}
