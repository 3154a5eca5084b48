package breed

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/model"
)

// sample is a problem with whole coefficients, and some states of its model.
type sample struct {
	p      *model.Problem
	m      *walk.Model
	states [][]int32
}

// draw makes states that are one state or its mirror image, with a share of the bits changed.
func draw(rng *rand.Rand, n, couplings, members int, share float64) sample {
	s := sample{p: &model.Problem{N: n, Linear: make([]float64, n)}}
	for range couplings {
		i := rng.IntN(n)
		s.p.Sparse.Add(i, (i+1+rng.IntN(n-1))%n, float64(rng.IntN(9)-4))
	}
	for i := range n {
		s.p.Linear[i] = float64(rng.IntN(9) - 4)
	}
	s.m = walk.Compile(s.p)
	for range members {
		state, mirror := make([]int32, n), rng.Int32N(2)
		for i := range state {
			if state[i] = int32(i%3&1) ^ mirror; rng.Float64() < share {
				state[i] ^= 1
			}
		}
		s.states = append(s.states, state)
	}
	return s
}

func (s sample) energy(state []int32) int64 { return int64(s.p.Energy(s.m.Export(state)) / s.m.Unit) }

func (s sample) brood() *Brood {
	var members Members
	for k, state := range s.states {
		members.Set(k, state, s.energy(state))
	}
	return New(s.m, members)
}

// keeps reports whether a state has all that the members agree on.
func (s sample) keeps(state []int32) bool {
	for i := range state {
		columns, _ := s.m.Row(i)
		for _, j := range columns {
			if !slices.ContainsFunc(s.states, func(member []int32) bool { return member[i]^member[j] == state[i]^state[j] }) {
				return false
			}
		}
	}
	return true
}

func never() bool { return false }

func TestAnUntangledChildIsTheBestStateOfTheBlocks(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var nursery Nursery
	for trial := range 300 {
		n := 2 + rng.IntN(widest)
		s := draw(rng, n, rng.IntN(4*n), 1+rng.IntN(Most), rng.Float64()/8)
		want := int64(math.MaxInt64)
		walktest.States(s.p, func(state []int32) {
			if s.keeps(state) {
				want = min(want, s.energy(state))
			}
		})
		if got := nursery.Child(s.brood(), rng.IntN(len(s.states)), rng.Uint64(), never).Energy; got != want {
			t.Fatalf("trial %d: the child has energy %d, and brute force %d", trial, got, want)
		}
	}
}

func TestTangledChildrenHaveTheirEnergyAndAreNoWorse(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var used Nursery
	for trial := range 8 {
		s := draw(rng, 80, 160+60*trial, 2+rng.IntN(Most-1), 0.2)
		b, state := s.brood(), make([]int32, s.m.N)
		first := slices.Min(b.Energy)
		for range 3 {
			parents, children := slices.Clone(b.Energy), make([]Child, len(b.Energy))
			for k := range children {
				children[k] = used.Child(b, k, uint64(k), never)
			}
			if fresh := new(Nursery).Child(b, 0, 0, never); !slices.Equal(fresh.values, children[0].values) {
				t.Fatalf("trial %d: the child depends on those before it", trial)
			}
			b.Succeed(children)
			for k, claimed := range b.Energy {
				if b.Read(k, state); claimed != s.energy(state) || claimed > parents[k] || !s.keeps(state) {
					t.Fatalf("trial %d: a child of %d claims %d and has %d", trial, parents[k], claimed, s.energy(state))
				}
			}
		}
		if slices.Min(b.Energy) >= first {
			t.Errorf("trial %d: random states were not improved", trial)
		}
	}
}

func TestAChildIsGivenUpAtOnce(t *testing.T) {
	s := draw(rand.New(rand.NewPCG(3, 3)), 3000, 9000, Most, 0.5)
	var nursery Nursery
	polls := 0
	child := nursery.Child(s.brood(), 0, 0, func() bool { polls++; return polls == 2 })
	if child.values != nil || nursery.looks > looksPerPoll {
		t.Errorf("it went on for %d looks", nursery.looks)
	}
}
