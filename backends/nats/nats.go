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
	"errors"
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

// Describe implements [plugins.Backend]. It reaches no server.
func (*Backend) Describe(context.Context) (plugins.Info, error) {
	info := search.Describe("nats", "the workers of a NATS server", 0)
	info.Options = pool.Options()
	return info, nil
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
	settings, err := pool.NewSettings(params.Options)
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	link, err := settings.Access.Connect("lehr")
	if err != nil {
		return nil, err
	}
	defer link.Close()
	link.Persistence = min(link.Persistence, settings.Patience/2)

	j := newJob(link, settings, p, params, progress, began)
	defer j.close(ctx)
	allowed, release := link.WhileAllowed(ctx)
	defer release()
	result, err := j.run(allowed)
	if denied := link.Denied(); denied != nil {
		result, err = nil, denied
	}
	if err != nil {
		j.tell() // The best state so far is the partial answer.
	}
	return result, err
}

func (j *job) run(ctx context.Context) (*model.Result, error) {
	workers, err := j.muster(ctx)
	if ctx.Err() != nil && j.overdue() {
		return nil, j.timeUp(errors.New("while this solve waited for its workers to answer"))
	} else if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	asked := j.params
	j.params, j.slots = workers.fit(asked), workers.slots
	if err := j.open(); err != nil {
		return nil, err
	}
	// Under a brief limit the ladders stay together, unless they were made for the pool.
	if asked.TimeLimit > 0 && asked.TimeLimit <= brief && j.Replay != pool.ReplayNever && asked.Fill != model.FillDevice {
		return j.playRounds(ctx, 1)
	}
	return j.playRounds(ctx, j.slots)
}
