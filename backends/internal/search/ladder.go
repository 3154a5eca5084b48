package search

import (
	"math"
	"slices"

	"github.com/lehr-solver/lehr/backends/internal/breed"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/model"
)

// ladder is a group of replicas, in one band or several. It learns nothing from any
// other.
type ladder struct {
	// index is the ladder's place here, and number that in the whole search, of which
	// this may be a part.
	index, number int
	key           uint64
	// best is from the laps that have been committed.
	best    find
	samples shortlist
	// barren is set once breeding has failed to pay. Until then, elders holds the best
	// member of each of the latest broods, after a place for the ladder's best.
	barren bool
	broods int
	elders breed.Members
}

func ladderKey(seed uint64, number int) uint64 { return walk.Draw(walk.Draw(seed, 0), int64(number)) }

func newLadder(s *search, index int) *ladder {
	number := s.params.FirstLadder + index
	return &ladder{
		index: index, number: number, key: ladderKey(s.params.Seed, number),
		best: find{math.MaxInt64, []int32{}}, samples: shortlist{size: s.params.Samples},
	}
}

// bandsOf returns a ladder's bands on a rig. Only a torn search lacks any.
func (s *search) bandsOf(l *ladder, r *rig) []*band {
	if r == nil || r.bands == nil {
		return nil
	}
	bands := r.bands[l.index*s.width.bands:][:s.width.bands]
	if s.clock.torn.Load() {
		return slices.DeleteFunc(slices.Clone(bands), func(b *band) bool { return b == nil })
	}
	return bands
}

// lowest returns the best of f and of what some bands have found in their lap. Its
// state is not a copy.
func lowest(f find, bands []*band) find {
	for _, b := range bands {
		if b.Best < min(b.bound, f.energy) {
			f = find{b.Best, b.BestState}
		}
	}
	return f
}

// bestOf returns a ladder's best at the search's count of sweeps.
func (s *search) bestOf(l *ladder) find {
	if first := s.laps[0]; s.done() > first.begin || s.clock.torn.Load() {
		return lowest(l.best, s.bandsOf(l, first.rig))
	}
	return l.best
}

// leader returns the best of the first ladder with the lowest energy.
func (s *search) leader() find {
	best := s.bestOf(s.ladders[0])
	for _, l := range s.ladders[1:] {
		if f := s.bestOf(l); f.energy < best.energy {
			best = f
		}
	}
	return best
}

// commit takes stock of the first lap, which has ended.
func (s *search) commit(first *lap) error {
	return each(s.crew, len(s.ladders), func(k int, c crew.Crew) error {
		l := s.ladders[k]
		bands := s.bandsOf(l, first.rig)
		if first.steps > 0 {
			// An equal state replaces the best too, so that the best drifts over plateaus.
			l.best = first.bred[k]
		} else if best := lowest(l.best, bands); best.energy < l.best.energy {
			l.best = find{best.energy, append(l.best.state[:0], best.state...)}
		}
		if s.params.Schedule == model.Exchange {
			for _, b := range bands {
				b.moveRungs(first.length())
			}
		}
		if l.samples.size >= 2 && s.clock.drops(k) {
			return nil
		}
		return s.collect(c, l, bands, l.best)
	})
}
