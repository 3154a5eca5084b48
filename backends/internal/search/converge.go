package search

import "math"

const (
	// A search has converged once it has run so many times as long as it took to find
	// its best: agreeing times if all ladders have that energy, and disagreeing times
	// if not. Ladders that agreed very early need only earlyBest times, even if
	// patience asks for more.
	agreeing    = 3
	disagreeing = 12
	earlyBest   = 256

	// Patience is patienceFloor sweeps and some for each variable: patienceLeast, and
	// one more for every patienceGrowth variables, up to patienceMost.
	patienceFloor  = 200
	patienceLeast  = 4
	patienceGrowth = 32
	patienceMost   = 64

	// In the nanoseconds of replica.Kind: an epoch that costs more than costlyEpoch
	// must beat the tolerance in proportion, and nobody waits for a search that costs
	// less than freeSearch.
	costlyEpoch = 25e6
	freeSearch  = 2e6
)

// gain follows the best energy: mark is that after the last epoch, and marked the
// sweep of the last gain that counted.
type gain struct{ mark, marked int64 }

// converged is asked at the end of each epoch.
func (s *search) converged(e epoch) bool {
	best, worst := int64(math.MaxInt64), int64(math.MinInt64)
	for _, l := range s.ladders {
		best, worst = min(best, l.best.energy), max(worst, l.best.energy)
	}
	sweep := s.Kind.SweepCost * float64(s.width.replicas)
	share := min(s.params.Tolerance*max(sweep*float64(e.length())/costlyEpoch, 1), 1)
	negligible := int64(share * float64(max(s.scale.random-best, 0)))
	w := &s.gain
	if e.number == 0 || w.mark-best > negligible {
		w.marked = e.end
	}
	w.mark = best
	if s.params.Persist || s.params.Sweeps > 0 {
		return false
	}
	if s.params.EveryReplica && s.params.AnnealSweeps > 0 {
		return true
	}

	if e.shorts > 0 {
		return false
	}
	if s.params.Tolerance > 0 {
		// One longer epoch in vain is evidence enough, unless more costs next to
		// nothing.
		return w.marked <= e.end/2 && (sweep*float64(e.end) >= freeSearch || e.end >= s.patience())
	}
	// Larger problems hide their optimum longer, and ladders that disagree prove
	// that one of them has missed it.
	if worst != best || len(s.ladders) == 1 {
		return e.end >= max(s.patience(), disagreeing*w.marked)
	}
	return e.end >= max(min(s.patience(), earlyBest*w.marked), agreeing*w.marked)
}

// patience is the fewest sweeps after which a search may count as converged.
func (s *search) patience() int64 {
	n := int64(s.Model.N)
	return max(s.Kind.Patience, 1) * (patienceFloor + n*min(patienceLeast+n/patienceGrowth, patienceMost))
}
