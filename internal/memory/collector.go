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
	var ballast []byte
	if !spaceIsLimited() {
		debug.SetGCPercent(-1)
		// Once this is collected, a small heap grows into huge pages. A short command
		// would otherwise spend a tenth of its time on page faults.
		Make[byte](24 << 20)
		ballast = make([]byte, 96<<20)
		runtime.GC()
	}
	debug.SetGCPercent(25)
	return func() { runtime.KeepAlive(ballast) }
}
