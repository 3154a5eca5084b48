package work

import (
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/model"
)

const (
	// setUpPerByte allows for the silent phases of a backend, which grow with the problem.
	setUpPerByte = time.Microsecond
	// slack is how many of its longest silences so far make a backend suspect.
	slack = 4
	// mostDoublings keeps the allowance of a task that is delivered very often in range.
	mostDoublings = 10
)

// pulse tells a backend that works from one that hangs.
type pulse struct {
	mu sync.Mutex
	// last is the time of the latest progress, or zero while none is due.
	last      time.Time
	allowance time.Duration
	sweeps    int64
}

// allow sets how long the backend may be silent. That doubles with each delivery, so
// that a task which is silent for long on every worker comes to rest on one.
func (p *pulse) allow(claim time.Duration, problem pool.Object, delivery jetstream.Msg) {
	p.allowance = claim + time.Duration(min(max(problem.Size, 0), 1<<40))*setUpPerByte
	if about, err := delivery.Metadata(); err == nil {
		p.allowance <<= min(about.NumDelivered-1, mostDoublings)
	}
}

// watch says whether progress is due from now on.
func (p *pulse) watch(due bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.last = (time.Time{}); due {
		p.last = time.Now()
	}
}

// note counts a report, unless it only repeats a count of sweeps.
func (p *pulse) note(report model.Progress) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.last.IsZero() || report.Sweeps > 0 && report.Sweeps == p.sweeps && report.State == nil {
		return
	}
	p.allowance = max(p.allowance, slack*time.Since(p.last))
	p.last, p.sweeps = time.Now(), report.Sweeps
}

func (p *pulse) stalled() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return !p.last.IsZero() && time.Since(p.last) > p.allowance
}
