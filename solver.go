package lehr

import (
	"context"
	"sync"
	"time"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// Solver is a backend and the settings of its searches. The zero value searches on
// the processor, in this process, and reads no configuration.
//
// Its methods may be called concurrently while its fields stay unchanged. A copy
// shares the backend, so copy a Solver to search with other settings. What the
// backend warns of still goes to the original.
type Solver struct {
	// Backend does the searching. If it is nil, that is [cpu.Backend].
	Backend contract.Backend
	// Params steer each search. A TimeLimit or a Target is to be reached, so either
	// implies Persist, except with EveryReplica. With neither a TimeLimit nor Sweeps,
	// a search ends when it has converged, or at the default limit: 10 s, and for a
	// clustering of several solves 10 s more for every 500,000 edges. A Fill of
	// [model.FillDevice] is the command's --replicas auto.
	Params model.Params
	// Unlimited lifts the default limit.
	Unlimited bool
	// Began, if it is not zero, is when Params.TimeLimit began to run, so that the
	// limit also covers reading the input and starting the backend.
	Began time.Time

	// Progress, if not nil, is called five times a second while a search runs, from
	// another goroutine and never after the search has returned.
	Progress func(Progress)
	// Checkpoint, if not nil, receives the best answer so far: soon after the first, then
	// at most every two seconds, and at the end. Calls may come from another goroutine, but
	// one at once and never after the search has returned.
	Checkpoint func(Checkpoint)
	// Warn, if not nil, receives what the user should be told, such as a fallback
	// to another backend. It may be called from another goroutine.
	Warn func(message string)
}

// Open returns a Solver with the backend and the settings that the command would
// use, from the LEHR_* variables and a configuration file: configFile, or if that
// is empty the user's own. The backend "cpu" runs in this process, as a fallback
// too. Any other starts with the first search, and runs until [Solver.Close].
// If neither it nor a fallback can start, every search returns that error.
func Open(configFile string) (*Solver, error) {
	config, err := host.LoadConfig(configFile, nil)
	if err != nil {
		return nil, err
	}
	return FromHost(host.Host{Config: config, InProcess: map[string]contract.Backend{"cpu": cpu.New()}}), nil
}

// FromHost is [Open] for a host that the caller has set up. Its Notify becomes the
// Solver's Warn.
func FromHost(h host.Host) *Solver {
	s := &Solver{Warn: h.Notify}
	if c := h.Config; c != nil {
		s.Params = c.Params()
		if !c.IsSet("time-limit") && c.TimeLimit == host.DefaultConfig().TimeLimit {
			s.Params.TimeLimit = 0
		}
		s.Unlimited = c.IsSet("time-limit") && c.TimeLimit == 0
	}
	h.Notify = s.warn
	s.Backend = newHosted(&h)
	return s
}

// Close stops a backend that came from [Open] or [FromHost], and returns once its
// process is gone. It may be called more than once.
func (s *Solver) Close() {
	if b, ok := s.Backend.(*hosted); ok {
		b.close()
	}
}

func (s *Solver) warn(message string) {
	if s.Warn != nil {
		s.Warn(message)
	}
}

// hosted is a host's backend, which starts when it is first used.
type hosted struct {
	start  func()
	cancel context.CancelFunc
	closed sync.Once
	// opened is closed once backend and err are set.
	opened  chan struct{}
	backend *host.Backend
	err     error
}

func newHosted(h *host.Host) *hosted {
	ctx, cancel := context.WithCancel(context.Background())
	b := &hosted{cancel: cancel, opened: make(chan struct{})}
	b.start = sync.OnceFunc(func() {
		go func() {
			b.backend, b.err = h.Open(ctx)
			close(b.opened)
		}()
	})
	return b
}

func (b *hosted) wait(ctx context.Context) error {
	b.start()
	select {
	case <-b.opened:
		return b.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Describe gives the name by which the backend was chosen, not its own.
func (b *hosted) Describe(ctx context.Context) (contract.Info, error) {
	if err := b.wait(ctx); err != nil {
		return contract.Info{}, err
	}
	info, err := b.backend.Describe(ctx)
	info.Name = b.backend.Name()
	return info, err
}

func (b *hosted) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	if err := b.wait(ctx); err != nil {
		return nil, err
	}
	return b.backend.Solve(ctx, p, params, progress)
}

func (b *hosted) close() {
	b.closed.Do(func() {
		b.cancel()
		if b.wait(context.Background()) == nil {
			_ = b.backend.Close() // Its error is always nil.
		}
	})
}
