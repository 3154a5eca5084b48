// Package driver is the part of NVIDIA's driver API that the backend needs. It
// is real only on Linux with the cuda build tag; otherwise [Devices] says so.
package driver

import "fmt"

// Device describes a GPU.
type Device struct {
	Ordinal int
	Name    string
	Memory  int64
	// Capability is the compute capability times ten.
	Capability      int
	Multiprocessors int
	// SharedMemory is that of one multiprocessor.
	SharedMemory int
	// Clock is in cycles a second.
	Clock float64
}

// Pointer is an address on a device, or 0.
type Pointer uint64

// Kernel is a function of the loaded module, and the limits on its blocks.
type Kernel struct {
	Name       string
	MaxThreads int
	// MaxShared bounds the dynamic shared memory.
	MaxShared int
}

// Grid is the shape of a launch.
type Grid struct {
	Blocks, Threads [2]int
	Shared          int
}

// Context is a device with a module loaded. All methods but Do must be called
// from within Do.
type Context interface {
	// Do runs f with the context current, one call at a time.
	Do(f func() error) error
	Kernel(name string) (Kernel, error)
	FreeMemory() (int64, error)
	Allocate(bytes int64) (Pointer, error)
	Free(Pointer) error
	// Upload and Download wait for earlier launches.
	Upload(to Pointer, from []byte) error
	Download(to []byte, from Pointer) error
	// Launch queues a kernel whose one parameter is a struct, given as whole
	// 8-byte words.
	Launch(k Kernel, grid Grid, parameter []byte) error
	// Wait reports any failure of earlier launches.
	Wait() error
}

// The values of CUresult that have advice of their own.
const (
	outOfMemory          = 2
	stubLibrary          = 34
	deviceUnavailable    = 46
	noDevice             = 100
	noJITCompiler        = 221
	unsupportedPTX       = 222
	jitDisabled          = 223
	launchTimeout        = 702
	systemDriverMismatch = 803
	compatNotSupported   = 804
)

// Error is a failed driver call.
type Error struct {
	// Doing reads on from "while".
	Doing string
	Code  int
}

// OutOfMemory reports whether the device had too little memory.
func (e *Error) OutOfMemory() bool { return e.Code == outOfMemory }

// Error gives the cause and what to do about it, in one line.
func (e *Error) Error() string {
	cause, advice := "the GPU reported a fault", "look for Xid errors in dmesg, restart the backend, and check the card with `lehr conformance --backend cpu --backend cuda`"
	switch e.Code {
	case outOfMemory:
		cause, advice = "the GPU ran out of memory", "use fewer replicas, or stop the other programs that nvidia-smi lists"
	case noDevice:
		cause, advice = "the NVIDIA driver finds no GPU", "check nvidia-smi and CUDA_VISIBLE_DEVICES"
	case stubLibrary:
		cause, advice = "libcuda.so.1 is the toolkit's stub, not a driver", "take its stubs folder off LD_LIBRARY_PATH"
	case deviceUnavailable:
		cause, advice = "the GPU is in exclusive use or closed to compute", "check its compute mode in nvidia-smi, or choose another with the devices option"
	case noJITCompiler:
		cause, advice = "the driver's PTX compiler is missing", "install the driver's libnvidia-ptxjitcompiler"
	case jitDisabled:
		cause, advice = "the driver may not compile PTX", "unset CUDA_DISABLE_PTX_JIT"
	case unsupportedPTX:
		cause, advice = "the NVIDIA driver is too old for the kernels", upgrade
	case systemDriverMismatch, compatNotSupported:
		cause, advice = "the NVIDIA kernel module and libcuda.so.1 do not match", "reboot after a driver update, or reinstall the driver"
	case launchTimeout:
		cause, advice = "the display's watchdog stopped a kernel", "restart the backend with fewer replicas, or on a GPU that drives no display"
	}
	return fmt.Sprintf("%s (CUDA error %d while %s); %s", cause, e.Code, e.Doing, advice)
}

const upgrade = "install NVIDIA driver 520 or later"
