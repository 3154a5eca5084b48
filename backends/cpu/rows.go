package cpu

import (
	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/simd"
)

// rows is the engine that sweeps replicas one by one, with vectors running along
// their fields. A band's threads share its replicas.
type rows struct {
	job search.Job
	isa simd.ISA
	// A replica is nil until it is first loaded.
	bands [][]replica.Replica
}

// rowThreads returns how many threads a band has work for. They meet after every
// sweep, so each needs a share, in the nanoseconds of replica.Kind, that dwarfs that.
func rowThreads(job search.Job) int {
	const share = 10e3
	return min(job.Shape.Replicas, int(job.Kind.SweepCost*float64(job.Shape.Replicas)/share))
}

func newRows(job search.Job, isa simd.ISA) (walk.Engine, error) {
	shape := job.Shape
	if err := search.Reserve(float64(shape.Bands*shape.Replicas)*(job.Kind.Bytes+1024), "its replicas"); err != nil {
		return nil, err
	}
	e := &rows{job, isa, make([][]replica.Replica, shape.Bands)}
	for b := range e.bands {
		e.bands[b] = make([]replica.Replica, shape.Replicas)
	}
	return e, nil
}

func (e *rows) Load(c crew.Crew, band int, mask uint32, state []int32) error {
	var chosen []*replica.Replica
	for r := range e.bands[band] {
		if mask>>r&1 != 0 {
			chosen = append(chosen, &e.bands[band][r])
		}
	}
	c.Limit(e.job.Threads).Each(len(chosen), func(k int, _ crew.Crew) {
		if *chosen[k] == nil {
			*chosen[k] = e.job.Kind.New(e.isa)
		}
		(*chosen[k]).Load(state)
	})
	return nil
}

func (e *rows) Read(_ crew.Crew, band, replica int, state []int32) error {
	copy(state, e.bands[band][replica].State())
	return nil
}

func (e *rows) Copy(c crew.Crew, band int, from []uint8) error {
	replicas := e.bands[band]
	c.Limit(e.job.Threads).Each(len(from), func(r int, _ crew.Crew) {
		if int(from[r]) != r {
			replicas[r].Load(replicas[from[r]].State())
		}
	})
	return nil
}

func (e *rows) Run(c crew.Crew, stretches []*walk.Stretch) error {
	for _, s := range stretches {
		e.run(c.Limit(e.job.Threads), s)
	}
	return nil
}

func (e *rows) run(c crew.Crew, s *walk.Stretch) {
	replicas := e.bands[s.Band]
	var temps [walk.Lanes]walk.Temp
	var key uint64
	sweep := func(lane int, _ crew.Crew) { replicas[lane].Sweep(key, lane, temps[lane]) }
	for k := range s.Sweeps {
		s.Temps(k, &temps)
		key = s.SweepKey(k)
		c.Each(len(replicas), sweep)
		for lane, r := range replicas {
			s.Energy[lane] = r.Energy()
		}
		if r := s.Finish(k); r >= 0 {
			copy(s.BestState, replicas[r].State())
		}
	}
}

func (e *rows) Close() error { return nil }
