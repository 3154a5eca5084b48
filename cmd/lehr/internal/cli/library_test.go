package cli

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// isolate keeps the user's settings from a test, which runs in an empty folder.
func isolate(t *testing.T, config string) {
	t.Helper()
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "LEHR_") {
			t.Setenv(name, "")
		}
	}
	dir := t.TempDir()
	t.Chdir(dir)
	t.Setenv("LEHR_CONFIG", filepath.Join(dir, "config.yaml"))
	if err := os.WriteFile("config.yaml", []byte("version: 1\n"+config), 0o600); err != nil {
		t.Fatal(err)
	}
}

type commandAnswer struct {
	Objective, Energy float64
	Sweeps            int64
	Assignment        []int32
	Labels            map[string]int32
}

func answerOf(t *testing.T, line string) (a commandAnswer) {
	t.Helper()
	text, err := exec.Command("lehr", strings.Fields(line+" --json")...).Output()
	if err == nil {
		err = json.Unmarshal(text, &a)
	}
	if err != nil {
		t.Fatalf("lehr %s: %v", line, err)
	}
	return a
}

// The command searches in a subprocess, and a zero Solver in this one.
func TestLibraryGivesTheCommandsAnswers(t *testing.T) {
	isolate(t, "")
	answerOf(t, "generate ppm -k 4 --size 12 --p-intra 0.6 --p-inter 0.1 -o graph.gml")
	g, err := lehr.ReadGraph("graph.gml")
	if err != nil {
		t.Fatal(err)
	}
	answerOf(t, "cluster graph.gml -k 4 --method qp --export problem.json")
	problem, err := lehr.ReadProblem("problem.json")
	if err != nil {
		t.Fatal(err)
	}
	for flags, params := range map[string]model.Params{"": {}, "--seed 7 --sweeps 20": {Seed: 7, Sweeps: 20}} {
		solver := lehr.Solver{Params: params}
		answer, err := solver.Solve(t.Context(), problem, lehr.SolveOptions{})
		if err != nil {
			t.Fatal(err)
		}
		want := answerOf(t, "solve problem.json "+flags)
		if answer.Objective != want.Objective || answer.Result.Sweeps != want.Sweeps || !slices.Equal(answer.Values, want.Assignment) {
			t.Errorf("solve %s: got %v after %d sweeps, want %+v", flags, answer.Solution, answer.Result.Sweeps, want)
		}
		for method, options := range map[string]lehr.ClusterOptions{
			"":                                {},
			"--method modularity":             {Method: "modularity"},
			"--method qp -k 4":                {Method: "qp", K: 4},
			"--method kmedoids -k 4 --refine": {Method: "kmedoids", K: 4, Refine: true},
		} {
			options.Names = g.IDs
			found, err := solver.Cluster(t.Context(), g.Graph, options)
			if err != nil {
				t.Fatal(err)
			}
			want := answerOf(t, "cluster graph.gml "+method+" "+flags)
			same := slices.EqualFunc(g.IDs, found.Labels, func(id string, label int32) bool { return want.Labels[id] == label })
			if !same || found.Energy != want.Energy || found.Result.Sweeps != want.Sweeps {
				t.Errorf("cluster %s %s: got %v after %d sweeps, want %+v", method, flags, found.Energy, found.Result.Sweeps, want)
			}
		}
	}
}

func TestLibraryFallsBackFromACrashedPlugin(t *testing.T) {
	isolate(t, "backend: astray\nfallback: [cpu]\nbackends: {astray: {env: {FAULT: crash}}}\n")
	solver, err := lehr.Open("")
	if err != nil {
		t.Fatal(err)
	}
	defer solver.Close()
	edge, err := lehr.MaxCut([]lehr.Term{{I: 0, J: 1, Value: 3}})
	if err != nil {
		t.Fatal(err)
	}
	// The plugin crashes on seed 1.
	for seed, backend := range []string{"astray", "cpu", "cpu"} {
		solver.Params.Seed = uint64(seed)
		answer, err := solver.Solve(t.Context(), edge, lehr.SolveOptions{Plain: true})
		if err != nil {
			t.Fatal(err)
		}
		if answer.Backend.Name != backend || answer.Objective != 3 {
			t.Errorf("seed %d: %s cut %v", seed, answer.Backend.Name, answer.Objective)
		}
	}
}

// outOfTime answers with the state of no cut.
type outOfTime struct{ plugins.Backend }

func (outOfTime) Solve(_ context.Context, p *model.Problem, _ model.Params, _ func(model.Progress)) (*model.Result, error) {
	return &model.Result{Solutions: []model.Solution{{State: make([]int32, p.N)}}, Stop: model.StopTime, Sweeps: 1}, nil
}

func TestFallbackInProcessKeepsTheBetterAnswer(t *testing.T) {
	isolate(t, "")
	solver := lehr.FromHost(host.Host{
		Config: &host.Config{Backend: "probe", Fallback: []string{"late"}, Backends: map[string]host.Profile{
			"probe": {Options: map[string]string{"then": "crash"}, Env: map[string]string{"WORK": t.TempDir()}},
		}},
		InProcess: map[string]plugins.Backend{"late": outOfTime{cpu.New()}},
	})
	defer solver.Close()
	edge, err := lehr.MaxCut([]lehr.Term{{I: 0, J: 1, Value: 3}})
	if err != nil {
		t.Fatal(err)
	}
	answer, err := solver.Solve(t.Context(), edge, lehr.SolveOptions{Plain: true})
	if err != nil {
		t.Fatal(err)
	}
	if answer.Backend.Name != "late" || answer.Objective != 3 || answer.Result.Sweeps != 0 {
		t.Errorf("%s cut %v, and %d sweeps are said to replay it", answer.Backend.Name, answer.Objective, answer.Result.Sweeps)
	}
}
