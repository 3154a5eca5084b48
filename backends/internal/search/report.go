package search

import (
	"time"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/model"
)

// log is the trace of a search and the state of its progress reports.
type log struct {
	trace []model.TracePoint
	best  int64

	progress func(model.Progress)
	// next is when a report is due. sent and energy are the integer and true
	// energies of the last state reported, if any.
	next              time.Duration
	any               bool
	sent              int64
	energy, violation float64
}

func (s *search) record() { s.note(s.leader().energy) }

func (s *search) note(best int64) {
	if best < walk.Infeasible && (len(s.log.trace) == 0 || best < s.log.best) {
		s.log.best = best
		s.log.trace = append(s.log.trace, model.TracePoint{Sweeps: s.done(), Elapsed: s.clock.elapsed(), Energy: s.estimate(best)})
	}
}

// report sends progress, but never spends more than about 1% of the time on it.
func (s *search) report() {
	const first, interval = 10 * time.Millisecond, 100 * time.Millisecond
	g, now := &s.log, s.clock.elapsed()
	if g.progress == nil || now < max(g.next, first) {
		return
	}
	update := model.Progress{Sweeps: s.done(), Elapsed: now}
	if l := s.leader(); !g.any || l.energy < g.sent {
		state := s.Model.Export(l.state)
		energy, violation := s.problem.Energy(state), s.problem.Violation(state)
		if !g.any || violation < g.violation || violation == g.violation && energy < g.energy {
			g.energy, g.violation, update.State = energy, violation, state
		}
		g.any, g.sent = true, l.energy
	}
	update.Energy = g.energy
	g.next = now + max(interval, 100*(s.clock.elapsed()-now))
	g.progress(update)
}

// closeTrace ends the trace at the true energy of the answer.
func (s *search) closeTrace(energy float64) []model.TracePoint {
	n := len(s.log.trace) - 1
	if n < 0 {
		// Only feasible states are traced.
		return nil
	}
	trace, last := s.log.trace[:n], s.log.trace[n]
	last.Energy = energy
	// Rounding may have put earlier estimates below the true energy.
	for len(trace) > 0 && trace[len(trace)-1].Energy <= energy {
		trace = trace[:len(trace)-1]
	}
	return append(trace, last)
}
