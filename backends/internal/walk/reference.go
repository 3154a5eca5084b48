package walk

import (
	"math"

	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/model"
)

// Reference is the definition of the walk. It caches nothing and is slow.
type Reference struct {
	m     *Model
	bands [][]*plain
}

type plain struct {
	state, slots []int32
	// Under Trades, state is only what the replica shows.
	roaming, weights []int32
}

// NewReference returns the defining engine.
func NewReference(m *Model, shape Shape) *Reference {
	e := &Reference{m: m, bands: make([][]*plain, shape.Bands)}
	for l := range e.bands {
		for range shape.Replicas {
			e.bands[l] = append(e.bands[l], &plain{state: make([]int32, m.N), slots: make([]int32, m.N)})
		}
	}
	return e
}

// Load implements Engine.
func (e *Reference) Load(_ crew.Crew, band int, mask uint32, state []int32) error {
	for r, p := range e.bands[band] {
		if mask>>r&1 != 0 {
			copy(p.state, state)
			if e.m.Move == Trades {
				p.load(e.m.Rules, Bends(r))
			} else {
				Slots(state, p.slots)
			}
		}
	}
	return nil
}

// Read implements Engine.
func (e *Reference) Read(_ crew.Crew, band, replica int, state []int32) error {
	copy(state, e.bands[band][replica].state)
	return nil
}

// Copy implements Engine.
func (e *Reference) Copy(c crew.Crew, band int, from []uint8) error {
	for r, source := range from {
		if int(source) != r {
			if err := e.Load(c, band, 1<<r, e.bands[band][source].state); err != nil {
				return err
			}
		}
	}
	return nil
}

// Close implements Engine.
func (e *Reference) Close() error { return nil }

// Run implements Engine.
func (e *Reference) Run(_ crew.Crew, stretches []*Stretch) error {
	var temps [Lanes]Temp
	for _, s := range stretches {
		for k := range s.Sweeps {
			s.Temps(k, &temps)
			key := s.SweepKey(k)
			for r, p := range e.bands[s.Band] {
				switch e.m.Move {
				case Flips:
					s.Energy[r] += e.flips(p.state, key, r, temps[r])
				case Labels, Neighbours:
					s.Energy[r] += e.relabels(p.state, Draw(key, int64(r)), temps[r])
				case Reseats:
					s.Energy[r] += e.reseats(p, Draw(key, int64(r)), temps[r])
				case Trades:
					s.Energy[r] = e.trades(p, Draw(key, int64(r)), Bends(r), temps[r])
				case Exchanges, Reversals:
					s.Energy[r] += e.permutes(p.state, Draw(key, int64(r)), temps[r])
				case Swaps:
					s.Energy[r] += e.swaps(p, Draw(key, int64(r)), temps[r])
				}
			}
			if r := s.Finish(k); r >= 0 {
				copy(s.BestState, e.bands[s.Band][r].state)
			}
		}
	}
	return nil
}

// cost returns what variable i adds to the energy by joining the other
// variables whose value is x.
func (e *Reference) cost(state []int32, i int, x int32) int64 {
	m := e.m
	var field, rank int64
	switch m.Encoding {
	case model.Binary, model.KHot:
		field = m.Linear[i]
	case model.OneHot:
		if m.Linear != nil {
			field = m.Linear[i*m.K+int(x)]
		}
	}
	for j, y := range state {
		if j != i && y == x {
			field += m.Coupling(i, j)
			if m.U != nil {
				rank += m.C * m.U[i] * m.U[j]
			}
		}
	}
	return field<<m.Shift + rank
}

// flips is a Metropolis sweep. The replicas of a band share an index for each
// variable, and read the noise table side by side from there.
func (e *Reference) flips(state []int32, key uint64, replica int, t Temp) (change int64) {
	for i := range state {
		delta := e.cost(state, i, 1) * int64(1-2*state[i])
		if delta <= t.Times(Exponential[Index(key, i)+replica]) {
			state[i] ^= 1
			change += delta
		}
	}
	return change
}

// reseats is the heat-bath sweep of a dense K-hot model, where weighing every
// swap of a variable costs no more than making one. Each set slot is emptied and
// takes the clear variable with the lowest cost less Gumbel noise, and of equals
// the first.
func (e *Reference) reseats(p *plain, key uint64, t Temp) (change int64) {
	for slot, own := range p.slots[:e.m.K] {
		word, lowest := Draw(key, int64(slot)), int64(math.MaxInt64)
		p.state[own] = 0
		for i, x := range p.state {
			if score := e.cost(p.state, i, 1) - t.Times(Gumbel[Index(word, i)]); x == 0 && score < lowest {
				lowest, p.slots[slot] = score, int32(i)
			}
		}
		change += e.cost(p.state, int(p.slots[slot]), 1) - e.cost(p.state, int(own), 1)
		p.state[p.slots[slot]] = 1
	}
	return change
}

// swaps is the Metropolis sweep of a sparse K-hot model. It offers each slot on
// the larger side, set or clear, an exchange with a random slot on the other.
func (e *Reference) swaps(p *plain, key uint64, t Temp) (change int64) {
	first, n, other, others := e.m.Sides()
	for step := range n {
		word := Draw(key, int64(step))
		a, b := first+step, other+Below(word, others)
		leaves, joins := int(p.slots[min(a, b)]), int(p.slots[max(a, b)])
		p.state[leaves] = 0
		delta := e.cost(p.state, joins, 1) - e.cost(p.state, leaves, 1)
		if delta <= t.Times(Exponential[Top(word)]) {
			p.slots[a], p.slots[b] = p.slots[b], p.slots[a]
			p.state[joins] = 1
			change += delta
		} else {
			p.state[leaves] = 1
		}
	}
	return change
}

// relabels is a heat-bath sweep: each variable takes the candidate label with
// the lowest cost less Gumbel noise, and of equals the first.
//
// With Labels every label is a candidate. Otherwise those of the neighbours
// are, and one stranger stands for all the rest with K times its own weight,
// which keeps detailed balance. The stranger is a random label, if no neighbour
// holds it. But if no neighbour holds the variable's own label, that is the
// stranger, after a Metropolis step towards the random one.
func (e *Reference) relabels(state []int32, key uint64, t Temp) (change int64) {
	m := e.m
	for i, own := range state {
		word := Draw(key, int64(i))
		near, stranger := map[int32]bool{}, int32(-1)
		if m.Move == Neighbours {
			columns, _ := m.Row(i)
			for _, j := range columns {
				near[state[j]] = true
			}
			if random := int32(Below(word, m.K)); !near[random] {
				stranger = random
			}
			if !near[own] && (stranger < 0 || e.cost(state, i, stranger)-e.cost(state, i, own) > t.Times(Exponential[Top(word)])) {
				stranger = own
			}
		}
		lowest := int64(math.MaxInt64)
		for l := range int32(m.K) {
			if m.Move == Neighbours && !near[l] && l != stranger {
				continue
			}
			score := e.cost(state, i, l) - t.Times(Gumbel[Index(word, int(l))])
			if l == stranger {
				score -= t.Bonus(m.LogK)
			}
			if score < lowest {
				lowest, state[i] = score, l
			}
		}
		change += e.cost(state, i, state[i]) - e.cost(state, i, own)
	}
	return change
}
