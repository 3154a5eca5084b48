package crew

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// The states of a thread.
const (
	unstarted = iota
	idle
	posted
	working
	dismissed
)

// thread is a goroutine with a mailbox. The first three fields fill one cache line,
// which is all that a job moves between cores.
type thread struct {
	job             job
	state, sleepers atomic.Int32

	mu      sync.Mutex
	changed *sync.Cond
	gone    chan struct{}
	_       [40]byte
}

func (t *thread) post(j job) {
	t.job = j
	if t.state.Swap(posted) == unstarted {
		t.changed, t.gone = sync.NewCond(&t.mu), make(chan struct{})
		go t.serve()
	}
	t.wake()
}

// takeBack reports whether the job was still in the mailbox. If not, it waits until
// the job is done.
func (t *thread) takeBack() bool {
	if t.state.Load() == posted && t.state.CompareAndSwap(posted, idle) {
		return true
	}
	t.outlast(working)
	return false
}

func (t *thread) serve() {
	defer close(t.gone)
	for t.outlast(idle) != dismissed {
		if t.state.CompareAndSwap(posted, working) {
			t.job.run()
			t.state.Store(idle)
			t.wake()
		}
	}
}

func (t *thread) dismiss() {
	if t.state.Swap(dismissed) != unstarted {
		t.wake()
		<-t.gone
	}
}

func (t *thread) wake() {
	if t.sleepers.Load() > 0 {
		t.mu.Lock()
		defer t.mu.Unlock()
		t.changed.Broadcast()
	}
}

const (
	// A wait within a sweep is shorter than a system call, and one between rounds is
	// shorter than waking a thread. So a thread spins, then also yields, then sleeps.
	spinTime  = 20 * time.Microsecond
	yieldTime = 500 * time.Microsecond
	// spins are the looks at the state for each look at the clock.
	spins = 1000
)

// outlast waits for the thread to leave a state, and returns the next.
func (t *thread) outlast(state int32) int32 {
	for start := time.Duration(0); ; {
		for range spins {
			if now := t.state.Load(); now != state {
				return now
			}
		}
		switch now := time.Since(origin); {
		case start == 0:
			start = now
		case now-start > yieldTime:
			return t.sleep(state)
		case now-start > spinTime:
			yieldCore()
			runtime.Gosched()
		}
	}
}

func (t *thread) sleep(state int32) int32 {
	t.sleepers.Add(1)
	defer t.sleepers.Add(-1)
	t.mu.Lock()
	defer t.mu.Unlock()
	for {
		if now := t.state.Load(); now != state {
			return now
		}
		t.changed.Wait()
	}
}
