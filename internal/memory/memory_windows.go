package memory

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// memoryStatus is MEMORYSTATUSEX.
type memoryStatus struct {
	length, _            uint32
	_, availablePhysical uint64
	_, availableCommit   uint64
	_, availableVirtual  uint64
	_                    uint64
}

func status() (memoryStatus, bool) {
	s := memoryStatus{length: uint32(unsafe.Sizeof(memoryStatus{}))}
	ok, _, _ := windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx").Call(uintptr(unsafe.Pointer(&s)))
	return s, ok != 0
}

func resident() int64 {
	if s, ok := status(); ok {
		return int64(s.availablePhysical)
	}
	return unlimited
}

func addressSpace() int64 {
	if s, ok := status(); ok {
		return int64(min(s.availableCommit, s.availableVirtual))
	}
	return unlimited
}
