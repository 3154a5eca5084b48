package python

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// ladderless is a backend that is not lockstep, and ignores the numbers of ladders.
type ladderless struct{ contract.Backend }

func (l ladderless) Describe(ctx context.Context) (contract.Info, error) {
	info, err := l.Backend.Describe(ctx)
	info.Capabilities = slices.DeleteFunc(info.Capabilities, func(c contract.Capability) bool { return c == contract.Lockstep })
	return info, err
}

func (l ladderless) Solve(ctx context.Context, p *model.Problem, q model.Params, progress func(model.Progress)) (*model.Result, error) {
	q.FirstLadder = 0
	return l.Backend.Solve(ctx, p, q, progress)
}

func TestBatchesDoNotRepeatWithoutLockstep(t *testing.T) {
	const reads, n = 70, 64
	inBatches := func(initial [][]int32) (states [][]int32) {
		for len(states) < reads {
			p, a := &model.Problem{N: n}, anneals{Reads: reads, Ladders: 1, Done: len(states)}
			s := &lehr.Solver{Backend: ladderless{cpu.New()}, Params: model.Params{Initial: initial}}
			if err := a.ask(t.Context(), s, p); err != nil {
				t.Fatal(err)
			}
			found, err := s.Backend.Solve(t.Context(), p, s.Params, nil)
			if err != nil {
				t.Fatal(err)
			}
			for _, read := range a.reads(s, found) {
				states = append(states, read.State)
			}
		}
		return states
	}
	random, distinct := inBatches(nil), map[string]bool{}
	for _, state := range random {
		distinct[fmt.Sprint(state)] = true
	}
	if len(distinct) != reads {
		t.Errorf("%d distinct random states, want %d", len(distinct), reads)
	}
	for k, state := range inBatches(random[:5]) {
		if !slices.Equal(state, random[k%5]) {
			t.Fatalf("read %d did not start from state %d", k, k%5)
		}
	}
}
