package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// replayed is the part of a JSON result that a replay must repeat.
type replayed struct {
	Seed, Sweeps, Replicas, Ladders int
	Assignment, Labels, Confidence  json.RawMessage
}

func (r replayed) answer() string {
	return fmt.Sprintf("%s %s %s", r.Assignment, r.Labels, r.Confidence)
}

func runReplayed(t *testing.T, dir, line string) (r replayed, summary string) {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command("lehr", append(strings.Fields(line), "--json")...)
	cmd.Dir, cmd.Env, cmd.Stderr = dir, []string{"XDG_CONFIG_HOME=" + dir}, &stderr
	out, err := cmd.Output()
	if err == nil {
		err = json.Unmarshal(out, &r)
	}
	if err != nil {
		t.Fatalf("lehr %s: %v\n%s", line, err, &stderr)
	}
	return r, stderr.String()
}

func TestTimedAutoRunsReplayOnOtherThreads(t *testing.T) {
	const n, m = 400, 1600
	dir, rng, edges := t.TempDir(), rand.New(rand.NewPCG(1, 2)), ""
	for k := range m {
		edges += fmt.Sprintln(1+k%n, 1+(k+1+rng.IntN(n-1))%n, 1)
	}
	for name, text := range map[string]string{"cut.txt": fmt.Sprintln(n, m) + edges, "graph.txt": edges} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	offer := regexp.MustCompile(`to replay this run, give (.*) and no time limit`)
	for _, command := range []string{"solve cut.txt", "cluster graph.txt -k 6"} {
		t.Run(command, func(t *testing.T) {
			var timed replayed
			var summary string
			// On a busy machine a short limit may leave nothing that can be replayed.
			for limit := 150 * time.Millisecond; timed.Sweeps == 0 && limit < time.Minute; limit *= 2 {
				timed, summary = runReplayed(t, dir, fmt.Sprint(command, " --seed 3 --replicas auto --threads 20 --time-limit ", limit))
				if offer.MatchString(summary) != (timed.Sweeps > 0) {
					t.Fatalf("after %d sweeps the summary is:\n%s", timed.Sweeps, summary)
				}
			}
			if timed.Replicas <= 32*timed.Ladders && timed.Assignment != nil || !offer.MatchString(summary) {
				t.Fatalf("%d replicas on %d ladders, and the summary:\n%s", timed.Replicas, timed.Ladders, summary)
			}
			replays := []string{offer.FindStringSubmatch(summary)[1] + " --threads 1"}
			if timed.Assignment != nil {
				replays = append(replays, fmt.Sprintf("--seed %d --sweeps %d --replicas %d --ladders %d --threads 3", timed.Seed, timed.Sweeps, timed.Replicas, timed.Ladders))
			}
			for _, flags := range replays {
				if again, _ := runReplayed(t, dir, command+" "+flags); again.answer() != timed.answer() || again.Replicas != timed.Replicas {
					t.Errorf("%s gives another answer, or %d replicas for %d", flags, again.Replicas, timed.Replicas)
				}
			}
		})
	}
}
