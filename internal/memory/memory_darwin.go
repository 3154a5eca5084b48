package memory

import "golang.org/x/sys/unix"

// resident scales the machine's memory by the percentage that the kernel counts
// as free or reclaimable.
func resident() int64 {
	total, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return unlimited
	}
	if percent, err := unix.SysctlUint32("kern.memorystatus_level"); err == nil && percent > 0 && percent <= 100 {
		total = total / 100 * uint64(percent)
	}
	return int64(total)
}

func addressSpace() int64 {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &limit) != nil {
		return unlimited
	}
	return int64(min(limit.Cur, uint64(unlimited)))
}
