package cpu

import (
	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// lanes is the engine that sweeps all replicas of a ladder in one pass, a ladder
// to a thread.
type lanes struct {
	ladders []*kernel.Ladder
}

func newLanes(job search.Job, program *kernel.Program) (walk.Engine, error) {
	if err := search.Reserve(float64(job.Shape.Ladders)*program.Footprint(), "its replicas"); err != nil {
		return nil, err
	}
	e := &lanes{}
	for range job.Shape.Ladders {
		e.ladders = append(e.ladders, program.NewLadder())
	}
	return e, nil
}

func (e *lanes) Load(ladder int, mask uint32, state []int32) error {
	e.ladders[ladder].Load(mask, state)
	return nil
}

func (e *lanes) Read(ladder, replica int, state []int32) error {
	e.ladders[ladder].Read(replica, state)
	return nil
}

func (e *lanes) Copy(ladder int, from []uint8) error {
	e.ladders[ladder].Copy(from)
	return nil
}

func (e *lanes) Run(stretches []*walk.Stretch) error {
	var temps [walk.Lanes]walk.Temp
	for _, s := range stretches {
		ladder := e.ladders[s.Ladder]
		for k := range s.Sweeps {
			s.Temps(k, &temps)
			ladder.Sweep(s.SweepKey(k), &temps, s.Energy)
			if r := s.Finish(k); r >= 0 {
				ladder.Read(r, s.BestState)
			}
		}
	}
	return nil
}

func (e *lanes) Close() error { return nil }
