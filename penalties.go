package lehr

import (
	"context"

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

// recognise looks for penalties if the backend can race the moves that keep their rows, and
// counts them in j.penalties. The heats of a race would throw a proof away.
func (j *job) recognise(ctx context.Context, p *model.Problem) *penalties.Found {
	if !j.has(contract.Constraints) || !j.has(contract.SweepLimit) || j.has(contract.Bounds) {
		return nil
	}
	found := penalties.Find(ctx, p)
	if found != nil {
		j.penalties = new(Penalties(found.Kinds()))
	}
	return found
}
