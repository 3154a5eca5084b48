package search

import (
	"cmp"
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

// seats returns up to n of some bands' replicas, lowest energy first. Those of one
// band are related, so each band gives as few as will do.
func seats(bands []*band, n int) (all []seat) {
	byEnergy := func(a, b seat) int { return cmp.Compare(a.energy(), b.energy()) }
	for _, b := range bands {
		from := len(all)
		for r := range b.Energy {
			all = append(all, seat{b, r})
		}
		if n <= len(bands) {
			all = append(all[:from], slices.MinFunc(all[from:], byEnergy))
		} else {
			slices.SortStableFunc(all[from:], byEnergy)
			all = all[:min(from+ceilDiv(n, len(bands)), len(all))]
		}
	}
	slices.SortStableFunc(all, byEnergy)
	return all[:min(n, len(all))]
}

// crossings returns how many replicas of a ladder an epoch recombines. Each costs a few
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
	bred, crossings := make([]find, len(s.ladders)), s.crossings(l.epoch)
	err = each(c, len(bred), func(k int, c crew.Crew) error {
		if s.clock.over(s.reserve()) {
			return nil
		}
		bench, best := s.takeBench(), s.bestOf(s.ladders[k])
		defer bench.release()
		best.state = append([]int32{}, best.state...)
		for _, seat := range seats(s.bandsOf(s.ladders[k], l.rig), crossings) {
			other, err := seat.read(c, bench.scratch)
			if err != nil || s.clock.over(s.reserve()) {
				return err
			}
			bench.cross(c, &best, other.state)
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
