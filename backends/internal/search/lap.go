package search

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/model"
)

// rig is a place in the engine for the bands of all ladders.
type rig struct {
	first int
	// A band is nil until its first lap.
	bands []*band
	// cooling holds a round's temperatures, for the bands that are not stoked and for
	// those that are.
	cooling [2][]walk.Temp
}

// lap is an epoch that is under way on a rig.
type lap struct {
	epoch
	s    *search
	rig  *rig
	done int64
	// checkpoint is the next count at which the target is looked for. A lap that is
	// ahead waits there if it may have reached it.
	checkpoint int64
	waits      bool
	// behind tells that the lap has just become the first, and the search has yet to
	// count its sweeps.
	behind bool
	// families holds each ladder's brood, and bred what recombination gave it.
	families []family
	bred     []find
	// outdates tells that a ladder has given up breeding, which the laps ahead did not know.
	outdates atomic.Bool

	shared [2]struct {
		once sync.Once
		find
	}
}

// addLap gives an epoch the rig that was last in use, whose replicas it may build on.
func (s *search) addLap(e epoch) {
	last := len(s.spare) - 1
	s.laps, s.spare = append(s.laps, &lap{epoch: e, s: s, rig: s.spare[last], done: e.begin, checkpoint: e.begin}), s.spare[:last]
}

// runnable returns the first lap, and as many later ones as there are threads for. It
// begins more if it can, though short searches never get that far.
func (s *search) runnable() []*lap {
	first, laps := s.laps[0], s.laps[:1:1]
	if first.done >= first.lastSweep() && first.done < first.end-1 {
		// A generation has work for every thread.
		return laps
	}
	for k := 1; len(laps) < s.atOnce && first.length() >= restartFrom; k++ {
		if k == len(s.laps) {
			next := s.epochAfter(s.laps[k-1].epoch)
			if len(s.spare) == 0 || !next.fresh || s.params.Sweeps > 0 && next.begin >= s.params.Sweeps {
				break
			}
			s.addLap(next)
		}
		if l := s.laps[k]; l.done < l.lastSweep() && !l.waits && l.done != s.params.Sweeps {
			laps = append(laps, l)
		}
	}
	return laps
}

// reach returns the count at which a round of at most the given sweeps ends.
func (l *lap) reach(sweeps int64) int64 {
	s, end := l.s, l.lastSweep()
	if l.done >= end {
		end = l.done + 1
	}
	step := end
	if s.params.Sweeps > 0 {
		end = min(end, s.params.Sweeps)
	}
	if s.params.Target != nil {
		// Looking at fixed sweeps makes the stop as repeatable as the walk.
		if l.checkpoint <= l.done {
			l.checkpoint = min(l.done+max(s.quantum(), l.done/targetLooks), step)
		}
		end = min(end, l.checkpoint)
	}
	return min(end, l.done+sweeps)
}

// advance plays the lap's part of a round.
func (l *lap) advance(c crew.Crew, sweeps int64) error {
	to := l.reach(sweeps)
	if l.done >= l.lastSweep() {
		step := l.generation
		if to == l.end {
			step = l.recombine
		}
		if done, err := step(c); !done {
			return err
		}
	} else if err := l.sweep(c, to); err != nil || l.s.clock.torn.Load() {
		return err
	}
	l.done = to
	if l.s.params.Target != nil && to == l.checkpoint {
		l.waits = slices.ContainsFunc(l.rig.bands, func(b *band) bool { return b.Best < b.bound && l.s.nearTarget(b.Best) })
	}
	return nil
}

// sweep takes every band to the given count of sweeps.
func (l *lap) sweep(c crew.Crew, end int64) error {
	s, r := l.s, l.rig
	if r.bands == nil {
		r.bands = make([]*band, s.width.allBands())
	}
	if s.params.Schedule == model.Anneal {
		r.cooling[0] = s.cool(r.cooling[0], l.epoch, s.scale.heavy.hot, l.done, end)
		if s.scale.hottest > s.scale.heavy.hot {
			r.cooling[1] = s.cool(r.cooling[1], l.epoch, s.scale.hottest, l.done, end)
		}
	}
	err := each(c, len(r.bands), func(k int, c crew.Crew) error {
		if s.clock.drops(k) {
			return nil
		}
		if err := l.ready(c, k); err != nil || !s.device.Apart {
			return err
		}
		return l.stages(c, r.bands[k:k+1], end)
	})
	if err != nil || s.device.Apart || s.clock.torn.Load() {
		return err
	}
	return l.stages(c, r.bands, end)
}

// ready prepares a band for the lap's first round.
func (l *lap) ready(c crew.Crew, k int) error {
	if l.done > l.begin {
		return nil
	}
	if l.rig.bands[k] == nil {
		l.rig.bands[k] = newBand(l.s, l.rig, k)
	}
	b := l.rig.bands[k]
	b.Best, b.bound = b.ladder.best.energy, b.ladder.best.energy
	// The rig's last lap may have been dropped within a stage.
	clear(b.Sum[:])
	if !l.fresh {
		return nil
	}
	c.Phase("first states")
	defer c.Phase("sweeps")
	return b.load(c, l)
}

// start returns the state with which a band's k-th replica begins the lap.
func (l *lap) start(c crew.Crew, b *band, k int) find {
	s := l.s
	weigh := func(state []int32) find {
		bench := s.takeBench()
		defer bench.release()
		return bench.weigh(c, state)
	}
	random := func(key uint64) find {
		if l.number > 0 {
			key = walk.Draw(key, int64(l.number))
		}
		return weigh(s.Kind.Random(key))
	}
	switch initial := s.params.Initial; {
	case len(initial) > 0:
		return weigh(s.Model.Import(initial[(b.number*len(b.Energy)+k)%len(initial)]))
	case s.params.EveryReplica || !s.Model.FitsLanes():
		return random(walk.Draw(b.Key, int64(-1-k)))
	}
	// In lanes even one start for each band would cost a GPU's host more than a short
	// anneal costs the GPU. All begin as one of the first two ladders does.
	like := b.number % len(l.shared)
	shared := &l.shared[like]
	shared.once.Do(func() { shared.find = random(walk.Draw(ladderKey(s.params.Seed, like), -1)) })
	return shared.find
}

// stages runs some bands together, pausing where the stages of the epoch end.
func (l *lap) stages(c crew.Crew, bands []*band, end int64) error {
	s, stretches := l.s, make([]*walk.Stretch, len(bands))
	for from := l.done; from < end; {
		to := min(end, l.stageEnd(from))
		for k, b := range bands {
			b.First, b.Sweeps, stretches[k] = from, int(to-from), &b.Stretch
			b.Cooling = l.rig.cooling[0]
			if b.stoked(l.number) && l.rig.cooling[1] != nil {
				b.Cooling = l.rig.cooling[1]
			}
			if b.Cooling != nil {
				b.Cooling = b.Cooling[from-l.done : to-l.done]
			}
		}
		if err := s.engine.Run(c, stretches); err != nil {
			return err
		}
		for _, b := range bands {
			if err := b.endStretch(c, l.epoch); err != nil {
				return err
			}
		}
		from = to
	}
	return nil
}
