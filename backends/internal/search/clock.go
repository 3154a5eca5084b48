package search

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/model"
)

// clock keeps the time limit and watches for cancellation.
type clock struct {
	ctx          context.Context
	crew         crew.Crew
	began, limit time.Duration
	// whole tells that only a cancellation may cost the answer any of its replicas.
	whole bool
	// due is when the search was first seen to be over, and torn tells that work was
	// dropped since then. No count of sweeps replays a torn search.
	due  atomic.Int64
	torn atomic.Bool
}

const (
	// grace is how long work goes on after the end, to leave a search that can be
	// replayed. The first few bands or ladders are never dropped, so that a default
	// search is never torn and any search has an answer.
	grace = 200 * time.Millisecond
	few   = 4
)

func (c *clock) start(ctx context.Context, threads crew.Crew, params model.Params) {
	c.ctx, c.crew, c.began, c.limit, c.whole = ctx, threads, threads.Now(), params.TimeLimit, params.EveryReplica
}

func (c *clock) elapsed() time.Duration { return c.crew.Now() - c.began }

// over holds if the search was cancelled, or has less than the given time left.
func (c *clock) over(needed time.Duration) bool {
	return c.ctx.Err() != nil || c.limit > 0 && c.limit-c.elapsed() < needed
}

func (c *clock) reason() model.Stop {
	if c.ctx.Err() != nil {
		return model.StopCancelled
	}
	return model.StopTime
}

// drops reports whether the k-th band or ladder of some work is to be left out.
func (c *clock) drops(k int) bool {
	if k < few || !c.over(0) || c.whole && c.ctx.Err() == nil {
		return false
	}
	now := c.elapsed()
	c.due.CompareAndSwap(0, int64(now))
	if now-time.Duration(c.due.Load()) > grace {
		c.torn.Store(true)
	}
	return c.torn.Load()
}
