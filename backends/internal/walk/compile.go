package walk

import (
	"context"
	"math"

	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/fmath"
	"github.com/lehr-solver/lehr/model"
)

// Source is a valid problem whose couplings have been counted.
type Source struct {
	p     *model.Problem
	count int
}

// NewSource counts the couplings of a valid problem.
func NewSource(p *model.Problem) Source {
	return Source{p, nonzeros(p.Sparse.Value) + nonzeros(p.Dense) + nonzeros(p.Dense32)}
}

// Compile is Source.Compile on one thread, for a problem that is known to fit in memory.
func Compile(p *model.Problem) *Model {
	m, _ := NewSource(p).Compile(context.Background(), crew.Crew{}) // That context never ends.
	return m
}

// Compile turns the problem into integers, by the one rule that all lockstep
// backends share. The storage that it picks depends on how many couplings there
// are, not on how they were given. It fails only if ctx ends.
func (s Source) Compile(ctx context.Context, c crew.Crew) (*Model, error) {
	p, count := s.p, s.count
	m := &Model{Encoding: p.Encoding, N: p.N, K: p.K}
	dense := storeDense(p, count)
	m.Move = moveFor(p.Encoding, dense)
	if len(p.Constraints) > 0 {
		m.Move = Trades
		m.Rules, p = newRules(p)
	}
	m.Offset = p.Offset
	switch {
	case dense && len(p.Dense32) > 0:
		compileDense(ctx, c, m, p, p.Dense32)
	case dense && len(p.Dense) > 0:
		compileDense(ctx, c, m, p, p.Dense)
	case dense:
		compileDense(ctx, c, m, p, toUpper(p.N, p.Sparse))
	case len(p.Dense32) > 0:
		compileSparse(ctx, c, m, p, toSparse(p.N, p.Dense32, count))
	case len(p.Dense) > 0:
		compileSparse(ctx, c, m, p, toSparse(p.N, p.Dense, count))
	default:
		compileSparse(ctx, c, m, p, p.Sparse)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if m.Move == Trades {
		m.Exact = m.Exact && m.Rules.exact
		m.factor(c)
	}
	// Only now are repeated couplings counted once.
	if m.Move == Neighbours && p.K <= max(fewLabels, m.Entries()/max(p.N, 1)) {
		m.Move = Labels
	}
	m.LogK = int64(math.Round(math.Ldexp(fmath.Log(float64(max(p.K, 1))), noiseBits)))
	return m, nil
}

// fewLabels cost no more to weigh than the neighbours do to visit, however few
// those are.
const fewLabels = 8

func moveFor(e model.Encoding, dense bool) Move {
	switch e {
	case model.Binary:
		return Flips
	case model.KHot:
		if dense {
			return Reseats
		}
		return Swaps
	case model.OneHot:
		if dense {
			return Labels
		}
		return Neighbours
	}
	panic("walk: the problem was not validated")
}

// Footprint estimates the most bytes that Compile holds at once.
func (s Source) Footprint() float64 {
	p, n, count := s.p, float64(s.p.N), s.count
	vectors := 80*n + 8*float64(len(p.Linear))
	if !storeDense(p, count) {
		return vectors + 48*float64(count)
	}
	if len(p.Dense32) > 0 {
		return vectors + 4*n*n
	}
	return vectors + 8*n*n
}

func nonzeros[F float](values []F) int {
	n := 0
	for _, v := range values {
		n += int(min(math.Float64bits(float64(v))<<1, 1))
	}
	return n
}

// storeDense weighs a vector add of a whole row for each accepted move against
// visiting the neighbours. Binary lanes visit them for 32 replicas at once, so
// they stay ahead up to a higher degree.
func storeDense(p *model.Problem, count int) bool {
	if count == 0 {
		return false
	}
	degree := 2 * count / p.N
	if plainBinary(p) {
		return degree >= 128+p.N/8
	}
	return degree >= 4+p.N/6
}

func plainBinary(p *model.Problem) bool {
	return p.Encoding == model.Binary && newRankOne(p.RankOne).bound() == 0 && len(p.Constraints) == 0
}

func toUpper(n int, s model.Sparse) []float64 {
	upper := make([]float64, n*(n-1)/2)
	for k, v := range s.Value {
		upper[model.DenseIndex(n, int(s.I[k]), int(s.J[k]))] += v
	}
	return upper
}

func toSparse[F float](n int, upper []F, count int) model.Sparse {
	s := model.Sparse{I: make([]int32, 0, count), J: make([]int32, 0, count), Value: make([]float64, 0, count)}
	for i := range n {
		for k, v := range upperRow(n, upper, i) {
			if v != 0 {
				s.Add(i, i+1+k, float64(v))
			}
		}
	}
	return s
}

// upperRow returns the couplings of i to the variables after it.
func upperRow[F float](n int, upper []F, i int) []F {
	return upper[model.DenseIndex(n, i, i+1):][:n-i-1]
}
