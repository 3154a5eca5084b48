package plugins

import "github.com/lehr-solver/lehr/plugins/contract"

// These are the types of package [contract], so that a plugin needs one import.
type (
	// Backend is a solver on some hardware.
	Backend = contract.Backend
	// Info describes a backend.
	Info = contract.Info
	// Capability is a promise beyond the basic contract.
	Capability = contract.Capability
	// Option describes a key of Params.Options.
	Option = contract.Option
)

// The capabilities, as package [contract] explains them.
const (
	Seeded        = contract.Seeded
	Lockstep      = contract.Lockstep
	SweepLimit    = contract.SweepLimit
	Target        = contract.Target
	InitialStates = contract.InitialStates
	Samples       = contract.Samples
	EveryReplica  = contract.EveryReplica
	Progress      = contract.Progress
	Fill          = contract.Fill
	Constraints   = contract.Constraints
	Bounds        = contract.Bounds
	Cooling       = contract.Cooling
)

// The refusals, as package [contract] explains them.
var (
	ErrUnsupported = contract.ErrUnsupported
	ErrUnavailable = contract.ErrUnavailable
)
