package search

import (
	"math"

	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/model"
)

// ladder is a group of replicas. It learns nothing from any other.
type ladder struct {
	walk.Stretch
	s *search
	// number is the ladder's place in the whole search, of which this may be a part.
	number int
	// helper is a replica for the work between rounds.
	helper  replica.Replica
	scratch []int32
	samples shortlist

	// temperatures are the Rungs before rounding, and rates those of the
	// exchanges between them in the last epoch.
	temperatures, rates []float64
	crossing            crossing
	// from is the replica that each is copied from at a selection.
	from [walk.Lanes]uint8
}

func newLadder(s *search, index int) *ladder {
	l := &ladder{s: s, number: s.params.FirstLadder + index}
	l.Ladder, l.Key = index, walk.Draw(walk.Draw(s.params.Seed, 0), int64(l.number))
	l.Energy, l.Best = walk.Aligned[int64](s.Shape.Replicas), math.MaxInt64
	l.samples.size = s.params.Samples
	l.Drop = uint(max(math.Ilogb(s.scale.cold)-8, 0))
	return l
}

// begin gives the replicas their first states.
func (l *ladder) begin() error {
	s, m := l.s, l.s.Model
	if l.helper == nil {
		l.helper = s.Kind.New(s.device.Level)
	}
	l.BestState, l.scratch = make([]int32, m.N), make([]int32, m.N)
	if s.params.Schedule == model.Exchange {
		l.placeRungs()
	}

	// Replicas part ways within a sweep or two, and a start of its own would cost
	// each far more than that in lanes or on a GPU.
	starts := s.Shape.Replicas
	switch {
	case len(s.params.Initial) > 0:
		starts = min(starts, len(s.params.Initial))
	case s.params.EveryReplica:
	case m.FitsLanes():
		starts = 1
	default:
		starts = min(starts, 4)
	}
	for first := range starts {
		var state []int32
		if initial := s.params.Initial; len(initial) > 0 {
			state = m.Import(initial[(l.number*s.Shape.Replicas+first)%len(initial)])
		} else {
			state = s.Kind.Random(walk.Draw(l.Key, int64(-1-first)))
		}
		l.helper.Load(state)
		var mask uint32
		for r := first; r < s.Shape.Replicas; r += starts {
			l.Energy[r], mask = l.helper.Energy(), mask|1<<r
		}
		if err := s.engine.Load(l.Ladder, mask, state); err != nil {
			return err
		}
		l.offer(l.helper)
	}
	return nil
}

// offer keeps a state if it is the best so far.
func (l *ladder) offer(r replica.Replica) {
	if r.Energy() < l.Best {
		l.Best = r.Energy()
		copy(l.BestState, r.State())
	}
}

// plan returns the ladder's stretch between two counts of sweeps.
func (l *ladder) plan(from, to int64) *walk.Stretch {
	l.First, l.Sweeps = from, int(to-from)
	if l.s.params.Schedule == model.Anneal {
		l.cool()
	}
	return &l.Stretch
}

// hot returns the top temperature of this ladder in the current epoch. Where a
// few moves cost far more than most, every other one is hot enough for them too.
func (l *ladder) hot() float64 {
	if (l.number+l.s.epoch.number)%2 == 1 {
		return l.s.scale.hottest
	}
	return l.s.scale.hot
}

// endEpoch takes stock of the replicas.
func (l *ladder) endEpoch() error {
	s := l.s
	if s.params.Schedule == model.Exchange {
		l.moveRungs()
	}
	if s.params.EveryReplica {
		return nil
	}
	if err := l.collect(); err != nil {
		return err
	}
	if s.recombines() {
		return l.recombine()
	}
	return nil
}

// collect offers the replicas' states as samples.
func (l *ladder) collect() error {
	if l.samples.size < 2 {
		return nil
	}
	l.samples.add(l.BestState, l.Best)
	for r, e := range l.Energy {
		if l.samples.wants(e) {
			if err := l.s.engine.Read(l.Ladder, r, l.scratch); err != nil {
				return err
			}
			l.samples.add(l.scratch, e)
		}
	}
	return nil
}
