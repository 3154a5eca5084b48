package contract

import (
	"fmt"
	"maps"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

// Check returns the error with which a backend so described must refuse a
// request, or nil: the problem and parameters are valid, and ask for no option,
// encoding, size or capability that was not declared.
func (info Info) Check(p *model.Problem, params model.Params) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if err := params.Validate(p); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(params.Options)) {
		at := slices.IndexFunc(info.Options, func(o Option) bool { return o.Name == name })
		if at < 0 {
			return fmt.Errorf("%w: %s has no option %q", model.ErrInvalid, info.Name, name)
		}
		if allowed := info.Options[at].Values; len(allowed) > 0 && !slices.Contains(allowed, params.Options[name]) {
			return fmt.Errorf("%w: option %s is %q; want one of %q", model.ErrInvalid, name, params.Options[name], allowed)
		}
	}
	if !slices.Contains(info.Encodings, p.Encoding) {
		return fmt.Errorf("the %v encoding is %w", p.Encoding, ErrUnsupported)
	}
	if info.MaxVariables > 0 && p.N > info.MaxVariables {
		return fmt.Errorf("%w: it has %d variables, and %s takes at most %d", model.ErrTooLarge, p.N, info.Name, info.MaxVariables)
	}
	for _, use := range []struct {
		capability Capability
		needed     bool
	}{
		{SweepLimit, params.Sweeps > 0},
		{Target, params.Target != nil},
		{InitialStates, len(params.Initial) > 0},
		{Samples, params.Samples > 1},
		{EveryReplica, params.EveryReplica},
		{Fill, params.Fill != 0},
		{Cooling, len(params.Cooling) > 0},
		{Constraints, len(p.Constraints) > 0},
	} {
		if use.needed && !slices.Contains(info.Capabilities, use.capability) {
			return fmt.Errorf("the %s capability is %w", use.capability, ErrUnsupported)
		}
	}
	return nil
}
