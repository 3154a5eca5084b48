package lehr_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/lehr-solver/lehr"
)

func TestSamplesOfIntegersAreDistinct(t *testing.T) {
	// The bits of n weigh 1, 2 and 2, so 2 and 3 each have two spellings.
	path := filepath.Join(t.TempDir(), "n.lp")
	if err := os.WriteFile(path, []byte("Maximize\n n\nSubject To\n most: n <= 3\nBounds\n 0 <= n <= 5\nGeneral\n n\nEnd\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	p, err := lehr.ReadProblem(path)
	if err != nil {
		t.Fatal(err)
	}
	a, err := new(lehr.Solver).Solve(t.Context(), p, lehr.SolveOptions{Samples: 8})
	if err != nil || len(a.Samples) != 4 {
		t.Fatalf("got %+v and %v, want the four values of n", a, err)
	}
	for k, s := range a.Samples {
		if s.Values[0] != int32(3-k) {
			t.Errorf("sample %d is %v", k, s)
		}
	}
}
