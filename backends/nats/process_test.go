//go:build unix

package nats_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/conformance"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/internal/version"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// newFarm has claims lapse soon, and lets the test run beside others.
func newFarm(t *testing.T) *farm {
	t.Helper()
	t.Parallel()
	return openFarm(t, shortClaim)
}

func (f *farm) hireGated() *process { return f.hire(must(os.Executable())) }

func (f *farm) openGate() { check(f.t, os.WriteFile(f.gate, nil, 0o600)) }

// midSolve returns when each of the gated workers is at a share of one search.
// finish returns its error, or holds its answer against the local one.
func (f *farm) midSolve(workers ...*process) (finish func() error) {
	f.t.Helper()
	p, q := glass(100), model.Params{Seed: 9, Sweeps: 30, Ladders: 5, EveryReplica: true}
	var result *model.Result
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = f.Solve(f.t.Context(), p, q, nil)
		done <- err
	}()
	for _, w := range workers {
		f.await(w, "started at ladder")
	}
	return func() error {
		err := <-done
		if err == nil {
			sameAsLocal(f.t, p, q, result)
		}
		return err
	}
}

func TestProcessesConform(t *testing.T) {
	f := newFarm(t)
	f.claim = 10 * time.Second
	for range 3 {
		f.hire("cpu")
	}
	config := host.DefaultConfig()
	config.Backends = map[string]host.Profile{"nats": {Path: filepath.Join(f.bin, "lehr-backend-nats"), Options: f.options}}
	backend, err := (&host.Host{Config: config}).OpenUnchecked(t.Context(), "nats")
	check(t, err)
	defer backend.Close()
	conformance.Test(t, backend, conformance.Config{Reference: cpu.New()})
	f.awaitEmpty()
}

func TestProcessesGiveTheLocalBits(t *testing.T) {
	f := newFarm(t)
	same := func(p *model.Problem, q model.Params) { sameAsLocal(t, p, q, f.solve(p, q)) }
	first := f.hire("cpu")
	budgets(11, same)
	budgets(1000, same)
	f.await(first, `\(cached\)`)
	f.hire("cpu")
	f.hire("cpu")
	budgets(11, same)
}

func TestProcessesMixCPUAndCUDA(t *testing.T) {
	plugin, emulator := os.Getenv("LEHR_CUDA_PLUGIN"), os.Getenv("LEHR_CUDA_EMULATOR")
	if plugin == "" || emulator == "" {
		t.Skip("needs the emulated GPU: run `make test-pool` on Linux")
	}
	f := newFarm(t)
	workers := []*process{f.hire("cpu"), f.hire(plugin, "LD_LIBRARY_PATH="+emulator, "EMULATOR_DEVICES=1"), f.hire("cpu")}
	f.await(workers[1], "backend cuda")
	budgets(11, func(p *model.Problem, q model.Params) { sameAsLocal(t, p, q, f.solve(p, q)) })
	for _, w := range workers {
		f.await(w, `finished \(sweeps\)`)
	}
}

func TestProcessesSurvive(t *testing.T) {
	commands(t)
	t.Parallel()
	for name, upset := range map[string]func(f *farm, victim *process){
		"a killed worker": func(f *farm, victim *process) { check(f.t, victim.Kill()) },
		"a frozen worker": func(f *farm, victim *process) {
			check(f.t, victim.Signal(syscall.SIGSTOP))
			f.t.Cleanup(func() { check(f.t, victim.Signal(syscall.SIGCONT)) })
		},
		"a frozen worker that wakes": func(f *farm, victim *process) {
			check(f.t, victim.Signal(syscall.SIGSTOP))
			f.await(f.hireGated(), "started at ladder")
			check(f.t, victim.Signal(syscall.SIGCONT))
		},
		"a task delivered twice": func(f *farm, _ *process) {
			link := f.connect()
			stream := must(link.JS.Stream(f.t.Context(), link.Queue(version.Release).Stream))
			task := must(stream.GetMsg(f.t.Context(), 1))
			if strings.Contains(string(task.Data), secret) {
				f.t.Error("a task gives away a secret")
			}
			must(link.JS.Publish(f.t.Context(), task.Subject+"0", task.Data))
			f.await(f.hireGated(), "started at ladder 0")
		},
		"a restart of the server": func(f *farm, _ *process) { f.restart() },
		"a restart of the server and a killed worker": func(f *farm, victim *process) {
			check(f.t, victim.Kill())
			f.restart()
			f.await(f.hireGated(), `started at ladder .* \(fetched\)`)
		},
		"a worker that leaves at once": func(f *farm, victim *process) {
			eventually(f.t, "the worker gives its task back", func() bool {
				_ = victim.Signal(syscall.SIGTERM)
				time.Sleep(300 * time.Millisecond)
				return strings.Contains(victim.logged(), "given back")
			})
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFarm(t)
			victim, other := f.hireGated(), f.hireGated()
			finish := f.midSolve(victim, other)
			upset(f, victim)
			f.openGate()
			check(t, finish())
			f.awaitEmpty()
		})
	}
}

// restart kills the server, and with it all that it stores.
func (f *farm) restart() {
	check(f.t, f.server.Kill())
	<-f.server.exited
	f.serve(strings.TrimPrefix(f.options["url"], "nats://"))
}

func TestProcessesKeepTheirClaimAndDrain(t *testing.T) {
	f := newFarm(t)
	f.claim = 2 * time.Second // A starved worker must not lose it.
	w := f.hireGated()
	finish := f.midSolve(w)
	check(t, w.Signal(syscall.SIGTERM))
	f.await(w, "draining")
	idle := f.hireGated()
	time.Sleep(f.claim * 3 / 2)
	f.openGate()
	check(t, finish())
	f.await(w, `finished \(sweeps\)`)
	if <-w.exited; w.err != nil {
		t.Errorf("the worker ended with %v", w.err)
	}
	if strings.Contains(idle.logged(), "started") {
		t.Errorf("the task of a live worker went to another")
	}
}

func TestProcessesAllLost(t *testing.T) {
	f := newFarm(t)
	w := f.hireGated()
	f.options["patience"] = "1s"
	finish := f.midSolve(w)
	check(t, w.Kill())
	wantError(t, finish(), nil, "no worker is left")
	f.awaitEmpty()
}

func TestProcessesAbandonedJob(t *testing.T) {
	f := newFarm(t)
	w := f.hireGated()
	// The coordinator is killed, since the end of lehr alone would let it tidy up.
	pid := filepath.Join(t.TempDir(), "pid")
	config := must(json.Marshal(map[string]any{"backend": "nats", "backends": map[string]any{"nats": map[string]any{
		"path": "sh", "args": []string{"-c", `echo $$ >"$0" && exec "$1"`, pid, filepath.Join(f.bin, "lehr-backend-nats")}, "options": f.options,
	}}}))
	f.start(f.command("solve", "../../examples/petersen.txt", "--plain", "--sweeps", "5", "--config", tempFile(t, "config.json", config)))
	f.await(w, "started at ladder")
	check(t, syscall.Kill(must(strconv.Atoi(strings.TrimSpace(string(must(os.ReadFile(pid)))))), syscall.SIGKILL))
	f.await(w, "dropped: the job was abandoned")
	f.awaitEmpty()
}

// TestProcessesAsDocumented shares one configuration between `lehr worker --serve`
// and `lehr solve`.
func TestProcessesAsDocumented(t *testing.T) {
	f := newFarm(t)
	configure := func(url string) string {
		return tempFile(t, "config.yaml", fmt.Appendf(nil, "backend: nats\nbackends:\n  nats:\n    options:\n      url: %s\n", url))
	}
	run := func(wantStatus int, args ...string) string {
		t.Helper()
		cmd := f.command(args...)
		out, _ := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != wantStatus || strings.Contains(string(out), secret) {
			t.Fatalf("%v: %v, want status %d and no secret in:\n%s", args, cmd.ProcessState, wantStatus, out)
		}
		return string(out)
	}
	says := func(out, words string) {
		t.Helper()
		if !strings.Contains(out, words) {
			t.Errorf("no %q in:\n%s", words, out)
		}
	}
	solve := []string{"solve", "../../examples/petersen.txt", "--plain", "--sweeps", "20", "--ladders", "3", "--json", "--quiet"}
	empty, wrong := configure(f.options["url"]), strings.Replace(f.options["url"], "//", "//"+secret+"2@", 1)
	says(run(1, append(solve, "--config", empty)...), "no worker answers")
	says(run(1, append(solve, "--config", configure(wrong))...), "refused the credentials")
	says(run(1, "worker", "--url", wrong), "refused the credentials")
	says(run(1, "worker", "--serve", "--listen", strings.TrimPrefix(f.options["url"], "nats://")), "address already in use")
	says(run(2, "worker"), "no NATS server is named")
	says(run(2, "worker", "--config", empty, "--backend", "nats"), "not nats")
	says(run(0, "help", "worker"), "--claim-timeout")

	both := f.start(f.command("--config", empty, "worker", "--serve", "--listen", "127.0.0.1:0"))
	f.await(both, "ready")
	url := f.urlOf(both)
	var local, remote struct {
		Backend    string
		Assignment []int
	}
	check(t, json.Unmarshal([]byte(run(0, solve...)), &local))
	check(t, json.Unmarshal([]byte(run(0, append(solve, "--config", configure(url), "--option", "token="+secret)...)), &remote))
	if remote.Backend != "nats" || fmt.Sprint(remote.Assignment) != fmt.Sprint(local.Assignment) {
		t.Errorf("got %v, and locally %v", remote, local)
	}
	report := filepath.Join(t.TempDir(), "report.html")
	run(0, "cluster", "../../examples/karate.gml", "-k", "2", "--backend", "nats", "--report", report,
		"--option", "url="+strings.Replace(url, "//", "//"+secret+"@", 1), "--json")
	if strings.Contains(string(must(os.ReadFile(report))), secret) {
		t.Error("the report gives away a secret")
	}
}

func TestProcessesFillThePool(t *testing.T) {
	f := newFarm(t)
	f.claim = 10 * time.Second
	// Each slot has three cores: the threads bound one worker, and the other has two slots.
	for _, flags := range [][]string{{"--threads", "3"}, {"--slots", "2"}} {
		cmd := f.command(append([]string{"worker", "--url", f.options["url"]}, flags...)...)
		cmd.Env = append(cmd.Env, "GOMAXPROCS=6")
		f.await(f.start(cmd), "ready")
		f.count()
	}
	wantFilled(t, f.site, model.Params{}, 9, 3)

	type clustering struct{ Sweeps, Labels, Confidence any }
	cluster := func(flags ...string) (result clustering, summary string) {
		var stderr strings.Builder
		cmd := f.command(append([]string{"cluster", "../../examples/lesmis.csv", "--json"}, flags...)...)
		cmd.Stderr = &stderr
		check(t, json.Unmarshal(must(cmd.Output()), &result))
		return result, stderr.String()
	}
	pooled, summary := cluster("--replicas", "auto", "--backend", "nats", "--option", "url="+f.options["url"], "--option", "workers=2", "--sweeps", "600")
	offer := regexp.MustCompile(`give (.* --replicas auto:9 --ladders 3) and`).FindStringSubmatch(summary)
	if offer == nil {
		t.Fatalf("no replay of the pool's width in:\n%s", summary)
	}
	if local, _ := cluster(strings.Fields(offer[1])...); !reflect.DeepEqual(local, pooled) {
		t.Errorf("got %v, and locally %v", pooled, local)
	}
}

func TestProcessesFillWithAWorkerThatCannot(t *testing.T) {
	f := newFarm(t)
	f.claim = 10 * time.Second
	w := f.hire(must(os.Executable()), basicVariable+"=1")
	f.options["replay"] = "never"
	f.solve(glass(50), model.Params{Fill: model.FillDevice, Sweeps: 5})
	f.await(w, "cannot fit its replicas")
}

func TestProcessesWithAWorkerThatLacksConstraints(t *testing.T) {
	f, p := newFarm(t), budgeted(12, math.Inf(-1), 100)
	f.claim = 10 * time.Second
	w := f.hire(must(os.Executable()), basicVariable+"=1")
	_, err := f.Solve(t.Context(), p, model.Params{Sweeps: 200}, nil)
	wantError(t, err, plugins.ErrUnavailable, "penalty QUBO", "replay")

	f.options["replay"] = "never"
	if best := f.solve(p, model.Params{Sweeps: 200}).Solutions[0]; p.CheckState(best.State) != nil || p.Violation(best.State) > 0 {
		t.Errorf("got %v, which is not feasible", best)
	}
	f.await(w, "lacks the constraints capability")
}
