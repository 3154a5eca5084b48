package memory

import (
	"os"
	"runtime"
	"runtime/debug"
)

// spaceIsLimited leaves out Windows, whose limit is the machine's and not one that was set.
func spaceIsLimited() bool { return runtime.GOOS != "windows" && addressSpace() < unlimited }

// TuneCollector suits the garbage collector to heaps of a few huge arrays
// without pointers. Collecting those costs next to nothing, so it happens early
// and keeps the peak low. The ballast, which is never touched and so takes no
// memory, keeps small heaps from being collected all the time. It lasts until
// the returned function is called. It does take address space, so under a limit on
// that there is none.
func TuneCollector() (release func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	early := func(struct{}) { debug.SetGCPercent(25) }
	if spaceIsLimited() {
		early(struct{}{})
		return func() {}
	}
	// The ballast would set off a collection, which costs a short command a tenth of its
	// time. This puts the first off to 20 times the usual 4 MB.
	debug.SetGCPercent(2000)
	runtime.AddCleanup(new([64]byte), early, struct{}{})
	ballast := make([]byte, 48<<20)
	return func() { runtime.KeepAlive(ballast) }
}
