package nats

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lehr-solver/lehr/plugins"
)

const (
	// skew is how much earlier than the coordinator a host may see the time limit pass.
	skew = 250 * time.Millisecond
	// lastCensus bounds the look at a pool that has given no answer. With the grace of
	// a round it stays within the time that a host allows after it cancels.
	lastCensus = 750 * time.Millisecond
)

// trouble says why the pool cannot run a task now. Busy workers are no such reason.
func (j *job) trouble(ctx context.Context) (census, error) {
	if !j.link.IsConnected() {
		return census{}, errors.New("the server is out of reach")
	}
	c, err := j.takeCensus(ctx)
	switch {
	case len(c.workers) > 0:
		return c, nil
	case err == nil || errors.Is(err, context.DeadlineExceeded):
		return c, errors.New("no worker is left")
	}
	return c, err
}

// overdue reports whether the time limit has passed, if only by the host's clock. A host
// allows a second for a first answer, so an earlier end is its caller's wish.
func (j *job) overdue() bool {
	return j.params.TimeLimit > 0 && time.Since(j.began) > max(j.params.TimeLimit, time.Second)-skew
}

func (j *job) timeUp(when error) error {
	return fmt.Errorf("%w: the time limit passed at %s %w", plugins.ErrUnavailable, j.link.Server, when)
}

// loss is the error of a round that the time limit has ended, if some of its work was
// lost or none of it ever began.
func (j *job) loss(ctx context.Context, r *round) error {
	j.mu.Lock()
	begun, lost, answered, fault := 0, 0, false, r.fault()
	for _, t := range r.tasks {
		answered = answered || t.answer != nil
		if t.claims > 0 {
			begun++
			if !t.done && (t.stalled || time.Since(t.heard) >= min(j.claim, leastGrace)) {
				lost++
			}
		}
	}
	searched := j.best != nil
	j.mu.Unlock()
	if lost == 0 && begun > 0 {
		return nil
	}

	var c census
	var cause error
	if !answered {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), lastCensus)
		defer cancel()
		if c, cause = j.trouble(ctx); c.unsteady {
			cause = cmp.Or(cause, errors.New("JetStream does not answer, as in an election"))
		}
		cause = cmp.Or(cause, r.unposted)
	}
	switch {
	case lost > 0:
		cause = cmp.Or(cause, fault, errors.New("a worker died or hung, and no other was free"))
		return j.timeUp(fmt.Errorf("with %d of %d shares of the search lost: %w", lost, len(r.tasks), cause))
	case cause != nil:
		return j.timeUp(fmt.Errorf("before a worker took the search: %w", cause))
	case searched:
		return nil // An earlier round has used the time.
	case !r.posted:
		return j.timeUp(errors.New("before the server had stored the problem; allow more time"))
	case c.busy:
		return j.timeUp(errors.New("while this solve waited in the queue behind another; allow more time or add workers"))
	}
	return j.timeUp(errors.New("before a worker took the search; allow more time"))
}
