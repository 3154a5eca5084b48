// Package crew shares out jobs that are too short for goroutines to be started,
// or threads to be woken, for each.
package crew

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// Crew is a few threads that share out short jobs. Between jobs they spin for a
// while: a round may take less time than waking a thread does.
type Crew struct {
	size    int
	current atomic.Pointer[job]
	members sync.WaitGroup
	// changed wakes those who tired of spinning.
	mu      sync.Mutex
	changed sync.Cond
}

// job is a loop. One without a body dismisses the crew.
type job struct {
	do               func(int)
	n                int64
	taken, completed atomic.Int64
}

// New starts a crew of the given size, which counts the caller.
func New(size int) *Crew {
	c := &Crew{size: size}
	c.changed.L = &c.mu
	for range size - 1 {
		c.members.Go(func() {
			for last := (*job)(nil); ; c.work(last) {
				c.await(func() bool { return c.current.Load() != last })
				if last = c.current.Load(); last.do == nil {
					return
				}
			}
		})
	}
	return c
}

// Each calls do for 0..n-1 and waits for all. Only one caller may use it at once.
func (c *Crew) Each(n int, do func(int)) {
	if c.size <= 1 {
		for k := range n {
			do(k)
		}
		return
	}
	j := &job{do: do, n: int64(n)}
	c.current.Store(j)
	c.wake()
	c.work(j)
	c.await(func() bool { return j.completed.Load() == j.n })
}

// Close dismisses the crew.
func (c *Crew) Close() {
	c.current.Store(new(job))
	c.wake()
	c.members.Wait()
}

func (c *Crew) work(j *job) {
	for k := j.taken.Add(1); k <= j.n; k = j.taken.Add(1) {
		j.do(int(k - 1))
		if j.completed.Add(1) == j.n {
			c.wake()
		}
	}
}

func (c *Crew) wake() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.changed.Broadcast()
}

func (c *Crew) await(ready func() bool) {
	const patience = 500 * time.Microsecond
	for start := time.Now(); time.Since(start) < patience; runtime.Gosched() {
		for range 2000 {
			if ready() {
				return
			}
		}
		yieldCore()
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for !ready() {
		c.changed.Wait()
	}
}

// Each calls do for 0..n-1 on a crew that lasts for this one job.
func Each(n, threads int, do func(int)) {
	c := New(min(n, threads))
	defer c.Close()
	c.Each(n, do)
}
