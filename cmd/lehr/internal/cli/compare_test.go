package cli

import (
	"context"
	"math"
	"os"
	"slices"

	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// astray is the cpu backend with the fault that $FAULT names.
type astray struct{ plugins.Backend }

func (a astray) Describe(ctx context.Context) (plugins.Info, error) {
	info, err := a.Backend.Describe(ctx)
	switch os.Getenv("FAULT") {
	case "own-walk", "idle":
		info.Capabilities = slices.DeleteFunc(info.Capabilities, func(c plugins.Capability) bool { return c == plugins.Lockstep })
	case "bound", "false-bound", "false-optimum", "infeasible":
		info.Capabilities = []plugins.Capability{plugins.Bounds, plugins.InitialStates, plugins.Constraints, plugins.Seeded}
	case "old":
		info.Version, info.Device = "0.0.0-old", "a \x1b[31mred\x1b[0m box"
	}
	return info, err
}

func (a astray) Solve(ctx context.Context, p *model.Problem, params model.Params, _ func(model.Progress)) (*model.Result, error) {
	fault := os.Getenv("FAULT")
	switch fault {
	case "own-walk", "old", "wrong-walk":
		params.Seed += 1000
	case "no-offset":
		p.Offset = 0
	case "crash":
		if params.Seed == 1 || p.N == 0 {
			panic("the device is on fire")
		}
	case "idle", "bound", "false-bound", "false-optimum", "infeasible":
		state := make([]int32, p.N)
		bound := map[string]*float64{"bound": new(-15.0), "false-bound": new(-11.0), "infeasible": new(math.Inf(1))}[fault]
		return &model.Result{Solutions: []model.Solution{{State: state, Energy: p.Energy(state)}}, Bound: bound, Optimal: fault == "false-optimum"}, nil
	}
	// Without reports, the host has no better state to put in place of a spoiled one.
	result, err := a.Backend.Solve(ctx, p, params, nil)
	if err != nil || fault != "sweep-37" || result.Sweeps < 37 {
		return result, err
	}
	// From sweep 37 on replica 2 is wrong, and from sweep 90 on the best state too.
	spoil := func(s *model.Solution) {
		s.State[4] ^= 1
		s.Energy = p.Energy(s.State)
	}
	if params.EveryReplica {
		spoil(&result.Solutions[2])
	} else if result.Sweeps >= 90 {
		spoil(&result.Solutions[0])
	}
	return result, nil
}
