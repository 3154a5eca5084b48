// Package crew shares out loops that are too short for goroutines to be started,
// or threads to be woken, for each. Loops nest: a crew with more threads than a
// loop has turns gives each turn a smaller crew of its own.
package crew

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/lehr-solver/lehr/internal/parallel"
)

// Crew is some threads, the first of which is the caller's. The zero value is the
// caller alone. Only that caller may use it, for one loop at a time.
type Crew struct {
	threads []thread
	meter   *Meter
}

// Start returns a crew of the given size, or of as many as can run at once if
// that is fewer or size is 0. Its threads start when they are first needed. If ctx
// carries a [Meter], they are only simulated, and there are as many as asked for.
func Start(ctx context.Context, size int) (c Crew, stop func()) {
	if c.meter, _ = ctx.Value(meterKey{}).(*Meter); c.meter == nil {
		size = parallel.Workers(size)
	}
	c.threads = make([]thread, max(size, 1))
	return c, func() {
		for k := range c.threads {
			c.threads[k].dismiss()
		}
	}
}

// Size returns the number of threads.
func (c Crew) Size() int { return max(len(c.threads), 1) }

// Limit returns the crew's first n threads, or all if it has no more.
func (c Crew) Limit(n int) Crew {
	c.threads = c.threads[:min(n, len(c.threads))]
	return c
}

// Each calls do for 0..n-1 and waits for all. If there are threads enough, turn k
// runs on the same ones every time, whose caches then hold its data.
func (c Crew) Each(n int, do func(k int, c Crew)) {
	j := job{do: do, threads: c.threads, n: int32(n), leaders: int32(min(n, len(c.threads)))}
	switch {
	case j.leaders <= 1:
		for k := range n {
			do(k, c)
		}
	case c.meter != nil:
		c.meter.simulate(j)
	default:
		if j.n > j.leaders {
			j.taken = new(atomic.Int32)
		}
		j.to = j.leaders
		j.run()
	}
}

// Parts returns into how many parts n items are best cut, if it takes grain of
// them to be worth a turn. A few parts for each thread even out their speeds.
func (c Crew) Parts(n, grain int) int {
	if c.Size() == 1 {
		return 1
	}
	return max(min(n/grain, 4*c.Size()), 1)
}

// Part returns the k-th of some equal parts of 0..n-1.
func Part(n, parts, k int) (from, to int) { return n * k / parts, n * (k + 1) / parts }

// Ranges calls do for ranges that cover 0..n-1, cut as Parts says.
func (c Crew) Ranges(n, grain int, do func(from, to int)) {
	parts := c.Parts(n, grain)
	c.Each(parts, func(k int, _ Crew) { do(Part(n, parts, k)) })
}

var origin = time.Now()

// Now reads the clock by which the crew's work takes time. Only the differences of
// its readings mean anything.
func (c Crew) Now() time.Duration {
	if c.meter != nil {
		return c.meter.read()
	}
	return time.Since(origin)
}

// job is a loop whose threads are split evenly among some leaders, as those from
// from up to to see it. Leader k has turn k, and then any that are not yet taken.
type job struct {
	do                   func(int, Crew)
	threads              []thread
	taken                *atomic.Int32
	n, leaders, from, to int32
}

func (j job) followers(leader int32) []thread {
	from, to := Part(len(j.threads), int(j.leaders), int(leader))
	return j.threads[from:to]
}

// run hands half of the leaders to the first of them, so that a large crew is
// reached in logarithmic time. A thread that is asleep or has no core holds nobody
// up, since a job that it has not begun is taken back.
func (j job) run() {
	if j.to-j.from > 1 {
		rest := j
		rest.from = (j.from + j.to) / 2
		j.to = rest.from
		t := &j.followers(rest.from)[0]
		t.post(rest)
		j.run()
		if t.takeBack() {
			rest.run()
		}
		return
	}
	c := Crew{threads: j.followers(j.from)}
	for k := j.from; k < j.n; k = j.leaders - 1 + j.taken.Add(1) {
		j.do(int(k), c)
		if j.taken == nil {
			return
		}
	}
}
