package search

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
)

// seat is a replica's place.
type seat struct {
	band    *band
	replica int
}

func (t seat) energy() int64 { return t.band.Energy[t.replica] }

func (t seat) read(c crew.Crew, state []int32) (find, error) {
	return find{t.energy(), state}, t.band.s.engine.Read(c, t.band.Band, t.replica, state)
}

// seats yields the replicas of some bands. Those of one band are related, so the lowest
// of each come first, in order of energy, then the second lowest, and so on.
func seats(bands []*band) iter.Seq[seat] {
	return func(yield func(seat) bool) {
		taken, round := make([]uint32, len(bands)), make([]seat, len(bands))
		for range bands[0].Energy {
			for k, b := range bands {
				lowest := -1
				for r, energy := range b.Energy {
					if taken[k]>>r&1 == 0 && (lowest < 0 || energy < b.Energy[lowest]) {
						lowest = r
					}
				}
				round[k], taken[k] = seat{b, lowest}, taken[k]|1<<lowest
			}
			slices.SortStableFunc(round, func(a, b seat) int { return cmp.Compare(a.energy(), b.energy()) })
			for _, t := range round {
				if !yield(t) {
					return
				}
			}
		}
	}
}

// A crossing that gains earns the ladder so many more. On a lattice they go on gaining,
// and are worth far more than sweeps; on a random graph they soon stop.
const earned = 32

// crossings returns how many replicas of a ladder an epoch recombines, if none gains. Each costs a few
// sweeps, and they follow one another while the ladder's other processors wait. So a wide
// ladder has fewer than one band does, until its epochs are long.
func (s *search) crossings(e epoch) int {
	const sweepsEach, fewest, ampleBands = 128, 2, 4
	least := min(max(walk.Lanes*ampleBands/s.width.bands, fewest), walk.Lanes)
	return max(int(min(e.length()/sweepsEach, math.MaxInt32)), least)
}

// recombine improves a copy of each ladder's best state with what its lowest replicas
// do better. It gives up if the search is over first.
func (l *lap) recombine(c crew.Crew) (done bool, err error) {
	c.Phase("recombination")
	s := l.s
	bred := make([]find, len(s.ladders))
	err = each(c, len(bred), func(k int, c crew.Crew) error {
		if s.over() {
			return nil
		}
		bench, best := s.takeBench(), s.bestOf(s.ladders[k])
		defer bench.release()
		best.state = append([]int32{}, best.state...)
		if l.families != nil && l.families[k].brood != nil {
			bred[k] = l.crown(bench, s.ladders[k], l.families[k].brood, best)
			return nil
		}
		left := s.crossings(l.epoch)
		for seat := range seats(s.bandsOf(s.ladders[k], l.rig)) {
			other, err := seat.read(c, bench.scratch)
			if err != nil || s.over() {
				return err
			}
			before := best.energy
			bench.cross(c, &best, other.state)
			left--
			if best.energy < before {
				left += earned
			} else if left == 0 {
				break
			}
		}
		bred[k] = best
		return nil
	})
	if slices.ContainsFunc(bred, func(f find) bool { return f.state == nil }) {
		return false, err
	}
	l.bred = bred
	return true, nil
}
