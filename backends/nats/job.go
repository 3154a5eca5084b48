package nats

import (
	"context"
	"crypto/rand"
	"fmt"
	"sync"
	"time"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/internal/version"
	"github.com/lehr-solver/lehr/internal/wire"
	"github.com/lehr-solver/lehr/model"
)

// job coordinates one solve.
type job struct {
	pool.Settings
	name  string
	link  *pool.Link
	queue pool.Queue
	// claim is how long a silent worker keeps its task.
	claim time.Duration
	// slots is the number in the pool when the solve began.
	slots int

	problem  *model.Problem
	params   model.Params
	progress func(model.Progress)
	began    time.Time
	// objects is what the bucket must hold, and template what all tasks share.
	objects  map[pool.Object][][]byte
	template pool.Task

	// changed wakes the goroutine of Solve after a report, which arrives on another.
	changed chan struct{}
	// mu guards the rest, and the rounds.
	mu    sync.Mutex
	round *round
	// tasks counts those of all rounds, so that a late report matches none.
	tasks int
	// answers holds every answer of every round.
	answers []*answer
	// best is the best state that was reported, and untold is set until progress has
	// had it.
	best   *model.Solution
	rank   ranking.Rank // of best
	untold bool
	sweeps int64
	// foreign is set once a worker that is not lockstep has taken part.
	foreign bool
}

func newJob(link *pool.Link, s pool.Settings, p *model.Problem, params model.Params, progress func(model.Progress), began time.Time) *job {
	return &job{
		Settings: s, name: rand.Text()[:26], link: link, queue: link.Queue(version.Release), claim: time.Second,
		problem: p, params: params, progress: progress, began: began,
		objects: map[pool.Object][][]byte{}, changed: make(chan struct{}, 1),
	}
}

// open starts to listen, which tells the workers that the job is alive.
func (j *job) open() error {
	problem, err := j.addObject(&wire.Request{Problem: j.problem})
	if err != nil {
		return err
	}
	j.template = pool.Task{Job: j.name, Problem: problem}
	if len(j.params.Initial) > 0 || len(j.params.Cooling) > 0 {
		initial, err := j.addObject(&wire.Request{Params: model.Params{Initial: j.params.Initial, Cooling: j.params.Cooling}})
		if err != nil {
			return err
		}
		j.template.Initial = &initial
	}
	_, err = j.link.Subscribe(pool.ReportSubject(j.name), j.receive)
	return err
}

func (j *job) addObject(r *wire.Request) (pool.Object, error) {
	pieces, err := r.Pieces()
	object := pool.NewObject(pieces...)
	j.objects[object] = pieces
	return object, err
}

// post makes the server hold the job's objects and these tasks. It sends nothing
// that is already there.
func (j *job) post(ctx context.Context, tasks []*task) error {
	if err := j.link.Store(ctx, j.name, j.objects); err != nil {
		return fmt.Errorf("storing the problem: %w", err)
	}
	items := make([]pool.Task, len(tasks))
	for k, t := range tasks {
		items[k] = j.template
		items[k].Number, items[k].Params = t.number, t.params
		// The options hold this end's secrets.
		q := &items[k].Params
		q.Options, q.Initial, q.Cooling, q.TimeLimit = nil, nil, nil, 0
	}
	if err := j.queue.Add(ctx, items); err != nil {
		return fmt.Errorf("queueing the ladders: %w", err)
	}
	return nil
}

// close ends the job everywhere. What it fails to remove, the workers do.
func (j *job) close(ctx context.Context) {
	if len(j.objects) == 0 {
		return
	}
	ctx, cancel := j.link.Within(context.WithoutCancel(ctx), 500*time.Millisecond)
	defer cancel()
	_ = j.link.Publish(pool.CallSubject(j.name), []byte("end"))
	_ = j.queue.Remove(ctx, j.name)
	_ = j.link.DeleteBucket(ctx, j.name)
}

// tell passes on the progress, if there is any yet.
func (j *job) tell() {
	j.mu.Lock()
	best, untold, sweeps := j.best, j.untold, j.sweeps
	j.untold = false
	j.mu.Unlock()
	if best == nil || j.progress == nil {
		return
	}
	update := model.Progress{Sweeps: sweeps, Elapsed: time.Since(j.began), Energy: best.Energy}
	if untold {
		update.State = append([]int32{}, best.State...)
	}
	j.progress(update)
}
