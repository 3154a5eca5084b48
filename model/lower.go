package model

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// LowerOptions steer [Lower].
type LowerOptions struct {
	// Penalty, if not 0, is the weight γ of the plain penalty γ·(bits set - bits
	// wanted)². One that is too small makes infeasible states the best.
	Penalty float64
	// MaxVariables and MaxBytes, if not 0, bound the variables of the QUBO and
	// the memory that building it may take.
	MaxVariables int
	MaxBytes     int64
}

// Lowered is a problem restated for a solver that has only the Binary encoding,
// and no constraints. Its methods may be called concurrently.
type Lowered struct {
	// QUBO gives each feasible state the energy that it had, up to rounding. For
	// OneHot, bit i*K+l says that variable i has label l. For constraints, slack
	// bits follow the problem's own. It may share arrays with the original problem.
	QUBO *Problem

	source *Problem
	rows   *rows

	// A slice would keep a Lowered from being compared, as it always could be.
	constraints *[]wholeRow
	// ceiling lies below the energy that the default penalty gives any infeasible
	// state, and if it can above those of the feasible ones.
	ceiling float64
}

// Lower turns the encoding or the constraints of p into a penalty. A Binary problem
// without constraints stays as it is.
//
// An encoding that is off by d bits costs γ·d² + λ·d. By default γ and λ are
// just large enough, by a bound on the fields, that every step by which
// [Lowered.Decode] repairs a state lowers its energy. Every optimum of the QUBO
// is then feasible, and an optimum of p.
//
// A constraint is divided by the unit that its coefficients share, and an inequality
// gets slack bits. Missing it by d units costs at least γ·d², and by default γ is above
// the whole range of the objective, so that the same holds of the optima if p has a
// feasible state. Fractions that share no unit are rounded to 20 bits, which may
// rule out a state that is that close to a bound.
//
// Errors are the context's, or wrap [ErrInvalid] or, before any large allocation,
// [ErrTooLarge].
func Lower(ctx context.Context, p *Problem, opts LowerOptions) (*Lowered, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if !(opts.Penalty >= 0 && opts.Penalty <= maxCoefficient) {
		return nil, invalid("the penalty is %v; it must be finite and not negative", opts.Penalty)
	}
	err := p.checkLoweredSize(opts)
	if err != nil {
		return nil, err
	}
	l := &Lowered{QUBO: p, source: p, constraints: new([]wholeRow), ceiling: math.Inf(1)}
	switch p.Encoding {
	case Binary:
		if len(p.Constraints) == 0 {
			return l, nil
		}
		if l.QUBO, err = l.lowerConstraints(ctx, opts); err != nil {
			return nil, err
		}
	case KHot:
		l.rows = newRows(p, true)
		l.QUBO = l.lowerKHot(ctx, opts.Penalty)
	case OneHot:
		l.rows = newRows(p, false)
		l.QUBO = l.lowerOneHot(ctx, opts.Penalty)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for _, values := range [][]float64{{l.QUBO.Offset, l.QUBO.RankOne.C}, l.QUBO.Linear, l.QUBO.Sparse.Value, l.QUBO.Dense} {
		if checkFinite("", values) != nil {
			return nil, invalid("the penalty QUBO has coefficients above %g; scale the problem down", maxCoefficient)
		}
	}
	return l, nil
}

// checkLoweredSize counts in float64, which cannot overflow.
func (p *Problem) checkLoweredSize(opts LowerOptions) error {
	n := float64(p.N)
	variables, bytes := n, 64*n+24*float64(len(p.Sparse.Value))
	switch p.Encoding {
	case Binary:
		bytes = 0
	case KHot:
		if _, ok := p.RankOne.uniform(); !ok {
			bytes += 8 * n * (n - 1) / 2
		}
	case OneHot:
		variables *= float64(p.K)
		bytes += 8*variables + 16*p.oneHotCouplings()
	}
	return opts.checkSize(variables, bytes)
}

func (opts LowerOptions) checkSize(variables, bytes float64) error {
	limit := math.MaxInt32
	if opts.MaxVariables > 0 {
		limit = min(limit, opts.MaxVariables)
	}
	if variables > float64(limit) {
		return fmt.Errorf("%w: its penalty QUBO has %.0f variables, and the limit is %d", ErrTooLarge, variables, limit)
	}
	room := float64(min(1<<46, math.MaxInt))
	if opts.MaxBytes != 0 {
		room = min(room, float64(opts.MaxBytes))
	}
	if bytes > room {
		return fmt.Errorf("%w: its penalty QUBO needs %.1f MB of memory, and there is room for %.1f MB", ErrTooLarge, bytes/1e6, room/1e6)
	}
	return nil
}

// oneHotCouplings bounds the number of couplings in the QUBO.
func (p *Problem) oneHotCouplings() float64 {
	n, k := float64(p.N), float64(p.K)
	pairs := n * (n - 1) / 2
	if len(p.Dense)+len(p.Dense32) == 0 && p.RankOne.C == 0 {
		pairs = min(pairs, float64(len(p.Sparse.Value)))
	}
	return k*pairs + n*k*(k-1)/2
}

// lowerKHot puts the penalty in the rank-one part, so that a sparse problem
// stays sparse unless that part is taken by a vector that is not uniform.
func (l *Lowered) lowerKHot(ctx context.Context, gamma float64) *Problem {
	p, w := l.source, penalty{square: gamma}
	if gamma == 0 {
		w = l.kHotPenalty(ctx)
	}
	k := float64(p.K)
	q := &Problem{N: p.N, Offset: p.Offset + float64(k*(float64(w.square*k)-w.linear)), Linear: make([]float64, p.N)}
	if p.N == 0 {
		return q
	}
	for i := range q.Linear {
		q.Linear[i] = p.linear(i) + (float64(w.square*(1-2*k)) + w.linear)
	}
	q.RankOne = RankOne{C: l.rows.shift + 2*w.square, U: slices.Repeat([]float64{1}, p.N)}
	if !l.rows.expand {
		q.Sparse, q.Dense, q.Dense32 = p.Sparse, p.Dense, p.Dense32
		return q
	}
	q.Dense = make([]float64, 0, p.N*(p.N-1)/2)
	for i, r := range l.rows.all(ctx) {
		q.Dense = append(q.Dense, r.value[i:]...)
	}
	return q
}

func (l *Lowered) lowerOneHot(ctx context.Context, gamma float64) *Problem {
	p, size := l.source, int(l.source.oneHotCouplings())
	q := &Problem{
		N:      p.N * p.K,
		Linear: make([]float64, p.N*p.K),
		Sparse: Sparse{I: make([]int32, 0, size), J: make([]int32, 0, size), Value: make([]float64, 0, size)},
	}
	offset := sum{high: p.Offset}
	for i, r := range l.rows.all(ctx) {
		w := penalty{square: gamma}
		if gamma == 0 {
			w = p.oneHotPenalty(i, r.value)
		}
		offset.add(w.square - w.linear)
		for label := range p.K {
			bit := i*p.K + label
			q.Linear[bit] = p.linear(bit) + (w.linear - w.square)
			for other := bit + 1; other < (i+1)*p.K; other++ {
				q.Sparse.Add(bit, other, 2*w.square)
			}
			for at, j := range r.index {
				if int(j) > i && r.value[at] != 0 {
					q.Sparse.Add(bit, int(j)*p.K+label, r.value[at])
				}
			}
		}
	}
	q.Offset = offset.value()
	return q
}

func (p *Problem) linear(at int) float64 {
	if len(p.Linear) == 0 {
		return 0
	}
	return p.Linear[at]
}

// Target returns the target to give the QUBO in the place of the original problem's.
// It is the same, unless that is so high that a state could reach it with a
// constraint broken and the default penalty paid.
func (l *Lowered) Target(energy float64) float64 { return min(energy, l.ceiling) }

// Encode returns the bits that stand for a state of the original problem, which may
// break its constraints.
func (l *Lowered) Encode(state []int32) []int32 {
	var bits []int32
	switch l.source.Encoding {
	case Binary, KHot:
		bits = make([]int32, l.QUBO.N)
		copy(bits, state)
		for _, r := range *l.constraints {
			r.setSlack(bits)
		}
	case OneHot:
		bits = make([]int32, l.QUBO.N)
		for i, label := range state {
			bits[i*l.source.K+int(label)] = 1
		}
	}
	return bits
}

// Decode returns a state of the original problem for any state of the QUBO. It
// repairs a broken encoding greedily, one bit at a time. Broken constraints stay so:
// see [Problem.Violation].
func (l *Lowered) Decode(bits []int32) []int32 {
	state := slices.Clone(bits)
	switch l.source.Encoding {
	case Binary:
		state = state[:l.source.N]
	case KHot:
		l.repairKHot(state)
	case OneHot:
		state = l.repairOneHot(state)
	}
	return state
}
