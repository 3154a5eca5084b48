package lehr_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// constraintless is the cpu backend, but lacks a capability and fails on constraints.
type constraintless struct {
	contract.Backend
	lacks contract.Capability
}

func (b constraintless) Describe(ctx context.Context) (contract.Info, error) {
	info, err := b.Backend.Describe(ctx)
	info.Capabilities = slices.DeleteFunc(slices.Clone(info.Capabilities), func(c contract.Capability) bool { return c == b.lacks })
	return info, err
}

func (b constraintless) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	if len(p.Constraints) > 0 {
		return nil, errors.New("crash")
	}
	return b.Backend.Solve(ctx, p, params, progress)
}

func TestPenaltiesAreSearchedOnlyWhereThatSuits(t *testing.T) {
	// A smaller group would be enumerated.
	const n = 20
	var terms []lehr.Term
	for i := range n {
		terms = append(terms, lehr.Term{i, i, float64(i - 99)})
		for j := range i {
			terms = append(terms, lehr.Term{i, j, 200})
		}
	}
	oneHot, err := lehr.QUBO(terms)
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		lacks    contract.Capability
		params   model.Params
		options  lehr.SolveOptions
		searched bool
	}{
		"by default":     {searched: true},
		"plain":          {options: lehr.SolveOptions{Plain: true}},
		"no constraints": {lacks: contract.Constraints},
		"no sweep limit": {lacks: contract.SweepLimit},
		"every replica":  {params: model.Params{EveryReplica: true, Sweeps: 2000, Replicas: 1}},
		"temperatures":   {params: model.Params{Hot: 100, Cold: 1}},
		"anneals":        {params: model.Params{AnnealSweeps: 10}},
		"initial state":  {params: model.Params{Initial: [][]int32{make([]int32, n)}}},
	} {
		s := lehr.Solver{Backend: constraintless{cpu.New(), c.lacks}, Params: c.params}
		answer, err := s.Solve(t.Context(), oneHot, c.options)
		if answer == nil || (answer.Penalties != nil) != c.searched || (err != nil) != c.searched || errors.Is(err, host.ErrPartial) != c.searched {
			t.Errorf("%s: got %+v, %v", name, answer, err)
		}
	}
}
