package work

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/proto"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/internal/wire"
	"github.com/lehr-solver/lehr/model"
)

// These are the reasons to drop a task without an answer.
var (
	errEnded     = errors.New("the job has ended")
	errAbandoned = errors.New("the job was abandoned")
)

// outage is the number of claims for which a task runs on without word from its
// coordinator, in the hope that the server comes back.
const outage = 12

// task is one delivery of a pool.Task.
type task struct {
	pool.Task
	w *Worker
	// drop ends the task, and wake has it report now.
	drop context.CancelCauseFunc
	wake chan struct{}

	// order is the latest, from the time heard. missed is when the server first
	// said since then that nobody listens.
	order         pool.Order
	heard, missed time.Time
	// nextState spaces out states that take long to send.
	nextState time.Time

	pulse pulse

	mu sync.Mutex
	// progress has a State until the coordinator has that one or a better.
	progress model.Progress
	rank     ranking.Rank // of that state
}

// handle sees a delivery to its end, and reports whether this worker was up to it.
// Acknowledgements go unchecked: a lost one only has the task delivered again.
func (w *Worker) handle(ctx context.Context, delivery jetstream.Msg) bool {
	parsed, err := pool.ParseTask(delivery.Data())
	if err != nil {
		w.Log("discarded a malformed task: %v", err)
		_ = delivery.Term()
		return true
	}
	ctx, drop := context.WithCancelCause(ctx)
	t := &task{Task: parsed, w: w, drop: drop, wake: make(chan struct{}, 1), heard: time.Now()}
	t.pulse.allow(w.Claim, parsed.Problem, delivery)
	var keeper sync.WaitGroup
	keeper.Go(func() { t.keep(ctx, delivery) })
	err = t.run(ctx)
	drop(nil)
	keeper.Wait()
	switch {
	case err == nil:
		_ = delivery.Ack()
	case errors.Is(err, errEnded) || errors.Is(err, errAbandoned):
		t.log("dropped: %v", err)
		_ = delivery.Ack()
	default:
		t.log("given back: %v", err)
		_ = delivery.NakWithDelay(w.beat())
		return false
	}
	return true
}

// keep renews the claim for as long as the task makes progress. One that has stalled
// runs on, since it may only be slow, and the first answer counts.
func (t *task) keep(ctx context.Context, delivery jetstream.Msg) {
	for told := false; pool.Pause(ctx, t.w.beat()); {
		if !t.pulse.stalled() {
			_ = delivery.InProgress()
		} else if !told {
			told = true
			t.log("the backend has stopped reporting progress, so another worker may take over")
		}
	}
}

func (t *task) log(format string, args ...any) {
	t.w.Log("job %.8s task %d: %s", t.Job, t.Number, fmt.Sprintf(format, args...))
}

func (t *task) run(ctx context.Context) error {
	calls, err := t.w.Link.Subscribe(pool.CallSubject(t.Job), func(m *nats.Msg) {
		if len(m.Data) > 0 {
			t.drop(errEnded)
		}
		t.reportSoon()
	})
	if err != nil {
		return err
	}
	defer calls.Unsubscribe() //nolint:errcheck // It fails only once closed.

	switch err := t.send(ctx, pool.Report{Kind: pool.Claim}); {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, nats.ErrNoResponders):
		return errAbandoned
	case err != nil:
		return fmt.Errorf("its coordinator does not answer: %w", err)
	case t.order.Stop:
		return nil
	}

	solving, stop := context.WithCancel(ctx)
	defer stop()
	outcome := make(chan pool.Report, 1)
	go func(left time.Duration) { outcome <- t.solve(solving, left) }(t.order.Left)
	for {
		select {
		case report := <-outcome:
			return t.deliver(ctx, report)
		case <-t.wake:
		case <-time.After(t.w.beat()):
		}
		t.sendBeat(ctx)
		if t.order.Stop {
			stop()
		}
	}
}

func (t *task) reportSoon() {
	select {
	case t.wake <- struct{}{}:
	default:
	}
}

// solve returns the task's last report.
func (t *task) solve(ctx context.Context, left time.Duration) pool.Report {
	began, params := time.Now(), t.Params
	failed := func(kind pool.Kind, err error) pool.Report {
		if ctx.Err() != nil {
			return pool.Report{Kind: pool.Answer}
		}
		return pool.Report{Kind: kind, Error: pool.NewRemoteError(err)}
	}
	p, cached, err := t.w.cache.get(t.Problem, func() (*model.Problem, error) {
		stored, err := t.fetch(ctx, t.Problem)
		if err != nil {
			return nil, err
		}
		return stored.Problem, stored.Problem.Validate()
	})
	if err == nil && t.Initial != nil {
		var stored *wire.Request
		if stored, err = t.fetch(ctx, *t.Initial); err == nil {
			params.Initial, params.Cooling = stored.Params.Initial, stored.Params.Cooling
		}
	}
	if err != nil {
		return failed(pool.Setback, fmt.Errorf("fetching the problem: %w", cmp.Or(t.w.Link.Denied(), err)))
	}
	if err := params.Validate(p); err != nil {
		return failed(pool.Failure, err)
	}

	// The backend's options are for this machine's owner to set.
	params.Options = nil
	if most := t.w.Threads; most > 0 && (params.Threads == 0 || params.Threads > most) {
		params.Threads = most
	}
	if !t.w.Member.Walks(p) {
		// Such a backend may know nothing of ladders, and repeat another share's search.
		params.Seed += uint64(params.FirstLadder) * 0x9e3779b97f4a7c15
	}
	if left > 0 {
		params.TimeLimit = max(left-time.Since(began), 1)
	}
	t.log("started at ladder %d, on %d variables (%s)", params.FirstLadder, p.N, map[bool]string{true: "cached", false: "fetched"}[cached])
	t.pulse.watch(t.w.Reports)
	result, err := t.w.Backend.Solve(ctx, p, params, func(report model.Progress) { t.note(p, report) })
	t.pulse.watch(false)
	if err != nil {
		return failed(pool.Failure, err)
	}
	body, err := proto.Marshal(wire.EncodeResult(result))
	if err != nil {
		return failed(pool.Failure, err)
	}
	t.log("finished (%v) after %d sweeps in %v", result.Stop, result.Sweeps, time.Since(began).Round(time.Millisecond))
	return pool.Report{Kind: pool.Answer, Body: body}
}

func (t *task) fetch(ctx context.Context, o pool.Object) (*wire.Request, error) {
	return pool.Get(ctx, t.w.Link, t.Job, o, func(r io.Reader) (*wire.Request, error) { return wire.ReadRequest(r, o.Size) })
}

// note takes the backend's progress, and never keeps it waiting on the network.
func (t *task) note(problem *model.Problem, p model.Progress) {
	t.pulse.note(p)
	t.mu.Lock()
	defer t.mu.Unlock()
	if p.State == nil {
		t.progress.Sweeps = p.Sweeps
		return
	}
	t.progress, t.rank = p, ranking.Of(problem, model.Solution{State: p.State, Energy: p.Energy})
	t.reportSoon()
}

func (t *task) sendBeat(ctx context.Context) {
	t.mu.Lock()
	if t.order.Best != nil && !t.rank.Beats(*t.order.Best) {
		t.progress.State = nil
	}
	p, began := t.progress, time.Now()
	t.mu.Unlock()
	if began.Before(t.nextState) {
		p.State = nil
	}
	body, err := proto.Marshal(wire.EncodeProgress(p))
	if err == nil {
		err = t.send(ctx, pool.Report{Kind: pool.Beat, Stalled: t.pulse.stalled(), Body: body})
	}
	if p.State != nil {
		t.nextState = began.Add(10 * time.Since(began))
		if err != nil {
			t.nextState = time.Now().Add(t.w.Claim)
		}
	}
}

// deliver sends the last report until it has arrived or the task is dropped.
func (t *task) deliver(ctx context.Context, report pool.Report) error {
	for ctx.Err() == nil {
		if t.send(ctx, report) != nil {
			pool.Pause(ctx, t.w.beat())
		} else if report.Error != nil {
			return report.Error
		} else {
			return nil
		}
	}
	// The job often ends on this very answer, before its receipt is read.
	if cause := context.Cause(ctx); len(report.Body) == 0 || !errors.Is(cause, errEnded) {
		return cause
	}
	return nil
}

// send makes a report and takes the next order. It drops a task whose coordinator
// has been away for too long.
func (t *task) send(ctx context.Context, report pool.Report) error {
	err := t.exchange(ctx, report)
	now := time.Now()
	switch {
	case err == nil:
		t.heard, t.missed = now, time.Time{}
	case now.Sub(t.heard) > outage*t.w.Claim:
		t.drop(errAbandoned)
	case !errors.Is(err, nats.ErrNoResponders):
		t.missed = time.Time{}
	case t.missed.IsZero():
		t.missed = now
	case now.Sub(t.missed) > t.w.Claim:
		t.drop(errAbandoned)
	}
	return err
}

func (t *task) exchange(ctx context.Context, report pool.Report) error {
	if body, size := report.Body, t.w.Link.ChunkSize(); len(body) > size {
		whole := pool.NewObject(body)
		if err := pool.Transfer(ctx, whole.Chunks(size), func(ctx context.Context, k int) ([]byte, error) {
			return t.request(ctx, pool.Report{Kind: pool.Chunk, Chunk: k, Body: body[k*size : min((k+1)*size, len(body))]})
		}, nil); err != nil {
			return err
		}
		report.Chunked, report.Body = &whole, nil
	}
	reply, err := t.request(ctx, report)
	if err != nil {
		return err
	}
	t.order = pool.Order{}
	return json.Unmarshal(reply, &t.order)
}

func (t *task) request(ctx context.Context, report pool.Report) ([]byte, error) {
	report.Task, report.Worker = t.Number, t.w.Member
	data, err := report.Encode()
	if err != nil {
		return nil, err
	}
	// The time of a claim may be too short for a body on a slow link.
	wait := t.w.Claim + pool.RequestTime*time.Duration(len(report.Body))/time.Duration(t.w.Link.ChunkSize())
	ctx, cancel := t.w.Link.Within(ctx, wait)
	defer cancel()
	reply, err := t.w.Link.RequestWithContext(ctx, pool.ReportSubject(t.Job), data)
	if err != nil {
		return nil, err
	}
	return reply.Data, nil
}
