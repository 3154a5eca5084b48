package problemfile

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// reading is what testdata/test_peers.py prints for a file and a reader.
type reading struct {
	Path, Reader string
	Maximize     bool
	Bounds       map[string][2]float64
	Points       []point
}

type point struct {
	Values    map[string]int32
	Objective float64
	Rows      []margins
}

// margins tell how far a row's sum is above its lower bound and below its upper
// one. They do not depend on the side on which a reader keeps constants.
type margins struct {
	Name         string
	Above, Below float64
}

// noBound is the most that a margin is said to be.
const noBound = 1e15

func TestReadersAgreeWithHiGHSAndSCIPAndDimod(t *testing.T) {
	python := os.Getenv("LEHR_PYTHON")
	if python == "" {
		t.Skip("LEHR_PYTHON does not name a Python with highspy, pyscipopt, pulp and dimod; make test sets it")
	}
	folder := t.TempDir()
	args := []string{"testdata/test_peers.py", folder}
	if data := os.Getenv("LEHR_DATA"); data == "" {
		t.Log("LEHR_DATA is not set, so only random models are compared")
	} else {
		for _, name := range []string{"bqp_a010_t10_orig_b004_l0.001.lp.xz", "ms_03_050_002.lp.xz", "QPLIB_0067.opb", "QPLIB_3714.opb"} {
			args = append(args, filepath.Join(data, "constrained", name))
		}
	}
	command := exec.CommandContext(t.Context(), python, args...)
	command.Stderr = t.Output()
	out, err := command.Output()
	if err != nil || len(out) == 0 {
		t.Fatal(err)
	}
	for line := range bytes.Lines(out) {
		var want reading
		if err := json.Unmarshal(line, &want); err != nil {
			t.Fatalf("%v: %.200s", err, line)
		}
		t.Run(filepath.Base(want.Path)+"/"+want.Reader, func(t *testing.T) { checkReading(t, want) })
	}
}

func checkReading(t *testing.T, want reading) {
	f, err := Read(want.Path, nil, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if f.Maximize != want.Maximize || len(f.Labels) != len(want.Bounds) || len(f.Warnings) > 0 {
		t.Fatalf("read as %s with warnings %q, want %d variables", f.Summary(), f.Warnings, len(want.Bounds))
	}
	for name, got := range boundsOf(f) {
		if bounds := want.Bounds[name]; got[0] != bounds[0] || got[1] != bounds[1] && bounds[1] < noBound {
			t.Errorf("%s runs over %v, want %v", name, got, bounds)
		}
	}
	for _, p := range want.Points {
		got := pointOf(t, f, p.Values)
		for k := range min(len(p.Rows), len(got.Rows)) {
			if p.Rows[k].Name == "" {
				got.Rows[k].Name = ""
			}
		}
		byName := cmpopts.SortSlices(func(a, b margins) bool { return a.Name < b.Name })
		if diff := cmp.Diff(p, got, cmpopts.EquateApprox(1e-12, 1e-9), byName); diff != "" {
			t.Error(diff)
		}
	}
}

// boundsOf gives the values of each variable when no bit is set, and when all are.
func boundsOf(f *File) map[string][2]float64 {
	none, all := make([]int32, f.Problem.N), slices.Repeat([]int32{1}, f.Problem.N)
	bounds, upper := map[string][2]float64{}, f.Assignment(all)
	for i, lower := range f.Assignment(none) {
		bounds[f.Name(i)] = [2]float64{float64(lower), float64(upper[i])}
	}
	return bounds
}

// pointOf evaluates the problem in bits at a state that stands for the values.
func pointOf(t *testing.T, f *File, values map[string]int32) point {
	t.Helper()
	state := make([]int32, f.Problem.N)
	for i := range f.Assignment(state) {
		e := f.integers
		if e == nil {
			state[i] = values[f.Name(i)]
			continue
		}
		left := float64(values[f.Name(i)]) - e.lower[i]
		for b := e.first[i+1] - 1; b >= e.first[i]; b-- {
			if left >= e.weight[b] {
				state[b], left = 1, left-e.weight[b]
			}
		}
	}
	p := point{Values: map[string]int32{}, Objective: f.FromEnergy(f.Problem.Energy(state))}
	if given := objectiveOf(f, state); math.Abs(given-p.Objective) > 1e-9*(1+math.Abs(given)) {
		t.Errorf("the objective is %v, and in bits %v", given, p.Objective)
	}
	for i, value := range f.Assignment(state) {
		p.Values[f.Name(i)] = value
	}
	for _, c := range f.Problem.Constraints {
		total := 0.0
		for k, i := range c.Variables {
			total += c.Coefficients[k] * float64(state[i])
		}
		p.Rows = append(p.Rows, margins{c.Name, min(total-c.Lower, noBound), min(c.Upper-total, noBound)})
	}
	return p
}
