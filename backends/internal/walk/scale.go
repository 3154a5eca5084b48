package walk

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/model"
)

type float interface{ float32 | float64 }

const (
	// energyBits bounds the energy, with room for differences and noise.
	energyBits = 58
	// samples is how many couplings are compared with each other.
	samples = 32
	// finest keeps the step and its inverse normal numbers.
	finest = 0x1p-1000
)

// survey gathers what the choice of a step needs to know of the coefficients.
type survey struct {
	// sums and sizes hold Σ J and Σ |J| of each row.
	sums, sizes []float64
	largest     float64
	// mantissas ORs together, and counts counts, the coefficients of each binary
	// exponent.
	mantissas [2048]uint64
	counts    [2048]int
	sampled   []float64
}

func newSurvey(n int) *survey {
	return &survey{sums: make([]float64, n), sizes: make([]float64, n)}
}

func noteAll[F float](s *survey, values []F) {
	largest := math.Float64bits(s.largest)
	for _, v := range values {
		b := math.Float64bits(float64(v)) &^ (1 << 63)
		largest = max(largest, b)
		s.mantissas[b>>52] |= b
		s.counts[b>>52]++
	}
	s.largest = math.Float64frombits(largest)
}

// noteShared is noteAll on several threads.
func (s *survey) noteShared(c crew.Crew, values []float64) {
	if c.Parts(len(values), grain) == 1 {
		noteAll(s, values)
		return
	}
	var mu sync.Mutex
	c.Ranges(len(values), grain, func(from, to int) {
		part := new(survey)
		noteAll(part, values[from:to])
		mu.Lock()
		defer mu.Unlock()
		s.largest = max(s.largest, part.largest)
		for e, count := range part.counts {
			s.mantissas[e] |= part.mantissas[e]
			s.counts[e] += count
		}
	})
}

func (s *survey) sample(v float64) { s.sampled = append(s.sampled, math.Abs(v)) }

// grid returns the largest power of two that divides every coefficient, or
// infinity if all are zero.
func (s *survey) grid() float64 {
	lowest := math.MaxInt
	for e := 1; e < len(s.counts); e++ {
		if s.counts[e] > 0 {
			lowest = min(lowest, e-1075+bits.TrailingZeros64(s.mantissas[e]|1<<52))
		}
	}
	if lowest == math.MaxInt {
		return math.Inf(1)
	}
	return max(math.Ldexp(1, lowest), finest)
}

// resolves reports whether rounding to step keeps what the coefficients say. It
// does not if some are on a far smaller scale than the rest, or if they differ
// only in their last digits, as under a large penalty.
func (s *survey) resolves(step float64) bool {
	var all, faint int
	for e := 1; e < len(s.counts); e++ {
		if s.counts[e] == 0 {
			continue
		}
		size := math.Ldexp(1, e-1023)
		if size < s.largest*0x1p-30 {
			return false
		}
		all += s.counts[e]
		if size < 16*step {
			faint += s.counts[e]
		}
	}
	slices.Sort(s.sampled)
	distinct, blurred := slices.Compact(slices.Clone(s.sampled)), 0
	for k := 1; k < len(distinct); k++ {
		if distinct[k]-distinct[k-1] < step {
			blurred++
		}
	}
	return faint*100 <= all && blurred*2 < max(len(distinct), 1)
}

// scale chooses the step to which S and the linear costs are rounded, fills in
// all of m but S, and returns the step. largestDense is the largest coupling if
// they are stored dense, and otherwise 0.
func (s *survey) scale(m *Model, p *model.Problem, largestDense float64) float64 {
	linear := inOrder(p.Linear, m.Order)
	noteAll(s, linear)
	field, total := s.bounds(p, linear)
	rank := newRankOne(p.RankOne)
	unit := ceilPow2(math.Ldexp(total+rank.bound(), -energyBits))

	if m.Rules != nil {
		// The weights of the rows need room above the fields.
		unit = max(unit, ceilPow2(math.Ldexp(field+rank.fieldBound(), -FieldBits)))
	}

	grid := s.grid()
	step := max(grid, unit)
	if math.IsInf(grid, 1) {
		step = unit
	} else if field/step > math.MaxInt32 && (grid < 1 || grid < unit) {
		// Real coefficients are rounded anyway, so they take the narrowest lanes
		// that resolve them: large matrices stream from memory, and vector
		// thresholds need some headroom.
		short, narrow := ceilPow2(max(largestDense/math.MaxInt16, field*0x1p-30)), ceilPow2(field*0x1p-27)
		if largestDense > 0 && m.N >= 512 && s.resolves(short) {
			step = max(short, unit)
		} else if s.resolves(narrow) {
			step = max(narrow, unit)
		}
	}
	m.Exact = step <= grid

	// Rounding moves each term of a field by at most half a step.
	reach := field / step
	if !m.Exact {
		reach += float64(m.N)
	}
	switch {
	case reach <= math.MaxInt16:
		m.Width = 16
	case reach <= math.MaxInt32:
		m.Width = 32
	default:
		m.Width = 64
	}

	// The rank-one term and the noise of a heat bath need a finer unit than S does.
	m.Unit = max(unit, step*0x1p-24)
	switch m.Move {
	case Flips, Swaps:
		m.Unit, m.Linear = step, make([]int64, m.N)
	case Reseats, Trades, Exchanges, Reversals:
		m.Linear = make([]int64, m.N)
	case Labels, Neighbours:
		if len(linear) > 0 {
			m.Linear = make([]int64, len(linear))
		}
	}
	if rank.bound() > 0 || m.Rules != nil {
		m.Unit = unit
	}
	m.Shift = uint(math.Ilogb(step / m.Unit))
	rank.round(m)
	for k, v := range linear {
		m.Linear[k] = int64(math.RoundToEven(v / step))
	}
	return step
}

// bounds returns the largest size of any field, and a bound on the energy. A
// field lies between the linear cost plus all negative couplings and the same
// plus all positive ones.
func (s *survey) bounds(p *model.Problem, linear []float64) (field, total float64) {
	each := len(linear) / max(p.N, 1)
	for i, sum := range s.sums {
		centre, cost := math.Abs(sum/2), 0.0
		for l, h := range linear[i*each:][:each] {
			if c := math.Abs(h + float64(sum/2)); l == 0 || c > centre {
				centre = c
			}
			cost = max(cost, math.Abs(h))
		}
		half := float64(s.sizes[i] / 2)
		field, total = max(field, centre+half), total+cost+half
	}
	// Narrow fields may wrap on the way, but each coupling must itself fit.
	return max(field, s.largest), total
}

func inOrder(values []float64, order []int32) []float64 {
	if order == nil || len(values) == 0 {
		return values
	}
	out := make([]float64, len(values))
	for at, i := range order {
		out[at] = values[i]
	}
	return out
}

func ceilPow2(x float64) float64 {
	fraction, e := math.Frexp(max(x, finest))
	if fraction == 0.5 {
		e--
	}
	return math.Ldexp(1, e)
}

// rankOne is the rank-one term with Σ|u| at hand.
type rankOne struct {
	model.RankOne
	size float64
}

func newRankOne(r model.RankOne) rankOne {
	size := 0.0
	for _, u := range r.U {
		size += math.Abs(u)
	}
	return rankOne{r, size}
}

func (r rankOne) bound() float64 { return float64(math.Abs(r.C) * r.size * r.size) }

func (r rankOne) fieldBound() (bound float64) {
	for _, u := range r.U {
		bound = max(bound, math.Abs(float64(r.C*u)*r.size))
	}
	return bound
}

// round keeps u exact if that leaves c exact or with 20 good bits. Otherwise it
// folds c into u, which gives every bit to u.
func (r rankOne) round(m *Model) {
	if r.bound() == 0 {
		return
	}
	s := new(survey)
	noteAll(s, r.U)
	step := s.grid()
	c := r.C * step * step / m.Unit
	if whole := c != 0 && c == math.Round(c); !whole {
		m.Exact = false
		if math.Abs(c) < 1<<20 {
			step, c = math.Sqrt(m.Unit/math.Abs(r.C)), math.Copysign(1, r.C)
		}
	}
	m.C, m.U = int64(math.Round(c)), make([]int64, m.N)
	for i, u := range r.U {
		m.U[i] = int64(math.RoundToEven(u / step))
	}
}
