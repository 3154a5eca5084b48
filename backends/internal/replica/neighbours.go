package replica

import (
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/simd"
)

// nearLabels is everyLabel among the neighbours' labels and one stranger.
func nearLabels(m *walk.Model) Kind {
	k, n := everyLabel(m), float64(m.N)
	k.New = func(simd.ISA) Replica { return newNeighbours(m) }
	k.Bytes, k.SweepCost = 4*n+32*float64(m.K), 16+16*n+4*float64(m.Entries())
	return k
}

// neighbours is a one-hot replica that weighs only the labels around a
// variable, so a proposal costs its degree and memory is N + K.
type neighbours struct {
	base
	labels []label
	// near lists the labels around the variable last gathered.
	near  []int32
	visit uint32
	// spare is the label that the rank-one term favoured at the last Survey.
	spare int32
}

type label struct {
	// total sums U over the label.
	total int64
	// field is valid if visit is the replica's.
	field int64
	visit uint32
}

func newNeighbours(m *walk.Model) *neighbours {
	degree := 0
	for i := range m.N {
		degree = max(degree, m.Start[i+1]-m.Start[i])
	}
	return &neighbours{base: unlabelled(m), labels: memory.Aligned[label](m.K + 1), near: memory.Aligned[int32](degree + 1)}
}

// gather sums the couplings of variable i by label. Entry 0 of labels takes the
// variables that have none.
func (r *neighbours) gather(i int) {
	if r.visit++; r.visit == 0 {
		for l := range r.labels {
			r.labels[l].visit = 0
		}
		r.visit = 1
	}
	columns, values := r.m.Row(i)
	state, labels, near, visit, n := r.state, r.labels, r.near[:cap(r.near)], r.visit, 0
	values = values[:len(columns)]
	for k, j := range columns {
		l := state[j]
		entry := &labels[l+1]
		// Whether a label is new is too random to branch on.
		old := int64(uint64(entry.visit^visit)-1) >> 63
		entry.field, entry.visit = entry.field&old+values[k], visit
		near[n] = l
		n += int(old + 1)
	}
	r.near = near[:n]
}

func (r *neighbours) isNear(l int32) bool { return r.labels[l+1].visit == r.visit }

// cost returns what the variable last gathered, i, adds to the energy with
// label l.
func (r *neighbours) cost(i int, l int32) int64 {
	m, entry := r.m, &r.labels[l+1]
	var cost int64
	if entry.visit == r.visit {
		cost = entry.field
	}
	if m.Linear != nil {
		cost += m.Linear[i*m.K+int(l)]
	}
	cost <<= m.Shift & 63
	if m.U != nil {
		total := entry.total
		if l == r.state[i] {
			total -= m.U[i]
		}
		cost += m.C * m.U[i] * total
	}
	return cost
}

// relabel moves the variable last gathered.
func (r *neighbours) relabel(i int, to int32) {
	from := r.state[i]
	r.energy += r.cost(i, to)
	if from != none {
		r.energy -= r.cost(i, from)
	}
	if u := r.m.U; u != nil {
		r.labels[from+1].total -= u[i]
		r.labels[to+1].total += u[i]
	}
	r.state[i] = to
}

func (r *neighbours) Load(state []int32) {
	for i, l := range state {
		if l != r.state[i] {
			r.gather(i)
			r.relabel(i, l)
		}
	}
}

// unbeaten is above every score, yet leaves room to subtract it from one.
const unbeaten = 1 << 61

func (r *neighbours) Sweep(key uint64, lane int, t walk.Temp) {
	key = walk.Draw(key, int64(lane))
	gumbel, bonus := walk.Gumbel, t.Bonus(r.m.LogK)
	for i, own := range r.state {
		r.gather(i)
		word := walk.Draw(key, int64(i))
		best, lowest := int32(walk.Below(word, r.m.K)), int64(unbeaten)
		if !r.isNear(own) && (r.isNear(best) || r.cost(i, best)-r.cost(i, own) > t.Times(walk.Exponential[walk.Top(word)])) {
			best = own
		}
		if !r.isNear(best) {
			lowest = r.cost(i, best) - t.Times(gumbel[walk.Index(word, int(best))]) - bonus
		}
		best = r.choose(i, word, t, best, lowest)
		if best != own {
			r.relabel(i, best)
		}
	}
}

// choose returns the label around variable i that beats the given one, if any.
// It is cost and the noise, unrolled into one loop that stays in registers.
func (r *neighbours) choose(i int, word uint64, t walk.Temp, best int32, lowest int64) int32 {
	m, labels, gumbel, shift := r.m, r.labels[1:], walk.Gumbel, r.m.Shift&63
	if m.Linear != nil {
		for _, l := range r.near {
			labels[l].field += m.Linear[i*m.K+int(l)]
		}
	}
	var u int64
	if m.U != nil {
		u = m.U[i]
	}
	pull, own := m.C*u, &labels[r.state[i]]
	own.total -= u
	for _, l := range r.near {
		entry := &labels[l]
		score := entry.field<<shift + pull*entry.total - t.Times(gumbel[walk.Index(word, int(l))])
		// A lower label wins a tie, and neither test is worth a branch.
		wins := (score - lowest + int64(l-best)>>63) >> 63
		best, lowest = best^(best^l)&int32(wins), min(lowest, score)
	}
	own.total += u
	if m.Linear != nil {
		for _, l := range r.near {
			labels[l].field -= m.Linear[i*m.K+int(l)]
		}
	}
	return best
}

func (r *neighbours) Survey() {
	r.spare = 0
	for l, entry := range r.labels[1:] {
		if r.m.C*entry.total < r.m.C*r.labels[r.spare+1].total {
			r.spare = int32(l)
		}
	}
}

// Moves lists every label if they are few or have linear costs. Otherwise those
// that no neighbour holds differ only in the rank-one term, and one will do.
func (r *neighbours) Moves(moves []Move, i int) []Move {
	r.gather(i)
	own, k := r.state[i], int32(r.m.K)
	now := r.cost(i, own)
	list := func(l int32) {
		if l != own {
			moves = append(moves, Move{Variable: int32(i), To: l, Delta: r.cost(i, l) - now})
		}
	}
	if k <= 32 || r.m.Linear != nil {
		for l := range k {
			list(l)
		}
		return moves
	}
	for _, l := range r.near {
		list(l)
	}
	if len(r.near) < r.m.K {
		l := r.spare
		for r.isNear(l) {
			l = (l + 1) % k
		}
		list(l)
	}
	return moves
}

func (r *neighbours) Make(mv Move) {
	r.gather(int(mv.Variable))
	r.relabel(int(mv.Variable), mv.To)
}
