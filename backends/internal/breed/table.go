package breed

// table stands for an eliminated block and all that hung on it. It has an entry for each
// state of the block's neighbours, whose k-th is the k-th bit of the index.
type table struct {
	// costs are the least that the block can have. They are nil once a neighbour's table
	// has taken them in.
	costs []int64
	// Its width neighbours begin at scopes[scope]. From flips[flip] on, a bit for each
	// entry tells whether the owner flips.
	owner, scope, width, flip int32
	seen                      int32
}

// tables holds those of one child, in the order in which they were made.
type tables struct {
	made   []table
	scopes []int32
	flips  []uint64
	// spare holds costs that are free, by width.
	spare [widest + 1][][]int64
	// sums are the costs of the block at hand: if it stays, and if it flips.
	sums  [2][1 << widest]int64
	index [1 << widest]uint16
}

func (t *tables) reset() { t.made, t.scopes, t.flips = t.made[:0], t.scopes[:0], t.flips[:0] }

func (t *tables) scope(of *table) []int32 { return t.scopes[of.scope:][:of.width] }

func (t *tables) room(width int) []int64 {
	last := len(t.spare[width]) - 1
	if last < 0 {
		return make([]int64, 1<<width)
	}
	costs := t.spare[width][last]
	t.spare[width] = t.spare[width][:last]
	return costs
}

func (t *tables) release(spent *table) {
	t.spare[spent.width], spent.costs = append(t.spare[spent.width], spent.costs), nil
}

// eliminate replaces the block that was last looked at with a table. It flips on a tie if
// tie is 1. If the block was the last of its component, it returns that one's cost.
func (n *Nursery) eliminate(v int32, tie int64) (cost int64) {
	width := len(n.near)
	stays, flips := n.sums[0][:1<<width], n.sums[1][:1<<width]
	stays[0] = 0
	for k, at := range n.via {
		var step int64
		if at != none {
			step = n.links[at].cost
		}
		double(stays, k, step)
	}
	all := stays[len(stays)-1] + n.blocks[v].field
	for s, sum := range stays {
		flips[s] = all - sum
	}
	for _, k := range n.touched {
		n.absorb(v, &n.made[k], stays, flips)
	}

	costs := n.room(width)
	n.made = append(n.made, table{costs: costs, owner: v, scope: int32(len(n.scopes)), width: int32(width), flip: int32(len(n.flips))})
	n.scopes = append(n.scopes, n.near...)
	for from := 0; from < len(stays); from += 64 {
		var word uint64
		for s := min(from+64, len(stays)) - 1; s >= from; s-- {
			costs[s], word = min(stays[s], flips[s]), word<<1|uint64(flips[s]-stays[s]-tie)>>63
		}
		n.flips = append(n.flips, word)
	}
	n.blocks[v].eliminated = true
	for _, u := range n.near {
		n.attach(u, ^int32(len(n.made)-1), 0)
	}
	if width == 0 {
		cost = costs[0]
		n.release(&n.made[len(n.made)-1])
	}
	return cost
}

// double extends the entries for k bits to one more, which adds a step.
func double[T int64 | uint16](entries []T, k int, step T) {
	low, high := entries[:1<<k], entries[1<<k:][:1<<k]
	for s, entry := range low {
		high[s] = entry + step
	}
}

// absorb adds a table to the sums of v. Blocks that have joined stand in its scope twice.
func (n *Nursery) absorb(v int32, t *table, stays, flips []int64) {
	var strides [widest]uint16
	var own uint16
	for k, u := range n.scope(t) {
		if u == v {
			own |= 1 << k
		} else {
			strides[n.blocks[u].place] |= 1 << k
		}
	}
	index := n.index[:len(stays)]
	for k := range n.near {
		double(index, k, strides[k])
	}
	costs, flips := t.costs, flips[:len(index)]
	for s, at := range index {
		stays[s] += costs[at]
		flips[s] += costs[at|own]
	}
	n.release(t)
}

// decide returns which blocks flip. The last to be eliminated chooses first.
func (n *Nursery) decide() []uint8 {
	flips := make([]uint8, len(n.blocks))
	for k := len(n.made) - 1; k >= 0; k-- {
		t, at := &n.made[k], 0
		for bit, u := range n.scope(t) {
			at |= int(flips[n.leader(u)]) << bit
		}
		flips[t.owner] = uint8(n.flips[int(t.flip)+at/64] >> (at % 64) & 1)
	}
	for v := range flips {
		flips[v] = flips[n.leader(int32(v))]
	}
	return flips
}
