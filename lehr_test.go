package lehr_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/model"
)

func TestBuiltProblemsMatchBruteForce(t *testing.T) {
	for name, kind := range map[string]struct {
		build func([]lehr.Term) (*problemfile.File, error)
		// off is the value of a clear bit, and sign is -1 for a maximum.
		off  int32
		sign float64
		term func(a, b int32, diagonal bool) int32
	}{
		"QUBO":   {lehr.QUBO, 0, 1, func(a, b int32, _ bool) int32 { return a * b }},
		"MaxCut": {lehr.MaxCut, 0, -1, func(a, b int32, _ bool) int32 { return a ^ b }},
		"Ising": {lehr.Ising, -1, 1, func(a, b int32, diagonal bool) int32 {
			if diagonal {
				return a
			}
			return a * b
		}},
	} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			const n = 6
			index := rapid.IntRange(0, n-1)
			terms := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) lehr.Term {
				return lehr.Term{I: index.Draw(t, "i"), J: index.Draw(t, "j"), Value: float64(rapid.IntRange(-9, 9).Draw(t, "value")) / 4}
			}), 0, 15).Draw(t, "terms")
			objective := func(values []int32) (sum float64) {
				for _, term := range terms {
					sum += term.Value * float64(kind.term(values[term.I], values[term.J], term.I == term.J))
				}
				return sum
			}
			least := math.Inf(1)
			for bits := range 1 << n {
				values := make([]int32, n)
				for i := range values {
					values[i] = []int32{kind.off, 1}[bits>>i&1]
				}
				least = min(least, kind.sign*objective(values))
			}

			problem, err := kind.build(terms)
			if err != nil {
				t.Fatal(err)
			}
			solver := lehr.Solver{Params: model.Params{Sweeps: 100}}
			answer, err := solver.Solve(t.Context(), problem, lehr.SolveOptions{Samples: 3})
			if err != nil {
				t.Fatal(err)
			}
			if answer.Objective != kind.sign*least {
				t.Errorf("the objective is %v, and the optimum %v", answer.Objective, kind.sign*least)
			}
			for _, s := range answer.Samples {
				if s.Objective != objective(s.Values) {
					t.Errorf("%v has the objective %v, not %v", s.Values, objective(s.Values), s.Objective)
				}
			}
		}))
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestInputErrors(t *testing.T) {
	var solver lehr.Solver
	for name, err := range map[string]error{
		"a negative index":      errorOf(lehr.QUBO([]lehr.Term{{I: -1}})),
		"a huge index":          errorOf(lehr.Ising([]lehr.Term{{J: math.MaxInt}})),
		"no number":             errorOf(lehr.MaxCut([]lehr.Term{{Value: math.NaN()}})),
		"no graph file":         errorOf(lehr.ReadGraph("absent")),
		"no problem file":       errorOf(lehr.ReadProblem("absent")),
		"no configuration file": errorOf(lehr.Open("absent.yaml")),
		"no problem":            errorOf(solver.Solve(t.Context(), nil, lehr.SolveOptions{})),
		"no graph":              errorOf(solver.Cluster(t.Context(), nil, lehr.ClusterOptions{})),
	} {
		if !lehr.IsInputError(err) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if lehr.IsInputError(errors.New("the device is on fire")) {
		t.Error("any error is blamed on the input")
	}
}

// open reads config alone, whatever the user has set.
func open(t *testing.T, config string) *lehr.Solver {
	t.Helper()
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "LEHR_") {
			t.Setenv(name, "")
		}
	}
	path := filepath.Join(t.TempDir(), "config.yaml")
	if err := os.WriteFile(path, []byte("version: 1\n"+config), 0o600); err != nil {
		t.Fatal(err)
	}
	solver, err := lehr.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(solver.Close)
	return solver
}

func solvePetersen(t *testing.T, solver *lehr.Solver) (*lehr.Answer, error) {
	t.Helper()
	problem, err := lehr.ReadProblem("examples/petersen.txt")
	if err != nil {
		t.Fatal(err)
	}
	return solver.Solve(t.Context(), problem, lehr.SolveOptions{Plain: true})
}

// This test binary cannot serve a plugin, as a user's program cannot.
func TestConfiguredCPURunsInProcess(t *testing.T) {
	for _, c := range []struct{ config, backend, warning string }{
		{"", "cpu", ""},
		{"backend: absent\nfallback: [cpu]\n", "cpu", "falling back to backend cpu"},
		{"backend: slow\nbackends: {slow: {plugin: cpu, options: {isa: scalar}}}\n", "slow", ""},
	} {
		solver, warning := open(t, c.config), ""
		solver.Warn = func(message string) { warning, _, _ = strings.Cut(message, ":") }
		answer, err := solvePetersen(t, solver)
		if err != nil {
			t.Fatalf("%q: %v", c.config, err)
		}
		if answer.Objective != 12 || answer.Backend.Name != c.backend || warning != c.warning {
			t.Errorf("%q: %s cut %v, with the warning %q", c.config, answer.Backend.Name, answer.Objective, warning)
		}
		solver.Close()
		if _, err := solvePetersen(t, solver); err == nil {
			t.Errorf("%q: a closed solver answered", c.config)
		}
	}
	_, err := solvePetersen(t, open(t, "backends: {cpu: {options: {isa: mmx}}}\n"))
	if !lehr.IsInputError(err) {
		t.Errorf("a wrong option in the profile gave %v", err)
	}
}

func TestOnlyAGivenLimitIsUsedUp(t *testing.T) {
	for config, want := range map[string]model.Stop{
		"":                   model.StopConverged,
		"time-limit: 0\n":    model.StopConverged,
		"time-limit: 50ms\n": model.StopTime,
		"sweeps: 10\n":       model.StopSweeps,
	} {
		answer, err := solvePetersen(t, open(t, config))
		if err != nil {
			t.Fatal(err)
		}
		if answer.Result.Stop != want {
			t.Errorf("%q: stopped by %v, not %v", config, answer.Result.Stop, want)
		}
	}
}
