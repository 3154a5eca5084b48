package memory

import (
	"os"
	"runtime"
	"runtime/debug"
)

// TuneCollector suits the garbage collector to heaps of a few huge arrays
// without pointers. Collecting those costs next to nothing, so it happens early
// and keeps the peak low. The ballast, which is never touched and so takes no
// memory, keeps small heaps from being collected all the time. It lasts until
// the returned function is called.
func TuneCollector() (release func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	ballast := make([]byte, 48<<20)
	debug.SetGCPercent(25)
	return func() { runtime.KeepAlive(ballast) }
}
