package nats_test

import (
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/internal/version"
	"github.com/lehr-solver/lehr/internal/wire"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

func TestBudgetGivesTheLocalBits(t *testing.T) {
	s := newSite(t, 2)
	s.join(cpu.New(), func(m *pool.Member) { m.Slots = 2 })
	budgets(7, func(p *model.Problem, q model.Params) { sameAsLocal(t, p, q, s.solve(p, q)) })
	s.awaitEmpty()
}

func TestBudgetAndTargetStopWhereALocalSearchDoes(t *testing.T) {
	s, p := newSite(t, 3), glass(200)
	for seed := range uint64(5) {
		q := model.Params{Seed: seed, Ladders: 5, Replicas: 20, Sweeps: 40 + 30*int64(seed)}
		q.Target = &s.solve(p, q).Solutions[0].Energy
		q.Sweeps, q.EveryReplica = 3000, seed == 3
		sameAsLocal(t, p, q, s.solve(p, q))
	}
}

func TestLargeProblemsAndAnswersGoInChunks(t *testing.T) {
	s, p := newSite(t, 2), glass(40_000)
	q := model.Params{Sweeps: 1, Ladders: 2, Replicas: 16, EveryReplica: true}
	sameAsLocal(t, p, q, s.solve(p, q))
	s.awaitEmpty()
}

func TestLongCoolingReachesTheWorkers(t *testing.T) {
	s, p := newSite(t, 2), glass(10)
	q := model.Params{Sweeps: 20, Ladders: 2, EveryReplica: true, Schedule: model.Anneal, AnnealSweeps: 80_000}
	for k := range q.AnnealSweeps {
		q.Cooling = append(q.Cooling, 7/float64(k+3))
	}
	sameAsLocal(t, p, q, s.solve(p, q))
}

func TestConvergedSearchReplays(t *testing.T) {
	s, p := newSite(t, 3), glass(60)
	for seed := range uint64(3) {
		q := model.Params{Seed: seed, Ladders: 4, Options: map[string]string{"replay": "always"}}
		result := s.solve(p, q)
		if result.Stop != model.StopConverged {
			t.Fatalf("stopped (%v), want converged", result.Stop)
		}
		replays(t, p, q, result)
	}
}

// paced makes the cpu backend seem to run one sweep in each period.
func paced(period time.Duration) solver {
	return func(ctx context.Context, p *model.Problem, q model.Params, _ func(model.Progress)) (*model.Result, error) {
		stop := model.StopSweeps
		if most := max(int64(q.TimeLimit/period), 1); q.Sweeps == 0 {
			q.Sweeps, stop = most, model.StopTime
		}
		q.TimeLimit = 0
		result, err := cpu.New().Solve(ctx, p, q, nil)
		if err == nil {
			result.Stop, result.Elapsed = stop, time.Duration(q.Sweeps)*period
		}
		return result, err
	}
}

// together holds back the first n solves until all have begun, so that no worker
// takes two shares.
func together(n int) func(solver) solver {
	var arrived atomic.Int32
	all := make(chan struct{})
	return func(next solver) solver {
		return func(ctx context.Context, p *model.Problem, q model.Params, progress func(model.Progress)) (*model.Result, error) {
			if arrived.Add(1) == int32(n) {
				close(all)
			}
			select {
			case <-all:
			case <-ctx.Done():
			}
			return next(ctx, p, q, progress)
		}
	}
}

func TestClockOnUnequalWorkers(t *testing.T) {
	for _, replay := range []string{"auto", "always"} {
		s, p, meet := newSite(t, 0), glass(200), together(2)
		s.join(meet(paced(time.Second)), nil)
		s.join(meet(paced(time.Second/3)), nil)
		q := model.Params{Ladders: 5, TimeLimit: time.Minute, Persist: true, Options: map[string]string{"replay": replay}}
		result := s.solve(p, q)
		if result.Stop != model.StopTime || result.Ladders != 5 {
			t.Fatalf("stopped (%v) with %d ladders, want the time limit and 5", result.Stop, result.Ladders)
		}
		if replay == "always" {
			if replays(t, p, q, result); result.Sweeps < 40 || result.Sweeps > 60 {
				t.Errorf("ran %d sweeps, when the slower worker has time for 60", result.Sweeps)
			}
		} else if result.Sweeps != 0 {
			t.Errorf("claims that %d sweeps replay ladders that ran unequally far", result.Sweeps)
		}
	}
}

func TestCancelAndTargetReachEveryWorker(t *testing.T) {
	for _, want := range []model.Stop{model.StopCancelled, model.StopTarget} {
		s, p, meet := newSite(t, 0), glass(30), together(3)
		var stopped atomic.Int32
		for range 3 {
			s.join(meet(func(ctx context.Context, p *model.Problem, q model.Params, progress func(model.Progress)) (*model.Result, error) {
				q.Sweeps, q.Target = 3, nil
				result, err := cpu.New().Solve(context.WithoutCancel(ctx), p, q, nil)
				if err != nil {
					return nil, err
				}
				progress(model.Progress{Sweeps: 3, Energy: result.Solutions[0].Energy, State: result.Solutions[0].State})
				if result.Stop = model.StopTarget; q.FirstLadder != 1 || want != model.StopTarget {
					<-ctx.Done()
					result.Stop = model.StopCancelled
				}
				stopped.Add(1)
				return result, nil
			}), nil)
		}
		ctx, cancel := context.WithCancel(t.Context())
		result, err := s.Solve(ctx, p, model.Params{Ladders: 3, Persist: true, Target: new(1e9)}, func(model.Progress) {
			if want == model.StopCancelled {
				cancel()
			}
		})
		cancel()
		if check(t, err); result.Stop != want {
			t.Errorf("stopped (%v), want %v", result.Stop, want)
		}
		eventually(t, "every worker has stopped", func() bool { return stopped.Load() == 3 })
	}
}

func TestSolvesQueueForBusyWorkers(t *testing.T) {
	s := newSite(t, 2)
	var all sync.WaitGroup
	results := make([]*model.Result, 6)
	q := model.Params{Sweeps: 50, Ladders: 3}
	for k := range results {
		all.Go(func() {
			var err error
			if results[k], err = s.Solve(t.Context(), glass(50+k), q, nil); err != nil {
				t.Error(err)
			}
		})
	}
	if all.Wait(); !t.Failed() {
		for k, result := range results {
			sameAsLocal(t, glass(50+k), q, result)
		}
	}
}

func wantError(t *testing.T, err, kind error, words ...string) {
	t.Helper()
	if err == nil || kind != nil && !errors.Is(err, kind) {
		t.Fatalf("the error is %v, want one of the kind %v", err, kind)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("%q does not say %q", err, word)
		}
	}
}

func (s *site) try(options map[string]string) error {
	_, err := s.Solve(s.t.Context(), glass(10), model.Params{Sweeps: 1, Options: options}, nil)
	return err
}

func TestMissingAndUnfitWorkers(t *testing.T) {
	s := newSite(t, 0)
	wantError(t, s.try(nil), plugins.ErrUnavailable, "no worker", "lehr worker")

	s.join(cpu.New(), func(m *pool.Member) { m.Release = "9.9.9" })
	wantError(t, s.try(nil), plugins.ErrUnavailable, "release 9.9.9", "release "+version.Release)

	s.join(cpu.New(), nil)
	check(t, s.try(nil))
	wantError(t, s.try(map[string]string{"workers": "2", "patience": "100ms"}), plugins.ErrUnavailable, "1 of 2 workers")

	s.join(cpu.New(), func(m *pool.Member) { m.Lockstep = false })
	wantError(t, s.try(nil), plugins.ErrUnavailable, "not in lockstep", "replay")
	check(t, s.try(map[string]string{"replay": "never"}))
}

func TestFailingBackends(t *testing.T) {
	failing := func(err error, times int32) solver {
		var calls atomic.Int32
		return func(ctx context.Context, p *model.Problem, q model.Params, progress func(model.Progress)) (*model.Result, error) {
			if calls.Add(1) <= times {
				return nil, err
			}
			return cpu.New().Solve(ctx, p, q, progress)
		}
	}
	lying := func(context.Context, *model.Problem, model.Params, func(model.Progress)) (*model.Result, error) {
		return &model.Result{Solutions: []model.Solution{{State: []int32{7}}}}, nil
	}
	try := func(backend solver) error {
		s := newSite(t, 0)
		s.claim = shortClaim
		s.join(backend, nil)
		return s.try(nil)
	}
	check(t, try(failing(errors.New("the device fell off the bus"), 1)))
	wantError(t, try(failing(model.ErrTooLarge, 100)), model.ErrTooLarge, "worker w0")
	wantError(t, try(lying), nil, "worker w0 sent a wrong answer")
}

// TestWorkersValidate plays a coordinator whose tasks are at fault.
func TestWorkersValidate(t *testing.T) {
	s := newSite(t, 0)
	s.claim = shortClaim
	s.join(solver(func(context.Context, *model.Problem, model.Params, func(model.Progress)) (*model.Result, error) {
		t.Error("a bad task reached the backend")
		return nil, model.ErrInvalid
	}), func(m *pool.Member) { m.Slots = 5 })
	link, ctx, job := s.connect(), t.Context(), strings.Repeat("A", 26)
	reports, err := link.SubscribeSync(pool.ReportSubject(job))
	check(t, err)
	objects := map[pool.Object][][]byte{}
	store := func(p *model.Problem, spoil int) pool.Object {
		pieces, err := (&wire.Request{Problem: p}).Pieces()
		check(t, err)
		pieces = pieces[:len(pieces)-spoil]
		object := pool.NewObject(pieces...)
		objects[object] = pieces
		return object
	}
	stray, misnamed := glass(10), pool.NewObject([]byte("one thing"))
	stray.Sparse.Add(0, 10, 1)
	objects[misnamed] = [][]byte{[]byte("any other")}
	tasks := []pool.Task{
		{Job: "misnamed"},
		{Job: job, Number: 0, Problem: store(stray, 0)},
		{Job: job, Number: 1, Problem: store(glass(10), 1)},
		{Job: job, Number: 2, Problem: store(glass(10), 0), Params: model.Params{Replicas: -1}},
		{Job: job, Number: 3, Problem: misnamed},
	}
	check(t, link.Store(ctx, job, objects))
	check(t, link.Queue(version.Release).Add(ctx, tasks))
	for open := map[int]string{0: "10", 1: "size", 2: "replicas", 3: "hash"}; len(open) > 0; {
		m, err := reports.NextMsg(time.Minute)
		check(t, err)
		check(t, m.Respond([]byte("{}")))
		if report, _ := pool.ParseReport(m.Data); report.Error != nil {
			wantError(t, report.Error, model.ErrInvalid, open[report.Task])
			delete(open, report.Task)
		}
	}
	check(t, reports.Unsubscribe())
	s.awaitEmpty()
}
