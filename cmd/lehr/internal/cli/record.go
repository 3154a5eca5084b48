package cli

import (
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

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

	Sweeps   int64   `json:"sweeps"`
	Schedule string  `json:"schedule"`
	Replicas int     `json:"replicas"`
	Ladders  int     `json:"ladders"`
	Fill     int     `json:"fill"`
	Idle     float64 `json:"idle"`

	Seconds       float64  `json:"seconds"`
	SolverSeconds float64  `json:"solver_seconds"`
	BestSeconds   *float64 `json:"best_seconds"`

	Settings settings `json:"settings"`
}

// newRecord describes result. failure is the error that came with it, if any.
func newRecord(cmd *cobra.Command, s *lehr.Solver, backend plugins.Info, result *model.Result, failure error) record {
	r := record{
		Backend: backend.Name, BackendVersion: backend.Version, Device: backend.Device, Seed: s.Params.Seed,
		Stop: result.Stop.String(), Sweeps: result.Sweeps,
		Schedule: result.Schedule.String(), Replicas: result.Replicas, Ladders: result.Ladders, Fill: result.Fill, Idle: result.Idle,
		Seconds: time.Since(s.Began).Seconds(), SolverSeconds: result.Elapsed.Seconds(),
		Settings: settingsOf(cmd, pinWidth(s.Params, result)),
	}
	if failure != nil {
		r.Stop, r.Partial, r.Error = "failed", true, failure.Error()
	}
	if n := len(result.Trace); n > 0 {
		r.BestSeconds = new(result.Trace[n-1].Elapsed.Seconds())
	}
	return r
}

// summarise says how the search ended, and how to repeat one that depended on the
// clock or the device.
func (a *app) summarise(s *lehr.Solver, backend plugins.Info, result *model.Result, failure error) {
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
		text += textfile.Count(result.Sweeps, "sweep") + " in "
	}
	text += seconds(result.Elapsed)
	if n := len(result.Trace); n > 0 {
		text += "; best found at " + seconds(result.Trace[n-1].Elapsed)
	}
	a.say("%s (%s) %s", backend.Name, backend.Device, text)

	cut := result.Stop == model.StopTime || result.Stop == model.StopCancelled
	width := ""
	if result.Fill > 0 {
		width = fmt.Sprintf(" --replicas %s --ladders %d", autoReplicas(result.Fill), result.Ladders)
	}
	fitted := s.Params.Fill == model.FillDevice && result.Fill > 0
	if (cut || fitted) && result.Sweeps > 0 && slices.Contains(backend.Capabilities, plugins.Lockstep) {
		a.say("to replay this run, give --seed %d --sweeps %d%s and no time limit", s.Params.Seed, result.Sweeps, width)
	}
	if result.Idle > 0.5 {
		a.say("about %.0f%% of the device sat idle; --replicas auto puts it to work", 100*result.Idle)
	}
}

func seconds(d time.Duration) string {
	if d < 100*time.Millisecond {
		return fmt.Sprintf("%.1f ms", d.Seconds()*1e3)
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}
