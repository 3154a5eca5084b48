package nats_test

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/nats-io/nats-server/v2/server"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/backends/nats"
	"github.com/lehr-solver/lehr/backends/nats/internal/embedded"
	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/backends/nats/internal/work"
	"github.com/lehr-solver/lehr/internal/version"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

const (
	// longestWait bounds every wait. It allows for a heavily loaded machine.
	longestWait = time.Minute
	// shortClaim is for the tests that wait for a claim to lapse.
	shortClaim = 600 * time.Millisecond
	// gateVariable names the file that the test binary, run as a backend, waits for.
	gateVariable = "TEST_GATE"
	// basicVariable makes it a basic backend instead.
	basicVariable = "TEST_BASIC"
	// hangVariable has it report no progress while it waits, and muteVariable declare none.
	hangVariable = "TEST_HANG"
	muteVariable = "TEST_MUTE"
	// serverVariable makes it a NATS server, and names the file of its settings.
	serverVariable = "TEST_SERVER"
)

func TestMain(m *testing.M) {
	if config := os.Getenv(serverVariable); config != "" {
		s := must(server.NewServer(must(server.ProcessConfigFile(config))))
		if s.Start(); s.ReadyForConnections(longestWait) {
			fmt.Fprintln(os.Stderr, "serving NATS at", s.ClientURL())
			s.WaitForShutdown()
		}
		return
	}
	if os.Getenv(basicVariable) != "" {
		plugins.Serve(basic{})
		return
	}
	if gate := os.Getenv(gateVariable); gate != "" {
		plugins.Serve(gated(gate))
		return
	}
	// No test may reach the server of whoever runs it.
	_ = os.Unsetenv(pool.URLVariable)
	_ = os.Unsetenv(pool.TokenVariable)
	os.Exit(m.Run())
}

// solver is the cpu backend with another Solve.
type solver func(context.Context, *model.Problem, model.Params, func(model.Progress)) (*model.Result, error)

func (solver) Describe(ctx context.Context) (plugins.Info, error) {
	info, err := cpu.New().Describe(ctx)
	if os.Getenv(muteVariable) != "" {
		info.Capabilities = slices.DeleteFunc(info.Capabilities, func(c plugins.Capability) bool { return c == plugins.Progress })
	}
	return info, err
}

func (s solver) Solve(ctx context.Context, p *model.Problem, q model.Params, progress func(model.Progress)) (*model.Result, error) {
	return s(ctx, p, q, progress)
}

// basic can count sweeps and no more, and refuses whatever else it is asked for.
type basic struct{}

func (basic) Describe(context.Context) (plugins.Info, error) {
	return plugins.Info{Name: "basic", Encodings: []model.Encoding{model.Binary}, Capabilities: []plugins.Capability{plugins.SweepLimit}}, nil
}

func (b basic) Solve(ctx context.Context, p *model.Problem, q model.Params, _ func(model.Progress)) (*model.Result, error) {
	info, _ := b.Describe(ctx)
	if err := info.Check(p, q); err != nil {
		return nil, err
	}
	return cpu.New().Solve(ctx, p, q, nil)
}

// gated stays in the middle of a solve until a file exists or the time is up, and
// costs no time there.
func gated(gate string) solver {
	return func(ctx context.Context, p *model.Problem, q model.Params, progress func(model.Progress)) (*model.Result, error) {
		began, limit := time.Now(), q.TimeLimit
		if limit > 0 {
			q.Sweeps, q.TimeLimit = 1, 0
		}
		result, err := cpu.New().Solve(ctx, p, q, nil)
		if err != nil {
			return nil, err
		}
		report := model.Progress{Energy: result.Solutions[0].Energy, State: result.Solutions[0].State}
		for ; ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
			if _, closed := os.Stat(gate); closed == nil {
				return result, nil
			}
			if limit > 0 && time.Since(began) > limit {
				result.Stop = model.StopTime
				return result, nil
			}
			if report.Sweeps++; report.Sweeps == 1 || os.Getenv(hangVariable) == "" {
				progress(report)
			}
			report.State = nil
		}
		return nil, ctx.Err()
	}
}

// site is a server, and the nats backend set to use it.
type site struct {
	t       testing.TB
	options map[string]string
	claim   time.Duration
	joined  int
}

func siteAt(t testing.TB, url string) *site {
	return &site{t: t, claim: 10 * time.Second, options: map[string]string{"url": url}}
}

// newSite starts a server in this process, with cpu workers.
func newSite(t *testing.T, workers int) *site {
	t.Helper()
	server, err := embedded.Serve("127.0.0.1:0", pool.Access{}, t.Logf)
	check(t, err)
	t.Cleanup(server.Close)
	s := siteAt(t, server.URL)
	for range workers {
		s.join(cpu.New(), nil)
	}
	return s
}

func (s *site) connect() *pool.Link {
	s.t.Helper()
	access, err := pool.NewAccess(s.options)
	check(s.t, err)
	link, err := access.Connect("test")
	check(s.t, err)
	s.t.Cleanup(link.Close)
	return link
}

// join starts a worker in this process, after adjust has seen it.
func (s *site) join(backend plugins.Backend, adjust func(*pool.Member)) {
	s.t.Helper()
	ready, done := make(chan struct{}), make(chan struct{})
	w := &work.Worker{
		Link: s.connect(), Backend: backend, Claim: s.claim, Threads: 1,
		Member: pool.Member{Name: fmt.Sprint("w", s.joined), Release: version.Release, Backend: "test", Slots: 1, Lockstep: true, Constraints: true},
		Log: func(format string, args ...any) {
			s.t.Logf(format, args...)
			if strings.HasPrefix(format, "ready") {
				close(ready)
			}
		},
	}
	if adjust != nil {
		adjust(&w.Member)
	}
	go func() {
		defer close(done)
		if err := w.Run(s.t.Context(), s.t.Context()); err != nil {
			s.t.Error(err)
		}
	}()
	s.t.Cleanup(func() { <-done })
	select {
	case <-ready:
	case <-done:
		s.t.FailNow()
	}
	if w.Member.Release == version.Release {
		s.count()
	}
}

// count has solves expect one more worker, so that they split as the test means.
func (s *site) count() {
	s.joined++
	s.options["workers"] = fmt.Sprint(s.joined)
}

func (s *site) Describe(ctx context.Context) (plugins.Info, error) { return nats.New().Describe(ctx) }

func (s *site) Solve(ctx context.Context, p *model.Problem, q model.Params, progress func(model.Progress)) (*model.Result, error) {
	options := maps.Clone(s.options)
	maps.Copy(options, q.Options)
	q.Options = options
	ctx, cancel := context.WithTimeout(ctx, longestWait)
	defer cancel()
	return nats.New().Solve(ctx, p, q, progress)
}

func (s *site) solve(p *model.Problem, q model.Params) *model.Result {
	s.t.Helper()
	result, err := s.Solve(s.t.Context(), p, q, nil)
	check(s.t, err)
	return result
}

// awaitEmpty waits until the server holds no bucket and no task.
func (s *site) awaitEmpty() {
	s.t.Helper()
	link := s.connect()
	eventually(s.t, "the server is empty", func() bool {
		jobs, err := link.Jobs(s.t.Context())
		stream, absent := link.JS.Stream(s.t.Context(), link.Queue(version.Release).Stream)
		return err == nil && len(jobs) == 0 && absent == nil && stream.CachedInfo().State.Msgs == 0
	})
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for began := time.Now(); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Since(began) > longestWait {
			t.Fatalf("still not true: %s", what)
		}
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func glass(n int) *model.Problem {
	return walktest.Kind{Encoding: model.Binary, Storage: "sparse", Values: "byte"}.Problem(rand.New(rand.NewPCG(7, uint64(n))), n, 0)
}

// sameAsLocal holds a result against that of the cpu backend.
func sameAsLocal(t testing.TB, p *model.Problem, q model.Params, got *model.Result) {
	t.Helper()
	q.Options = nil
	want, err := cpu.New().Solve(t.Context(), p, q, nil)
	check(t, err)
	view := func(r model.Result) model.Result {
		r.Elapsed, r.Idle, r.Trace, r.Solutions = 0, 0, nil, nil
		return r
	}
	// The protocol does not tell an empty list, such as one rung's rates, from none.
	if diff := cmp.Diff(view(*want), view(*got), cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("with %+v (-local +nats):\n%s", q, diff)
	}
	if !slices.EqualFunc(want.Solutions, got.Solutions, func(a, b model.Solution) bool { return a.Energy == b.Energy && slices.Equal(a.State, b.State) }) {
		t.Errorf("with %+v, the solutions differ from the local ones: best %v, want %v", q, got.Solutions[0].Energy, want.Solutions[0].Energy)
	}
}

// replays requires that the sweeps of a result repeat it on the cpu backend.
func replays(t *testing.T, p *model.Problem, q model.Params, got *model.Result) {
	t.Helper()
	if got.Sweeps == 0 {
		t.Fatalf("a search that stopped (%v) has no sweeps to replay", got.Stop)
	}
	q.Sweeps, q.TimeLimit, q.Target = got.Sweeps, 0, nil
	replayed := *got
	replayed.Stop = model.StopSweeps
	sameAsLocal(t, p, q, &replayed)
}

// budgets covers every step-th kind of problem, with searches of every shape.
func budgets(step int, visit func(*model.Problem, model.Params)) {
	rng := rand.New(rand.NewPCG(3, 4))
	for k, kind := range walktest.Kinds() {
		if k%step != 0 {
			continue
		}
		p := kind.Problem(rng, 24, 3)
		q := model.Params{Seed: rng.Uint64(), Sweeps: 9, Schedule: model.Schedule(rng.IntN(3)), Ladders: 3 + rng.IntN(3), Replicas: 5 + rng.IntN(12)}
		switch k / step % 5 {
		case 0:
			q.EveryReplica = true
		case 1:
			q.Samples, q.FirstLadder = 6, 2
		case 2:
			q.Ladders, q.Replicas = 0, 0
		case 3:
			q.Initial, q.EveryReplica = [][]int32{make([]int32, p.N), make([]int32, p.N)}, true
			for i := range 3 {
				q.Initial[0][i], q.Initial[1][p.N-1-i] = 1, 1
			}
		}
		visit(p, q)
	}
}
