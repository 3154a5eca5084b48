package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// The test binary is also these programs, which the scripts find on PATH.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"lehr":                func() { os.Exit(Main()) },
		"lehr-backend-probe":  func() { plugins.Serve(probe{cpu.New()}) },
		"lehr-backend-astray": func() { plugins.Serve(astray{cpu.New()}) },
		"exits":               exits,
	})
}

func TestScripts(t *testing.T) {
	examples, err := filepath.Abs("../../../../examples")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examples)
			env.Setenv("RELEASED", filepath.Join(examples, "../tools/released/testdata"))
			env.Setenv("DATA", os.Getenv("LEHR_DATA"))
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "data" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return os.Getenv("LEHR_DATA") != "", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"json": checkJSON, "await": await},
	})
}

// exits is the program "exits STATUS COMMAND...". It passes signals on, and
// fails unless the command ends with that status.
func exits() {
	signals := make(chan os.Signal, 4)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	cmd := exec.Command(os.Args[2], os.Args[3:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	if err := cmd.Start(); err != nil {
		panic(err)
	}
	go func() {
		for s := range signals {
			_ = cmd.Process.Signal(s)
		}
	}()
	if err := cmd.Wait(); strconv.Itoa(cmd.ProcessState.ExitCode()) != os.Args[1] {
		fmt.Fprintf(os.Stderr, "want exit status %s, got %v\n", os.Args[1], err)
		os.Exit(1)
	}
}

// checkJSON is the command "json FILE PATH [OPERATOR] VALUE". PATH is keys and
// indices between dots, or "length". Without an operator the value
// must equal VALUE, strings unquoted and the absent as "null". The operators are
// >= and <=, and -> which stores the value in the variable VALUE.
func checkJSON(ts *testscript.TestScript, negated bool, args []string) {
	if len(args) != 3 && len(args) != 4 {
		ts.Fatalf("usage: json FILE PATH [OPERATOR] VALUE")
	}
	var value any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[0])), &value))
	for key := range strings.SplitSeq(args[1], ".") {
		switch parent := value.(type) {
		case map[string]any:
			if value = parent[key]; key == "length" {
				value = len(parent)
			}
		case []any:
			if value = len(parent); key != "length" {
				index, err := strconv.Atoi(key)
				if err != nil || index >= len(parent) {
					ts.Fatalf("no element %s among %d", key, len(parent))
				}
				value = parent[index]
			}
		default:
			ts.Fatalf("%v has no %s", value, key)
		}
	}
	got, isString := value.(string)
	if !isString {
		text, err := json.Marshal(value)
		ts.Check(err)
		got = string(text)
	}
	want := args[len(args)-1]
	holds := got == want
	if len(args) == 4 && args[2] == "->" {
		ts.Setenv(want, got)
		holds = value != nil
	} else if len(args) == 4 {
		x, err := strconv.ParseFloat(got, 64)
		ts.Check(err)
		bound, err := strconv.ParseFloat(want, 64)
		ts.Check(err)
		holds = args[2] == ">=" && x >= bound || args[2] == "<=" && x <= bound
	}
	if holds == negated {
		ts.Fatalf("%s is %.200s", args[1], got)
	}
}

// await is the command "await FILE", which waits for the file to exist.
func await(ts *testscript.TestScript, _ bool, args []string) {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if _, err := os.Stat(ts.MkAbs(args[0])); err == nil {
			return
		}
	}
	ts.Fatalf("%s never appeared", args[0])
}

// probe is the cpu backend with one more option, "then", which says what it
// does after a short search whose best answer it has reported.
type probe struct{ plugins.Backend }

func (p probe) Describe(ctx context.Context) (plugins.Info, error) {
	if os.Getenv("PROBE_UNPLUGGED") != "" {
		return plugins.Info{}, fmt.Errorf("%w: the probe is unplugged", plugins.ErrUnavailable)
	}
	info, err := p.Backend.Describe(ctx)
	if os.Getenv("PROBE_UNFILLED") != "" {
		info.Capabilities = slices.DeleteFunc(info.Capabilities, func(c plugins.Capability) bool { return c == plugins.Fill || c == plugins.Lockstep })
	}
	if os.Getenv("PROBE_UNCONSTRAINED") != "" {
		info.Capabilities = slices.DeleteFunc(info.Capabilities, func(c plugins.Capability) bool { return c == plugins.Constraints })
	}
	info.Name, info.Device = "probe", "a test's device"
	info.Options = []plugins.Option{{Name: "then", Values: []string{"crash", "lie", "wait", "linger"}}, {Name: "token"}, {Name: "url"}}
	return info, err
}

func (p probe) Solve(ctx context.Context, problem *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	fmt.Fprintln(os.Stderr, "probe: solving")
	asked := fmt.Sprintf("persist=%v limited=%v sweeps=%d\n", params.Persist, params.TimeLimit > 0, params.Sweeps)
	if err := os.WriteFile(filepath.Join(os.Getenv("WORK"), "asked"), []byte(asked), 0o600); err != nil {
		return nil, err
	}
	result, err := p.Backend.Solve(ctx, problem, model.Params{Sweeps: 100}, nil)
	if err != nil {
		return nil, err
	}
	best := result.Solutions[0]
	progress(model.Progress{Sweeps: result.Sweeps, Energy: best.Energy, State: best.State})
	switch params.Options["then"] {
	case "crash":
		time.Sleep(500 * time.Millisecond) // Lets the report leave.
		os.Exit(3)
	case "lie":
		result.Solutions[0].Energy -= 5
	case "linger":
		time.Sleep(time.Second) // The bar is drawn five times a second.
	case "wait":
		if err := os.WriteFile(filepath.Join(os.Getenv("WORK"), "probe.pid"), []byte(strconv.Itoa(os.Getpid())), 0o600); err != nil {
			return nil, err
		}
		err = os.WriteFile(filepath.Join(os.Getenv("WORK"), "waiting"), nil, 0o600)
		<-ctx.Done()
		result.Stop = model.StopCancelled
	}
	return result, err
}
