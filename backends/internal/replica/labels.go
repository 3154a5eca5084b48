package replica

import (
	"math"

	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/simd"
)

// everyLabel lets a variable take any label, by heat bath.
func everyLabel(m *walk.Model) Kind {
	n, k := float64(m.N), float64(m.K)
	return Kind{
		New:    byWidth(m, newLabels[int16], newLabels[int32], newLabels[int64]),
		Random: independent(m.N, m.K), Apply: assign,
		Bytes: 4*n + (n+64)*k*float64(m.Width/8), SweepCost: 16 + n*(8+2*k) + 2*rowCost(m),
		Rates: func(moves float64) (melts, freezes float64) { return min(0.5, molten*moves), 0.004 },
		// A sweep weighs many moves for each variable, so fewer sweeps will do.
		Probed: 1024, Annealed: 4, FirstAnneal: 8, Exchanges: true,
	}
}

// labels is a one-hot replica that caches a field for every variable and label.
type labels[F kernel.Integer] struct {
	base
	// The field of variable i and label l is at i*byVariable + l*byLabel: a
	// dense move adds whole rows, and a sparse one touches few variables.
	fields              []F
	byVariable, byLabel int
	add, sub            func(fields []F, i int)
	// totals sums U over each label.
	totals []int64
	costs  []int64
}

func newLabels[F kernel.Integer](m *walk.Model, isa simd.ISA) Replica {
	r := &labels[F]{base: unlabelled(m), byVariable: m.K, byLabel: 1, totals: memory.Aligned[int64](m.K), costs: memory.Aligned[int64](m.K)}
	size := m.N * m.K
	if m.IsDense() {
		// An odd multiple of 32 keeps one variable's fields in different cache sets.
		r.byVariable, r.byLabel = 1, m.Stride|32
		size = m.K * r.byLabel
	}
	r.fields = memory.Aligned[F](size)
	r.add, r.sub = denseRows[F](m, isa)
	for at, h := range m.Linear {
		r.fields[at/m.K*r.byVariable+at%m.K*r.byLabel] = F(h)
	}
	return r
}

// none is the label of a variable that has not been loaded.
const none = -1

func unlabelled(m *walk.Model) base {
	state := memory.Aligned[int32](m.N)
	for i := range state {
		state[i] = none
	}
	return base{m: m, state: state}
}

// cost returns what variable i adds to the energy with label l.
func (r *labels[F]) cost(i int, l int32) int64 {
	m := r.m
	cost := int64(r.fields[i*r.byVariable+int(l)*r.byLabel]) << (m.Shift & 63)
	if m.U != nil {
		total := r.totals[l]
		if l == r.state[i] {
			total -= m.U[i]
		}
		cost += m.C * m.U[i] * total
	}
	return cost
}

func (r *labels[F]) relabel(i int, to int32) {
	from := r.state[i]
	r.energy += r.cost(i, to)
	if from != none {
		r.energy -= r.cost(i, from)
		r.shift(i, from, -1)
	}
	r.state[i] = to
	r.shift(i, to, 1)
}

// shift adds variable i to a label, or with sign -1 takes it out.
func (r *labels[F]) shift(i int, l int32, sign int64) {
	m, fields := r.m, r.fields[int(l)*r.byLabel:]
	if m.U != nil {
		r.totals[l] += sign * m.U[i]
	}
	switch {
	case r.add == nil:
		columns, values := m.Row(i)
		stride := r.byVariable
		for k, j := range columns {
			fields[int(j)*stride] += F(sign * values[k])
		}
	case sign > 0:
		r.add(fields, i)
	default:
		r.sub(fields, i)
	}
}

func (r *labels[F]) Load(state []int32) {
	for i, l := range state {
		if l != r.state[i] {
			r.relabel(i, l)
		}
	}
}

// weigh fills in the costs of variable i and returns the lowest.
func (r *labels[F]) weigh(i int) int64 {
	m, costs, fields := r.m, r.costs, r.fields
	at, step, shift, lowest := i*r.byVariable, r.byLabel, m.Shift&63, int64(math.MaxInt64)
	if m.U == nil {
		for l := range costs {
			cost := int64(fields[at]) << shift
			costs[l], lowest, at = cost, min(lowest, cost), at+step
		}
		return lowest
	}
	totals, own, u := r.totals[:len(costs)], r.state[i], m.U[i]
	pull := m.C * u
	totals[own] -= u
	for l := range costs {
		cost := int64(fields[at])<<shift + pull*totals[l]
		costs[l], lowest, at = cost, min(lowest, cost), at+step
	}
	totals[own] += u
	return lowest
}

func (r *labels[F]) Sweep(key uint64, lane int, t walk.Temp) {
	key = walk.Draw(key, int64(lane))
	reach := t.Times(walk.MaxGumbel)
	for i, own := range r.state {
		limit := r.weigh(i) + reach
		if to := draw(r.costs, limit, walk.Draw(key, int64(i)), t); to != own {
			r.relabel(i, to)
		}
	}
}

// draw returns the label with the lowest cost less noise. Those above limit
// cannot win, and get none.
func draw(costs []int64, limit int64, word uint64, t walk.Temp) int32 {
	gumbel, lowest, best := walk.Gumbel, int64(math.MaxInt64), 0
	for l, cost := range costs {
		if cost > limit {
			continue
		}
		if score := cost - t.Times(gumbel[walk.Index(word, l)]); score < lowest {
			lowest, best = score, l
		}
	}
	return int32(best)
}

func (r *labels[F]) Survey() {}

func (r *labels[F]) Moves(moves []Move, i int) []Move {
	r.weigh(i)
	own := r.state[i]
	for l, cost := range r.costs {
		if int32(l) != own {
			moves = append(moves, Move{Variable: int32(i), To: int32(l), Delta: cost - r.costs[own]})
		}
	}
	return moves
}

func (r *labels[F]) Make(mv Move) { r.relabel(int(mv.Variable), mv.To) }
