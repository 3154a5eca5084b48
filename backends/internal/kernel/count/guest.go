package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/simd"
	"github.com/lehr-solver/lehr/model"
)

// subject is a problem to anneal, or without a kind a graph.
type subject struct {
	name    string
	kind    *walktest.Kind
	n, size int
	// packed has the lanes laid out for two threads, in bits.
	packed bool
}

// Drawing a problem is traced too, so the dense ones are small.
var subjects = []subject{
	{"sparse binary, ±1", &walktest.Kind{Storage: "sparse", Values: "unit"}, 2000, 0, false},
	{"sparse binary, 16 bits", &walktest.Kind{Storage: "sparse", Values: "byte"}, 2000, 0, false},
	{"sparse binary, 32 bits", &walktest.Kind{Storage: "sparse", Values: "real"}, 2000, 0, false},
	{"sparse binary, 64 bits", &walktest.Kind{Storage: "sparse", Values: "long"}, 2000, 0, false},
	{"sparse binary, ±1, packed", &walktest.Kind{Storage: "sparse", Values: "unit"}, 2000, 0, true},
	{"sparse binary, 16 bits, packed", &walktest.Kind{Storage: "sparse", Values: "byte"}, 2000, 0, true},
	{"sparse binary, 32 bits, packed", &walktest.Kind{Storage: "sparse", Values: "real"}, 2000, 0, true},
	{"dense binary, ±1", &walktest.Kind{Storage: "dense", Values: "unit"}, 256, 0, false},
	{"dense binary, real", &walktest.Kind{Storage: "dense", Values: "real"}, 256, 0, false},
	{"dense K-hot, K = 20", &walktest.Kind{Encoding: model.KHot, Storage: "dense", Values: "real"}, 256, 20, false},
	{"dense one-hot, 10 labels", &walktest.Kind{Encoding: model.OneHot, Storage: "dense", Values: "real"}, 256, 10, false},
	{"Jaccard distances", nil, 1024, 16, false},
}

func (s subject) problem() *model.Problem {
	return s.kind.Problem(rand.New(rand.NewPCG(1, 1)), s.n, s.size)
}

// A guest writes these marks into its own trace. The units of work follow end.
const begin, end = "begin", "end "

func measure(units int, work func()) {
	fmt.Println(begin)
	work()
	fmt.Print(end, units, "\n")
}

// job is a guest's.
type job struct {
	Subject int
	Temps   []walk.Temp
}

// runJob anneals a subject from a random state, first in pure Go and then with NEON.
func runJob(text string) error {
	var j job
	if err := json.Unmarshal([]byte(text), &j); err != nil {
		return err
	}
	s, temps := subjects[j.Subject], j.Temps
	if s.kind == nil {
		return s.distances()
	}
	m := walk.Compile(s.problem())
	kind := replica.KindOf(m)
	start := kind.Random(1)
	var energies []int64
	for _, isa := range []simd.ISA{simd.Scalar, simd.NEON} {
		r := kind.New(isa)
		r.Load(start)
		if kernel.HasLanes(m, temps[0], isa) {
			energies = append(energies, r.Energy()+s.annealBand(m, start, temps))
			continue
		}
		measure(m.N*len(temps), func() {
			for k, t := range temps {
				r.Sweep(walk.Draw(2, int64(k)), 0, t)
			}
		})
		energies = append(energies, r.Energy())
	}
	if energies[0] != energies[1] {
		return fmt.Errorf("the two anneals end at different energies, %d", energies)
	}
	return nil
}

// annealBand returns the first replica's change of energy.
func (s subject) annealBand(m *walk.Model, start []int32, temps []walk.Temp) int64 {
	threads := 1
	if s.packed {
		threads = 2
	}
	var alone crew.Crew
	band, energy := kernel.NewProgram(alone, m, temps[0], simd.NEON, 1, threads).NewBand(), make([]int64, walk.Lanes)
	band.Load(alone, math.MaxUint32, start)
	measure(m.N*len(temps)*walk.Lanes, func() {
		var all [walk.Lanes]walk.Temp
		for k, t := range temps {
			for r := range all {
				all[r] = t
			}
			band.Sweep(alone, walk.Draw(2, int64(k)), &all, energy)
		}
	})
	return energy[0]
}

// distances has the densities of the paper's G12.
func (s subject) distances() error {
	g, _, err := graph.PPM(slices.Repeat([]int{s.n / s.size}, s.size), 0.8, 0.1, 1)
	if err != nil {
		return err
	}
	j := graph.NewJaccard(g, 1)
	measure(s.n*(s.n-1)/2, func() { _, err = j.Distances(context.Background()) })
	return err
}
