package search

import (
	"math"
	"time"

	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// pace holds the measured costs by which rounds are sized and time is kept.
type pace struct {
	// sweep is the time of one in the last round, and round the most that one had.
	sweep time.Duration
	round int64
	// pass is the time of one over the problem, and descent that from a random state.
	pass, descent time.Duration
}

const (
	// roundTime is long enough to dwarf a barrier or a kernel launch, and short
	// enough for prompt stops. No round is planned to cost less than leastRound, in
	// the nanoseconds of replica.Kind.
	roundTime  = 8 * time.Millisecond
	leastRound = 200e3
	// One fast round may have been luck, so the next is at most roundGrowth times as
	// long. longestRound bounds the list of its temperatures.
	roundGrowth  = 4
	longestRound = 1 << 16
	// Between looks at the target the count of sweeps grows by one part in
	// targetLooks, which is then the most that is wasted.
	targetLooks = 32
)

func (p *pace) note(sweeps int64, took time.Duration) {
	p.sweep, p.round = max(took/time.Duration(sweeps), 1), max(p.round, sweeps)
}

// reserve estimates the time from the last round to the answer. Each ladder descends,
// and the true energy of an answer costs a few passes.
func (s *search) reserve() time.Duration {
	each, once := s.pace.descent, 3*s.pace.pass
	if !s.Model.Exact || s.params.Samples > 1 || s.params.EveryReplica {
		each, once = each+once, 0
	}
	all := once + each*time.Duration(ceilDiv(len(s.ladders), s.crew.Size()))
	// Rather than give up most of its time, a very wide search polishes fewer ladders.
	return min(all, max(once+each, s.params.TimeLimit/2))
}

// over holds once there is no time left for anything but the answer.
func (s *search) over() bool { return s.clock.over(s.reserve()) }

// roundLength ends the round at the first lap's next event, or after about roundTime.
func (s *search) roundLength() int64 {
	sweeps := s.quantum()
	if s.pace.round > 0 {
		span := roundTime
		if s.params.TimeLimit > 0 {
			span = min(span, s.params.TimeLimit-s.clock.elapsed()-s.reserve())
		}
		sweeps = min(max(int64(span/s.pace.sweep), 1), roundGrowth*s.pace.round, longestRound)
	}
	first := s.laps[0]
	return first.reach(sweeps) - first.done
}

// quantum is the fewest sweeps that are worth a round.
func (s *search) quantum() int64 {
	return 1 + int64(leastRound/(s.Kind.SweepCost*float64(s.width.replicas)))
}

// reachedTarget looks at checkpoints, one of which ends each lap.
func (s *search) reachedTarget() bool {
	first, done := s.laps[0], s.done()
	if s.params.Target == nil || done != first.checkpoint && done != first.begin {
		return false
	}
	best := s.leader()
	if s.looked && s.checked == best.energy {
		return false
	}
	s.looked, s.checked = true, best.energy
	if !s.nearTarget(best.energy) {
		return false
	}
	state := s.Model.Export(best.state)
	return s.problem.Energy(state) <= *s.params.Target && s.problem.Violation(state) == 0
}

// nearTarget tells by an integer energy whether the true one is worth computing. The
// slack covers float64's error, and where coefficients were rounded, a share of the
// energy and a random walk of one step for each.
func (s *search) nearTarget(energy int64) bool {
	const floatError, roundedShare = 1e-9, 1e-3
	m, estimate := s.Model, s.estimate(energy)
	slack := float64(floatError * (math.Abs(estimate) + math.Abs(m.Offset)))
	if !m.Exact {
		slack += float64(roundedShare*math.Abs(estimate-m.Offset)) + float64(math.Ldexp(m.Unit, int(m.Shift))*math.Sqrt(float64(m.Entries()+m.N)))
	}
	return energy < walk.Infeasible && estimate <= *s.params.Target+slack
}

// estimate converts an integer energy, exactly if the model is exact.
func (s *search) estimate(energy int64) float64 {
	return s.Model.Offset + float64(s.Model.Unit*float64(energy))
}
