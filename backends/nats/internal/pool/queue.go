package pool

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// RequestTime bounds a small request to the server.
const RequestTime = 5 * time.Second

const consumerName = "workers"

// queueBytes is the size of the queue where an account demands one. It is taken from
// what jobs can use, and holds some 400 tasks; any more wait for their turn.
const queueBytes = 256 << 10

// Queue is the work queue of one release.
type Queue struct {
	link *Link
	// Stream is its name in JetStream.
	Stream string
	prefix string
}

// Queue names the queue of a release, which need not exist yet.
func (l *Link) Queue(release string) Queue {
	token := strings.ReplaceAll(release, ".", "_")
	return Queue{link: l, Stream: "lehr-tasks-" + token, prefix: "lehr.task." + token + "."}
}

// Create makes the queue if need be. A task goes to another worker when its own
// has been silent for the time of a claim.
func (q Queue) Create(ctx context.Context, claim time.Duration) (jetstream.Consumer, error) {
	if err := q.Ensure(ctx); err != nil {
		return nil, err
	}
	ctx, cancel := q.link.Within(ctx, RequestTime)
	defer cancel()
	return q.link.JS.CreateOrUpdateConsumer(ctx, q.Stream, jetstream.ConsumerConfig{
		Durable: consumerName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: claim, MaxAckPending: -1, MaxWaiting: 1 << 16,
	})
}

// Ensure makes the stream of the queue exist, on as many servers as it should.
func (q Queue) Ensure(ctx context.Context) error {
	config := jetstream.StreamConfig{Name: q.Stream, Subjects: []string{q.prefix + ">"}, Retention: jetstream.WorkQueuePolicy}
	_, err := q.link.ensure(ctx, config)
	if hasCode(err, codeMaxBytesRequired) {
		config.MaxBytes = queueBytes
		_, err = q.link.ensure(ctx, config)
	}
	return err
}

// Info returns the state of the queue.
func (q Queue) Info(ctx context.Context) (*jetstream.ConsumerInfo, error) {
	ctx, cancel := q.link.Within(ctx, 500*time.Millisecond) // A queue without a leader is silent.
	defer cancel()
	consumer, err := q.link.JS.Consumer(ctx, q.Stream, consumerName)
	if err != nil {
		return nil, err
	}
	return consumer.CachedInfo(), nil
}

// Unsteady reports whether an error of Info is that of a cluster in an election.
func Unsteady(err error) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	return ok && api.Code >= 500 && !LacksJetStream(err) || errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled)
}

// Add puts in the queue those tasks that it does not hold.
func (q Queue) Add(ctx context.Context, tasks []Task) error {
	ctx, cancel := q.link.Within(ctx, RequestTime)
	defer cancel()
	receipts := make([]jetstream.PubAckFuture, len(tasks))
	for k, t := range tasks {
		data, err := json.Marshal(t)
		if err != nil {
			return err
		}
		if receipts[k], err = q.link.JS.PublishAsync(fmt.Sprintf("%s%s.%d", q.prefix, t.Job, t.Number), data); err != nil {
			return err
		}
	}
	for _, receipt := range receipts {
		select {
		case <-receipt.Ok():
		case err := <-receipt.Err():
			if unlessHeld(err) != nil {
				return err
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// Remove takes what is left of a job out of the queue.
func (q Queue) Remove(ctx context.Context, job string) error {
	stream, err := q.link.JS.Stream(ctx, q.Stream)
	if err != nil {
		return err
	}
	return stream.Purge(ctx, jetstream.WithPurgeSubject(q.prefix+job+".*"))
}
