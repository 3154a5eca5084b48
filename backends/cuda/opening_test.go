package cuda

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/model"
)

// The emulator sleeps three times as it opens a device. The cases therefore all run at
// once, however few the cores.
func TestSlowOpening(t *testing.T) {
	needEmulator(t)
	t.Parallel()
	var cases sync.WaitGroup
	for name, test := range map[string]func(*testing.T){
		"is not taken for a hang":            func(t *testing.T) { start(t, machine{"OPENING": "1400"}.host(nil)) },
		"is outside the host's limit":        limitBeginsAfterOpening,
		"is told by the command":             commandTells("1", `starting backend \S+ took [\d.]+ s of the time limit`),
		"of two GPUs is told by the command": commandTells("2", `backend \S+ took [\d.]+s to open its devices`),
	} {
		cases.Go(func() { t.Run(name, test) })
	}
	cases.Wait()
}

// Opening two devices takes longer than the limit and the host's grace for a first answer.
func limitBeginsAfterOpening(t *testing.T) {
	var notices []string
	h := machine{"OPENING": "500", "DEVICES": "3"}.host(nil)
	h.Notify = func(message string) { notices = append(notices, message) }
	b := start(t, h)
	params := model.Params{TimeLimit: 400 * time.Millisecond, Persist: true, Replicas: 2, Options: map[string]string{"devices": "1,2"}}
	for range 2 {
		result, err := b.Solve(t.Context(), sample(9), params, nil)
		if err != nil || result.Stop != model.StopTime || result.Elapsed < params.TimeLimit/4 {
			t.Fatalf("got %+v, %v", result, err)
		}
	}
	if len(notices) != 1 || !strings.Contains(notices[0], "to open its devices") {
		t.Errorf("the user was told %q", notices)
	}
}

func commandTells(devices, want string) func(*testing.T) {
	return func(t *testing.T) {
		folder := t.TempDir()
		triangle := filepath.Join(folder, "triangle")
		if err := os.WriteFile(triangle, []byte("3 3\n1 2 1\n2 3 1\n1 3 1\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		var notices strings.Builder
		lehr := exec.CommandContext(t.Context(), "../../bin/lehr",
			"solve", triangle, "--plain", "--backend", plugin, "--option", "devices=all", "--time-limit", "1s", "--json")
		lehr.Stderr = &notices
		lehr.Env = append(os.Environ(), "XDG_CONFIG_HOME="+folder, "EMULATOR_OPENING=500", "EMULATOR_DEVICES="+devices)
		output, err := lehr.Output()
		var answer struct{ Objective float64 }
		if err != nil || json.Unmarshal(output, &answer) != nil || answer.Objective != 2 || !regexp.MustCompile(want).MatchString(notices.String()) {
			t.Errorf("got %v, with the output\n%s\nand the notices\n%s", err, output, &notices)
		}
	}
}
