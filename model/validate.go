package model

import (
	"errors"
	"fmt"
	"math"

	"github.com/lehr-solver/lehr/internal/memory"
)

var (
	// ErrInvalid is wrapped by every error about a malformed problem, state or
	// parameter.
	ErrInvalid = errors.New("invalid input")
	// ErrTooLarge is wrapped by errors about a problem that exceeds the memory
	// or a stated limit of whatever was to hold it.
	ErrTooLarge = memory.ErrTooLarge
)

// maxCoefficient leaves room to sum and square coefficients in float64.
const maxCoefficient = 1e100

// maxFill keeps the replicas that fill so many processors within an int32.
const maxFill = 1 << 24

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrInvalid, fmt.Sprintf(format, args...))
}

// Validate reports the first way in which p is malformed. Coefficients must be
// finite and at most 1e100 in size.
func (p *Problem) Validate() error {
	if p == nil {
		return invalid("no problem was given")
	}
	if err := p.validateShape(); err != nil {
		return err
	}
	for k, i := range p.Sparse.I {
		j := p.Sparse.J[k]
		if i < 0 || j < 0 || int(i) >= p.N || int(j) >= p.N {
			return invalid("coupling %d joins variables %d and %d, outside 0..%d", k, i, j, p.N-1)
		}
		if i == j {
			return invalid("coupling %d joins variable %d to itself; a diagonal term belongs in the linear costs", k, i)
		}
	}
	for k := range p.Constraints {
		if err := p.Constraints[k].validate(p.N); err != nil {
			return invalid("%s: %v", p.describeConstraint(k), err)
		}
	}
	for _, err := range []error{
		checkFinite("offset", []float64{p.Offset}),
		checkFinite("linear cost", p.Linear),
		checkFinite("coupling", p.Sparse.Value),
		checkFinite("dense coupling", p.Dense),
		checkFinite("dense coupling", p.Dense32),
		checkFinite("rank-one factor", []float64{p.RankOne.C}),
		checkFinite("rank-one entry", p.RankOne.U),
	} {
		if err != nil {
			return err
		}
	}
	largest := 0.0
	for _, u := range p.RankOne.U {
		largest = max(largest, math.Abs(u))
	}
	return checkFinite("largest rank-one coupling", []float64{p.RankOne.C * largest * largest})
}

func (p *Problem) validateShape() error {
	if p.N < 0 || p.N > math.MaxInt32 {
		return invalid("%d variables; the number must be in 0..%d", p.N, math.MaxInt32)
	}
	linear := int64(p.N)
	switch p.Encoding {
	case Binary:
		if p.K != 0 {
			return invalid("K is %d, but a binary problem has none", p.K)
		}
	case KHot:
		if p.K < 0 || p.K > p.N {
			return invalid("cannot set K = %d of %d variables", p.K, p.N)
		}
	case OneHot:
		if p.K < 1 || p.K > math.MaxInt32 {
			return invalid("K is %d, but a one-hot problem needs 1..%d labels", p.K, math.MaxInt32)
		}
		linear *= int64(p.K)
	default:
		return invalid("unknown %v", p.Encoding)
	}
	s := p.Sparse
	dense, pairs := int64(len(p.Dense)+len(p.Dense32)), int64(p.N)*int64(p.N-1)/2
	switch {
	case len(p.Constraints) > 0 && p.Encoding != Binary:
		return invalid("a %v problem cannot have constraints; only a binary one can", p.Encoding)
	case len(p.Linear) != 0 && int64(len(p.Linear)) != linear:
		return invalid("%d linear costs, want %d or none", len(p.Linear), linear)
	case len(s.I) != len(s.Value) || len(s.J) != len(s.Value):
		return invalid("sparse couplings have %d and %d indices for %d values", len(s.I), len(s.J), len(s.Value))
	case min(len(s.Value), 1)+min(len(p.Dense), 1)+min(len(p.Dense32), 1) > 1:
		return invalid("couplings are given in more than one storage")
	case dense != 0 && dense != pairs:
		return invalid("%d dense couplings, want the %d above the diagonal", dense, pairs)
	case len(p.RankOne.U) != p.N && (len(p.RankOne.U) != 0 || p.RankOne.C != 0):
		return invalid("the rank-one vector has %d entries, want %d", len(p.RankOne.U), p.N)
	}
	return nil
}

func (p *Problem) describeConstraint(k int) string {
	if name := p.Constraints[k].Name; name != "" {
		return fmt.Sprintf("constraint %q", name)
	}
	return fmt.Sprintf("constraint %d", k)
}

func (c *Constraint) validate(n int) error {
	if len(c.Variables) != len(c.Coefficients) {
		return fmt.Errorf("it has %d variables for %d coefficients", len(c.Variables), len(c.Coefficients))
	}
	for k, i := range c.Variables {
		if i < 0 || int(i) >= n {
			return fmt.Errorf("variable %d is outside 0..%d", i, n-1)
		}
		if a := c.Coefficients[k]; !(math.Abs(a) <= maxCoefficient) {
			return fmt.Errorf("the coefficient of variable %d is %v; it must be finite and at most %g in size", i, a, maxCoefficient)
		}
	}
	switch {
	case !(math.Abs(c.Lower) <= maxCoefficient || math.IsInf(c.Lower, -1)):
		return fmt.Errorf("the lower bound is %v; it must be -Inf or at most %g in size", c.Lower, maxCoefficient)
	case !(math.Abs(c.Upper) <= maxCoefficient || math.IsInf(c.Upper, 1)):
		return fmt.Errorf("the upper bound is %v; it must be +Inf or at most %g in size", c.Upper, maxCoefficient)
	case c.Lower > c.Upper:
		return fmt.Errorf("the lower bound %v is above the upper bound %v", c.Lower, c.Upper)
	}
	return nil
}

func checkFinite[F float32 | float64](what string, values []F) error {
	for k, v := range values {
		if !(math.Abs(float64(v)) <= maxCoefficient) {
			if len(values) > 1 {
				what = fmt.Sprintf("%s %d", what, k)
			}
			return invalid("%s is %v; it must be finite and at most %g in size", what, v, maxCoefficient)
		}
	}
	return nil
}

// CheckState reports why state does not fit the encoding of the valid problem p.
// It does not look at the constraints: see [Problem.Violation].
func (p *Problem) CheckState(state []int32) error {
	if len(state) != p.N {
		return invalid("the state has %d values for %d variables", len(state), p.N)
	}
	limit, counted, set := 2, false, 0
	switch p.Encoding {
	case Binary:
	case KHot:
		counted = true
	case OneHot:
		limit = p.K
	default:
		return invalid("unknown %v", p.Encoding)
	}
	for i, x := range state {
		if x < 0 || int(x) >= limit {
			return invalid("variable %d is %d, outside 0..%d", i, x, limit-1)
		}
		set += int(x)
	}
	if counted && set != p.K {
		return invalid("the state sets %d variables, want K = %d", set, p.K)
	}
	return nil
}

// Validate reports the first way in which the parameters are malformed or do
// not suit the valid problem p.
func (q Params) Validate(p *Problem) error {
	for _, count := range []struct {
		name       string
		value, max int64
	}{
		{"replicas", int64(q.Replicas), math.MaxInt32},
		{"ladders", int64(q.Ladders), math.MaxInt32},
		{"first ladder", int64(q.FirstLadder), math.MaxInt32},
		{"samples", int64(q.Samples), math.MaxInt32},
		{"threads", int64(q.Threads), math.MaxInt32},
		{"sweeps", q.Sweeps, math.MaxInt64},
		{"anneal sweeps", q.AnnealSweeps, math.MaxInt64},
	} {
		if count.value < 0 || count.value > count.max {
			return invalid("%s is %d, outside 0..%d", count.name, count.value, count.max)
		}
	}
	switch {
	case q.Schedule < Auto || q.Schedule > Anneal:
		return invalid("unknown %v", q.Schedule)
	case q.Schedule == Exchange && q.AnnealSweeps != 0:
		return invalid("anneal sweeps do not apply to replica exchange")
	case q.Fill < FillDevice || q.Fill > maxFill:
		return invalid("cannot fill %d processors; the number must be in 1..%d", q.Fill, maxFill)
	case q.TimeLimit < 0:
		return invalid("the time limit %v is negative", q.TimeLimit)
	case q.Target != nil && (math.IsNaN(*q.Target) || math.IsInf(*q.Target, 0)):
		return invalid("the target is %v; it must be finite", *q.Target)
	case !(q.Tolerance >= 0 && q.Tolerance < 1):
		return invalid("the tolerance is %v; it must be at least 0 and below 1", q.Tolerance)
	case (q.Hot != 0 || q.Cold != 0) && !(q.Cold > 0 && q.Cold <= q.Hot && q.Hot <= maxCoefficient):
		return invalid("temperatures are hot %v and cold %v; give both, finite, with 0 < cold <= hot", q.Hot, q.Cold)
	case q.EveryReplica && q.Samples > 1:
		return invalid("ask for the best samples or for every replica, not both")
	case len(q.Cooling) > 0 && q.Hot != 0:
		return invalid("give a list of temperatures or their ends, not both")
	case len(q.Cooling) > 0 && (q.AnnealSweeps == 0 || q.AnnealSweeps%int64(len(q.Cooling)) != 0):
		return invalid("%d temperatures cannot share %d anneal sweeps; give a positive multiple", len(q.Cooling), q.AnnealSweeps)
	}
	for k, t := range q.Cooling {
		if !(t >= 0 && t <= maxCoefficient) {
			return invalid("temperature %d is %v, outside 0..%g", k, t, float64(maxCoefficient))
		}
	}
	for k, state := range q.Initial {
		if err := p.CheckState(state); err != nil {
			return fmt.Errorf("initial state %d: %w", k, err)
		}
	}
	return nil
}
