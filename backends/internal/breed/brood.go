// Package breed recombines up to 32 states of a sparse binary model, by solving exactly
// what they disagree on.
//
// Neighbours that relate alike in all members of a brood are joined into blocks, which
// flip as one. A member's child is the best state of the blocks, found by eliminating
// them one by one. Where too many are entangled for that, it joins those on which the
// members disagree least, as they stand in that member. So no child is worse than its
// parent, the children agree on more, and each generation is a smaller problem.
//
// The blocks are those of Houdayer and Martin's genetic renormalisation (1999). They pay
// where good states differ by local pieces: on lattices, and under uneven weights. On a
// random graph with even weights, good states have too little in common.
package breed

import (
	"slices"

	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// Most is the number of members that a word has bits for.
const Most = 32

// graph gives twice the energy, up to a constant, as the fields of the set blocks less
// the couplings between blocks that differ. A mirror image then only changes signs.
type graph struct {
	start  []int
	column []int32
	value  []int64
	field  []int64
}

// Members are up to Most states.
type Members struct {
	// Energy is that of each.
	Energy []int64
	// words holds each variable's value in all of them, a bit for each.
	words []uint32
}

// Set replaces the k-th member, or adds it if it is the next.
func (m *Members) Set(k int, state []int32, energy int64) {
	if m.words == nil {
		m.words = make([]uint32, len(state))
	}
	if k == len(m.Energy) {
		m.Energy = append(m.Energy, 0)
	}
	m.Energy[k] = energy
	for i, x := range state {
		m.words[i] = m.words[i]&^(1<<k) | uint32(x)<<k
	}
}

// Brood is some members, whose variables have become blocks.
type Brood struct {
	graph
	Members
	// home holds twice each variable's block, and 1 more if it has the opposite value.
	home []uint32
}

// Child is a state of a brood's blocks.
type Child struct {
	Energy int64
	values []uint8
}

// Bytes estimates the memory of a brood with its children, which is also that of a Nursery.
func Bytes(m *walk.Model) float64 { return 128*float64(m.N) + 32*float64(m.Entries()) }

// New returns a brood of some members, which it leaves as they are.
func New(m *walk.Model, members Members) *Brood {
	members.Energy = slices.Clone(members.Energy)
	b := &Brood{graph{m.Start, m.Column, m.Value, make([]int64, m.N)}, members, make([]uint32, m.N)}
	for i := range b.home {
		b.home[i], b.field[i] = uint32(2*i), 2*m.Linear[i]
		for _, v := range m.Value[m.Start[i]:m.Start[i+1]] {
			b.field[i] += v
		}
	}
	b.contract()
	return b
}

// Succeed replaces the members with the children of some or all of them.
func (b *Brood) Succeed(children []Child) {
	clear(b.words)
	b.Energy = b.Energy[:len(children)]
	for k, child := range children {
		b.Energy[k] = child.Energy
		for v, x := range child.values {
			b.words[v] |= uint32(x) << k
		}
	}
	b.contract()
}

// Read copies out the state of a member.
func (b *Brood) Read(member int, state []int32) {
	for i, home := range b.home {
		state[i] = int32((b.words[home/2]>>member ^ home) & 1)
	}
}

// pattern returns a block's word as it would be if the first member had it clear.
func (b *Brood) pattern(v int32) uint32 {
	word := b.words[v]
	return word ^ -(word&1)>>(Most-len(b.Energy))
}

// contract joins the neighbours that have one pattern.
func (b *Brood) contract() {
	const homeless = ^uint32(0)
	n := len(b.words)
	home, order := make([]uint32, n), make([]int32, 0, n)
	for v := range home {
		home[v] = homeless
	}
	var words []uint32
	for seed := range int32(n) {
		if home[seed] != homeless {
			continue
		}
		block, pattern, at := uint32(2*len(words)), b.pattern(seed), len(order)
		home[seed], order, words = block|b.words[seed]&1, append(order, seed), append(words, pattern)
		for ; at < len(order); at++ {
			for _, u := range b.column[b.start[order[at]]:b.start[order[at]+1]] {
				if home[u] == homeless && b.pattern(u) == pattern {
					home[u], order = block|b.words[u]&1, append(order, u)
				}
			}
		}
	}

	g := graph{start: make([]int, len(words)+1), field: make([]int64, len(words))}
	// after holds, for each block, the end of the latest entry that leads to it.
	after := make([]int, len(words))
	for _, v := range order {
		block := home[v] / 2
		g.field[block] += signed(b.field[v], home[v])
		for k := b.start[v]; k < b.start[v+1]; k++ {
			other := home[b.column[k]]
			if other/2 == block {
				continue
			}
			if after[other/2] <= g.start[block] {
				g.column, g.value = append(g.column, int32(other/2)), append(g.value, 0)
				after[other/2] = len(g.column)
			}
			g.value[after[other/2]-1] += signed(b.value[k], home[v]^other)
		}
		g.start[block+1] = len(g.column)
	}
	for i, was := range b.home {
		b.home[i] = home[was/2] ^ was&1
	}
	b.graph, b.words = g, words
}

// signed negates a value if the lowest bit of flip is set.
func signed(value int64, flip uint32) int64 { return value * (1 - 2*int64(flip&1)) }
