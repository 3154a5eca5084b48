package host_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

func TestFailedStartsAreExplained(t *testing.T) {
	t.Parallel()
	for name, want := range map[string][]string{
		"noisy":          {`printed "no CUDA driver" before its handshake`, "log of noisy"},
		"exits":          {"exit status 127", "log of exits"},
		"unfit":          {"cannot run here", "log of unfit"},
		"newer":          {"speaks protocol version 2", "log of newer"},
		"deaf":           {"cannot be reached", "log of deaf"},
		"mute":           {"has been idle", "start-timeout", "log of mute"},
		"no-device":      {"backend no-device: no device; plug one in"},
		"absent":         {"put lehr-backend-absent beside", "there are: basic, "},
		"./no/such/file": {"cannot be run"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, err := newHost(nil).OpenNamed(t.Context(), name)
			wantError(t, err, plugins.ErrUnavailable, want...)
		})
	}
}

func TestStartEndsWithItsContextOrTimeout(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	h := newHost(&host.Config{Backend: "mute", Fallback: []string{"good"}, Backends: map[string]host.Profile{
		"hurried": {Plugin: "mute", StartTimeout: 250 * time.Millisecond},
	}})
	_, err := h.Open(ctx)
	wantError(t, err, context.DeadlineExceeded)
	h.wantNotices(t)
	_, err = h.OpenNamed(t.Context(), "hurried")
	wantError(t, err, plugins.ErrUnavailable, "did not start within 250ms")
}

func TestCrashGivesAPartialAnswerAndANewProcess(t *testing.T) {
	t.Parallel()
	b, p := newHost(nil).open(t, "good"), small(model.Binary)
	result, err := b.Solve(t.Context(), p, act("report+crash"), nil)
	wantError(t, err, host.ErrPartial, "backend good ended unexpectedly (exit status 3)", "device on fire")
	if wantSolutions(t, result, nil, firstSolution(p)); result.Sweeps != 7 {
		t.Errorf("the partial result has %d sweeps", result.Sweeps)
	}

	result, err = b.Solve(t.Context(), p, act("something that panics"), nil)
	if wantError(t, err, nil, "panic: unknown act"); result != nil || errors.Is(err, host.ErrPartial) || strings.Count(err.Error(), "\n") > 20 {
		t.Errorf("got %v, %v", result, err)
	}

	result, err = b.Solve(t.Context(), p, model.Params{}, nil)
	wantSolutions(t, result, err, optimum(p))
}

func TestBackendThatWillNotStopIsKilled(t *testing.T) {
	t.Parallel()
	for want, limit := range map[string]time.Duration{"was cancelled": 0, "overran the time limit": time.Millisecond} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			p, q := small(model.Binary), act("report+hang")
			q.TimeLimit = limit
			result, err := newHost(nil).open(t, "good").Solve(ctx, p, q, func(model.Progress) {
				if limit == 0 {
					cancel()
				}
			})
			wantError(t, err, host.ErrPartial, want+" and did not stop", "log of good")
			wantSolutions(t, result, nil, firstSolution(p))
		})
	}
}

func TestCloseEndsSolves(t *testing.T) {
	t.Parallel()
	b := newHost(nil).open(t, "stubborn")
	_, err := b.Solve(t.Context(), small(model.Binary), act("report+hang"), func(model.Progress) { _ = b.Close() })
	wantError(t, err, host.ErrPartial, "was closed")
	_, err = b.Solve(t.Context(), small(model.Binary), model.Params{}, nil)
	wantError(t, err, nil, "closed")
}

func TestFallbackIsExplicitAndAnnounced(t *testing.T) {
	t.Parallel()
	config := &host.Config{Backend: "no-device", Backends: map[string]host.Profile{
		"crashing": {Plugin: "good", Options: map[string]string{"act": "report+crash"}},
		"misspelt": {Plugin: "good", Options: map[string]string{"Mode": "fast"}},
	}}
	h := newHost(config)
	_, err := h.Open(t.Context())
	wantError(t, err, plugins.ErrUnavailable, "no device")

	config.Fallback = []string{"absent", "no-device", "crashing", "basic"}
	b, err := h.Open(t.Context())
	if closeLater(t, b, err); b.Name() != "crashing" {
		t.Errorf("opened %s", b.Name())
	}
	p := small(model.Binary)
	result, err := b.Solve(t.Context(), p, model.Params{}, nil)
	if wantSolutions(t, result, err, optimum(p)); b.Name() != "basic" {
		t.Errorf("solved on %s", b.Name())
	}

	config.Backend = "misspelt"
	_, err = h.Open(t.Context())
	wantError(t, err, model.ErrInvalid, `unknown option "Mode"; the nearest is "mode"`)
	h.wantNotices(t, "to backend absent: backend no-device: no device", "to backend crashing: backend absent was not found", "to backend basic: backend crashing ended")
}

func TestFallbackWithoutTimeKeepsTheBetterAnswer(t *testing.T) {
	b, err := newHost(&host.Config{Backend: "good", Fallback: []string{"lockstep"}, Backends: map[string]host.Profile{
		"good":     {Options: map[string]string{"act": "solve-and-fail"}},
		"lockstep": {Options: map[string]string{"act": "use-time"}},
	}}).Open(t.Context())
	p := small(model.Binary)
	result, err := closeLater(t, b, err).Solve(t.Context(), p, model.Params{TimeLimit: time.Millisecond}, nil)
	if wantSolutions(t, result, err, optimum(p)); b.Name() != "lockstep" || result.Elapsed <= 0 {
		t.Errorf("%s answered after %v", b.Name(), result.Elapsed)
	}
}
