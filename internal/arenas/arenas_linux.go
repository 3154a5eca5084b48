//go:build cgo

package arenas

import (
	"math"
	"os"
	"syscall"
)

func init() {
	const variable = "MALLOC_ARENA_MAX"
	var limit syscall.Rlimit
	if _, set := os.LookupEnv(variable); set || syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur == math.MaxUint64 {
		return
	}
	if self, err := os.Executable(); err == nil {
		_ = syscall.Exec(self, os.Args, append(os.Environ(), variable+"=1")) // It may fit as it is.
	}
}
