package search

import (
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/model"
)

const (
	// A short anneal has a sweep for every other variable, or shortestShort.
	shortestShort = 256
	// Up to selections times in an anneal, one replica in selected is replaced.
	selections = 32
	selected   = 4
	// An anneal of restartFrom sweeps forgets its first state anyway.
	restartFrom = 256
	// Recombination needs an epoch long enough to dwarf its cost, and a graph of low
	// degree, or two states differ in one piece.
	recombineFrom   = 128
	recombineDegree = 16
)

func recombines(m *walk.Model) bool { return m.Colours != nil && m.Entries() <= recombineDegree*m.N }

// epoch is one anneal, or the time between two placements of the rungs.
type epoch struct {
	number     int
	begin, end int64
	// stage is the number of sweeps between selections, or 0 if there are none.
	stage int64
	// longest is the longest epoch so far, and shorts the number of short ones
	// that come before the next is longer.
	longest, shorts int64
	// A fresh epoch begins from new states, and not where the last one ended.
	fresh bool
	// An epoch may end with some generations of breeding, and then recombination. Each of
	// these steps counts as a sweep. It is all or nothing, so a search that is stopped
	// within it has run one sweep fewer.
	steps int64
}

func (e epoch) length() int64 { return e.end - e.begin }

// lastSweep returns the count at which the replicas stop moving.
func (e epoch) lastSweep() int64 { return e.end - e.steps }

// stageEnd returns the end of the stage that holds the given sweep.
func (e epoch) stageEnd(sweep int64) int64 {
	if e.stage == 0 {
		return e.lastSweep()
	}
	return min(sweep+e.stage-(sweep-e.begin)%e.stage, e.lastSweep())
}

// epochAfter doubles the length, since nobody knows the best one beforehand. But
// long anneals all find the same broad valley, and the optimum may lie in a
// narrow one, so in the end a third of the time goes to many short anneals.
func (s *search) epochAfter(last epoch) epoch {
	e := epoch{number: last.number + 1, begin: last.end, longest: last.longest}
	anneals, short := s.params.Schedule == model.Anneal, int64(max(s.Model.N/2, shortestShort))
	length := short
	switch {
	case s.params.AnnealSweeps > 0:
		length = s.params.AnnealSweeps
	case last.shorts > 0:
		e.shorts = last.shorts - 1
	default:
		length = max(2*last.longest, s.Kind.FirstAnneal)
		e.longest = length
		if anneals {
			e.shorts = length / (2 * short)
		}
	}
	e.end = e.begin + min(length, 1<<61)
	if anneals && !s.Kind.Alone && !s.params.EveryReplica && s.width.replicas >= selected {
		// A GPU stops for its host to select in every band, so more bands do so less often.
		e.stage = max(length/selections, 2, int64(s.width.bands))
	}
	e.fresh = e.number == 0 || s.restarts && length >= restartFrom
	if recombines(s.Model) && length >= recombineFrom && !s.params.EveryReplica {
		e.steps = 1
		if s.breeds() {
			e.steps += generations
		}
	}
	return e
}
