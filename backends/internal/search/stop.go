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

// roundTime is long enough to dwarf a barrier or a kernel launch, and short
// enough for prompt stops.
const roundTime = 8 * time.Millisecond

func (p *pace) note(sweeps int, took time.Duration) {
	p.sweep, p.round = max(took/time.Duration(sweeps), 1), max(p.round, sweeps)
}

// watch is the state of the stopping rules.
type watch struct {
	// checkpoint is the next sweep at which the target is looked for, and checked
	// the best energy when it last was.
	checkpoint, checked int64
	// mark is the best energy after the last gain that counted, at sweep marked.
	mark, marked int64
}

// roundLength ends the round at the next event, or after about roundTime.
func (s *search) roundLength() int {
	sweeps := s.quantum()
	if s.pace.round > 0 {
		span := roundTime
		if s.params.TimeLimit > 0 {
			span = min(span, s.timeLeft())
		}
		sweeps = min(max(int64(span/s.pace.sweep), 1), 4*int64(s.pace.round), 1<<16)
	}
	sweeps = min(sweeps, s.epoch.end-s.done)
	if s.params.Sweeps > 0 {
		sweeps = min(sweeps, s.params.Sweeps-s.done)
	}
	if s.params.Target != nil {
		// Looking at fixed sweeps makes the stop as repeatable as the walk.
		if s.watch.checkpoint <= s.done {
			s.watch.checkpoint = min(s.done+max(s.quantum(), s.done/32), s.epoch.end)
		}
		sweeps = min(sweeps, s.watch.checkpoint-s.done)
	}
	return int(sweeps)
}

// quantum is the fewest sweeps that are worth a round.
func (s *search) quantum() int64 {
	return 1 + int64(200e3/(SweepCost(s.Model)*float64(s.Shape.Replicas)))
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
	// The integer energy only says when the true one is worth computing.
	estimate := s.estimate(l.Best)
	slack := 1e-9 * (math.Abs(estimate) + math.Abs(s.problem.Offset))
	if !m.Exact {
		slack += 1e-3*math.Abs(estimate-s.problem.Offset) + math.Ldexp(m.Unit, int(m.Shift))*math.Sqrt(float64(m.Entries()+m.N))
	}
	return estimate <= target+slack && s.problem.Energy(m.Export(l.BestState)) <= target
}

// estimate converts an integer energy, exactly if the model is exact.
func (s *search) estimate(energy int64) float64 {
	return s.problem.Offset + float64(s.Model.Unit*float64(energy))
}

// converged is asked at the end of each epoch.
func (s *search) converged() bool {
	best, worst := s.leader().Best, int64(math.MinInt64)
	for _, l := range s.ladders {
		worst = max(worst, l.Best)
	}
	// A costly epoch has to gain in proportion.
	sweep := SweepCost(s.Model) * float64(s.Shape.Replicas)
	share := min(s.params.Tolerance*max(sweep*float64(s.epoch.length())/25e6, 1), 1)
	negligible := int64(share * float64(max(s.scale.random-best, 0)))
	w := &s.watch
	if s.epoch.number == 0 || w.mark-best > negligible {
		w.marked = s.done
	}
	w.mark = best
	if s.params.Persist || s.params.Sweeps > 0 {
		return false
	}
	if s.params.EveryReplica && s.params.AnnealSweeps > 0 {
		return true
	}

	if s.epoch.shorts > 0 {
		return false
	}
	if s.params.Tolerance > 0 {
		// One longer epoch in vain is evidence enough, unless more costs next to
		// nothing.
		return w.marked <= s.done/2 && (sweep*float64(s.done) >= 2e6 || s.done >= s.patience())
	}
	// Larger problems hide their optimum longer, and ladders that disagree prove
	// that one of them has missed it.
	if worst != best || len(s.ladders) == 1 {
		return s.done >= max(s.patience(), 12*w.marked)
	}
	return s.done >= max(min(s.patience(), 256*w.marked), 3*w.marked)
}

// patience is the fewest sweeps after which a search may count as converged.
func (s *search) patience() int64 {
	n := int64(s.Model.N)
	return 200 + n*min(4+n/32, 64)
}
