// Package contract says what a backend is, in Go and with no gRPC. A program that
// only calls backends in its own process needs nothing more. Package plugins
// serves one to a host, and has the same names.
package contract

import (
	"context"
	"errors"

	"github.com/lehr-solver/lehr/model"
)

// Backend is a solver on some hardware. Its methods may be called
// concurrently.
type Backend interface {
	// Describe tells what the backend can do, or with ErrUnavailable why it
	// cannot run on this machine.
	Describe(ctx context.Context) (Info, error)

	// Solve searches for a low-energy state. If progress is not nil, Solve calls
	// it from time to time, one call at once and never after it has returned.
	//
	// When ctx ends, Solve promptly returns its best result so far, with
	// model.StopCancelled and no error; only if it has none does it return the
	// context's error. Refusals wrap model.ErrInvalid, model.ErrTooLarge,
	// ErrUnsupported or ErrUnavailable.
	Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error)
}

var (
	// ErrUnsupported is wrapped by errors about a valid request that needs an
	// encoding or a capability that the backend did not declare.
	ErrUnsupported = errors.New("not supported by this backend")
	// ErrUnavailable is wrapped by errors about a backend that cannot run here,
	// such as one whose device is missing.
	ErrUnavailable = errors.New("backend unavailable")
)

// Info describes a backend.
type Info struct {
	Name    string
	Version string
	// Device names the hardware for people.
	Device       string
	Encodings    []model.Encoding
	Capabilities []Capability
	// MaxVariables is the size of the largest problem, or 0 if only memory
	// limits it.
	MaxVariables int
	Options      []Option
	// Processors is the number of the device's cores or multiprocessors, or 0 if
	// it is not known.
	Processors int
}

// Capability is a promise beyond the basic contract. A host ignores those that
// it does not know.
type Capability string

const (
	// Seeded backends repeat their answer for the same seed and sweep budget.
	Seeded Capability = "seeded"
	// Lockstep backends follow the walk of the Lehr release in their Version: a
	// seed and a sweep budget give the same bits as its cpu backend.
	Lockstep Capability = "lockstep"
	// SweepLimit backends honour Params.Sweeps and report Result.Sweeps.
	SweepLimit Capability = "sweep-limit"
	// Target backends stop at Params.Target.
	Target Capability = "target"
	// InitialStates backends start from Params.Initial.
	InitialStates Capability = "initial-states"
	// Samples backends honour Params.Samples.
	Samples Capability = "samples"
	// EveryReplica backends honour Params.EveryReplica.
	EveryReplica Capability = "every-replica"
	// Progress backends report their best state while they run.
	Progress Capability = "progress"
	// Fill backends honour Params.Fill, and report the Result.Fill, Replicas and
	// Ladders that came of it.
	Fill Capability = "fill"
	// Constraints backends honour Problem.Constraints: the better of two states is
	// the one with less violation, and only then the one with less energy.
	Constraints Capability = "constraints"
	// Bounds backends give a Result.Bound with every result, and set Result.Optimal
	// once they have proved it. They end there, even with Params.Persist.
	Bounds Capability = "bounds"
	// Cooling backends anneal at the very temperatures of Params.Cooling.
	Cooling Capability = "cooling"
)

// Option describes a key of Params.Options.
type Option struct {
	Name    string
	Help    string
	Default string
	// Values lists what is allowed, or is empty if the backend checks the value.
	Values []string
}
