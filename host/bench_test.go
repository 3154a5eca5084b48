package host_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/model"
)

// BenchmarkStart runs from nothing to a described backend. Closing is reported
// apart.
func BenchmarkStart(b *testing.B) {
	h := newHost(nil)
	var closing time.Duration
	for b.Loop() {
		backend := h.open(b, "good")
		b.StopTimer()
		began := time.Now()
		_ = backend.Close()
		closing += time.Since(began)
		b.StartTimer()
	}
	b.ReportMetric(float64(closing)/float64(b.N), "close-ns/op")
}

func BenchmarkRoundTrip(b *testing.B) {
	backend, p := newHost(nil).open(b, "good"), small(model.Binary)
	for name, does := range map[string]string{"result": "first", "progress and result": "report+first"} {
		b.Run(name, func(b *testing.B) {
			q := act(does)
			q.TimeLimit = 10 * time.Second
			for b.Loop() {
				if _, err := backend.Solve(b.Context(), p, q, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// g12 has the size of the paper's largest graph.
func g12() *model.Problem {
	const n = 5266
	return &model.Problem{Encoding: model.OneHot, N: n, K: 50, Dense32: slices.Repeat([]float32{0.5}, n*(n-1)/2)}
}

// BenchmarkSendDense validates a problem and sends it to a new process, which
// refuses it once it has all of it. On Linux it also reports how far the peak
// memory of each side grew beyond one copy of the problem.
func BenchmarkSendDense(b *testing.B) {
	h, p := newHost(nil), g12()
	size, before, extra := 4*float64(len(p.Dense32)), peakMB("self"), 0.0
	b.SetBytes(int64(size))
	for b.Loop() {
		b.StopTimer()
		backend := h.open(b, "good")
		info, _ := backend.Describe(b.Context())
		idle := peakMB(info.Version)
		b.StartTimer()
		if _, err := backend.Solve(b.Context(), p, act("large"), nil); err == nil || !strings.Contains(err.Error(), "because") {
			b.Fatal(err)
		}
		b.StopTimer()
		extra = max(extra, peakMB(info.Version)-idle-size/1e6)
		_ = backend.Close()
		b.StartTimer()
	}
	if before > 0 {
		b.ReportMetric(peakMB("self")-before, "host-extra-MB")
		b.ReportMetric(extra, "plugin-extra-MB")
	}
}

func peakMB(pid string) float64 {
	status, _ := os.ReadFile("/proc/" + pid + "/status")
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kB float64
	_, _ = fmt.Sscan(rest, &kB)
	return kB * 1024 / 1e6
}

// BenchmarkTimeLimit is the whole time of a large solve with a limit of 500 ms,
// on a backend that uses what it is given and on one that waits to be stopped.
func BenchmarkTimeLimit(b *testing.B) {
	backend, p := newHost(nil).open(b, "good"), g12()
	p.Encoding, p.K = model.Binary, 0
	for name, does := range map[string]string{"kept": "use-time", "ignored": "report+wait-empty"} {
		b.Run(name, func(b *testing.B) {
			q := act(does)
			q.TimeLimit = 500 * time.Millisecond
			for b.Loop() {
				if _, err := backend.Solve(b.Context(), p, q, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
