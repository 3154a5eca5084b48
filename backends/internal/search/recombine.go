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

// crossingSweeps bounds the crossings in a wide ladder, which cost a few sweeps each
// and follow one another, to one for so many sweeps of the epoch.
const crossingSweeps = 64

// recombine improves a copy of each ladder's best state with what its lowest replicas
// do better. It gives up if the search is over first.
func (l *lap) recombine(c crew.Crew) (done bool, err error) {
	c.Phase("recombination")
	s := l.s
	bred, crossings := make([]find, len(s.ladders)), int(min(max(l.length()/crossingSweeps, walk.Lanes), math.MaxInt32))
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
