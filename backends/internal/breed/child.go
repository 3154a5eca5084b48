package breed

import (
	"math/bits"

	"github.com/lehr-solver/lehr/backends/internal/walk"
)

const (
	// A block is eliminated once it has at most widest neighbours. Each one more doubles
	// the tables, and beyond this gains less than another generation does.
	widest = 10
	// sight bounds the neighbours that a look lists, so that a hub costs no more than others.
	sight = 3 * widest

	// A block waits in the queue of its count of neighbours, if that is at most widest.
	// Those with more follow, by the members that disagree with their nearest neighbour.
	// Between the two wait those whose neighbours have changed.
	changed = widest + 1
	tangled = widest + 2
	// Blocks with up to trivial neighbours add no tangle, so their order does not matter.
	trivial = 2

	// looksPerPoll take well under a millisecond.
	looksPerPoll = 1 << 10
	none         = -1
)

// block is one of the brood's, with any that have joined it. Its value tells whether it
// is flipped from the parent's.
type block struct {
	// leader is the block that this one has joined, or itself.
	leader int32
	// first and last are the ends of its list of links.
	first, last int32
	// apart has the bits of the members that differ from the parent.
	apart uint32
	// seen is the latest look that found it, and place its place in near then.
	seen, place int32
	queue       uint8
	eliminated  bool
	field       int64
}

// link leads to a block, with the cost of differing from it, or to the table ^to.
type link struct {
	next, to int32
	cost     int64
}

// Nursery is the working memory for one child at a time. Its zero value is ready, and no
// child depends on those before it.
type Nursery struct {
	blocks []block
	links  []link
	queues [tangled + Most + 1][]int32
	// No queue before the lowest holds a block.
	lowest int

	// looks counts them. The last found the neighbours near, each by the link via or by
	// none, and the tables that are touched.
	looks              int32
	near, via, touched []int32

	tables
}

// Child returns the child of a member, with ties broken by the key. Once over holds, it
// gives up and returns nothing of use.
func (n *Nursery) Child(b *Brood, member int, key uint64, over func() bool) Child {
	n.begin(b, member, key)
	var twice int64
	for v, queue := n.pop(key); v != none; v, queue = n.pop(key) {
		if n.looks%looksPerPoll == 0 && over() {
			return Child{}
		}
		n.look(v)
		nearest, belongs := n.nearest(v)
		switch {
		case belongs > max(queue, trivial):
			n.push(v, belongs)
			continue
		case belongs >= tangled:
			n.join(v, nearest)
		default:
			twice += n.eliminate(v, int64(walk.Draw(key, int64(-1-v))&1))
		}
		for _, u := range n.near {
			if n.blocks[u].queue > changed {
				n.push(u, changed)
			}
		}
	}
	child := Child{b.Energy[member] + twice/2, n.decide()}
	for v, word := range b.words {
		child.values[v] ^= uint8(word >> member & 1)
	}
	return child
}

// begin restates the brood's graph as seen from a member, and queues every block.
func (n *Nursery) begin(b *Brood, member int, key uint64) {
	n.blocks, n.links, n.looks = n.blocks[:0], n.links[:0], 0
	n.reset()
	for k := range n.queues {
		n.queues[k] = n.queues[k][:0]
	}
	all := ^uint32(0) >> (Most - len(b.Energy))
	for v, word := range b.words {
		own := word >> member & 1
		n.blocks = append(n.blocks, block{leader: int32(v), first: none, apart: word ^ -own&all, field: signed(b.field[v], own)})
		for k := b.start[v]; k < b.start[v+1]; k++ {
			if b.value[k] != 0 {
				n.attach(int32(v), b.column[k], -signed(b.value[k], own^b.words[b.column[k]]>>member))
			}
		}
	}
	// Each child begins elsewhere, and so has other tangles left.
	first := walk.Below(key, len(n.blocks))
	for k := range n.blocks {
		n.push(int32((first+k)%len(n.blocks)), 0)
	}
}

func (n *Nursery) attach(v, to int32, cost int64) {
	own, at := &n.blocks[v], int32(len(n.links))
	n.links = append(n.links, link{own.first, to, cost})
	if own.first == none {
		own.last = at
	}
	own.first = at
}

func (n *Nursery) push(v int32, queue int) {
	n.blocks[v].queue, n.queues[queue], n.lowest = uint8(queue), append(n.queues[queue], v), min(n.lowest, queue)
}

// pop takes a block from the lowest queue: the latest, whose neighbours are in the cache,
// or among tangled ones any.
func (n *Nursery) pop(key uint64) (v int32, queue int) {
	for n.lowest < len(n.queues) {
		waiting := n.queues[n.lowest]
		last := len(waiting) - 1
		if last < 0 {
			n.lowest++
			continue
		}
		at := last
		if n.lowest >= tangled {
			at = walk.Below(walk.Draw(key, int64(n.looks)), len(waiting))
		}
		v, waiting[at], n.queues[n.lowest] = waiting[at], waiting[last], waiting[:last]
		if own := &n.blocks[v]; !own.eliminated && own.leader == v && int(own.queue) == n.lowest {
			return v, n.lowest
		}
	}
	return none, 0
}

// leader returns the block that v is part of.
func (n *Nursery) leader(v int32) int32 {
	for blocks := n.blocks; blocks[v].leader != v; v = blocks[v].leader {
		blocks[v].leader = blocks[blocks[v].leader].leader
	}
	return v
}

// look lists a block's neighbours, and drops the links that are spent or repeat another.
func (n *Nursery) look(v int32) {
	n.looks++
	own := &n.blocks[v]
	own.seen, n.near, n.via, n.touched = n.looks, n.near[:0], n.via[:0], n.touched[:0]
	kept := int32(none)
	for from := &own.first; *from != none && len(n.near) < sight; {
		at := *from
		l := &n.links[at]
		if n.follow(v, l, at) {
			kept, from = at, &l.next
		} else if *from = l.next; l.next == none {
			own.last = kept
		}
	}
}

// follow notes where a link of v leads, and reports whether it is still needed.
func (n *Nursery) follow(v int32, l *link, at int32) bool {
	if l.to < 0 {
		t := &n.made[^l.to]
		if t.costs == nil || t.seen == n.looks {
			return false
		}
		t.seen, n.touched = n.looks, append(n.touched, ^l.to)
		scope := n.scope(t)
		for k, u := range scope {
			scope[k] = n.leader(u)
			n.meet(scope[k])
		}
		return true
	}
	l.to = n.leader(l.to)
	if l.to == v || n.blocks[l.to].eliminated {
		return false
	}
	n.meet(l.to)
	via := &n.via[n.blocks[l.to].place]
	if *via != none {
		n.links[*via].cost += l.cost
		return false
	}
	*via = at
	return true
}

func (n *Nursery) meet(u int32) {
	if other := &n.blocks[u]; other.seen != n.looks {
		other.seen, other.place = n.looks, int32(len(n.near))
		n.near, n.via = append(n.near, u), append(n.via, none)
	}
}

// nearest returns the queue of the block that was last looked at, and if it is tangled the
// neighbour to join.
func (n *Nursery) nearest(v int32) (nearest int32, queue int) {
	if len(n.near) <= widest {
		return none, len(n.near)
	}
	queue = len(n.queues)
	for _, u := range n.near {
		if q := tangled + bits.OnesCount32(n.blocks[u].apart^n.blocks[v].apart); q < queue {
			nearest, queue = u, q
		}
	}
	return nearest, queue
}

// join makes v part of a neighbour. Both have links, if only to each other.
func (n *Nursery) join(v, to int32) {
	own, other := &n.blocks[v], &n.blocks[to]
	own.leader, other.field = to, other.field+own.field
	n.links[own.last].next, other.first = other.first, own.first
}
