package search

import (
	"sync"

	"github.com/lehr-solver/lehr/backends/internal/breed"
	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/internal/crew"
)

// find is a state and its energy in the model's units.
type find struct {
	energy int64
	state  []int32
}

// bench is what a thread needs for the work between sweeps. No result depends on
// what it was last used for.
type bench struct {
	s        *search
	scratch  []int32
	helper   replica.Replica
	crossing *replica.Crossing
	nursery  breed.Nursery
}

// benchBytes is what a bench takes for each variable, besides its replica.
const benchBytes = 28

// benches holds those that are not in use.
type benches struct {
	mu   sync.Mutex
	free []*bench
}

// takeBench returns a bench for the caller alone, until its release.
func (s *search) takeBench() *bench {
	all := &s.benches
	all.mu.Lock()
	defer all.mu.Unlock()
	if len(all.free) == 0 {
		return &bench{s: s, scratch: make([]int32, s.Model.N)}
	}
	b := all.free[len(all.free)-1]
	all.free = all.free[:len(all.free)-1]
	return b
}

func (b *bench) release() {
	all := &b.s.benches
	all.mu.Lock()
	defer all.mu.Unlock()
	all.free = append(all.free, b)
}

// load returns the bench's replica, in the given state.
func (b *bench) load(state []int32) replica.Replica {
	if b.helper == nil {
		b.helper = b.s.Kind.New(b.s.device.ISA)
	}
	b.helper.Load(state)
	return b.helper
}

func (b *bench) weigh(c crew.Crew, state []int32) find {
	if m := b.s.Model; m.Colours != nil {
		return find{replica.ColouredEnergy(c, m, state), state}
	}
	return find{b.load(state).Energy(), state}
}

// descend takes f towards a local minimum, in place.
func (b *bench) descend(c crew.Crew, f *find, passes int) {
	if m := b.s.Model; m.Colours != nil {
		f.energy += replica.ColouredDescend(c, m, f.state, passes)
		return
	}
	r := b.load(f.state)
	replica.Descend(r, passes)
	f.energy = r.Energy()
	copy(f.state, r.State())
}

// lister returns what lists the moves of a variable out of a state.
func (b *bench) lister(state []int32) func([]replica.Move, int) []replica.Move {
	if m := b.s.Model; m.Colours != nil {
		return func(moves []replica.Move, i int) []replica.Move { return replica.ColouredMoves(m, state, moves, i) }
	}
	r := b.load(state)
	if stepper, ok := r.(replica.Stepper); ok {
		return stepper.Steps
	}
	r.Survey()
	return r.Moves
}

// cross improves f with pieces of another state, in place.
func (b *bench) cross(c crew.Crew, f *find, other []int32) {
	if b.crossing == nil {
		b.crossing = replica.NewCrossing(b.s.Model)
	}
	f.energy += b.crossing.Cross(c, f.state, other)
}
