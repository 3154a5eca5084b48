package search

import (
	"math"
	"time"
)

// pace holds the measured costs by which rounds are sized and time is kept.
type pace struct {
	// sweep is the time of one in the last round, which had round of them.
	sweep time.Duration
	round int
	// review is the time that the last epoch took to end, and polish an estimate
	// of the time from the last round to the answer.
	review, polish time.Duration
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

func (p *pace) note(sweeps int, took time.Duration) {
	p.sweep, p.round = max(took/time.Duration(sweeps), 1), max(p.round, sweeps)
}

// watch is the state of the look-out for the target.
type watch struct {
	// checkpoint is the next sweep at which the target is looked for, and checked
	// the best energy when it last was.
	checkpoint, checked int64
}

// roundLength ends the round at the next event, or after about roundTime.
func (s *search) roundLength() int {
	sweeps := s.quantum()
	if s.pace.round > 0 {
		span := roundTime
		if s.params.TimeLimit > 0 {
			span = min(span, s.timeLeft())
		}
		sweeps = min(max(int64(span/s.pace.sweep), 1), roundGrowth*int64(s.pace.round), longestRound)
	}
	sweeps = min(sweeps, s.epoch.end-s.done)
	if s.params.Sweeps > 0 {
		sweeps = min(sweeps, s.params.Sweeps-s.done)
	}
	if s.params.Target != nil {
		// Looking at fixed sweeps makes the stop as repeatable as the walk.
		if s.watch.checkpoint <= s.done {
			s.watch.checkpoint = min(s.done+max(s.quantum(), s.done/targetLooks), s.epoch.end)
		}
		sweeps = min(sweeps, s.watch.checkpoint-s.done)
	}
	return int(sweeps)
}

// quantum is the fewest sweeps that are worth a round.
func (s *search) quantum() int64 {
	return 1 + int64(leastRound/(s.Kind.SweepCost*float64(s.Shape.Replicas)))
}

func (s *search) timeLeft() time.Duration {
	return s.params.TimeLimit - time.Since(s.start) - s.pace.polish
}

// outOfTime holds if the next sweep would end nearer to after the limit than
// before it.
func (s *search) outOfTime() bool {
	if s.params.TimeLimit == 0 {
		return false
	}
	next := s.pace.sweep
	if s.done+1 == s.epoch.end {
		next += s.pace.review
	}
	return s.timeLeft() < next/2
}

func (s *search) reachedTarget() bool {
	if s.params.Target == nil || s.done != s.watch.checkpoint {
		return false
	}
	m, l, target := s.Model, s.leader(), *s.params.Target
	if s.watch.checked == l.Best {
		return false
	}
	s.watch.checked = l.Best
	// The integer energy only says when the true one is worth computing. The slack
	// covers float64's error, and where coefficients were rounded, a share of the
	// energy and a random walk of one step for each.
	const floatError, roundedShare = 1e-9, 1e-3
	estimate := s.estimate(l.Best)
	slack := floatError * (math.Abs(estimate) + math.Abs(s.problem.Offset))
	if !m.Exact {
		slack += roundedShare*math.Abs(estimate-s.problem.Offset) + math.Ldexp(m.Unit, int(m.Shift))*math.Sqrt(float64(m.Entries()+m.N))
	}
	return estimate <= target+slack && s.problem.Energy(m.Export(l.BestState)) <= target
}

// estimate converts an integer energy, exactly if the model is exact.
func (s *search) estimate(energy int64) float64 {
	return s.problem.Offset + float64(s.Model.Unit*float64(energy))
}
