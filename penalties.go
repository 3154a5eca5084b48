package lehr

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/internal/penalties"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// Penalties counts the constraints that were recognised in a QUBO by their penalties.
type Penalties struct {
	// Permutations are squares of variables with one set in each row and column.
	Permutations int `json:"permutations"`
	// OneHot and KHot are other groups in which one variable is set, or several.
	OneHot int `json:"one_hot"`
	KHot   int `json:"k_hot"`
	// Equalities have other coefficients than 1, and Inequalities have slack bits.
	Equalities   int `json:"equalities"`
	Inequalities int `json:"inequalities"`
}

// solveRecognising is solveOnly, with the moves that keep any constraints whose penalties
// are in p. It counts those in j.penalties.
func (j *job) solveRecognising(ctx context.Context, p *model.Problem, params model.Params) (*model.Result, error) {
	info, err := j.Describe(ctx)
	if err != nil {
		return nil, err
	}
	// Heats would throw a proof away.
	has := func(c contract.Capability) bool { return slices.Contains(info.Capabilities, c) }
	if !penalties.Suits(params) || !has(contract.Constraints) || !has(contract.SweepLimit) || has(contract.Bounds) {
		return j.solveOnly(ctx, p, params)
	}
	update, stop := j.begin(&params)
	defer stop()
	began := time.Now()
	found := penalties.Find(ctx, p)
	if found == nil {
		return j.Solve(ctx, p, params, update)
	}
	if params.TimeLimit > 0 {
		params.TimeLimit = max(params.TimeLimit-time.Since(began), time.Microsecond)
	}
	j.penalties = new(Penalties(found.Kinds()))
	result, err := found.Solve(ctx, j.Solve, params, update)
	if result != nil && err != nil && !errors.Is(err, host.ErrPartial) {
		err = fmt.Errorf("%w: %w", host.ErrPartial, err)
	}
	return result, err
}
