// Package host finds, starts and supervises backends, and re-checks what they
// answer.
//
// Each backend, unless it is in [Host.InProcess], runs as a subprocess that cannot
// outlive this one. An opened [Backend] is itself a [plugins.Backend], so it goes
// wherever one in the same process would.
package host

import (
	"cmp"
	"context"

	"github.com/lehr-solver/lehr/plugins"
)

// Host opens backends. The zero value finds those that are installed. Its
// methods may be called concurrently, while its fields stay unchanged.
type Host struct {
	// Config is [DefaultConfig] if nil.
	Config *Config
	// BuiltIn holds, by name, the arguments with which this same executable
	// serves a backend through [plugins.Serve].
	BuiltIn map[string][]string
	// InProcess holds, by name, backends that are called in this process, so that a
	// program need not serve itself. They are trusted like the rest of the program:
	// they are not supervised, only constraints are lowered for them, and their answers
	// are not checked. Of a profile only the Options apply. A name in BuiltIn, or a
	// profile with a Path, comes first.
	InProcess map[string]plugins.Backend
	// Notify, if not nil, receives what the user should be told: a fallback, a
	// lowering, a setting that the backend cannot honour. A Backend calls it once
	// at a time, and does not repeat itself.
	Notify func(message string)
}

func (h *Host) config() *Config { return cmp.Or(h.Config, DefaultConfig()) }

// Open starts the configured backend. If that cannot start, or later fails in a
// solve, the next in Config.Fallback takes its place.
//
// The context bounds only the opening. The error of a backend that cannot run
// wraps [plugins.ErrUnavailable]; that of a wrong name or option wraps
// [model.ErrInvalid].
func (h *Host) Open(ctx context.Context) (*Backend, error) {
	c := h.config()
	return h.open(ctx, &Backend{queue: append([]string{cmp.Or(c.Backend, DefaultConfig().Backend)}, c.Fallback...)})
}

// OpenNamed is Open for a profile, an installed backend or a path, with no
// fallback.
func (h *Host) OpenNamed(ctx context.Context, name string) (*Backend, error) {
	return h.open(ctx, &Backend{queue: []string{name}})
}

// OpenUnchecked is OpenNamed for testing a backend: requests reach it and
// answers come back with no validation, lowering, re-checking or enforcement of
// the time limit. The process is still supervised, and the profile's options
// still apply. Constraints are the exception: a backend that did not declare them
// might ignore them unseen, so it gets their penalty QUBO here too.
func (h *Host) OpenUnchecked(ctx context.Context, name string) (*Backend, error) {
	return h.open(ctx, &Backend{queue: []string{name}, unchecked: true})
}

func (h *Host) open(ctx context.Context, b *Backend) (*Backend, error) {
	b.host, b.turn = h, make(chan struct{}, 1)
	b.life, b.end = context.WithCancel(context.Background())
	if _, err := b.running(ctx); err != nil {
		_ = b.Close()
		return nil, err
	}
	return b, nil
}
