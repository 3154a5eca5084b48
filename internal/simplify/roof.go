package simplify

import (
	"context"
	"math"
	"slices"
)

// network holds two nodes for each spin, 2v for its being +1 and 2v+1 for its being -1. A
// coupling is two pipes, between the nodes that satisfy it. A field is a supply at the node
// that it opposes, and a demand at the other.
//
// Once no more supply can reach a demand, the nodes from which one still can be reached are
// all part of an optimum. This is roof duality (Hammer, Hansen and Simeone, 1984). It fixes
// groups of spins that their fields dominate only together, and solves a problem whose
// couplings can all be satisfied, such as the segmentation of an image.
type network struct {
	g *graph
	// The pipes that leave a node are pipes[start[node]:start[node+1]].
	start  []int32
	pipes  []pipe
	excess []float64
	// height never exceeds a node's distance from a demand, and is far if there is none.
	height []int32
	queue  []int32
	// work counts the nodes and pipes that were read.
	work int
}

type pipe struct {
	to, back int32
	room     float64
}

const (
	far = math.MaxInt32 - 1
	// flowPatience is how often the flow may read the whole network before it is given up.
	flowPatience = 128
)

// fixTogether fixes the spins that roof duality does, and returns their number.
func (g *graph) fixTogether(ctx context.Context) (fixed int) {
	if ctx.Err() != nil {
		return 0
	}
	n := newNetwork(g)
	if n == nil || !n.flow(ctx) {
		return 0
	}
	for v := range g.ground {
		plus, minus := n.height[2*v] < far, n.height[2*v+1] < far
		if plus == minus {
			continue
		}
		// A field of its own makes Expand give the spin this value.
		leader := arc{g.ground, 1}
		if plus {
			leader.weight = -1
		}
		g.follow(leader, g.tidy(v))
		g.arcs[v], g.field[v] = nil, leader.weight
		g.gone[v], g.removed = true, append(g.removed, v)
		fixed++
	}
	return fixed
}

// newNetwork returns nil if no spin has a field, or if the pipes are too many to number.
func newNetwork(g *graph) *network {
	fields, ends := false, 0
	for v, gone := range g.gone {
		if !gone {
			fields, ends = fields || g.field[v] != 0, ends+len(g.arcs[v])
		}
	}
	if !fields || max(ends, len(g.gone)) >= far/2 {
		return nil
	}
	nodes := 2 * len(g.gone)
	n := &network{g: g, start: make([]int32, nodes+1), excess: make([]float64, nodes), height: make([]int32, nodes)}
	for v := range g.ground {
		var degree int32
		if !g.gone[v] {
			degree, n.excess[2*v], n.excess[2*v+1] = int32(len(g.tidy(v))), g.field[v], -g.field[v]
		}
		n.start[2*v+1], n.start[2*v+2] = n.start[2*v]+degree, n.start[2*v]+2*degree
	}
	n.pipes = make([]pipe, n.start[nodes])
	next := slices.Clone(n.start)
	for from := range int32(nodes) {
		for _, a := range g.arcs[from/2] {
			if g.gone[from/2] || a.to < from/2 {
				continue
			}
			to := 2*a.to + from%2
			if a.weight > 0 {
				to ^= 1
			}
			n.pipes[next[from]], n.pipes[next[to]] = pipe{to, next[to], math.Abs(a.weight)}, pipe{from, next[from], math.Abs(a.weight)}
			next[from]++
			next[to]++
		}
	}
	return n
}

// flow moves supplies to demands by Goldberg and Tarjan's pushes and lifts, and reports
// whether it finished. The heights are then exact.
func (n *network) flow(ctx context.Context) bool {
	size := len(n.height) + len(n.pipes)
	for n.work < flowPatience*size && ctx.Err() == nil {
		n.measure()
		// The highest go first, and sweep along what lies below them.
		n.queue = slices.DeleteFunc(n.queue, func(node int32) bool { return n.excess[node] <= 0 })
		if len(n.queue) == 0 {
			return true
		}
		slices.Reverse(n.queue)
		// Heights go stale, so they are measured again after about as much work as that takes.
		for at, until := 0, n.work+size; at < len(n.queue) && n.work < until; at++ {
			n.discharge(n.queue[at])
		}
	}
	return false
}

// measure sets the heights to the distances, and queues the nodes that have one.
func (n *network) measure() {
	queue := n.queue[:0]
	for node, excess := range n.excess {
		n.height[node] = far
		if excess < 0 {
			n.height[node], queue = 0, append(queue, int32(node))
		}
	}
	for at := 0; at < len(queue); at++ {
		node := queue[at]
		for _, p := range n.pipes[n.start[node]:n.start[node+1]] {
			if n.height[p.to] == far && n.pipes[p.back].room > 0 {
				n.height[p.to], queue = n.height[node]+1, append(queue, p.to)
			}
		}
	}
	n.queue, n.work = queue, n.work+len(n.height)+len(n.pipes)
}

// discharge pushes a node's excess downhill. If some is left, it lifts the node and queues it again.
func (n *network) discharge(node int32) {
	pipes, lowest := n.pipes[n.start[node]:n.start[node+1]], int32(far)
	n.work += 1 + len(pipes)
	for k := range pipes {
		p := &pipes[k]
		if p.room > 0 && n.height[p.to] < n.height[node] {
			amount, before := min(p.room, n.excess[node]), n.excess[p.to]
			p.room, n.excess[node] = n.g.add(p.room, -amount), n.g.add(n.excess[node], -amount)
			n.pipes[p.back].room += amount
			n.excess[p.to] = n.g.add(before, amount)
			if before <= 0 && n.excess[p.to] > 0 {
				n.queue = append(n.queue, p.to)
			}
			if n.excess[node] == 0 {
				return
			}
		}
		if p.room > 0 {
			lowest = min(lowest, n.height[p.to]+1)
		}
	}
	n.height[node] = lowest
	if lowest < far {
		n.queue = append(n.queue, node)
	}
}
