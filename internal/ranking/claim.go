package ranking

import (
	"errors"
	"fmt"
	"math"

	"github.com/lehr-solver/lehr/model"
)

// Claim is a backend's word that no feasible state has less energy than Floor, give or
// take Slack. A nil Claim says nothing.
type Claim struct {
	Floor, Slack float64
	// Optimal tells that Floor is the energy of a state that the backend returned.
	Optimal bool
}

// ClaimOf returns what a result for p claims, or why its own solutions contradict that.
// Their states must fit p.
func ClaimOf(p *model.Problem, r *model.Result) (*Claim, error) {
	if !r.Optimal && (r.Bound == nil || math.IsInf(*r.Bound, -1)) || len(r.Solutions) == 0 {
		return nil, nil
	}
	if r.Bound != nil && math.IsNaN(*r.Bound) {
		return nil, errors.New("its bound is not a number")
	}
	reported := Best(p, r.Solutions, 1, AsGiven)[0]
	best := model.Solution{State: reported.State, Energy: p.Energy(reported.State)}
	if r.Optimal && p.Violation(best.State) > 0 {
		return nil, errors.New("it called a state optimal that breaks a constraint")
	}
	c := &Claim{Floor: best.Energy, Slack: Slack(p), Optimal: true}
	if !r.Optimal || r.Bound != nil && *r.Bound > max(reported.Energy, best.Energy) {
		c.Floor, c.Optimal = *r.Bound, false
	}
	return c, c.Check(p, best)
}

// Check returns an error if a solution of p, whose energy is true, refutes the claim.
func (c *Claim) Check(p *model.Problem, s model.Solution) error {
	switch {
	case c == nil || s.Energy >= c.Floor-c.Slack || p.Violation(s.State) > 0:
		return nil
	case c.Optimal:
		return fmt.Errorf("it called the energy %v optimal, but a state has the energy %v", c.Floor, s.Energy)
	case math.IsInf(c.Floor, 1):
		return errors.New("it claimed that no state is feasible, but one is")
	}
	return fmt.Errorf("it claimed the bound %v, but a state has the energy %v", c.Floor, s.Energy)
}

// Record writes a claim that the solutions of r do not refute into r, so that rounding
// never leaves the bound above the best of them.
func (c *Claim) Record(p *model.Problem, r *model.Result) {
	if r.Bound, r.Optimal = nil, false; c == nil {
		return
	}
	r.Bound = new(c.Floor)
	reach := c.Floor
	if c.Optimal {
		reach += c.Slack
	}
	if best := Of(p, Best(p, r.Solutions, 1, AsGiven)[0]); best.Reaches(&reach) {
		r.Bound, r.Optimal = new(best.Energy), true
	}
}

// Slack is the most by which two float64 sums of one energy of p are taken to differ:
// 64 units in the last place of the summed sizes of all terms.
func Slack(p *model.Problem) float64 {
	u := size(p.RankOne.U)
	rankOne := float64(math.Abs(p.RankOne.C) * u * u / 2)
	return 0x1p-46 * (math.Abs(p.Offset) + size(p.Linear) + size(p.Sparse.Value) + size(p.Dense) + size(p.Dense32) + rankOne)
}

func size[F float32 | float64](values []F) (sum float64) {
	for _, v := range values {
		sum += math.Abs(float64(v))
	}
	return sum
}
