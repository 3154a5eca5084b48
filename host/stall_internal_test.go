package host

import (
	"strconv"
	"testing"
)

func TestStallTellsIdleFromSlow(t *testing.T) {
	for name, c := range map[string]struct {
		// The clock moves, and a report advances, once in so many pulses.
		tick, advance int
		idle, quiet   bool
	}{
		"asleep but for health checks": {tick: 7, advance: 1000, idle: true, quiet: true},
		"spinning":                     {tick: 1, advance: 1000, quiet: true},
		"steps of 20 s":                {tick: 1, advance: 80},
		"waits 4 s for a device":       {tick: 1000, advance: 16},
	} {
		var s stall
		var idle, quiet bool
		for n := 1; n < 500; n++ {
			s.advanced.Store(n%c.advance == 0)
			s.update(func() activity { return activity{clock: strconv.Itoa(n / c.tick)} })
			idle, quiet = idle || s.idle >= idleStall, quiet || s.quiet >= busyStall
		}
		if idle != c.idle || quiet != c.quiet {
			t.Errorf("%s: idle is %v and quiet %v", name, idle, quiet)
		}
	}
}
