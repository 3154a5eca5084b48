package problemfile

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func fixture(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// testdata/dimod_models.py writes the model, and the energy of each solution that
// dimod finds feasible.
func TestConstrainedModelEqualsDimods(t *testing.T) {
	var want, got struct {
		Labels   any
		Feasible map[string]float64
	}
	if err := json.Unmarshal([]byte(fixture(t, "mixed.cqm.json")), &want); err != nil {
		t.Fatal(err)
	}
	f, err := parse(fixture(t, "mixed.cqm"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	labels, _ := json.Marshal(f.Labels)
	if err := json.Unmarshal(labels, &got.Labels); err != nil {
		t.Fatal(err)
	}
	got.Feasible = map[string]float64{}
	for bits := range 1 << f.Problem.N {
		if state := stateOf(bits, f.Problem.N); f.Problem.Violation(state) == 0 {
			got.Feasible[strings.Trim(fmt.Sprint(f.Assignment(state)), "[]")] = f.Problem.Energy(state)
		}
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if rows := f.Problem.Constraints; rows[0].Name != "a/b" || rows[1].Name != `["row", 2]` {
		t.Errorf("the rows are %v", rows)
	}
}

func TestDimodModelsThatAreRefused(t *testing.T) {
	bqm := fixture(t, "binary.bqm")
	for text, want := range map[string]string{
		fixture(t, "soft.cqm"):                  `the row "limit" is soft`,
		fixture(t, "product.cqm"):               `the row "limit" is not linear`,
		fixture(t, "real.cqm"):                  `the variable "r" is continuous`,
		edit(bqm, "BQM\x02", "BQM\x03"):         "version 3.0",
		edit(bqm, "[4, 6]", "[4, 5]"):           "damaged",
		edit(bqm, `"shape": [4`, `"x":0,"s":[`): "damaged",
		bqm + bqm:                               "goes on after the end",
	} {
		if _, err := parse(text, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

var dimodFixtures = []string{"binary.bqm", "spin.bqm", "spin.bin", "mixed.cqm"}

func TestEveryCutOfADimodModelIsRefused(t *testing.T) {
	for _, name := range dimodFixtures {
		text := fixture(t, name)
		for end := range len(text) {
			if f, err := parse(text[:end], Options{}); err == nil {
				t.Errorf("%d bytes of %s were read as %s", end, name, f.Summary())
			}
		}
	}
}

func FuzzReadDimod(f *testing.F) {
	for _, name := range dimodFixtures {
		f.Add(fixture(f, name))
	}
	f.Fuzz(func(t *testing.T, text string) { checkAnyText(t, text, Options{}) })
}
