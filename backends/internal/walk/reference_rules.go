package walk

import "slices"

// load gives a replica of a model with Rules its first slots and weights.
func (p *plain) load(g *Rules, bends bool) {
	p.slots = slices.DeleteFunc(slices.Clone(g.Members), func(i int32) bool { return p.state[i] == 0 })
	p.roaming, p.weights = slices.Clone(p.state), make([]int32, len(g.Weight))
	for k := range p.weights {
		p.weights[k] = g.FirstWeight(int32(k), bends)
	}
}

// weigh returns a state's score, and its energy with what a replica pays for the rows.
func (e *Reference) weigh(state, weights []int32, bends bool) (score, paid int64, sums []int32) {
	g, partial := e.m.Rules, make([]int32, len(state))
	var energy, violation int64
	for i, x := range state {
		energy, partial[i] = energy+int64(x)*e.cost(partial, i, 1), x
	}
	for k := range int32(len(weights)) {
		var sum, margin int32
		for _, t := range g.ByRow.Of(k) {
			sum += t.Value * state[t.Index]
		}
		if bends {
			margin = g.Margin[k]
		}
		violation, sums = violation+g.Violation(k, sum), append(sums, sum)
		paid += int64(weights[k]) * int64(Price(g.Distance(k, sum), margin, g.Bend[k]))
	}
	return Score(energy, violation), energy + paid, sums
}

// trades is the Metropolis sweep of a model with Rules. A free variable is offered a flip,
// and then a flip with a partner. A clear variable of a group is offered one of the group's
// slots, unless that is tied, and then its group an exchange with a peer.
//
// The replica roams in and out of the feasible states. What it shows, as its state and its
// energy, is the first state with the lowest score that it was in during the sweep.
func (e *Reference) trades(p *plain, key uint64, bends bool, t Temp) (shown int64) {
	g, state := e.m.Rules, p.roaming
	shown, _, _ = e.weigh(state, p.weights, bends)
	copy(p.state, state)
	try := func(word uint64, flips ...int32) bool {
		next := slices.Clone(state)
		for _, i := range flips {
			next[i] ^= 1
		}
		_, before, _ := e.weigh(state, p.weights, bends)
		score, after, _ := e.weigh(next, p.weights, bends)
		if after-before > t.Times(Exponential[Top(word)]) {
			return false
		}
		copy(state, next)
		if score < shown {
			shown = score
			copy(p.state, state)
		}
		return true
	}
	for i := range int32(len(state)) {
		first := Draw(key, int64(i))
		second := Draw(first, 0)
		if g.GroupOf[i] < 0 {
			try(first, i)
			if j := g.Partner(state, i, second); j >= 0 {
				try(second, i, j)
			}
			continue
		}
		group := g.Groups[g.GroupOf[i]]
		if state[i] != 0 || group.Count == 0 {
			continue
		}
		if slot := &p.slots[int(group.Slot)+Below(first, int(group.Count))]; !group.Tied && try(first, *slot, i) {
			*slot = i
		}
		peer := g.Groups[int(group.Peers)+Below(second, int(group.PeersEnd-group.Peers))]
		if flips, ok := g.Exchange(p.slots[group.Slot], p.slots[peer.Slot]); ok && try(second, flips[:]...) {
			p.slots[group.Slot], p.slots[peer.Slot] = flips[2], flips[3]
		}
	}
	score, _, sums := e.weigh(state, p.weights, bends)
	for k, sum := range sums {
		p.weights[k] = g.Reweigh(int32(k), sum, p.weights[k], score < Infeasible)
	}
	return shown
}

// permutes is the Metropolis sweep of a Square, which offers a move to every pair j < i.
// With Exchanges items i and j take each other's places. With Reversals the places of the
// Cycle's items after j, up to i, are reversed if there are two or more.
func (e *Reference) permutes(state []int32, key uint64, t Temp) (change int64) {
	q := e.m.Square
	place := make([]int32, q.Size)
	q.Places(state, place)
	for i := range q.Size {
		for j := range i {
			next := slices.Clone(place)
			if e.m.Move == Reversals {
				q.Reverse(next, i, j)
			} else {
				next[i], next[j] = next[j], next[i]
			}
			if delta := q.Energy(next) - q.Energy(place); delta <= t.Times(Exponential[Index(key, i*q.Size+j)]) {
				place, change = next, change+delta
			}
		}
	}
	q.State(place, state)
	return change
}
