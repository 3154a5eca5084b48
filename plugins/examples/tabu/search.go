package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

type coupling struct {
	to    int
	value float64
}

// walker always takes the best flip, uphill if need be, and then forbids undoing
// it for a while. When that stops helping, it restarts from a random state.
type walker struct {
	p      *model.Problem
	rows   [][]coupling
	u      []float64
	rng    *rand.Rand
	tenure int

	state []int32
	// field[i] is the cost of setting bit i, but for the rank-one part, which
	// follows from total, the sum of u over the set bits.
	field         []float64
	total, energy float64
	tabuUntil     []int64

	moves int64
	// low is the lowest energy since the restart, and lowAt the move that found it.
	low   float64
	lowAt int64
	best  model.Solution
	// idle counts the restarts since best last improved.
	idle int
}

func newWalker(p *model.Problem, seed uint64, tenure int) *walker {
	s := &walker{
		p: p, rows: make([][]coupling, p.N), u: make([]float64, p.N),
		rng: rand.New(rand.NewPCG(seed, 0)), tenure: min(tenure, p.N/4+1),
		state: make([]int32, p.N), field: make([]float64, p.N), tabuUntil: make([]int64, p.N),
		best: model.Solution{Energy: math.Inf(1)},
	}
	copy(s.u, p.RankOne.U)
	for k, v := range p.Sparse.Value {
		s.couple(int(p.Sparse.I[k]), int(p.Sparse.J[k]), v)
	}
	coupleDense(s, p.Dense)
	coupleDense(s, p.Dense32)
	s.restart()
	s.keep()
	return s
}

func (s *walker) couple(i, j int, v float64) {
	s.rows[i] = append(s.rows[i], coupling{j, v})
	s.rows[j] = append(s.rows[j], coupling{i, v})
}

func coupleDense[F float32 | float64](s *walker, upper []F) {
	if len(upper) == 0 {
		return
	}
	for i := range s.p.N {
		for j := i + 1; j < s.p.N; j++ {
			s.couple(i, j, float64(upper[model.DenseIndex(s.p.N, i, j)]))
		}
	}
}

// restart rebuilds the fields, which also sheds their rounding errors.
func (s *walker) restart() {
	clear(s.state)
	clear(s.field)
	clear(s.tabuUntil)
	copy(s.field, s.p.Linear)
	s.total, s.energy = 0, s.p.Offset
	for i := range s.state {
		if s.rng.IntN(2) == 1 {
			s.flip(i)
		}
	}
	s.low, s.lowAt = s.energy, s.moves
}

// cost returns the change in energy from flipping bit i.
func (s *walker) cost(i int) float64 {
	x := float64(s.state[i])
	return (1 - 2*x) * (s.field[i] + s.p.RankOne.C*s.u[i]*(s.total-x*s.u[i]))
}

func (s *walker) flip(i int) {
	s.energy += s.cost(i)
	sign := float64(1 - 2*s.state[i])
	s.state[i] ^= 1
	s.total += sign * s.u[i]
	for _, c := range s.rows[i] {
		s.field[c.to] += sign * c.value
	}
}

func (s *walker) move() {
	s.moves++
	chosen, lowest := -1, math.Inf(1)
	for i := range s.state {
		// A forbidden flip is allowed if it beats everything since the restart.
		if c := s.cost(i); c < lowest && (s.tabuUntil[i] < s.moves || s.energy+c < s.low) {
			chosen, lowest = i, c
		}
	}
	if lowest >= 0 {
		s.keep()
	}
	if chosen < 0 || s.moves-s.lowAt > int64(50+s.p.N) {
		s.keep()
		s.idle++
		s.restart()
		return
	}
	s.flip(chosen)
	s.tabuUntil[chosen] = s.moves + int64(1+s.rng.IntN(2*s.tenure))
	// The margin keeps rounding errors from passing as progress for ever.
	if s.energy < s.low-1e-12*math.Abs(s.low) {
		s.low, s.lowAt = s.energy, s.moves
	}
}

// keep records the state if it is the best so far, with its exact energy.
func (s *walker) keep() {
	if s.energy >= s.best.Energy {
		return
	}
	if s.energy = s.p.Energy(s.state); s.energy < s.best.Energy {
		s.best, s.idle = model.Solution{State: slices.Clone(s.state), Energy: s.energy}, 0
	}
}
