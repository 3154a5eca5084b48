package cli

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// search is a command's use of its backend. It keeps the time limit, shows
// progress, and remembers what the result must record.
type search struct {
	app     *app
	backend *launch
	params  model.Params
	// limit is a time limit that the user gave, which covers the whole command.
	// The default covers the solve alone.
	limit time.Duration
	// best words an energy for the progress bar.
	best func(energy float64) string

	name string
	info plugins.Info
}

// newSearch starts the backend, which the caller must close.
func (a *app) newSearch(cmd *cobra.Command, flags *searchFlags) (*search, error) {
	h, err := a.newHost(cmd)
	if err != nil {
		return nil, err
	}
	s := &search{app: a, best: func(energy float64) string { return fmt.Sprintf("energy %.9g", energy) }}
	if s.params, err = flags.params(h.Config); err != nil {
		return nil, err
	}
	if s.params.Persist {
		s.limit = s.params.TimeLimit
	}
	s.backend = startBackend(cmd.Context(), h)
	return s, nil
}

// close returns when the backend is gone. That must be before anything is
// written to stdout, where a closed pipe ends the process.
func (s *search) close() { s.backend.close() }

// Solve makes search a formulations.Solver. After a crash it may return both a
// result and an error.
func (s *search) Solve(ctx context.Context, p *model.Problem, params model.Params, _ func(model.Progress)) (*model.Result, error) {
	if _, err := s.backend.wait(); err != nil {
		return nil, err
	}
	if s.limit > 0 {
		params.TimeLimit = s.timeLeft()
	}
	update, stop := s.app.showProgress(params, s.best)
	defer stop()
	return s.solve(ctx, p, params, update)
}

// timeLeft is what the user's limit leaves for the search.
func (s *search) timeLeft() time.Duration {
	spent := time.Since(s.app.started)
	if spent >= s.limit {
		s.app.warn("reading and setting up took %s, more than the time limit, so the search is as short as it can be", seconds(spent))
	}
	return searchTime(s.limit, spent)
}

// solve passes a problem on, and notes which backend answered.
func (s *search) solve(ctx context.Context, p *model.Problem, params model.Params, update func(model.Progress)) (*model.Result, error) {
	backend, err := s.backend.wait()
	if err != nil {
		return nil, err
	}
	s.name = backend.Name()
	if s.info, err = backend.Describe(ctx); err != nil {
		return nil, err
	}
	result, err := backend.Solve(ctx, p, params, update)
	if result != nil && backend.Name() != s.name {
		// A fallback answered. If it has died too, its name is all that is known.
		s.name = backend.Name()
		s.info, _ = backend.Describe(context.WithoutCancel(ctx))
	}
	return result, err
}

// searchTime is the part of a limit that is left for the search. Checking and
// writing the answer cost a fraction of what reading did. The allowance for
// them stays below the 5% or 50 ms by which a limit may be missed either way.
func searchTime(limit, spent time.Duration) time.Duration {
	left := limit - spent
	allowance := min(spent/3, max(limit/25, 40*time.Millisecond), left/4)
	return max(left-allowance, time.Microsecond)
}

// record is what every result says about the search behind it.
type record struct {
	Backend        string `json:"backend"`
	BackendVersion string `json:"backend_version"`
	Device         string `json:"device"`
	Seed           uint64 `json:"seed"`
	// Stop is a model.Stop, or "failed" if the answer is Partial.
	Stop    string `json:"stop"`
	Partial bool   `json:"partial"`
	Error   string `json:"error,omitempty"`

	Sweeps   int64  `json:"sweeps"`
	Schedule string `json:"schedule"`
	Replicas int    `json:"replicas"`
	Ladders  int    `json:"ladders"`

	Seconds       float64  `json:"seconds"`
	SolverSeconds float64  `json:"solver_seconds"`
	BestSeconds   *float64 `json:"best_seconds"`

	Settings settings `json:"settings"`
}

// record describes result. failure is the error that came with it, if any.
func (s *search) record(cmd *cobra.Command, result *model.Result, failure error) record {
	r := record{
		Backend: s.name, BackendVersion: s.info.Version, Device: s.info.Device, Seed: s.params.Seed,
		Stop: result.Stop.String(), Sweeps: result.Sweeps,
		Schedule: result.Schedule.String(), Replicas: result.Replicas, Ladders: result.Ladders,
		Seconds: time.Since(s.app.started).Seconds(), SolverSeconds: result.Elapsed.Seconds(),
		Settings: settingsOf(cmd, s.params),
	}
	if failure != nil {
		r.Stop, r.Partial, r.Error = "failed", true, failure.Error()
	}
	if n := len(result.Trace); n > 0 {
		r.BestSeconds = new(result.Trace[n-1].Elapsed.Seconds())
	}
	return r
}

// summarise says how the search ended, and how to repeat one that the clock cut.
func (s *search) summarise(result *model.Result, failure error) {
	a := s.app
	if failure != nil {
		a.warn("the result is partial: it is the best verified answer from before the backend failed")
		return
	}
	text := map[model.Stop]string{
		model.StopConverged: "converged",
		model.StopSweeps:    "finished",
		model.StopTime:      "reached the time limit",
		model.StopTarget:    "reached the target",
		model.StopCancelled: "was interrupted",
	}[result.Stop] + " after "
	if result.Sweeps > 0 {
		text += count(result.Sweeps, "sweep") + " in "
	}
	text += seconds(result.Elapsed)
	if n := len(result.Trace); n > 0 {
		text += "; best found at " + seconds(result.Trace[n-1].Elapsed)
	}
	a.say("%s (%s) %s", s.name, s.info.Device, text)

	has := func(c plugins.Capability) bool { return slices.Contains(s.info.Capabilities, c) }
	cut := result.Stop == model.StopTime || result.Stop == model.StopCancelled
	if cut && result.Sweeps > 0 && has(plugins.Lockstep) {
		a.say("to replay this run, give --seed %d --sweeps %d and no time limit", s.params.Seed, result.Sweeps)
	}
}

func seconds(d time.Duration) string {
	if d < 100*time.Millisecond {
		return fmt.Sprintf("%.1f ms", d.Seconds()*1e3)
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}

func count[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
