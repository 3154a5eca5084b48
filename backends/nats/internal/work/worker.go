// Package work is a worker's side of a pool: it takes tasks from the queue, runs
// them on a backend and reports to their coordinators.
package work

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/plugins"
)

// ServerWait lets workers start before their server, as a scheduler may have it.
const ServerWait = 30 * time.Second

// Worker takes tasks from the queue of its release.
type Worker struct {
	Link    *pool.Link
	Backend plugins.Backend
	Member  pool.Member
	// Reports tells that the backend declares progress, so that its silence means something.
	Reports bool
	// Threads bounds each task, unless it is 0.
	Threads int
	// Claim is how long a task stays with a worker that has gone silent.
	Claim time.Duration
	Log   func(format string, args ...any)

	cache cache
}

// Run works until serving ends, and then finishes the tasks in hand. When ctx
// ends too, it gives them back instead. serving must not outlast ctx.
func (w *Worker) Run(ctx, serving context.Context) error {
	// A worker that is denied a subject would only keep tasks from the others.
	serving, release := w.Link.WhileAllowed(serving)
	defer release()
	queue := w.Link.Queue(w.Member.Release)
	consumer, err := w.create(serving, queue)
	if err != nil {
		return cmp.Or(w.Link.Denied(), err)
	}
	if w.Member.Slots > 0 {
		census, err := w.joinCensus()
		if err != nil {
			return cmp.Or(w.Link.Denied(), err)
		}
		context.AfterFunc(serving, func() { _ = census.Unsubscribe() }) // It fails only once closed.
	}

	var all sync.WaitGroup
	for range w.Member.Slots {
		all.Go(func() { w.pull(ctx, serving, queue, consumer) })
	}
	for pool.Pause(serving, 2*w.Claim) {
		w.sweep(serving, queue)
		_ = queue.Ensure(serving) // A cluster may have grown.
	}
	all.Wait()
	_ = w.Link.FlushTimeout(time.Second) // A task whose last word is lost is delivered again.
	return w.Link.Denied()
}

// create waits for a cluster that is still choosing its leaders.
func (w *Worker) create(ctx context.Context, queue pool.Queue) (jetstream.Consumer, error) {
	for began := time.Now(); ; {
		consumer, err := queue.Create(ctx, w.Claim)
		switch {
		case err == nil:
			return consumer, nil
		case pool.LacksJetStream(err):
			return nil, fmt.Errorf("the NATS server at %s offers this account no JetStream; start it with --jetstream", w.Link.Server)
		case pool.Refused(err) || time.Since(began) > ServerWait || !pool.Pause(ctx, w.beat()):
			return nil, fmt.Errorf("cannot create the work queue at %s: %w", w.Link.Server, err)
		}
	}
}

func (w *Worker) joinCensus() (*nats.Subscription, error) {
	self, err := json.Marshal(w.Member)
	if err != nil {
		return nil, err
	}
	told := w.Member.Release
	census, err := w.Link.Subscribe(pool.CensusSubject, func(m *nats.Msg) {
		_ = m.Respond(self) // The coordinator asks again.
		if release := string(m.Data); release != w.Member.Release && release != told {
			told = release
			w.Log("a solve of release %.40q cannot use this worker, of release %s", release, w.Member.Release)
		}
	})
	if err == nil {
		err = cmp.Or(w.Link.FlushTimeout(pool.RequestTime), w.Link.Denied())
	}
	if err != nil {
		return nil, fmt.Errorf("cannot subscribe at %s: %w", w.Link.Server, err)
	}
	w.Log("ready: backend %s, slots %d, release %s, server %s", w.Member.Backend, w.Member.Slots, w.Member.Release, w.Link.Server)
	return census, nil
}

// pull fills one slot.
func (w *Worker) pull(ctx, serving context.Context, queue pool.Queue, consumer jetstream.Consumer) {
	for serving.Err() == nil {
		// The request of a frozen worker lapses as soon as its claim would.
		waiting, cancel := w.Link.Within(serving, w.Claim)
		delivery, err := consumer.Next(jetstream.FetchContext(waiting))
		cancel()
		switch {
		case err == nil:
			if !w.handle(ctx, delivery) {
				pool.Pause(serving, w.Claim/2) // Another worker gets the first try.
			}
		case errors.Is(err, nats.ErrTimeout):
		case pool.Pause(serving, w.beat()):
			// The server may have restarted empty. If it is still away, this comes round again.
			_, _ = queue.Create(serving, w.Claim)
		}
	}
}

// beat is the time between signs of life. Its bound keeps a claim alive even if a
// worker that joined later has shortened it.
func (w *Worker) beat() time.Duration { return min(w.Claim/4, 250*time.Millisecond) }

// sweep removes the jobs whose coordinators are gone. What fails is left for the
// next sweep, and a coordinator that was only cut off restores its job.
func (w *Worker) sweep(ctx context.Context, queue pool.Queue) {
	ctx, cancel := w.Link.Within(ctx, pool.RequestTime)
	defer cancel()
	jobs, _ := w.Link.Jobs(ctx)
	for _, job := range jobs {
		asking, cancel := context.WithTimeout(ctx, w.beat())
		_, err := w.Link.RequestWithContext(asking, pool.ReportSubject(job), nil)
		cancel()
		if errors.Is(err, nats.ErrNoResponders) {
			_ = queue.Remove(ctx, job)
			if w.Link.DeleteBucket(ctx, job) == nil {
				w.Log("job %.8s: removed, as it was abandoned", job)
			}
		}
	}
}
