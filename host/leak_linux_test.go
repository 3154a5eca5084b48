package host_test

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/lehr-solver/lehr/model"
)

func descriptors(pid int) int {
	entries, _ := os.ReadDir(fmt.Sprintf("/proc/%d/fd", pid))
	return len(entries)
}

func residentKB(pid int) (kB int) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, _ := strings.Cut(string(status), "VmRSS:")
	_, _ = fmt.Sscan(rest, &kB)
	return kB
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // The first only demotes what pools hold.
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestAThousandSolvesLeakNothing(t *testing.T) {
	b := newHost(nil).open(t, "good")
	_, pid := describe(t, b)
	// A plugin that kept these problems would grow by 160 MB.
	p := &model.Problem{N: 200, Dense: make([]float64, 200*199/2)}
	solve := func(times int) {
		for i := range times {
			ctx, cancel := context.WithCancel(t.Context())
			q := act([]string{"report+first", "report+wait-empty", "invalid"}[i%3])
			q.TimeLimit = 1e12
			_, err := b.Solve(ctx, p, q, func(model.Progress) { cancel() })
			if cancel(); (err != nil) != (i%3 == 2) {
				t.Fatalf("solve %d: %v", i, err)
			}
		}
	}
	// At any one moment gRPC may or may not be holding a read buffer.
	leastHeap := func() int64 {
		least := liveHeap()
		for range 20 {
			solve(3)
			least = min(least, liveHeap())
		}
		return least
	}
	solve(100)
	goroutines, heap, resident, open := goleak.IgnoreCurrent(), leastHeap(), residentKB(pid), descriptors(os.Getpid())+descriptors(pid)
	solve(1000)
	if grown := leastHeap() - heap; grown > 100_000 {
		t.Errorf("the host's heap grew by %d bytes", grown)
	}
	goleak.VerifyNone(t, goroutines)
	if grown := residentKB(pid) - resident; resident == 0 || grown > 50_000 {
		t.Errorf("the plugin grew by %d kB from %d", grown, resident)
	}
	if now := descriptors(os.Getpid()) + descriptors(pid); now > open {
		t.Errorf("%d descriptors became %d", open, now)
	}
}

func TestOpeningAndClosingLeaksNoDescriptor(t *testing.T) {
	h := newHost(nil)
	cycle := func() int {
		_ = h.open(t, "good").Close()
		_, err := h.OpenNamed(t.Context(), "exits")
		wantError(t, err, nil)
		return descriptors(os.Getpid())
	}
	before := cycle()
	for range 5 {
		cycle()
	}
	eventually(t, "the descriptors are closed", func() bool { return descriptors(os.Getpid()) <= before })
}
