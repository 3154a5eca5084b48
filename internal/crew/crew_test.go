package crew

import (
	"runtime"
	"sync/atomic"
	"testing"
	"time"
	"unsafe"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestNestedLoopsRunEveryTurnOnceOnThreadsOfItsOwn(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(9))
	for size := 1; size <= 9; size++ {
		c, stop := Start(t.Context(), size)
		for outer := range 12 {
			counts, busy := make([][7]int, outer), atomic.Int32{}
			c.Each(outer, func(a int, c Crew) {
				if int(busy.Add(int32(c.Size()))) > size {
					t.Errorf("more than %d threads were given out", size)
				}
				c.Each(7, func(b int, _ Crew) { counts[a][b]++ })
				busy.Add(-int32(c.Size()))
			})
			for _, row := range counts {
				if row != [7]int{1, 1, 1, 1, 1, 1, 1} {
					t.Fatalf("%d threads ran %d turns as %v", size, outer, counts)
				}
			}
		}
		stop()
	}
}

func TestTurnsRunAtOnceEvenAfterTheThreadsHaveSlept(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	c, stop := Start(t.Context(), 2)
	defer stop()
	for range 3 {
		meeting := make(chan bool)
		c.Each(2, func(k int, _ Crew) {
			if k == 0 {
				<-meeting
				return
			}
			meeting <- true
			time.Sleep(4 * yieldTime)
		})
		time.Sleep(4 * yieldTime)
	}
}

func TestRangesCoverEveryItemOnce(t *testing.T) {
	c, stop := Start(new(Meter).Attach(t.Context()), 5)
	defer stop()
	for n := range 70 {
		next := 0
		c.Ranges(n, 3, func(from, to int) {
			if from != next || to-from < min(n, 3) {
				t.Fatalf("%d items: %d..%d follows %d", n, from, to, next)
			}
			next = to
		})
		if next != n {
			t.Fatalf("%d of %d items were covered", next, n)
		}
	}
}

func TestMeterFollowsTheLongestChain(t *testing.T) {
	m := &Meter{Handover: time.Minute}
	c, stop := Start(m.Attach(t.Context()), 8)
	defer stop()
	// Moving the stamp back stands for work that no real delay could be taken for.
	work := func(hours int) { m.stamp = m.stamp.Add(-time.Duration(hours) * time.Hour) }
	c.Phase("outer")
	work(1)
	c.Each(2, func(a int, c Crew) {
		c.Phase("inner")
		c.Each(8, func(int, Crew) { work(1 + a) })
	})
	want := []Phase{{"outer", time.Hour, time.Hour, 1, time.Minute}, {"inner", 24 * time.Hour, 4 * time.Hour, 1, 2 * time.Minute}}
	for k, p := range m.Phases() {
		if p.Work, p.Path = p.Work.Round(time.Hour), p.Path.Round(time.Hour); p != want[k] {
			t.Errorf("got %+v, want %+v", p, want[k])
		}
	}
	if got := c.Now().Truncate(time.Minute); got != 5*time.Hour+3*time.Minute {
		t.Errorf("the clock reads %v", got)
	}
}

func TestMeterLeavesOutAnInterruptionThatDoesNotRecur(t *testing.T) {
	m := new(Meter)
	var readings []time.Duration
	for _, hours := range [][]int{{9, 1}, {2, 7}} {
		c, stop := Start(m.Attach(t.Context()), 2)
		c.Phase("all")
		c.Each(2, func(k int, _ Crew) { m.stamp = m.stamp.Add(-time.Duration(hours[k]) * time.Hour) })
		readings = append(readings, c.Now())
		stop()
	}
	if m.Elapsed().Round(time.Hour) != 2*time.Hour || readings[0] != readings[1] {
		t.Errorf("projected %v, and read %v", m.Elapsed(), readings)
	}
}

func TestAMailboxIsOneCacheLine(t *testing.T) {
	if offset, size := unsafe.Offsetof(thread{}.mu), unsafe.Sizeof(thread{}); offset != 64 || size != 128 {
		t.Errorf("the mailbox takes %d bytes of %d", offset, size)
	}
}
