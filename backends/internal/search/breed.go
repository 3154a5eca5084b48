package search

import (
	"slices"

	"github.com/lehr-solver/lehr/backends/internal/breed"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/model"
)

const (
	// A brood has a member for every memberSweeps of its ladder's anneal, which keeps short
	// searches short, and at least fewestMembers. Lattices settle in half the generations.
	memberSweeps  = 32
	fewestMembers = 4
	generations   = 12

	// Breeding pays if the first generation gains this share of the replicas' spread. On
	// lattices it gains several times the spread, and on random graphs a tenth or less.
	pays = 0.5
	// A brood rests once its members would need this many generations to catch up with
	// the best of them.
	hopeless = 8

	// broodBytes bounds a ladder's nurseries together. A problem that needs more for one
	// is not bred, since few searches of it are long enough to gain.
	broodBytes = 300e6
)

// family is a ladder's brood in one lap.
type family struct {
	brood *breed.Brood
	// spread is how far the mean replica of a band ended above its lowest.
	spread float64
	rests  bool
}

// breeds tells whether the ladder needs unrelated replicas at the end of an epoch.
func (l *ladder) breeds(e epoch) bool { return e.steps > 1 && !l.barren }

// nurseries returns how many threads may bear a ladder's children, or 0 if it has none.
func (s *search) nurseries() int {
	if s.width.bands*s.width.replicas < fewestMembers {
		return 0
	}
	return int(min(broodBytes/(breed.Bytes(s.Model)+1), breed.Most))
}

// breeds reports whether the search's longer anneals may end in breeding.
func (s *search) breeds() bool {
	q := s.params
	return recombines(s.Model) && q.Schedule == model.Anneal && q.AnnealSweeps == 0 && !q.EveryReplica && s.nurseries() > 0
}

// generation replaces the members of each ladder's brood with their children. It gives up
// if the search is over first.
func (l *lap) generation(c crew.Crew) (done bool, err error) {
	c.Phase("breeding")
	s := l.s
	if l.families == nil {
		l.families = make([]family, len(s.ladders))
	}
	born := make([][]breed.Child, len(s.ladders))
	err = each(c, len(born), func(k int, c crew.Crew) (err error) {
		f, ladder := &l.families[k], s.ladders[k]
		if f.rests || ladder.barren || s.over() {
			return nil
		}
		if f.brood == nil {
			if *f, err = l.found(c, ladder); err != nil {
				return err
			}
		}
		born[k] = l.bear(c.Limit(s.nurseries()), ladder, f)
		return nil
	})
	if err != nil || s.over() {
		return false, err
	}
	c.Each(len(born), func(k int, _ crew.Crew) {
		if born[k] != nil {
			l.succeed(s.ladders[k], &l.families[k], born[k])
		}
	})
	return true, nil
}

// found makes a brood of a ladder's lowest replicas.
func (l *lap) found(c crew.Crew, ladder *ladder) (family, error) {
	s := l.s
	bench, bands := s.takeBench(), s.bandsOf(ladder, l.rig)
	defer bench.release()
	size := int(min(max(min(l.length()/memberSweeps, breed.Most)*int64(len(bands)), fewestMembers), breed.Most))
	var members breed.Members
	for seat := range seats(bands) {
		member, err := seat.read(c, bench.scratch)
		if err != nil {
			return family{}, err
		}
		if members.Set(len(members.Energy), member.state, member.energy); len(members.Energy) == size {
			break
		}
	}
	return family{brood: breed.New(s.Model, members), spread: spread(bands[0].Energy)}, nil
}

// bear returns a child for each member. A ladder's first brood sends one ahead, and has
// none if that gains far too little.
func (l *lap) bear(c crew.Crew, ladder *ladder, f *family) []breed.Child {
	children := make([]breed.Child, len(f.brood.Energy))
	bear := func(member int, _ crew.Crew) {
		bench := l.s.takeBench()
		defer bench.release()
		children[member] = bench.nursery.Child(f.brood, member, l.childKey(ladder, member), l.s.over)
	}
	left := len(children)
	if ladder.broods == 0 && l.done == l.lastSweep() {
		left--
		bear(left, c)
		if float64(f.brood.Energy[left]-children[left].Energy) < pays/2*f.spread {
			return children[:0]
		}
	}
	c.Each(left, bear)
	return children
}

func (l *lap) childKey(ladder *ladder, member int) uint64 {
	return walk.Draw(walk.Draw(^ladder.key, l.done), int64(member))
}

// succeed takes stock of a generation.
func (l *lap) succeed(ladder *ladder, f *family, children []breed.Child) {
	b, gain := f.brood, 0.0
	for k, child := range children {
		gain += float64(b.Energy[k]-child.Energy) / float64(len(children))
	}
	if len(children) > 0 {
		b.Succeed(children)
	}
	if lowest := slices.Min(b.Energy); lowest < l.s.bestOf(ladder).energy {
		band := l.s.bandsOf(ladder, l.rig)[0]
		band.Best = lowest
		b.Read(slices.Index(b.Energy, lowest), band.BestState)
	}
	f.rests = hopeless*gain <= spread(b.Energy)
	if l.done == l.lastSweep() && gain < pays*f.spread {
		ladder.barren, f.brood = true, nil
		l.outdates.Store(true)
	}
}

// spread returns how far the mean of some energies is above the lowest.
func spread(energies []int64) (mean float64) {
	lowest := slices.Min(energies)
	for _, e := range energies {
		mean += float64(e - lowest)
	}
	return mean / float64(len(energies))
}

// crown returns the child of a ladder's best state, in a brood of the best members of its
// latest ones. These differ by pieces too large for any one brood to have settled. The
// state is nil if the search is over first.
func (l *lap) crown(bench *bench, ladder *ladder, last *breed.Brood, best find) find {
	lowest := slices.Min(last.Energy)
	last.Read(slices.Index(last.Energy, lowest), bench.scratch)
	ladder.elders.Set(0, best.state, best.energy)
	ladder.elders.Set(1+ladder.broods%(breed.Most-1), bench.scratch, lowest)
	ladder.broods++
	elders := breed.New(l.s.Model, ladder.elders)
	child := bench.nursery.Child(elders, 0, l.childKey(ladder, 0), l.s.over)
	if l.s.over() {
		return find{}
	}
	elders.Succeed([]breed.Child{child})
	elders.Read(0, best.state)
	return find{child.Energy, best.state}
}
