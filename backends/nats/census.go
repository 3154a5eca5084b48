package nats

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	natsio "github.com/nats-io/nats.go"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/internal/version"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

const (
	// firstReply is how long the census waits for anyone, and lastReply for each of
	// the rest that the queue knows of. Otherwise it ends after a lull.
	firstReply = 2 * time.Second
	lastReply  = 250 * time.Millisecond
	lull       = 2 * time.Millisecond
)

// mostOfAWorker bounds the slots and the processors that a worker is believed to have.
const mostOfAWorker = 1 << 16

// census is who answered a roll call.
type census struct {
	workers []pool.Member
	slots   int
	// mismatched is one of the workers of other releases.
	mismatched *pool.Member
	// claim is that of the queue, if there is one.
	claim time.Duration
	// unsteady tells that servers are changing over, so that workers may be between two.
	unsteady bool
	// busy tells that workers hold tasks.
	busy bool
}

// fit puts a width that suits the workers in the place of FillDevice: as many
// ladders for each slot, and as wide as the narrowest slot can take, since any
// worker may get any share.
func (c census) fit(q model.Params) model.Params {
	if q.Fill != model.FillDevice {
		return q
	}
	narrowest := 0
	for _, w := range c.workers {
		processors := min(w.Processors, mostOfAWorker)
		if w.CPU && q.Threads > 0 {
			processors = min(processors, q.Threads)
		}
		if processors > 0 && (narrowest == 0 || processors < narrowest) {
			narrowest = processors
		}
	}
	q.Fill = c.slots * max(narrowest, 1)
	if c.slots > 1 && !q.EveryReplica {
		q.Ladders = (max(q.Ladders, 1) + c.slots - 1) / c.slots * c.slots
	}
	return q
}

// muster waits for the workers.
func (j *job) muster(ctx context.Context) (census, error) {
	for {
		c, err := j.takeCensus(ctx)
		if err != nil && time.Since(j.began) > j.Patience {
			return c, fmt.Errorf("%w: asking for the workers at %s: %w", plugins.ErrUnavailable, j.link.Server, err)
		}
		for _, w := range c.workers {
			if err := j.admit(w); err != nil {
				return c, err
			}
		}
		if len(c.workers) >= max(j.Workers, 1) {
			j.claim = cmp.Or(c.claim, j.claim)
			return c, nil
		}
		if j.Workers == 0 && err == nil && !c.unsteady || time.Since(j.began) > j.Patience {
			return c, j.shortage(c)
		}
		if !pool.Pause(ctx, 100*time.Millisecond) {
			return c, ctx.Err()
		}
	}
}

func (j *job) shortage(c census) error {
	text := fmt.Sprintf("no worker answers at %s; start one with `lehr worker`", j.link.Server)
	if len(c.workers) > 0 {
		text = fmt.Sprintf("only %d of %d workers answered at %s within %v", len(c.workers), j.Workers, j.link.Server, j.Patience)
	}
	if w := c.mismatched; w != nil {
		text += fmt.Sprintf(" (worker %s has release %s, and this solve needs release %s)", w.Name, w.Release, version.Release)
	}
	return fmt.Errorf("%w: %s", plugins.ErrUnavailable, text)
}

// admit refuses a worker that would break the promise of lockstep.
func (j *job) admit(w pool.Member) error {
	if w.Walks(j.problem) || j.Replay == pool.ReplayNever {
		return nil
	}
	fault := "is not in lockstep with release " + version.Release
	if len(j.problem.Constraints) > 0 && !w.Constraints {
		fault = "would get the constraints as a penalty QUBO, and so " + fault
	}
	return fmt.Errorf("%w: worker %s serves %s, which %s; stop it, or set the option replay to never", plugins.ErrUnavailable, w.Name, w.Backend, fault)
}

func (j *job) takeCensus(ctx context.Context) (c census, err error) {
	replies, err := j.link.SubscribeSync(j.link.NewInbox())
	if err != nil {
		return c, err
	}
	defer replies.Unsubscribe() //nolint:errcheck // It fails only once closed.
	if err := j.link.PublishRequest(pool.CensusSubject, replies.Subject, []byte(version.Release)); err != nil {
		return c, err
	}
	// The queue knows how many slots are idle or busy, so the census need not sit
	// out a timeout. Without any worker there may be no queue.
	known := 0
	info, err := j.queue.Info(ctx)
	if c.unsteady = pool.Unsteady(err); err == nil {
		known, c.claim, c.busy = info.NumWaiting+info.NumAckPending, info.Config.AckWait, info.NumAckPending > 0
	}
	for wait := firstReply; ; {
		waiting, cancel := j.link.Within(ctx, wait)
		reply, err := replies.NextMsgWithContext(waiting)
		cancel()
		if errors.Is(err, natsio.ErrNoResponders) || errors.Is(err, context.DeadlineExceeded) {
			return c, ctx.Err()
		} else if err != nil {
			return c, err
		}
		var w pool.Member
		if json.Unmarshal(reply.Data, &w) != nil {
			continue
		}
		if w.Release == version.Release {
			c.workers, c.slots = append(c.workers, w), c.slots+min(max(w.Slots, 1), mostOfAWorker)
		} else {
			c.mismatched = &w
		}
		wait = lastReply
		if c.slots >= max(known, 1) && len(c.workers) >= j.Workers {
			wait = lull
		}
	}
}
