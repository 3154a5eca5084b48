package cpu

import (
	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/simd"
)

// together is the engine that sweeps all replicas of a band in one pass.
type together struct {
	newBand func() kernel.Band
	threads int
	// A band is nil until it is first loaded.
	bands []kernel.Band
}

// newLanes serves sparse binary models. A band's threads share the variables of each colour.
func newLanes(c crew.Crew, job search.Job, isa simd.ISA) (walk.Engine, error) {
	program := kernel.NewProgram(c, job.Model, job.Hottest, isa, job.Turns, job.Threads)
	if err := search.Reserve(float64(job.Shape.Bands)*program.Footprint(), "its replicas"); err != nil {
		return nil, err
	}
	return &together{program.NewBand, job.Threads, make([]kernel.Band, job.Shape.Bands)}, nil
}

// newPanels serves dense binary models. A band's threads share its replicas.
func newPanels(job search.Job, panels *kernel.Panels) (walk.Engine, error) {
	shape := job.Shape
	if err := search.Reserve(float64(shape.Bands*shape.Replicas)*panels.Footprint(), "its replicas"); err != nil {
		return nil, err
	}
	return &together{func() kernel.Band { return panels.NewBand(shape.Replicas, job.Threads) }, job.Threads, make([]kernel.Band, shape.Bands)}, nil
}

func (e *together) Load(c crew.Crew, band int, mask uint32, state []int32) error {
	if e.bands[band] == nil {
		e.bands[band] = e.newBand()
	}
	e.bands[band].Load(c, mask, state)
	return nil
}

func (e *together) Read(c crew.Crew, band, replica int, state []int32) error {
	e.bands[band].Read(c, replica, state)
	return nil
}

func (e *together) Copy(c crew.Crew, band int, from []uint8) error {
	e.bands[band].Copy(c, from)
	return nil
}

func (e *together) Run(c crew.Crew, stretches []*walk.Stretch) error {
	c = c.Limit(e.threads)
	var temps [walk.Lanes]walk.Temp
	for _, s := range stretches {
		band := e.bands[s.Band]
		for k := range s.Sweeps {
			s.Temps(k, &temps)
			band.Sweep(c, s.SweepKey(k), &temps, s.Energy)
			if r := s.Finish(k); r >= 0 {
				band.Read(c, r, s.BestState)
			}
		}
	}
	return nil
}

func (e *together) Close() error { return nil }
