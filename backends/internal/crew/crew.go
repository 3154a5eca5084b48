package search

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// Team is a few threads that share out short jobs. Between jobs they spin for a
// while: a round may take less time than waking a thread does.
type Team struct {
	size    int
	current atomic.Pointer[job]
	members sync.WaitGroup
	// changed wakes those who tired of spinning.
	mu      sync.Mutex
	changed sync.Cond
}

// job is a loop. One without a body dismisses the team.
type job struct {
	do               func(int)
	n                int64
	taken, completed atomic.Int64
}

// NewTeam starts a team of the given size, which counts the caller.
func NewTeam(size int) *Team {
	t := &Team{size: size}
	t.changed.L = &t.mu
	for range size - 1 {
		t.members.Go(func() {
			for last := (*job)(nil); ; t.work(last) {
				t.await(func() bool { return t.current.Load() != last })
				if last = t.current.Load(); last.do == nil {
					return
				}
			}
		})
	}
	return t
}

// Each calls do for 0..n-1 and waits for all. Only one caller may use it at once.
func (t *Team) Each(n int, do func(int)) {
	if t.size <= 1 {
		for k := range n {
			do(k)
		}
		return
	}
	j := &job{do: do, n: int64(n)}
	t.current.Store(j)
	t.wake()
	t.work(j)
	t.await(func() bool { return j.completed.Load() == j.n })
}

// Close dismisses the team.
func (t *Team) Close() {
	t.current.Store(new(job))
	t.wake()
	t.members.Wait()
}

func (t *Team) work(j *job) {
	for k := j.taken.Add(1); k <= j.n; k = j.taken.Add(1) {
		j.do(int(k - 1))
		if j.completed.Add(1) == j.n {
			t.wake()
		}
	}
}

func (t *Team) wake() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.changed.Broadcast()
}

func (t *Team) await(ready func() bool) {
	const patience = 500 * time.Microsecond
	for start := time.Now(); time.Since(start) < patience; runtime.Gosched() {
		for range 2000 {
			if ready() {
				return
			}
		}
		yieldCore()
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	for !ready() {
		t.changed.Wait()
	}
}

// Each calls do for 0..n-1 on a team that lasts for this one job.
func Each(n, threads int, do func(int)) {
	t := NewTeam(min(n, threads))
	defer t.Close()
	t.Each(n, do)
}
