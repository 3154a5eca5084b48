package graph

import (
	"fmt"

	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/model"
)

// checkMemory refuses an allocation that would not fit. Sizes are float64,
// which cannot overflow.
func checkMemory(what string, bytes float64) error {
	const alwaysFits = 16 << 20 // asking the system costs more than so small a job
	if bytes <= alwaysFits {
		return nil
	}
	if room := memory.Available(); bytes > min(float64(room), 1<<47) {
		return fmt.Errorf("%w: %s need %s of memory, and %s is available",
			model.ErrTooLarge, what, memory.Format(int64(min(bytes, 9e18))), memory.Format(room))
	}
	return nil
}
