package memory

import "syscall"

const hugePages = true

// adviseHuge ignores a refusal, which only costs speed.
func adviseHuge(bytes []byte) { _ = syscall.Madvise(bytes, syscall.MADV_HUGEPAGE) }
