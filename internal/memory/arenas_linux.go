//go:build cgo

package memory

import (
	"os"
	"syscall"
)

// ShareArenas starts the program again if its address space is limited, with glibc told to
// keep one arena. A program that is linked with it otherwise reserves 64 MB for each
// thread, for as long as any room is left, and the Go heap then finds none. Programs
// that it starts inherit the setting.
func ShareArenas() {
	const variable = "MALLOC_ARENA_MAX"
	if _, set := os.LookupEnv(variable); set || !spaceIsLimited() {
		return
	}
	if self, err := os.Executable(); err == nil {
		_ = syscall.Exec(self, os.Args, append(os.Environ(), variable+"=1")) // It may fit as it is.
	}
}
