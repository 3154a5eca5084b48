package search

import (
	"math"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/model"
)

// band is up to 32 replicas of a ladder, on one rig.
type band struct {
	walk.Stretch
	s      *search
	ladder *ladder
	// number counts the bands of the whole search, of which this may be a part.
	number int
	// bound is the ladder's best energy when the lap began, and so is Best until the
	// band finds a state below it.
	bound int64

	// temperatures are the Rungs before rounding, and rates those of the
	// exchanges between them in the last epoch.
	temperatures, rates []float64
	// from is the replica that each is copied from at a selection.
	from [walk.Lanes]uint8
}

// newBand returns the k-th band of a rig.
func newBand(s *search, r *rig, k int) *band {
	within := k % s.width.bands
	b := &band{s: s, ladder: s.ladders[k/s.width.bands]}
	b.Band, b.Key, b.number = r.first+k, b.ladder.key, b.ladder.number*s.width.bands+within
	if within > 0 {
		b.Key = walk.Draw(b.Key, int64(-walk.Lanes-within))
	}
	b.Energy, b.BestState = memory.Aligned[int64](s.width.replicas), make([]int32, s.Model.N)
	b.Drop = uint(max(math.Ilogb(s.scale.cold)-8, 0))
	if s.params.Schedule == model.Exchange {
		b.placeRungs()
	}
	return b
}

// load gives the replicas their first states in a lap.
func (b *band) load(c crew.Crew, l *lap) error {
	s := b.s
	// Replicas part ways within a sweep or two, and a start of its own would cost
	// each far more than that in lanes or on a GPU.
	starts := len(b.Energy)
	switch {
	case len(s.params.Initial) > 0:
		starts = min(starts, len(s.params.Initial))
	case s.params.EveryReplica:
	case s.Model.FitsLanes():
		starts = 1
	default:
		starts = min(starts, 4)
	}
	for first := range starts {
		start := l.start(c, b, first)
		var mask uint32
		for r := first; r < len(b.Energy); r += starts {
			b.Energy[r], mask = start.energy, mask|1<<r
		}
		if err := s.engine.Load(c, b.Band, mask, start.state); err != nil {
			return err
		}
		if start.energy < b.Best {
			b.Best = start.energy
			copy(b.BestState, start.state)
		}
	}
	return nil
}

// stoked tells whether the band gets the hottest temperature in an epoch. Where a few
// moves cost far more than most, every other one is hot enough for them too.
func (b *band) stoked(epoch int) bool { return (b.number+epoch)%2 == 1 }

// endStretch selects, if a stage has ended: the best quarter of the replicas
// replace the worst. They are judged by their mean energy over the stage, since
// that of one moment is mostly heat.
func (b *band) endStretch(c crew.Crew, e epoch) error {
	done := b.First + int64(b.Sweeps)
	if done != e.stageEnd(done-1) {
		return nil
	}
	defer clear(b.Sum[:])
	if done == e.lastSweep() || b.ladder.breeds(e) {
		return nil
	}
	order, from := b.rank(), b.from[:len(b.Energy)]
	ranked := order[:len(from)]
	for r := range from {
		from[r] = uint8(r)
	}
	for k, winner := range ranked[:len(ranked)/selected] {
		loser := ranked[len(ranked)-1-k]
		from[loser], b.Energy[loser] = winner, b.Energy[winner]
	}
	return b.s.engine.Copy(c, b.Band, from)
}

// rank lists the replicas by Sum, and equal ones in order. It counts those ahead of each,
// since a sort's missed branches would be most of what a GPU's host does.
func (b *band) rank() (order [walk.Lanes]uint8) {
	var room [walk.Lanes]int64
	sums := room[:len(b.Energy)]
	for r := range sums {
		// Differences survive the wrapping of the sums.
		sums[r] = b.Sum[r] - b.Sum[0]
	}
	for r, own := range sums {
		ahead := 0
		for _, other := range sums[:r] {
			if other <= own {
				ahead++
			}
		}
		for _, other := range sums[r+1:] {
			if other < own {
				ahead++
			}
		}
		order[ahead] = uint8(r)
	}
	return order
}
