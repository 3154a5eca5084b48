package nats

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"time"

	natsio "github.com/nats-io/nats.go"
	"google.golang.org/protobuf/proto"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/internal/wire"
	pb "github.com/lehr-solver/lehr/internal/wire/backendv1"
	"github.com/lehr-solver/lehr/model"
)

// A task that brings down whoever runs it must not go round for ever.
const (
	mostFailures = 3
	mostClaims   = 10
)

// receive replies to a report. The worker repeats one that gets no reply.
func (j *job) receive(m *natsio.Msg) {
	report, err := pool.ParseReport(m.Data)
	if err != nil {
		// Workers send an empty message to see whether the job is alive.
		_ = m.Respond(nil)
		return
	}
	order, urgent, whole := j.take(report)
	if !whole {
		_ = m.Respond(nil) // That is no order, so the worker sends it all again.
		return
	}
	if data, err := json.Marshal(order); err == nil {
		_ = m.Respond(data)
	}
	if urgent {
		select {
		case j.changed <- struct{}{}:
		default:
		}
	}
}

// take acts on a report, and says whether the round needs a look at once. A report
// whose chunks have not all arrived is not whole.
func (j *job) take(report pool.Report) (order pool.Order, urgent, whole bool) {
	j.mu.Lock()
	defer j.mu.Unlock()
	r := j.round
	t := r.find(report.Task)
	if t == nil || t.done {
		return pool.Order{Stop: true}, false, true
	}
	// To start a share over once the time is up would only hide that it was lost.
	if report.Kind == pool.Claim && t.claims > 0 && r.spent() && j.best != nil && !j.params.EveryReplica {
		return pool.Order{Stop: true}, false, true
	}
	if report.Chunked != nil {
		if report.Body = t.join(report.Worker.Name); pool.NewObject(report.Body) != *report.Chunked {
			return order, false, false
		}
	}
	hadBest := j.best != nil
	if err := j.apply(r, t, report); err != nil && r.err == nil {
		r.err = err
	}
	order.Stop = r.stopped
	if !r.deadline.IsZero() {
		order.Left = max(time.Until(r.deadline), 1)
	}
	if j.best != nil {
		order.Best = new(j.rank)
	}
	return order, r.err != nil || t.done || !hadBest && j.best != nil, true
}

// join takes the chunks that a worker has sent.
func (t *task) join(worker string) (body []byte) {
	chunks := t.chunks[worker]
	delete(t.chunks, worker)
	for k := range len(chunks) {
		body = append(body, chunks[k]...)
	}
	return body
}

func (j *job) apply(r *round, t *task, report pool.Report) (err error) {
	who := report.Worker.Name
	t.heard, t.stalled = time.Now(), report.Stalled
	switch report.Kind {
	case pool.Claim:
		if r.stopped {
			t.done = !t.running
			return nil
		}
		t.running, t.started, j.foreign = true, time.Since(j.began), j.foreign || !report.Worker.Walks(j.problem)
		if t.claims++; t.claims == 1 {
			t.firstClaim = t.heard
		}
		// A server that comes and goes can use up the claims in moments.
		if t.claims > mostClaims && time.Since(t.firstClaim) > j.Patience {
			return errors.Join(fmt.Errorf("%d tries at the same ladders were all lost; see the logs of the workers", t.claims-1), t.fault)
		}
		return j.admit(report.Worker)
	case pool.Chunk:
		// The first chunk arrives before the others are sent.
		if report.Chunk == 0 || t.chunks[who] == nil {
			t.chunks[who] = map[int][]byte{}
		}
		t.chunks[who][report.Chunk] = report.Body
	case pool.Beat:
		t.running = true
		err = j.takeProgress(report.Body)
	case pool.Answer:
		// A worker is only stopped short of an answer by this round's order.
		t.done = len(report.Body) > 0 || r.stopped
		if len(report.Body) > 0 {
			err = j.takeAnswer(t, report.Body)
		}
	case pool.Failure, pool.Setback:
		if report.Error == nil {
			return fmt.Errorf("worker %s failed without a reason", who)
		}
		t.running, t.heard, t.fault = false, time.Time{}, fmt.Errorf("worker %s: %w", who, report.Error)
		// The next worker may have the memory or the device that this one lacks.
		if report.Kind == pool.Failure || errors.Is(t.fault, model.ErrTooLarge) {
			t.failures++
		}
		if t.failures == mostFailures || errors.Is(t.fault, model.ErrInvalid) {
			return t.fault
		}
	}
	if err != nil {
		// The cause is not wrapped, as the user's input is not at fault.
		return errors.New("worker " + who + " sent a wrong answer: " + err.Error())
	}
	return nil
}

func (j *job) takeProgress(body []byte) error {
	var message pb.Progress
	if err := proto.Unmarshal(body, &message); err != nil {
		return err
	}
	p, err := wire.DecodeProgress(&message)
	j.sweeps = max(j.sweeps, p.Sweeps)
	if err != nil || p.State == nil {
		return err
	}
	return j.offer(model.Solution{State: p.State, Energy: p.Energy})
}

func (j *job) takeAnswer(t *task, body []byte) error {
	var message pb.Result
	if err := proto.Unmarshal(body, &message); err != nil {
		return err
	}
	result, err := wire.DecodeResult(&message)
	if err != nil {
		return err
	}
	if len(result.Solutions) == 0 {
		return errors.New("it has no solution")
	}
	for _, s := range result.Solutions {
		if err := j.offer(s); err != nil {
			return err
		}
	}
	t.answer = &answer{Result: result, started: t.started, rank: ranking.Of(j.problem, result.Solutions[0])}
	j.answers = append(j.answers, t.answer)
	return nil
}

// offer checks that a state fits the encoding, and keeps it if it is the best. Its
// energy was checked by the worker, and is again by a host.
func (j *job) offer(s model.Solution) error {
	if err := j.problem.CheckState(s.State); err != nil {
		return err
	}
	if math.IsNaN(s.Energy) || math.IsInf(s.Energy, 0) {
		return fmt.Errorf("its energy is %v", s.Energy)
	}
	if rank := ranking.Of(j.problem, s); j.best == nil || rank.Beats(j.rank) {
		j.best, j.rank, j.untold = &s, rank, true
	}
	return nil
}
