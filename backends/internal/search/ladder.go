package search

import (
	"cmp"
	"math"
	"slices"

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
}

func ladderKey(seed uint64, number int) uint64 { return walk.Draw(walk.Draw(seed, 0), int64(number)) }

func newLadder(s *search, index int) *ladder {
	number := s.params.FirstLadder + index
	return &ladder{
		index: index, number: number, key: ladderKey(s.params.Seed, number),
		best: find{energy: math.MaxInt64}, samples: shortlist{size: s.params.Samples},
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

// yield is what a lap gives a ladder: the best state that was seen, and the one that
// recombining the last replicas gave. Either may be missing.
type yield struct{ seen, bred find }

const (
	// A crossing costs a few sweeps, so an epoch has one for every crossingSweeps,
	// though at least fewestCrossings.
	crossingSweeps  = 32
	fewestCrossings = 8
)

// review ends a lap, unless the search is over before its recombination is.
func (l *lap) review(c crew.Crew) (ended bool, err error) {
	s := l.s
	yields := make([]yield, len(s.ladders))
	if l.recombines {
		err := each(c, len(yields), func(k int, c crew.Crew) (err error) {
			yields[k].bred, err = l.recombine(c, s.ladders[k])
			return err
		})
		if err != nil || slices.ContainsFunc(yields, func(y yield) bool { return y.bred.state == nil }) {
			return false, err
		}
	}
	l.yields = yields
	err = each(c, len(yields), func(k int, c crew.Crew) error {
		ladder := s.ladders[k]
		bands := s.bandsOf(ladder, l.rig)
		seen := lowest(find{energy: math.MaxInt64}, bands)
		yields[k].seen = find{seen.energy, slices.Clone(seen.state)}
		if s.params.Schedule == model.Exchange {
			for _, b := range bands {
				b.moveRungs(l.length())
			}
		}
		return s.collect(c, ladder, bands, seen)
	})
	return err == nil, err
}

// recombine improves a ladder's lowest replica with what the next ones do better. It
// returns no state if the search is over first.
func (l *lap) recombine(c crew.Crew, ladder *ladder) (find, error) {
	s, bench := l.s, l.s.takeBench()
	defer bench.release()
	c.Phase("recombination")
	var bred find
	for k, seat := range seats(s.bandsOf(ladder, l.rig), int(min(max(l.length()/crossingSweeps, fewestCrossings), math.MaxInt32))) {
		if s.clock.over(s.reserve()) {
			return find{}, nil
		}
		f, err := seat.read(c, bench.scratch)
		switch {
		case err != nil:
			return find{}, err
		case k == 0:
			bred = find{f.energy, append([]int32{}, f.state...)}
		default:
			bench.cross(c, &bred, f.state)
		}
	}
	return bred, nil
}

// commit gives the ladders what the first lap has yielded.
func (s *search) commit(l *lap) {
	s.crew.Each(len(s.ladders), func(k int, c crew.Crew) {
		best, y := &s.ladders[k].best, l.yields[k]
		if y.bred.state != nil && best.state != nil && !s.clock.drops(k) {
			c.Phase("recombination")
			bench := s.takeBench()
			defer bench.release()
			// The lower state takes pieces of the other.
			if y.bred.energy <= best.energy {
				*best, y.bred = y.bred, *best
			}
			bench.cross(c, best, y.bred.state)
		}
		for _, f := range []find{y.bred, y.seen} {
			if f.state != nil && f.energy < best.energy {
				*best = f
			}
		}
	})
}
