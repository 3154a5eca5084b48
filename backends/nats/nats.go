// Package nats is Lehr's backend for many machines. It deals the ladders of a
// search to the `lehr worker` processes of a NATS server, through JetStream, and
// merges their answers. docs/pool.md has its options and limits.
//
// With a seed and a sweep budget the answer has the bits of the cpu backend,
// whichever workers ran it. Without a budget the workers may stop at different
// sweeps; if no one count then replays the search, Result.Sweeps is 0.
package nats

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// Backend solves problems on the workers of the server that Params.Options name.
// It holds no state: each solve has a connection of its own.
type Backend struct{}

// New returns the backend.
func New() *Backend { return &Backend{} }

// The values of the option replay.
const (
	replayAuto   = "auto"
	replayAlways = "always"
	replayNever  = "never"
)

const defaultPatience = "30s"

// Describe implements [plugins.Backend]. It reaches no server.
func (*Backend) Describe(context.Context) (plugins.Info, error) {
	info := search.Describe("nats", "the workers of a NATS server", 0)
	info.Options = append(pool.AccessOptions(),
		plugins.Option{Name: "workers", Help: "wait for this many workers before starting"},
		plugins.Option{Name: "patience", Help: "how long to wait for those, and for a lost server or lost workers to come back", Default: defaultPatience},
		plugins.Option{
			Name: "replay", Help: "when to spend time on making a run without a sweep budget repeatable; never also admits workers that are not lockstep",
			Default: replayAuto, Values: []string{replayAuto, replayAlways, replayNever},
		},
	)
	return info, nil
}

// settings are the options of one solve.
type settings struct {
	access   pool.Access
	workers  int
	patience time.Duration
	replay   string
}

func parseOptions(options map[string]string) (s settings, err error) {
	s.replay = cmp.Or(options["replay"], replayAuto)
	if s.workers, err = strconv.Atoi(cmp.Or(options["workers"], "0")); err != nil || s.workers < 0 {
		return s, fmt.Errorf("%w: option workers is %q; want a count", model.ErrInvalid, options["workers"])
	}
	if s.patience, err = time.ParseDuration(cmp.Or(options["patience"], defaultPatience)); err != nil || s.patience <= 0 {
		return s, fmt.Errorf("%w: option patience is %q; want a time such as 30s", model.ErrInvalid, options["patience"])
	}
	s.access, err = pool.NewAccess(options)
	return s, err
}

// Solve implements [plugins.Backend].
func (b *Backend) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	began := time.Now()
	info, err := b.Describe(ctx)
	if err != nil {
		return nil, err
	}
	if err := info.Check(p, params); err != nil {
		return nil, err
	}
	settings, err := parseOptions(params.Options)
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	link, err := settings.access.Connect("lehr")
	if err != nil {
		return nil, err
	}
	defer link.Close()

	j := newJob(link, settings, p, params, progress, began)
	workers, err := j.muster(ctx)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	j.params, j.slots = workers.fit(params), workers.slots
	defer j.close(ctx)
	if err := j.open(); err != nil {
		return nil, err
	}
	// Under a brief limit the ladders stay together, unless they were made for the pool.
	together := params.TimeLimit > 0 && params.TimeLimit <= brief && settings.replay != replayNever && params.Fill != model.FillDevice
	if together {
		return j.playRounds(ctx, 1)
	}
	return j.playRounds(ctx, j.slots)
}
