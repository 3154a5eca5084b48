package nats_test

import (
	"math"
	"testing"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/model"
)

// budgeted has a group, and a weighted sum within bounds.
func budgeted(n int, lower, upper float64) *model.Problem {
	p, budget := glass(n), model.Constraint{Lower: lower, Upper: upper}
	for i := range int32(n) {
		budget.Variables, budget.Coefficients = append(budget.Variables, i), append(budget.Coefficients, float64(1+i*i%97))
	}
	p.Constraints = []model.Constraint{budget, {Variables: []int32{0, 2, 5}, Coefficients: []float64{1, 1, 1}, Lower: 1, Upper: 1}}
	return p
}

// After so few sweeps only some ladders have met the equality, and none can meet
// the last bounds.
func TestConstraintsGiveTheLocalBits(t *testing.T) {
	s := newSite(t, 3)
	for _, p := range []*model.Problem{budgeted(40, math.Inf(-1), 300), budgeted(40, 211, 211), budgeted(40, 1e4, 1e4)} {
		for k := range 6 {
			q := model.Params{Seed: uint64(k), Sweeps: int64(1 + k*k), Ladders: 5, Replicas: 10, Samples: k % 2 * 4, EveryReplica: k == 2}
			if k == 4 {
				loose, err := cpu.New().Solve(t.Context(), p, q, nil)
				check(t, err)
				q.Target, q.Sweeps = &loose.Solutions[0].Energy, 200
			}
			sameAsLocal(t, p, q, s.solve(p, q))
		}
	}
}
