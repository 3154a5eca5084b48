package cuda

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/conformance"
	"github.com/lehr-solver/lehr/formulations"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// machine holds the emulator's settings, without their prefix.
type machine map[string]string

// host returns a host whose default backend is the plugin.
func (m machine) host(options map[string]string) *host.Host {
	env := map[string]string{"EMULATOR_DEVICES": "1"}
	for name, value := range m {
		env["EMULATOR_"+name] = value
	}
	config := host.DefaultConfig()
	config.Backend, config.Backends = "cuda", map[string]host.Profile{"cuda": {Path: plugin, Env: env, Options: options}}
	return &host.Host{Config: config}
}

func start(t *testing.T, h *host.Host) *host.Backend {
	t.Helper()
	gpus(t)
	b, err := h.Open(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = b.Close() })
	return b
}

func agrees(t *testing.T, b plugins.Backend, p *model.Problem, params model.Params) {
	t.Helper()
	want, err := cpu.New().Solve(t.Context(), p, params, nil)
	if err != nil {
		t.Fatal(err)
	}
	got, err := b.Solve(t.Context(), p, params, nil)
	if err != nil {
		t.Fatal(err)
	}
	// The host recomputes energies, and may add their terms in another order.
	if diff := cmp.Diff(want, got, cmpopts.IgnoreFields(model.Result{}, "Elapsed", "Trace", "Idle"), cmpopts.EquateEmpty(), cmpopts.EquateApprox(1e-12, 0)); diff != "" {
		t.Errorf("cuda differs from cpu under %v:\n%.2000s", params.Schedule, diff)
	}
}

func TestConformance(t *testing.T) {
	gpus(t)
	t.Parallel()
	raw, err := machine{}.host(nil).OpenUnchecked(t.Context(), "cuda")
	if err != nil {
		t.Fatal(err)
	}
	defer raw.Close()
	var log strings.Builder
	config := conformance.Config{Reference: cpu.New(), Log: &log}
	if emulator != "" {
		config.TimeScale = 20
	}
	report, err := conformance.Run(t.Context(), config, conformance.Subject{Name: "cpu", Backend: cpu.New()}, conformance.Subject{Name: "cuda", Backend: raw})
	t.Log("\n" + log.String())
	if err != nil || !report.Passed {
		t.Fatal("the suite failed:", err)
	}
	if device := report.Backends[1].Device; strings.Contains(device, "emulated") != (emulator != "") {
		t.Errorf("the device is shown as %q", device)
	}
}

func TestPaperGraphsGiveTheBitsOfCPU(t *testing.T) {
	b := start(t, machine{}.host(nil))
	t.Parallel()
	for _, id := range []string{"G1", "G2", "G3"} {
		g, planted, err := graph.Paper(id, 1)
		if err != nil {
			t.Fatal(err)
		}
		for _, method := range []formulations.Method{formulations.QP, formulations.KMedoids} {
			f, err := formulations.New(t.Context(), g, formulations.Options{Method: method, K: int(planted[len(planted)-1]) + 1})
			if err != nil {
				t.Fatal(err)
			}
			agrees(t, b, f.Problem, model.Params{Seed: 1, Sweeps: 16, Replicas: 4})
		}
	}
}

func TestRandomProblemsGiveTheBitsOfCPU(t *testing.T) {
	b := start(t, machine{"DEVICES": "2", "MULTIPROCESSORS": "4"}.host(map[string]string{"devices": "all"}))
	t.Parallel()
	for k, kind := range walktest.Kinds() {
		t.Run(kind.String(), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(3, uint64(k)))
			p := kind.Problem(rng, 33+rng.IntN(31), 2+rng.IntN(14))
			params := model.Params{Seed: rng.Uint64(), Schedule: model.Exchange, Sweeps: 4, Ladders: 2, Replicas: 4, EveryReplica: true}
			agrees(t, b, p, params)
			params.Schedule, params.Sweeps, params.EveryReplica, params.Samples = model.Anneal, 20, false, 3
			agrees(t, b, p, params)
		})
	}
}

// Anneals must be long before the search copies replicas and recombines them.
func TestLongAnnealsGiveTheBitsOfCPU(t *testing.T) {
	b := start(t, machine{}.host(nil))
	t.Parallel()
	for _, encoding := range []model.Encoding{model.Binary, model.KHot, model.OneHot} {
		p := walktest.Kind{Encoding: encoding, Storage: "sparse", Values: "byte"}.Problem(rand.New(rand.NewPCG(4, 4)), 37, 5)
		agrees(t, b, p, model.Params{Schedule: model.Anneal, AnnealSweeps: 256, Sweeps: 300, Ladders: 1, Replicas: 8, Samples: 4})
	}
}

// traffic sums the sizes in the emulator's log by device and event.
func traffic(t *testing.T, path string) map[string]int {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	sums := map[string]int{}
	for line := range strings.Lines(string(text)) {
		words := strings.Fields(line)
		size, err := strconv.Atoi(words[2])
		if err != nil {
			t.Fatal(err)
		}
		sums[words[0]+" "+words[1]] += size
	}
	return sums
}

func sample(n int) *model.Problem {
	return walktest.Kind{Encoding: model.KHot, Storage: "dense", Values: "byte"}.Problem(rand.New(rand.NewPCG(5, 5)), n, 3)
}

func TestOnlyTheChosenDevicesWorkAndNoneLeaks(t *testing.T) {
	needEmulator(t)
	t.Parallel()
	for option, want := range map[string]string{"": "0", "1": "1", "2, 0": "02", "all": "012"} {
		log := filepath.Join(t.TempDir(), "log")
		b := start(t, machine{"DEVICES": "3", "LOG": log}.host(map[string]string{"devices": option}))
		agrees(t, b, sample(35), model.Params{Sweeps: 3, Ladders: 4, Replicas: 8})
		sums := traffic(t, log)
		for _, d := range []string{"0", "1", "2"} {
			if worked := sums[d+" launch"] > 0; worked != strings.Contains(want, d) {
				t.Errorf("with devices %q, whether GPU %s worked is %v", option, d, worked)
			}
			if sums[d+" allocate"] != sums[d+" free"] {
				t.Errorf("with devices %q, GPU %s leaked: %v", option, d, sums)
			}
		}
	}
}

// The slower a device is, the less of a sweep a launch may hold.
func TestLaunchesStayUnderTheWatchdog(t *testing.T) {
	needEmulator(t)
	t.Parallel()
	slow := start(t, machine{"WATCHDOG": "20000", "CLOCK": "100"}.host(nil))
	for _, kind := range []walktest.Kind{
		{Encoding: model.Binary, Storage: "sparse", Values: "unit"},
		{Encoding: model.Binary, Storage: "dense", Values: "unit"},
		{Encoding: model.KHot, Storage: "sparse", Values: "unit"},
		{Encoding: model.KHot, Storage: "dense", Values: "unit"},
		{Encoding: model.OneHot, Storage: "sparse", Values: "unit"},
	} {
		p, params := kind.Problem(rand.New(rand.NewPCG(6, 6)), 601, 100), model.Params{Sweeps: 2, Ladders: 1, Replicas: 1}
		agrees(t, slow, p, params)
		fast := start(t, machine{"WATCHDOG": "20000", "LOG": os.DevNull}.host(nil))
		if _, err := fast.Solve(t.Context(), p, params, nil); err == nil || !strings.Contains(err.Error(), "watchdog") {
			t.Errorf("%v is too small to need short launches: %v", kind, err)
		}
	}
}

func TestFailuresSayWhatToDo(t *testing.T) {
	needEmulator(t)
	t.Parallel()
	for _, c := range []struct {
		machine       machine
		devices       string
		kind          error
		cause, advice string
	}{
		{nil, "", plugins.ErrUnavailable, "no NVIDIA driver is installed", "install NVIDIA driver 520"},
		{machine{"DEVICES": "0"}, "", plugins.ErrUnavailable, "finds no GPU", "nvidia-smi"},
		{machine{"VERSION": "11040"}, "", plugins.ErrUnavailable, "too old: it supports CUDA 11.4", "install NVIDIA driver 520"},
		{machine{"FAIL": "cuInit 803 1"}, "", plugins.ErrUnavailable, "do not match", "reboot"},
		{machine{"FAIL": "cuModuleLoadData 222 1"}, "", plugins.ErrUnavailable, "too old", "install NVIDIA driver 520"},
		{machine{"FAIL": "cuDevicePrimaryCtxRetain 46 1"}, "", plugins.ErrUnavailable, "exclusive use", "compute mode"},
		{machine{"CAPABILITY": "61"}, "", plugins.ErrUnavailable, "capability is 6.1, and the kernels need 7.0", "use another"},
		{machine{"CAPABILITY": "52", "DEVICES": "2"}, "0", plugins.ErrUnavailable, "capability is 5.2", "use another"},
		{machine{}, "1", plugins.ErrUnavailable, "there is no GPU 1", "devices option"},
		{machine{}, "first", model.ErrInvalid, `devices is "first"`, `give "all"`},
		{machine{"MEMORY": "500000"}, "", model.ErrTooLarge, "is free", "use fewer replicas"},
		{machine{"MEMORY": "1000"}, "", model.ErrTooLarge, "couplings alone", "larger GPU"},
		{machine{"FAIL": "cuMemAlloc 2 4"}, "", model.ErrTooLarge, "ran out of memory", "use fewer replicas"},
		{machine{"FAIL": "cuLaunchKernel 719 2"}, "", nil, "CUDA error 719 while launching kernel reseats32", "dmesg"},
		{machine{"FAIL": "cuMemcpyDtoH 999 2"}, "", nil, "CUDA error 999 while copying from the device", "dmesg"},
		{machine{"WATCHDOG": "100"}, "", nil, "watchdog stopped a kernel", "fewer replicas"},
	} {
		t.Run(fmt.Sprint(c.machine, c.devices), func(t *testing.T) {
			log := filepath.Join(t.TempDir(), "log")
			h := c.machine.host(map[string]string{"devices": c.devices})
			env := h.Config.Backends["cuda"].Env
			if env["EMULATOR_LOG"] = log; c.machine == nil {
				// A file that is no library hides any real driver too.
				env["LD_LIBRARY_PATH"] = filepath.Dir(log)
				if err := os.WriteFile(filepath.Join(filepath.Dir(log), "libcuda.so.1"), nil, 0o600); err != nil {
					t.Fatal(err)
				}
			}
			b, err := h.Open(t.Context())
			if err == nil {
				defer b.Close()
				var result *model.Result
				if result, err = b.Solve(t.Context(), sample(35), model.Params{Sweeps: 3, Replicas: 4}, nil); result != nil {
					t.Error("something else solved the problem")
				}
				// After a fault in a kernel, the driver frees nothing.
				if sums := traffic(t, log); sums["0 allocate"] != sums["0 free"] && sums["0 fault"] == 0 {
					t.Errorf("leaked: %v", sums)
				}
			}
			if err == nil || c.kind != nil && !errors.Is(err, c.kind) {
				t.Fatalf("got %v, want %v", err, c.kind)
			}
			t.Log(err)
			if text := err.Error(); strings.Contains(text, "\n") || !strings.Contains(text, c.cause) || !strings.Contains(text, c.advice) {
				t.Errorf("want one line with %q and %q", c.cause, c.advice)
			}
		})
	}
}

func TestFallbackTakesOverIfConfigured(t *testing.T) {
	needEmulator(t)
	t.Parallel()
	for _, broken := range []machine{{"DEVICES": "0"}, {"FAIL": "cuLaunchKernel 719 1"}} {
		h, notices := broken.host(nil), ""
		h.Config.Fallback, h.Config.Backends["spare"] = []string{"spare"}, machine{}.host(nil).Config.Backends["cuda"]
		h.Notify = func(message string) { notices += message }
		agrees(t, start(t, h), sample(35), model.Params{Sweeps: 3, Replicas: 4})
		if !strings.Contains(notices, "CUDA error") {
			t.Errorf("with %v the user was told %q", broken, notices)
		}
	}
}
