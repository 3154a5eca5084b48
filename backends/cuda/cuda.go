// Package cuda is Lehr's backend for NVIDIA GPUs. It gives the same bits as the
// cpu backend.
//
// It reaches the driver only on Linux with the cuda build tag, which `make cuda`
// sets up for the lehr-backend-cuda plugin. In any other build it is unavailable.
package cuda

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/simd"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

//go:embed kernels/kernels.ptx
var ptx string

const (
	// oldestCapability is the target of the PTX.
	oldestCapability = 70

	devicesOption  = "devices"
	defaultDevices = "0"

	// lateOpen has the host leave time for opening the devices that a solve names.
	lateOpen contract.Capability = "late-open"
)

// Backend solves problems on the GPUs of this machine. It keeps each that it has
// used open until the process ends.
type Backend struct {
	mu       sync.Mutex
	contexts map[int]driver.Context
}

// New returns the backend. It does not yet touch the driver.
func New() *Backend { return &Backend{} }

func unavailable(err error) error { return fmt.Errorf("%w: %w", contract.ErrUnavailable, err) }

// Describe implements [contract.Backend].
func (b *Backend) Describe(context.Context) (contract.Info, error) {
	devices, err := driver.Devices()
	if err != nil {
		return contract.Info{}, unavailable(err)
	}
	var names []string
	for _, d := range devices {
		names = append(names, fmt.Sprintf("%d: %s, %s, sm_%d", d.Ordinal, d.Name, memory.Format(d.Memory), d.Capability))
	}
	// With no choice to make, the device opens while the host reads its input.
	if len(devices) == 1 || !slices.ContainsFunc(devices, usable) {
		if _, err := b.open(devices[0]); err != nil {
			return contract.Info{}, err
		}
	}
	info := search.Describe("cuda", strings.Join(names, "; "), devices[0].Multiprocessors)
	if len(devices) > 1 {
		info.Capabilities = append(info.Capabilities, lateOpen)
	}
	info.Options = []contract.Option{{
		Name: devicesOption, Default: defaultDevices,
		Help: `the GPUs that share the replicas: "all", or numbers such as "0,2"; every choice gives the same answers`,
	}}
	return info, nil
}

// Solve implements [contract.Backend].
func (b *Backend) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	for key := range params.Options {
		if key != devicesOption {
			return nil, fmt.Errorf("%w: the cuda backend has no option %q, only %q", model.ErrInvalid, key, devicesOption)
		}
	}
	devices, err := driver.Devices()
	if err != nil {
		return nil, unavailable(err)
	}
	if devices, err = choose(devices, cmp.Or(params.Options[devicesOption], defaultDevices)); err != nil {
		return nil, err
	}
	// The search's clock starts once the devices are open.
	for _, d := range devices {
		if _, err := b.open(d); err != nil {
			return nil, err
		}
	}
	result, err := asOne(devices, b.open).Solve(ctx, p, params, progress)
	if e, ok := errors.AsType[*driver.Error](err); ok && e.OutOfMemory() {
		err = fmt.Errorf("%w: %w", model.ErrTooLarge, err)
	}
	return result, err
}

// asOne presents some GPUs to a single search.
func asOne(devices []driver.Device, open func(driver.Device) (driver.Context, error)) search.Device {
	var e *engine
	one := search.Device{
		ISA: simd.Best(),
		// Before the launches are laid out only threads depend on it, and the engine uses none.
		Spread: func(search.Job) int {
			if e == nil {
				return 1
			}
			return e.spread()
		},
		Open: func(_ crew.Crew, job search.Job) (_ walk.Engine, err error) {
			e, err = newEngine(job, devices, open)
			return e, err
		},
	}
	for _, d := range devices {
		one.Processors += d.Multiprocessors
	}
	return one
}

func usable(d driver.Device) bool { return d.Capability >= oldestCapability }

// choose returns the devices that the option names.
func choose(devices []driver.Device, option string) (chosen []driver.Device, err error) {
	if option == "all" {
		if !slices.ContainsFunc(devices, usable) {
			return devices, nil
		}
		return slices.DeleteFunc(slices.Clone(devices), func(d driver.Device) bool { return !usable(d) }), nil
	}
	for word := range strings.SplitSeq(option, ",") {
		ordinal, err := strconv.Atoi(strings.TrimSpace(word))
		switch {
		case err != nil || ordinal < 0:
			return nil, fmt.Errorf(`%w: %s is %q; give "all", or numbers such as "0,2"`, model.ErrInvalid, devicesOption, option)
		case ordinal >= len(devices):
			return nil, unavailable(fmt.Errorf("there is no GPU %d, since the last is %d; check the %s option and CUDA_VISIBLE_DEVICES",
				ordinal, len(devices)-1, devicesOption))
		case slices.Contains(chosen, devices[ordinal]):
			return nil, fmt.Errorf("%w: %s names GPU %d twice", model.ErrInvalid, devicesOption, ordinal)
		}
		chosen = append(chosen, devices[ordinal])
	}
	return chosen, nil
}

func (b *Backend) open(d driver.Device) (driver.Context, error) {
	if !usable(d) {
		return nil, unavailable(fmt.Errorf("GPU %d (%s) is too old: its compute capability is %d.%d, and the kernels need 7.0; use another, or the cpu backend",
			d.Ordinal, d.Name, d.Capability/10, d.Capability%10))
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if c := b.contexts[d.Ordinal]; c != nil {
		return c, nil
	}
	c, err := driver.Open(d, ptx)
	if err != nil {
		return nil, unavailable(err)
	}
	if b.contexts == nil {
		b.contexts = map[int]driver.Context{}
	}
	b.contexts[d.Ordinal] = c
	return c, nil
}
