package cpu

import (
	"github.com/lehr-solver/lehr/backends/internal/crew"
	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/simd"
)

// rows is the engine that sweeps replicas one by one, with vectors running along
// their fields. Threads beyond one for each ladder share its replicas.
type rows struct {
	ladders [][]replica.Replica
	crews   []*crew.Crew
}

func newRows(job search.Job, level simd.Level) (walk.Engine, error) {
	shape := job.Shape
	if err := search.Reserve(float64(shape.Ladders*shape.Replicas)*(job.Kind.Bytes+1024), "its replicas"); err != nil {
		return nil, err
	}
	// A crew meets after every sweep, so each member needs work that dwarfs that.
	const share = 10e3
	members := min(job.Threads/shape.Ladders, shape.Replicas, int(job.Kind.SweepCost*float64(shape.Replicas)/share))
	e := &rows{ladders: make([][]replica.Replica, shape.Ladders)}
	for l := range e.ladders {
		e.crews = append(e.crews, crew.New(members))
		for range shape.Replicas {
			e.ladders[l] = append(e.ladders[l], job.Kind.New(level))
		}
	}
	return e, nil
}

func (e *rows) Load(ladder int, mask uint32, state []int32) error {
	for k, r := range e.ladders[ladder] {
		if mask>>k&1 != 0 {
			r.Load(state)
		}
	}
	return nil
}

func (e *rows) Read(ladder, replica int, state []int32) error {
	copy(state, e.ladders[ladder][replica].State())
	return nil
}

func (e *rows) Copy(ladder int, from []uint8) error {
	replicas := e.ladders[ladder]
	for r, source := range from {
		if int(source) != r {
			replicas[r].Load(replicas[source].State())
		}
	}
	return nil
}

func (e *rows) Run(stretches []*walk.Stretch) error {
	for _, s := range stretches {
		e.run(s)
	}
	return nil
}

func (e *rows) run(s *walk.Stretch) {
	replicas := e.ladders[s.Ladder]
	var temps [walk.Lanes]walk.Temp
	var key uint64
	sweep := func(lane int) { replicas[lane].Sweep(key, lane, temps[lane]) }
	for k := range s.Sweeps {
		s.Temps(k, &temps)
		key = s.SweepKey(k)
		e.crews[s.Ladder].Each(len(replicas), sweep)
		for lane, r := range replicas {
			s.Energy[lane] = r.Energy()
		}
		if r := s.Finish(k); r >= 0 {
			copy(s.BestState, replicas[r].State())
		}
	}
}

func (e *rows) Close() error {
	for _, c := range e.crews {
		c.Close()
	}
	return nil
}
