package crew

import (
	"context"
	"math/bits"
	"slices"
	"time"
)

// Meter projects what a crew would do on more cores than there are. It runs every
// turn of a loop on the caller's thread, times it, and sets a clock of its own as
// if the turns had run side by side. It sees no traffic between caches, and no
// limit to the memory's bandwidth.
type Meter struct {
	// Handover is the time for a job to reach another thread and be reported done.
	// A loop with n leaders pays it log₂ n times.
	Handover time.Duration

	phases []Phase
	// phase is that of the simulated thread, and path the longest chain of work and
	// barriers that leads to it. The real clock read stamp when that was last true.
	phase int
	path  path
	stamp time.Time

	// spans and readings are all that the clock has measured and shown, and span and
	// reading count those of this run.
	spans, readings []time.Duration
	span, reading   int
}

// Phase is the account of all work that had one name.
type Phase struct {
	Name string
	// Work is the time of all threads together, and Path that along the critical path.
	Work, Path time.Duration
	// Barriers counts the loops on that path, and Waiting is their cost.
	Barriers int
	Waiting  time.Duration
}

const mostPhases = 8

type path struct {
	total  time.Duration
	phases [mostPhases]struct {
		work, waiting time.Duration
		barriers      int
	}
}

type meterKey struct{}

// Attach returns a context in which [Start] gives a simulated crew, and begins a run.
//
// An interruption of the one real thread would be taken for work that all others wait
// for. So if the same work is run again, it is shown the same clock, by which it takes
// the same turns, and each counts with its shortest time.
func (m *Meter) Attach(ctx context.Context) context.Context {
	*m = Meter{Handover: m.Handover, spans: m.spans, readings: m.readings}
	return context.WithValue(ctx, meterKey{}, m)
}

// Elapsed returns the projected time of the run.
func (m *Meter) Elapsed() time.Duration { return m.path.total }

// Phases returns the accounts up to the last loop, reading of the clock or change
// of phase.
func (m *Meter) Phases() []Phase {
	for k := range m.phases {
		p, on := &m.phases[k], m.path.phases[k]
		p.Path, p.Barriers, p.Waiting = on.work, on.barriers, on.waiting
	}
	return m.phases
}

// Phase names the work that follows, up to the end of the caller's turn, for a
// Meter.
func (c Crew) Phase(name string) {
	m := c.meter
	if m == nil {
		return
	}
	m.account()
	if m.phase = slices.IndexFunc(m.phases, func(p Phase) bool { return p.Name == name }); m.phase < 0 {
		m.phase, m.phases = len(m.phases), append(m.phases, Phase{Name: name})
	}
}

func (m *Meter) read() time.Duration {
	m.account()
	if m.reading == len(m.readings) {
		m.readings = append(m.readings, m.path.total)
	}
	m.reading++
	return m.readings[m.reading-1]
}

func (m *Meter) account() {
	took := time.Since(m.stamp)
	if len(m.phases) > 0 {
		if m.span == len(m.spans) {
			m.spans = append(m.spans, took)
		}
		took = min(took, m.spans[m.span])
		m.spans[m.span] = took
		m.span++
		m.phases[m.phase].Work += took
		m.path.phases[m.phase].work += took
		m.path.total += took
	}
	m.stamp = time.Now()
}

func (m *Meter) simulate(j job) {
	m.account()
	phase, ends := m.phase, slices.Repeat([]path{m.path}, int(j.leaders))
	earlier := func(a, b path) int { return int(min(max(a.total-b.total, -1), 1)) }
	for k := range int(j.n) {
		leader := k
		if k >= len(ends) {
			leader = slices.Index(ends, slices.MinFunc(ends, earlier))
		}
		m.phase, m.path = phase, ends[leader]
		m.stamp = time.Now()
		j.do(k, Crew{j.followers(int32(leader)), m})
		m.account()
		ends[leader] = m.path
	}
	wait := m.Handover * time.Duration(bits.Len(uint(j.leaders-1)))
	m.phase, m.path = phase, slices.MaxFunc(ends, earlier)
	m.path.total += wait
	m.path.phases[phase].waiting += wait
	m.path.phases[phase].barriers++
	m.stamp = time.Now()
}
