package crew

import "golang.org/x/sys/unix"

// yieldCore lets another thread have this core. On a busy machine that may be
// the very thread that the caller waits for.
func yieldCore() { _, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0) }
