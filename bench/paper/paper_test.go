package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/graph"
)

func TestEveryMethodRecoversG3(t *testing.T) {
	dir := t.TempDir()
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-o", dir, "../../cmd/lehr").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	chosen, err := choose([]string{"g3"})
	if err != nil {
		t.Fatal(err)
	}
	b := bench{lehr: filepath.Join(dir, "lehr"), dir: dir, seeds: 2, louvain: true}
	o, err := b.measure(t.Context(), chosen[0])
	if err != nil {
		t.Fatal(err)
	}
	if text := report([]outcome{o}); strings.Count(text, "| 2 of 2 ") != 3 {
		t.Errorf("want three methods exact on both seeds:\n%s", text)
	}
}

func TestReportSumsUpTheSeeds(t *testing.T) {
	chosen, err := choose([]string{"G4"})
	if err != nil {
		t.Fatal(err)
	}
	run := func(intra, seconds, megabytes float64) trial {
		return trial{Quality: graph.Quality{InterDensity: 0.05, Density: 0.07, IntraDensity: intra}, seconds: seconds, megabytes: megabytes}
	}
	o := outcome{experiment: chosen[0]}
	o.trials[qp] = []trial{run(0.71, 1, 200), run(0.75, 1, 200), run(0.73, 3.5, 200)}
	o.trials[kMedoids] = []trial{run(0.9, 1, 401), run(0.86, 1, 200), run(0.06, 1, 200)}
	proved := outcome{experiment: experiments()[0]}
	proved.proofs[kMedoids] = []proof{{0, 0.3, true}, {0.1123, 10, false}}
	text := report([]outcome{o, proved})
	for _, want := range []string{"| optimal in 0.3 s, 11.2% in 10.0 s ", "| 0.76 ", "0.730 (0.71 to 0.75)", "1.00 (3.50)", "| 401 ", "| 3 of 3 ", "| 2 of 3 "} {
		if !strings.Contains(text, want) {
			t.Errorf("the report lacks %q:\n%s", want, text)
		}
	}
}
