package replica

import (
	"slices"
	"sync"

	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/simd"
)

// trades serve any constraints. They flip up to four bits at once, so that the groups
// are kept, and pay for the rows that they break.
func trades(m *walk.Model) Kind {
	g, n := m.Rules, float64(m.N)
	shared := sync.OnceValues(func() ([]kernel.Change, pairs) { return changesOf(m), newPairs(m) })
	return Kind{
		New: byWidth(m, newTrader[int16](shared), newTrader[int32](shared), newTrader[int64](shared)),
		Random: func(key uint64) []int32 {
			state := independent(m.N, 2)(key)
			var places []int32
			for k, group := range g.Groups {
				members := g.Members[group.From:group.To]
				if !group.Tied || int32(k) == group.Peers {
					places = shuffled(walk.Draw(key, int64(-1-k)), len(members))
				}
				for _, i := range members {
					state[i] = 0
				}
				for _, place := range places[:group.Count] {
					state[members[place]] = 1
				}
				places = places[group.Count:]
			}
			return state
		},
		Apply: func(mv Move, state []int32) {
			for _, i := range mv.flips() {
				state[i] ^= 1
			}
		},
		Bytes:     subsetBytes(m) + 24*n + 56*float64(len(g.Low)),
		SweepCost: 16 + 40*n + 6*float64(len(g.ByRow.Entries)) + rowCost(m),
		// Rows that bend leave only a small part of a move's size to be paid, so cold is very cold.
		Rates:   func(moves float64) (melts, freezes float64) { return 0.1 * moves, 0.0005 * moves },
		Plateau: 1 << (walk.FieldBits - 2), Probed: 1024, Annealed: 2, FirstAnneal: 64, Patience: 16, Alone: true,
	}
}

// flips lists the variables of a trade.
func (mv Move) flips() []int32 {
	all := []int32{mv.Variable, mv.To, mv.More[0], mv.More[1]}
	if end := slices.Index(all, -1); end >= 0 {
		return all[:end]
	}
	return all
}

// trader is a replica of a model with Rules. It wanders in and out of the feasible
// states, so what it shows is the best that it passed through in its last sweep.
type trader[F kernel.Integer] struct {
	subset[F]
	rows  ledger
	pairs pairs
	// slots lists the set variables of each group.
	slots []int32
	// shown becomes the state once the flips in since are made.
	shown, since []int32
	score        int64
}

func newTrader[F kernel.Integer](shared func() ([]kernel.Change, pairs)) func(*walk.Model, simd.ISA) Replica {
	return func(m *walk.Model, isa simd.ISA) Replica {
		changes, between := shared()
		return &trader[F]{
			subset: newSubset[F](m, isa), rows: newLedger(m.Rules, changes, isa), pairs: between,
			slots: memory.Aligned[int32](m.Rules.Slots), shown: memory.Aligned[int32](m.N),
		}
	}
}

func (r *trader[F]) State() []int32 { return r.shown }
func (r *trader[F]) Energy() int64  { return r.score }

func (r *trader[F]) Load(state []int32) {
	r.subset.Load(state)
	r.rows.open(r.state)
	r.slots = r.slots[:0]
	for _, i := range r.m.Rules.Members {
		if r.state[i] != 0 {
			r.slots = append(r.slots, i)
		}
	}
	copy(r.shown, r.state)
	r.since = r.since[:0]
	r.show()
}

func (r *trader[F]) show() {
	for _, i := range r.since {
		r.shown[i] ^= 1
	}
	r.since, r.score = r.since[:0], walk.Score(r.energy, r.rows.violation)
}

// delta returns the change of energy from flipping some variables.
func (r *trader[F]) delta(flips []int32) (delta int64) {
	for k, i := range flips {
		cost := r.cost(int(i))
		if r.pairs.most > 0 {
			for _, j := range flips[:k] {
				cost += r.pairs.between(i, j) * int64(1-2*r.state[j])
			}
		}
		delta += cost * int64(1-2*r.state[i])
	}
	return delta
}

// try makes a move if it costs no more than some noise allows.
func (r *trader[F]) try(noise int64, flips ...int32) bool {
	if !r.rows.allows(r.delta(flips)-noise, r.state, flips) {
		return false
	}
	r.trade(flips)
	if walk.Score(r.energy, r.rows.violation) < r.score {
		r.show()
	}
	return true
}

func (r *trader[F]) trade(flips []int32) {
	r.rows.book(r.state, flips)
	for _, i := range flips {
		r.flip(int(i))
	}
	r.since = append(r.since, flips...)
}

func (r *trader[F]) Sweep(key uint64, lane int, t walk.Temp) {
	key = walk.Draw(key, int64(lane))
	if !r.rows.weighed {
		r.rows.weigh(walk.Bends(lane))
	}
	r.show()
	var block [64]offer
	for from := 0; from < len(r.state); from += len(block) {
		offers := block[:min(len(block), len(r.state)-from)]
		drawOffers(offers, r.m.Rules, key, from, t)
		for k := range offers {
			if i := int32(from + k); r.m.Rules.GroupOf[i] < 0 {
				r.visitFree(i, &offers[k])
			} else if r.state[i] == 0 {
				r.visitMember(i, &offers[k])
			}
		}
	}
	r.rows.reweigh()
}

// visitFree tries a flip, and then a pair. Like visitMember it first has the rows look at
// the least that a move can cost.
func (r *trader[F]) visitFree(i int32, o *offer) {
	state, j := r.state, o.partner
	own := r.cost(int(i)) * int64(1-2*state[i])
	if !r.rows.refuses(own-o.noise[0], line(i, state[i]), 0, 0, 0) && r.try(o.noise[0], i) {
		own = -own
	}
	if state[i]^state[j] != o.differ {
		return
	}
	least := own + r.cost(int(j))*int64(1-2*state[j]) - r.pairs.most
	if !r.rows.refuses(least-o.noise[1], line(i, state[i]), line(j, state[j]), 0, 0) {
		r.try(o.noise[1], i, j)
	}
}

// visitMember tries to set a variable instead of another of its group, and then an
// exchange with a peer.
func (r *trader[F]) visitMember(i int32, o *offer) {
	g := r.m.Rules
	group, peer := &g.Groups[g.GroupOf[i]], &g.Groups[o.peer]
	if group.Count == 0 {
		return
	}
	if j := r.slots[o.slot]; !group.Tied {
		least := r.cost(int(i)) - r.cost(int(j)) - r.pairs.most
		if !r.rows.refuses(least-o.noise[0], line(j, 1), line(i, 0), 0, 0) && r.try(o.noise[0], j, i) {
			r.slots[o.slot] = i
		}
	}
	a, b := r.slots[group.Slot], r.slots[peer.Slot]
	if g.Place[a] == g.Place[b] {
		return
	}
	c, d := g.Members[group.From+g.Place[b]], g.Members[peer.From+g.Place[a]]
	least := r.cost(int(c)) + r.cost(int(d)) - r.cost(int(a)) - r.cost(int(b)) - 6*r.pairs.most
	if !r.rows.refuses(least-o.noise[1], line(a, 1), line(b, 1), line(c, 0), line(d, 0)) && r.try(o.noise[1], a, b, c, d) {
		r.slots[group.Slot], r.slots[peer.Slot] = c, d
	}
}

func (r *trader[F]) Survey() {}

// partners bounds the pairs that Moves lists for a variable, so that a pass over all of
// them stays short beside a time limit.
func (r *trader[F]) partners() int { return min(max(1<<16/r.m.N, 16), 256) }

// Moves lists changes of the score.
func (r *trader[F]) Moves(moves []Move, i int) []Move {
	r.neighbours(int32(i), func(flips ...int32) {
		all := [4]int32{-1, -1, -1, -1}
		copy(all[:], flips)
		after := walk.Score(r.energy+r.delta(flips), r.rows.violationAfter(r.state, flips))
		moves = append(moves, Move{all[0], all[1], after - r.score, [2]int32(all[2:])})
	})
	return moves
}

func (r *trader[F]) Steps(moves []Move, i int) []Move {
	r.neighbours(int32(i), func(flips ...int32) {
		delta := r.delta(flips)
		moves = append(moves, Move{Delta: max(delta, -delta)})
	})
	return moves
}

func (r *trader[F]) neighbours(i int32, visit func(flips ...int32)) {
	g, partners := r.m.Rules, r.partners()
	if g.GroupOf[i] < 0 {
		visit(i)
		rows := g.ByVariable.Of(i)
		for _, own := range rows[:min(len(rows), partners)] {
			terms := g.ByRow.Of(own.Index)
			for k := range min(len(terms), max(partners/len(rows), 1)) {
				if j := terms[(int(i)+int(own.Index)*partners/len(rows)+k)%len(terms)].Index; j != i && g.GroupOf[j] < 0 && r.state[j] != r.state[i] {
					visit(i, j)
				}
			}
		}
		return
	}
	group := &g.Groups[g.GroupOf[i]]
	if r.state[i] == 0 {
		for k := 0; k < min(int(group.Count), partners) && !group.Tied; k++ {
			visit(r.slots[int(group.Slot)+(int(i)+k)%int(group.Count)], i)
		}
		return
	}
	for other := g.GroupOf[i] + 1; other < min(group.PeersEnd, g.GroupOf[i]+int32(partners)); other++ {
		if flips, ok := g.Exchange(i, r.slots[g.Groups[other].Slot]); ok {
			visit(flips[:]...)
		}
	}
}

func (r *trader[F]) Make(mv Move) {
	flips := mv.flips()
	for k, i := range flips {
		if at := r.m.Rules.GroupOf[i]; at >= 0 && r.state[i] != 0 {
			slots := r.slots[r.m.Rules.Groups[at].Slot:]
			slots[slices.Index(slots, i)] = flips[k+len(flips)/2]
		}
	}
	r.trade(flips)
	r.show()
}
