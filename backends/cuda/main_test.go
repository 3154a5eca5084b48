package cuda

import (
	"fmt"
	"os"
	"os/exec"
	"sync/atomic"
	"testing"

	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
)

// `make conformance` sets both of these, and `make cuda-validate` the first.
var (
	plugin   = os.Getenv("LEHR_CUDA_PLUGIN")
	emulator = os.Getenv("LEHR_CUDA_EMULATOR")
)

// TestMain starts the tests again if it must put the emulator on the library
// path, which the dynamic loader reads only once.
func TestMain(m *testing.M) {
	if emulator == "" || os.Getenv("LD_LIBRARY_PATH") == emulator {
		os.Exit(m.Run())
	}
	again := exec.Command(os.Args[0], os.Args[1:]...)
	again.Stdout, again.Stderr = os.Stdout, os.Stderr
	again.Env = append(os.Environ(), "LD_LIBRARY_PATH="+emulator, "EMULATOR_DEVICES=1000")
	if err := again.Run(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// gpus returns the devices, real or emulated.
func gpus(t testing.TB) []driver.Device {
	t.Helper()
	if plugin == "" {
		t.Skip("needs a GPU or the emulator: run `make conformance` or `make cuda-validate`")
	}
	devices, err := driver.Devices()
	if err != nil {
		t.Fatal(err)
	}
	return devices
}

func needEmulator(t *testing.T) {
	t.Helper()
	if emulator == "" {
		t.Skip("needs the emulator: run `make conformance`")
	}
}

var spent atomic.Int32

// spare returns an emulated device that no other test uses, since a fault ruins it.
func spare(t *testing.T) driver.Device {
	t.Helper()
	return gpus(t)[2+spent.Add(1)]
}
