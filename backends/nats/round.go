package nats

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/internal/wire"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

const (
	// tick is the time between reports of progress and looks at the clock.
	tick = 100 * time.Millisecond
	// leastGrace is how long a round waits for its last answers. It is well within the
	// time that a host allows after it cancels.
	leastGrace = time.Second
)

// round is a set of tasks that run side by side.
type round struct {
	tasks []*task
	// deadline is zero without a time limit.
	deadline time.Time
	// stopped is set once the workers are to answer with what they have.
	stopped bool
	// closing is when the round began to wait only for its last answers.
	closing time.Time
	err     error

	// posted is set once the server has had the tasks, and unposted is why it did not
	// take them at the latest try. Both are for tend to write.
	posted   bool
	unposted error
}

// task is the coordinator's record of a pool.Task.
type task struct {
	number int
	params model.Params

	running, done bool
	// answer stays nil if the task was stopped before it had one.
	answer *answer
	// started counts from the start of the solve.
	started time.Duration
	// heard is the time of its last report, and stalled is what that one said.
	heard   time.Time
	stalled bool
	// chunks holds, by worker, the body of a report that is under way.
	chunks map[string]map[int][]byte

	claims, failures int
	firstClaim       time.Time
	fault            error
}

// answer is a worker's result.
type answer struct {
	*model.Result
	started time.Duration
	// rank is that of the first solution.
	rank ranking.Rank
}

func (r *round) find(number int) *task {
	if r == nil || number < r.tasks[0].number || number-r.tasks[0].number >= len(r.tasks) {
		return nil
	}
	return r.tasks[number-r.tasks[0].number]
}

// spent reports whether the time is up, or a worker has already found it so.
func (r *round) spent() bool {
	return !r.deadline.IsZero() && (time.Now().After(r.deadline) ||
		slices.ContainsFunc(r.tasks, func(t *task) bool { return t.answer != nil && t.answer.Stop == model.StopTime }))
}

// fault is what a worker last gave as its reason to return an open task.
func (r *round) fault() (err error) {
	for _, t := range r.tasks {
		if !t.done && !t.running {
			err = cmp.Or(err, t.fault)
		}
	}
	return err
}

// play runs a task for each share, until all have answered or the round is cut
// short by the deadline, by ctx or by a target. Those that did not answer are nil.
func (j *job) play(ctx context.Context, shares []model.Params, deadline time.Time) (*round, []*answer, error) {
	r := &round{deadline: deadline}
	j.mu.Lock()
	for _, share := range shares {
		r.tasks = append(r.tasks, &task{number: j.tasks, params: share, heard: time.Now(), chunks: map[string]map[int][]byte{}})
		j.tasks++
	}
	j.round = r
	j.mu.Unlock()

	tending, stopTending := context.WithCancel(ctx)
	var tender sync.WaitGroup
	tender.Go(func() { j.tend(tending, r) })
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for cancelled, told := ctx.Done(), false; !j.review(ctx, r); {
		select {
		case <-cancelled:
			cancelled = nil
		case <-ticker.C:
			j.tell()
		case <-j.changed:
			if !told {
				told = true
				j.tell()
			}
		}
	}
	stopTending()
	tender.Wait()

	j.mu.Lock()
	defer j.mu.Unlock()
	j.round = nil
	answers := make([]*answer, len(shares))
	for k, t := range r.tasks {
		answers[k] = t.answer
	}
	return r, answers, r.err
}

// review stops the workers when it is time, and reports whether the round is over.
func (j *job) review(ctx context.Context, r *round) bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	now := time.Now()
	open, running, reached := 0, 0, false
	for _, t := range r.tasks {
		if !t.done {
			open++
			if t.running && now.Sub(t.heard) < j.claim {
				running++
			}
		}
		// A target that is reached at the end of the budget cuts nobody short.
		reached = reached || t.answer != nil && t.answer.Stop == model.StopTarget && t.answer.Sweeps != t.params.Sweeps
	}
	if open == 0 || r.err != nil {
		return true
	}
	if !r.stopped && (reached || ctx.Err() != nil) {
		r.stopped = true
		_ = j.link.Publish(pool.CallSubject(j.name), nil) // Their next reports would tell them too.
	}
	// A late answer is worth more than none, and every replica means all of them.
	late := !r.deadline.IsZero() && now.After(r.deadline) && j.best != nil && !j.params.EveryReplica
	if !r.stopped && !late {
		return false
	}
	if r.closing.IsZero() {
		r.closing = now
	}
	grace := leastGrace + 10*time.Duration(wire.Size(j.problem))
	return running == 0 || now.Sub(r.closing) > grace
}

// tend posts a round, and then restores what the server loses of it. Tasks that
// the server still holds are its own to deliver again.
func (j *job) tend(ctx context.Context, r *round) {
	period := min(j.claim/2, time.Second)
	var failing time.Time
	for silent, all := r.tasks, false; ; silent, all = j.silent(r, period) {
		var err error
		if len(silent) > 0 {
			if err = j.post(ctx, silent); ctx.Err() != nil {
				return
			}
			r.posted, r.unposted = r.posted || err == nil, err
		}
		if !r.posted && pool.Refused(err) {
			j.fail(r, fmt.Errorf("%w: the NATS server at %s refused the job: %w", plugins.ErrUnavailable, j.link.Server, err))
			return
		}
		if all {
			_, trouble := j.trouble(ctx)
			err = cmp.Or(trouble, err)
		} else if r.posted {
			err = nil
		}
		switch {
		case err == nil || ctx.Err() != nil:
			failing = time.Time{}
		case failing.IsZero():
			failing = time.Now().Add(-period)
		case time.Since(failing) > j.Patience:
			j.mu.Lock()
			err = errors.Join(err, r.fault())
			j.mu.Unlock()
			j.fail(r, fmt.Errorf("%w: gave up on %s after %v: %w", plugins.ErrUnavailable, j.link.Server, j.Patience, err))
			return
		}
		if !pool.Pause(ctx, period) {
			return
		}
	}
}

// silent returns the open tasks that have stalled or not been heard of for a while, and
// whether those are all that are open.
func (j *job) silent(r *round, while time.Duration) (tasks []*task, all bool) {
	j.mu.Lock()
	defer j.mu.Unlock()
	all = true
	for _, t := range r.tasks {
		if t.done {
			continue
		}
		if t.stalled || time.Since(t.heard) > while {
			tasks = append(tasks, t)
		} else {
			all = false
		}
	}
	return tasks, all
}

func (j *job) fail(r *round, err error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	r.err = cmp.Or(r.err, err)
}
