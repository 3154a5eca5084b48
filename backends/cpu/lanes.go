package cpu

import (
	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/simd"
)

// lanes is the engine that sweeps all replicas of a band in one pass. The band's
// threads share the variables of each colour.
type lanes struct {
	program *kernel.Program
	threads int
	// A band is nil until it is first loaded.
	bands []*kernel.Band
}

func newLanes(c crew.Crew, job search.Job, isa simd.ISA) (walk.Engine, error) {
	program := kernel.NewProgram(c, job.Model, job.Hottest, isa, job.Turns, job.Threads)
	if err := search.Reserve(float64(job.Shape.Bands)*program.Footprint(), "its replicas"); err != nil {
		return nil, err
	}
	return &lanes{program, job.Threads, make([]*kernel.Band, job.Shape.Bands)}, nil
}

func (e *lanes) Load(c crew.Crew, band int, mask uint32, state []int32) error {
	if e.bands[band] == nil {
		e.bands[band] = e.program.NewBand()
	}
	e.bands[band].Load(c, mask, state)
	return nil
}

func (e *lanes) Read(c crew.Crew, band, replica int, state []int32) error {
	e.bands[band].Read(c, replica, state)
	return nil
}

func (e *lanes) Copy(c crew.Crew, band int, from []uint8) error {
	e.bands[band].Copy(c, from)
	return nil
}

func (e *lanes) Run(c crew.Crew, stretches []*walk.Stretch) error {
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

func (e *lanes) Close() error { return nil }
