//go:build cuda && cgo && linux

package driver

/*
#cgo LDFLAGS: -ldl
#include <cuda.h>

const char* lehr_load(void);
CUresult lehr_init(void);
*/
import "C"

import (
	"cmp"
	"fmt"
	"reflect"
	"runtime"
	"sync"
	"unsafe"

	"gorgonia.org/cu"
)

// oldest is the CUDA version of driver 520, the first that reads PTX 7.8.
const oldest = 11080

// check turns an error of package cu, whose type is an unexported CUresult, into
// an [Error].
func check(doing string, err error) error {
	if v := reflect.ValueOf(err); v.CanInt() {
		return status(doing, C.CUresult(v.Int()))
	}
	return err
}

func status(doing string, result C.CUresult) error {
	if result == C.CUDA_SUCCESS {
		return nil
	}
	return &Error{Doing: doing, Code: int(result)}
}

// start loads the driver, which belongs to the whole process.
var start = sync.OnceValue(func() error {
	// The text of dlerror belongs to the thread.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if why := C.lehr_load(); why != nil {
		return fmt.Errorf("no NVIDIA driver is installed (%s); %s, or in a container run with --gpus", C.GoString(why), upgrade)
	}
	if v := cu.Version(); 0 < v && v < oldest {
		return fmt.Errorf("the NVIDIA driver is too old: it supports CUDA %d.%d, and the kernels need 11.8; %s", v/1000, v%1000/10, upgrade)
	}
	return status("starting the driver", C.lehr_init())
})

// Devices lists the GPUs, at least one.
func Devices() ([]Device, error) {
	if err := start(); err != nil {
		return nil, err
	}
	count, err := cu.NumDevices()
	if err == nil && count == 0 {
		err = cu.NoDevice
	}
	devices := make([]Device, count)
	for ordinal := 0; ordinal < count && err == nil; ordinal++ {
		devices[ordinal], err = describe(ordinal)
	}
	return devices, check("listing the devices", err)
}

func describe(ordinal int) (Device, error) {
	handle, err := cu.GetDevice(ordinal)
	attribute := func(a cu.DeviceAttribute) (value int) {
		if err == nil {
			value, err = handle.Attribute(a)
		}
		return value
	}
	d := Device{
		Ordinal:         ordinal,
		Capability:      10*attribute(cu.ComputeCapabilityMajor) + attribute(cu.ComputeCapabilityMinor),
		Multiprocessors: attribute(cu.MultiprocessorCount),
		SharedMemory:    attribute(cu.MaxSharedMemoryPerMultiprocessor),
		Clock:           1000 * float64(attribute(cu.ClockRate)),
	}
	if err == nil {
		d.Name, err = handle.Name()
	}
	if err == nil {
		d.Memory, err = handle.TotalMem()
	}
	return d, err
}

// primary is a device's primary context, retained for the life of the process. It
// uses no cu.Ctx, whose methods lose errors.
type primary struct {
	mu        sync.Mutex
	device    cu.Device
	context   cu.CUContext
	module    cu.Module
	functions map[string]cu.Function
}

// Open has the driver compile a module of PTX for a device.
func Open(d Device, ptx string) (_ Context, err error) {
	c := &primary{functions: map[string]cu.Function{}}
	if c.device, err = cu.GetDevice(d.Ordinal); err == nil {
		c.context, err = c.device.RetainPrimaryCtx()
	}
	if err != nil {
		return nil, check("opening the device", err)
	}
	err = c.Do(func() (err error) {
		c.module, err = cu.LoadData(ptx)
		return check("loading the kernels", err)
	})
	if err != nil {
		_ = c.device.ReleasePrimaryCtx()
		return nil, err
	}
	return c, nil
}

// Do binds the context to the caller's thread, which costs less than waking another.
func (c *primary) Do(f func() error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := cu.SetCurrentContext(c.context); err != nil {
		return check("binding the device", err)
	}
	err := f()
	return cmp.Or(err, check("unbinding the device", cu.SetCurrentContext(cu.CUContext{})))
}

// Kernel also lifts the limit of 48 KiB on the kernel's shared memory.
func (c *primary) Kernel(name string) (Kernel, error) {
	doing := "preparing kernel " + name
	f, err := c.module.Function(name)
	if err != nil {
		return Kernel{}, check(doing, err)
	}
	c.functions[name] = f
	threads, err1 := f.Attribute(cu.FnMaxThreadsPerBlock)
	static, err2 := f.Attribute(cu.SharedSizeBytes)
	plain, err3 := c.device.Attribute(cu.MaxSharedMemoryPerBlock)
	optIn, err4 := c.device.Attribute(C.CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN)
	if err := cmp.Or(err1, err2, err3, err4); err != nil {
		return Kernel{}, check(doing, err)
	}
	k := Kernel{Name: name, MaxThreads: threads, MaxShared: max(plain, optIn) - static}
	if optIn <= plain {
		return k, nil
	}
	// Package cu lacks this call, and its Function is only the handle.
	handle := *(*C.CUfunction)(unsafe.Pointer(&f))
	return k, status(doing, C.cuFuncSetAttribute(handle, C.CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES, C.int(k.MaxShared)))
}

func (*primary) FreeMemory() (int64, error) {
	free, _, err := cu.MemInfo()
	return free, check("asking for free memory", err)
}

func (*primary) Allocate(bytes int64) (Pointer, error) {
	p, err := cu.MemAlloc(bytes)
	return Pointer(p), check("allocating memory", err)
}

func (*primary) Free(p Pointer) error { return check("freeing memory", cu.MemFree(cu.DevicePtr(p))) }

func (*primary) Upload(to Pointer, from []byte) error {
	if len(from) == 0 {
		return nil
	}
	return check("copying to the device", cu.MemcpyHtoD(cu.DevicePtr(to), unsafe.Pointer(&from[0]), int64(len(from))))
}

func (*primary) Download(to []byte, from Pointer) error {
	if len(to) == 0 {
		return nil
	}
	return check("copying from the device", cu.MemcpyDtoH(unsafe.Pointer(&to[0]), cu.DevicePtr(from), int64(len(to))))
}

// Launch passes a struct although package cu takes 8 bytes for each argument:
// it lays them side by side, and the driver reads the whole struct from the first.
func (c *primary) Launch(k Kernel, g Grid, parameter []byte) error {
	words := make([]unsafe.Pointer, len(parameter)/8)
	for i := range words {
		words[i] = unsafe.Pointer(&parameter[8*i])
	}
	err := c.functions[k.Name].Launch(g.Blocks[0], g.Blocks[1], 1, g.Threads[0], g.Threads[1], 1, g.Shared, cu.NoStream, words)
	if err != nil {
		return check("launching kernel "+k.Name, err)
	}
	return nil
}

func (*primary) Wait() error { return check("running the kernels", cu.Synchronize()) }
