package replica

import (
	"sync/atomic"

	"github.com/lehr-solver/lehr/internal/crew"
)

// forest finds pieces by union and find, which costs more than a search from each
// seed but can be shared among threads. Parents come before their children, and a
// root's delta becomes its piece's.
type forest struct {
	*Crossing
	parent []int32
	delta  []int64
}

// try is Crossing.try for a side that is given in parts.
func (x *forest) try(c crew.Crew, state []int32, side [][]int32) int64 {
	var change atomic.Int64
	c.Each(len(side), func(part int, _ crew.Crew) {
		for _, i := range side[part] {
			x.parent[i] = i
		}
	})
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
func (x *forest) link(state, members []int32) {
	m, sides := x.m, x.side
	var earlier []int32
	for _, i := range members {
		columns, values := m.Row(int(i))
		if len(earlier) < len(columns) {
			earlier = make([]int32, 2*len(columns))
		}
		values = values[:len(columns)]
		field, side, n := m.Linear[i], sides[i], 0
		for k, j := range columns {
			// Whether a neighbour is on this side is too random to branch on.
			joins := int32(uint32(j-i)>>31) & int32((sides[j]&side+1)>>1)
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

func (x *forest) root(i int32) int32 {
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

func (x *forest) join(i, j int32) {
	for {
		i, j = x.root(i), x.root(j)
		if i == j || atomic.CompareAndSwapInt32(&x.parent[max(i, j)], max(i, j), min(i, j)) {
			return
		}
	}
}

// gather adds the variables' deltas to their roots'. Those of a piece that turns out
// large are summed apart, since all threads would wait for its root.
func (x *forest) gather(members []int32) {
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
