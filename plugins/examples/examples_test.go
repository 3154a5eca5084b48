package examples

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/conformance"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/model"
)

// open starts a plugin with nothing between it and the test.
func open(t *testing.T, profile host.Profile) (*host.Backend, error) {
	t.Helper()
	h := &host.Host{Config: &host.Config{Backends: map[string]host.Profile{"example": profile}}}
	backend, err := h.OpenUnchecked(t.Context(), "example")
	if err == nil {
		t.Cleanup(func() { _ = backend.Close() })
	}
	return backend, err
}

func mustOpen(t *testing.T, profile host.Profile) *host.Backend {
	t.Helper()
	backend, err := open(t, profile)
	if err != nil {
		t.Fatal(err)
	}
	return backend
}

func TestTabu(t *testing.T) {
	// Reading the sources tells go test's cache that the result depends on them.
	if err := os.CopyFS(t.TempDir(), os.DirFS("tabu")); err != nil {
		t.Fatal(err)
	}
	program := filepath.Join(t.TempDir(), "lehr-backend-tabu.exe")
	if out, err := exec.Command("go", "build", "-C", "tabu", "-buildvcs=false", "-o", program).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	conformance.Test(t, mustOpen(t, host.Profile{Path: program}), conformance.Config{})
}

func needPython(t *testing.T) string {
	t.Helper()
	python := os.Getenv("LEHR_PYTHON")
	if python == "" {
		t.Skip("LEHR_PYTHON is not set; make test points it at a Python with dimod/requirements.txt installed")
	}
	return python
}

// dimod returns the profile that serves a sampler from a copy of the sources, laid
// out as in the wheel.
func dimod(t *testing.T, sampler ...string) host.Profile {
	t.Helper()
	python := needPython(t)
	dir := t.TempDir()
	protocol := os.CopyFS(filepath.Join(dir, "lehr_dimod", "plugin"), os.DirFS("../../python/lehr/_plugin"))
	if err := errors.Join(protocol, os.CopyFS(dir, os.DirFS("dimod")), os.CopyFS(dir, os.DirFS("testdata"))); err != nil {
		t.Fatal(err)
	}
	return host.Profile{Path: python, Args: append([]string{"-m", "lehr_dimod"}, sampler...), Env: map[string]string{"PYTHONPATH": dir}}
}

func TestDimod(t *testing.T) {
	conformance.Test(t, mustOpen(t, dimod(t)), conformance.Config{})
}

// Steepest descent has no sweeps or temperatures, and the noisy sampler has no
// parameters at all.
func TestDimodServesOtherSamplers(t *testing.T) {
	needPython(t)
	for sampler, cases := range map[string]string{
		"dwave.samplers:SteepestDescentSolver": `^(describe|refuse/undeclared|binary/|stop/|cancel/)`,
		"samplers:Noisy":                       `^binary/(optimum/dense|offset)$`,
	} {
		t.Run(sampler, func(t *testing.T) {
			conformance.Test(t, mustOpen(t, dimod(t, sampler)), conformance.Config{Cases: regexp.MustCompile(cases)})
		})
	}
}

func TestDimodPassesParametersToTheSampler(t *testing.T) {
	backend := mustOpen(t, dimod(t))
	for parameters, want := range map[string]string{
		`{"beta_schedule_type": "cubic"}`: "cubic not implemented",
		`{"reads": 3}`:                    "no parameter 'reads'",
		`{"seed": 3}`:                     "Lehr's own settings",
		`[1]`:                             "must be a JSON object",
		`{`:                               "is not JSON",
	} {
		params := model.Params{Options: map[string]string{"parameters": parameters}}
		_, err := backend.Solve(t.Context(), &model.Problem{N: 2, Linear: []float64{1, -1}}, params, nil)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", parameters, err, want)
		}
	}
}

func TestDimodNamesAMissingSampler(t *testing.T) {
	_, err := open(t, dimod(t, "dimod:NoSuchSampler"))
	if err == nil || !strings.Contains(err.Error(), "cannot make the sampler dimod:NoSuchSampler") {
		t.Errorf("got %v, want the sampler's name", err)
	}
}
