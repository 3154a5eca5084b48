package host

import (
	"context"
	"sync/atomic"
	"time"
)

const (
	// idleStall is how long a backend may neither advance nor use the processor before the
	// user is told.
	idleStall = 5 * time.Second
	// busyStall is the same for one that computes. It is far above any one step of a search,
	// and set-up gets setUpSteps times the allowance for the problem's size besides.
	busyStall  = 30 * time.Second
	setUpSteps = 10
)

// stall follows a solve that no time limit will end. Nothing tells a backend that hangs
// from one that is slow or waits in a queue, so it is never killed.
type stall struct {
	// advanced is set by a report that has more sweeps or a state.
	advanced    atomic.Bool
	quiet, idle time.Duration
	clock       string
	// ticked says that the clock moved in the last pulse.
	ticked bool
}

// update takes one pulse. Health checks move a clock now and then, but not twice running.
func (s *stall) update(look func() activity) {
	if s.advanced.Swap(false) {
		s.quiet, s.idle = 0, 0
		return
	}
	// Looking reads every process of the machine, so a short silence is not worth it.
	if s.quiet += pulse; s.quiet < time.Second {
		s.idle += pulse
		return
	}
	clock := look().clock
	ticked := clock != s.clock
	if s.idle += pulse; ticked && s.ticked {
		s.idle = 0
	}
	s.clock, s.ticked = clock, ticked
}

// warnOfStall tells the user once if the backend seems to hang, until stop is called.
func (a *attempt) warnOfStall() (stop func()) {
	const advice = "Lehr goes on waiting; an interrupt or a time limit ends the solve with the best answer so far"
	s, name, told := &a.stall, a.plugin.name, false
	busyLimit := (busyStall + setUpSteps*sizeAllowance(a.request.Problem)).Round(time.Second)
	return a.plugin.watch(func(context.Context) error {
		if told {
			return nil
		}
		s.update(a.plugin.child.Load().activity)
		switch {
		case s.idle >= idleStall:
			a.notify("backend %s has made no progress and been idle for %v: it hangs, or waits for a device or a server. %s", name, idleStall, advice)
			told = true
		case s.quiet >= busyLimit && a.request.Params.Sweeps > 0:
			a.notify("backend %s has reported no progress for %v: it hangs, or is slow. %s", name, busyLimit, advice)
			told = true
		}
		return nil
	})
}
