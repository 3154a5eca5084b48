// Package memory tells how much memory this process may still take, so that a
// problem that cannot fit is refused before anything is allocated for it.
package memory

import (
	"errors"
	"fmt"
	"math"
	"runtime/metrics"
)

// unlimited stands for a limit that does not exist or cannot be read.
const unlimited int64 = math.MaxInt

// ErrTooLarge is model.ErrTooLarge.
var ErrTooLarge = errors.New("problem too large")

// Reserve refuses to let what, a plural, take more bytes than are available.
// Sizes are float64, which cannot overflow.
func Reserve(what string, bytes float64) error {
	const (
		// Asking the system costs more than a job of this size does.
		alwaysFits = 16 << 20
		// No heap grows beyond this, whatever the system says.
		neverFits = 1 << 47
	)
	if bytes <= alwaysFits {
		return nil
	}
	if room := min(Available(), neverFits); bytes > float64(room) {
		return fmt.Errorf("%w: %s need about %s of memory, and %s is available", ErrTooLarge, what, Format(int64(min(bytes, 1<<62))), Format(room))
	}
	return nil
}

// Available returns the bytes that this process may allocate beyond what it
// uses now: the least that the machine, its control groups and its resource
// limits leave. It is at least 1. A call reads several files, so it does not
// belong in a loop or before a small allocation.
func Available() int64 {
	heap := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(heap)
	// The system counts as taken what the Go heap holds ready for reuse.
	free, released := int64(heap[0].Value.Uint64()), int64(heap[1].Value.Uint64())
	return max(1, min(plus(resident(), free), plus(addressSpace(), free+released)))
}

func plus(limit, spare int64) int64 { return min(limit, unlimited-spare) + spare }

// Format writes a size for people, such as "1.5 GB".
func Format(bytes int64) string {
	size, unit := float64(bytes), 0
	for ; size >= 999.5; size /= 1000 {
		unit++
	}
	return fmt.Sprintf("%.3g %s", size, [...]string{"B", "kB", "MB", "GB", "TB", "PB", "EB"}[unit])
}
