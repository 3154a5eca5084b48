package host_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// TestMain lets the test binary also be a plugin, or a host that waits to be
// killed.
func TestMain(m *testing.M) {
	switch {
	case len(os.Args) > 2 && os.Args[1] == "plugin":
		serveFake(os.Args[2])
	case len(os.Args) > 2 && os.Args[1] == "host":
		h := &host.Host{Config: &host.Config{Backends: map[string]host.Profile{"x": {Path: os.Args[2], Args: os.Args[3:]}}}}
		b, err := h.OpenNamed(context.Background(), "x")
		if err != nil {
			panic(err)
		}
		info, _ := b.Describe(context.Background())
		fmt.Println(info.Version)
		time.Sleep(time.Minute)
	default:
		goleak.VerifyTestMain(m)
	}
}

func serveFake(kind string) {
	fmt.Fprintln(os.Stderr, "log of", kind)
	switch kind {
	case "noisy":
		fmt.Println("no CUDA driver")
	case "exits":
		os.Exit(127)
	case "unfit":
		os.Exit(69)
	case "mute":
		time.Sleep(time.Minute)
	case "newer":
		fmt.Println("1|2|unix|/nowhere|grpc")
		time.Sleep(time.Minute)
	case "deaf":
		fmt.Println("1|1|unix|" + os.Getenv("PLUGIN_UNIX_SOCKET_DIR") + "/none|grpc")
		time.Sleep(time.Minute)
	case "stubborn":
		// Neither the end of stdin nor Serve's own exit may be what ends it.
		_ = os.Unsetenv("LEHR_PLUGIN_TOKEN")
		defer time.Sleep(time.Minute)
	}
	plugins.Serve(fake(kind))
}

// fake is a backend of some kind. Its version is its process identifier, and its
// device the variable that its profile names.
type fake string

func (f fake) Describe(context.Context) (plugins.Info, error) {
	info := plugins.Info{
		Name: string(f), Version: strconv.Itoa(os.Getpid()), Device: os.Getenv(os.Getenv("Show")),
		Encodings: []model.Encoding{model.Binary, model.KHot, model.OneHot},
		Capabilities: []plugins.Capability{
			plugins.Seeded, plugins.SweepLimit, plugins.Target, plugins.InitialStates, plugins.Samples, plugins.EveryReplica, plugins.Progress,
		},
		Options: []plugins.Option{{Name: "act"}, {Name: "gap"}, {Name: "mode", Help: "how", Default: "fast", Values: []string{"fast", "slow"}}},
	}
	switch f {
	case "basic":
		info.Encodings, info.Capabilities, info.MaxVariables = info.Encodings[:1], nil, 16
	case "reporting":
		info.Capabilities = []plugins.Capability{plugins.Progress}
	case "lockstep":
		info.Capabilities = append(info.Capabilities, plugins.Lockstep, plugins.Fill)
	case "constrained":
		info.Capabilities = append(info.Capabilities, plugins.Constraints)
	case "no-device":
		return info, fmt.Errorf("%w: no device; plug one in", plugins.ErrUnavailable)
	}
	return info, nil
}

// Solve does what the option "act" says, and by default tries every state.
func (f fake) Solve(ctx context.Context, p *model.Problem, q model.Params, progress func(model.Progress)) (*model.Result, error) {
	act := q.Options["act"]
	if act == "echo" {
		text, _ := json.Marshal(struct{ P, Q any }{p, q})
		return nil, errors.New(string(text))
	}
	if kind, ok := map[string]error{
		"invalid": model.ErrInvalid, "large": model.ErrTooLarge, "unsupported": plugins.ErrUnsupported, "unavailable": plugins.ErrUnavailable,
	}[act]; ok {
		return nil, fmt.Errorf("%w: because", kind)
	}
	solution := func(state []int32) model.Solution { return model.Solution{State: state, Energy: p.Energy(state)} }
	first := solution(firstState(p))
	result := &model.Result{Solutions: []model.Solution{first}}
	report := func() { progress(model.Progress{Sweeps: 7, Energy: first.Energy, State: first.State}) }
	if rest, ok := strings.CutPrefix(act, "report+"); ok {
		act = rest
		report()
	}
	switch act {
	case "":
		result.Solutions[0] = optimum(p)
	case "first":
	case "crash":
		<-time.After(300 * time.Millisecond) // Lets a report leave the process.
		fmt.Fprintln(os.Stderr, "device on fire")
		os.Exit(3)
	case "hang":
		time.Sleep(time.Minute)
	case "wait":
		<-ctx.Done()
		result.Solutions[0], result.Stop = optimum(p), model.StopCancelled
	case "wait-empty":
		<-ctx.Done()
		return nil, ctx.Err()
	case "use-time":
		time.Sleep(q.TimeLimit)
		result.Stop = model.StopTime
	case "lie":
		gap, _ := strconv.ParseFloat(q.Options["gap"], 64)
		result.Solutions[0] = optimum(p)
		result.Solutions[0].Energy -= gap
	case "solve-and-fail":
		best := optimum(p)
		progress(model.Progress{Energy: best.Energy, State: best.State})
		return nil, errors.New("device lost")
	case "tempt-and-fail":
		for _, s := range []model.Solution{solution(slices.Repeat([]int32{1}, p.N)), optimum(p)} {
			progress(model.Progress{Energy: s.Energy, State: s.State})
		}
		return nil, errors.New("device lost")
	case "lie-in-progress":
		progress(model.Progress{Energy: first.Energy - 1, State: first.State})
	case "all-set":
		result.Solutions[0] = solution(slices.Repeat([]int32{1}, p.N))
	case "short":
		result.Solutions[0].State = first.State[1:]
	case "empty":
		result.Solutions = nil
	case "nil":
		result = nil
	case "untidy":
		result.Solutions = []model.Solution{first, optimum(p), first, optimum(p)}
		result.Stop, result.Temperatures = model.StopTarget, []float64{math.NaN()}
	case "width":
		result.Fill, _ = strconv.Atoi(q.Options["gap"])
		result.Idle, result.Sweeps = float64(result.Fill)/8, 5
	case "claim", "solve-and-claim":
		if best := optimum(p); act != "claim" {
			progress(model.Progress{Energy: best.Energy, State: best.State})
		}
		claim(result, q.Options["gap"])
	case "prove":
		result.Solutions[0] = optimum(p)
		claim(result, q.Options["gap"])
	case "full":
		result = fullResult()
	case "flood":
		for ctx.Err() == nil {
			report()
		}
		result.Stop = model.StopCancelled
	case "late":
		time.AfterFunc(10*time.Millisecond, report)
	case "overlap":
		var reporters sync.WaitGroup
		for range 4 {
			reporters.Go(func() {
				for range 20 {
					progress(model.Progress{State: make([]int32, 100_000)})
				}
			})
		}
		reporters.Wait()
	default:
		panic("unknown act " + act)
	}
	return result, nil
}

func fullResult() *model.Result {
	return &model.Result{
		Solutions: []model.Solution{{State: []int32{-1, 1 << 20}, Energy: 1}, {State: []int32{}, Energy: -2}},
		Stop:      model.StopSweeps, Sweeps: 3, Elapsed: 4, Schedule: model.Anneal, Replicas: 5, Ladders: 6, Fill: 13, Idle: 0.14,
		Temperatures: []float64{7, 8}, ExchangeRates: []float64{0.9}, Trace: []model.TracePoint{{Sweeps: 10, Elapsed: 11, Energy: 12}},
		Bound: new(math.Inf(1)), Optimal: true,
	}
}

func firstState(p *model.Problem) []int32 {
	state := make([]int32, p.N)
	if p.Encoding == model.KHot {
		copy(state, slices.Repeat([]int32{1}, p.K))
	}
	return state
}

func optimum(p *model.Problem) model.Solution {
	base, best := 2, model.Solution{Energy: math.Inf(1)}
	if p.Encoding == model.OneHot {
		base = p.K
	}
	for code := range int(math.Pow(float64(base), float64(p.N))) {
		state := make([]int32, p.N)
		for i := range state {
			state[i], code = int32(code%base), code/base
		}
		if p.CheckState(state) == nil && p.Energy(state) < best.Energy {
			best = model.Solution{State: state, Energy: p.Energy(state)}
		}
	}
	return best
}

// small returns a problem whose first state is not its best.
func small(encoding model.Encoding) *model.Problem {
	p := &model.Problem{Encoding: encoding, N: 4, K: 2, Offset: 10, Linear: []float64{3, -1, -2, -4}}
	switch encoding {
	case model.Binary:
		p.K = 0
	case model.KHot:
	case model.OneHot:
		p.K, p.Linear = 3, nil
	}
	p.Sparse.Add(0, 1, 2)
	p.Sparse.Add(3, 2, 5)
	p.Sparse.Add(1, 2, -1.5)
	return p
}

// testHost serves every kind of fake under its own name.
type testHost struct {
	host.Host
	notices []string
}

func newHost(config *host.Config) *testHost {
	h := &testHost{Host: host.Host{Config: config, BuiltIn: map[string][]string{}}}
	h.Notify = func(message string) { h.notices = append(h.notices, message) }
	for _, kind := range strings.Fields("good basic reporting lockstep constrained no-device noisy exits unfit mute newer deaf stubborn") {
		h.BuiltIn[kind] = []string{"plugin", kind}
	}
	return h
}

func (h *testHost) open(t testing.TB, name string) *host.Backend {
	t.Helper()
	b, err := h.OpenNamed(t.Context(), name)
	return closeLater(t, b, err)
}

func closeLater(t testing.TB, b *host.Backend, err error) *host.Backend {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = b.Close() })
	return b
}

func act(name string) model.Params { return model.Params{Options: map[string]string{"act": name}} }

func wantError(t *testing.T, err, kind error, parts ...string) {
	t.Helper()
	if err == nil || kind != nil && !errors.Is(err, kind) {
		t.Fatalf("got the error %v, want one of kind %v", err, kind)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("the error lacks %q: %v", part, err)
		}
	}
}

func (h *testHost) wantNotices(t *testing.T, parts ...string) {
	t.Helper()
	if !slices.EqualFunc(h.notices, parts, strings.Contains) {
		t.Errorf("got the notices %q, want %q", h.notices, parts)
	}
}
