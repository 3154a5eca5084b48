package search

import (
	"fmt"

	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/simd"
)

// Device is where a search runs.
type Device struct {
	// ISA is the instruction set for the work between rounds.
	ISA simd.ISA
	// Processors is the number that it has, such as cores or a GPU's multiprocessors.
	Processors int
	// Spread returns how many of them one band of a job can keep at work. If it is
	// nil, that is one.
	Spread func(Job) int
	// Apart tells that the engine sweeps on the threads that it is given, and can run
	// any bands by themselves. They then meet only at the end of a round, not at
	// every stage, and spare threads run later anneals ahead.
	Apart bool
	// Open returns the engine for a search.
	Open func(crew.Crew, Job) (walk.Engine, error)
}

// Job is what an engine is built for.
type Job struct {
	Model *walk.Model
	Kind  replica.Kind
	Shape walk.Shape
	// LadderBands is the number of consecutive bands that form a ladder. Only the first
	// with their lowest Best need be given its BestState.
	LadderBands int
	// Hottest bounds every temperature of the search.
	Hottest walk.Temp
	// On a device that runs bands apart, Threads are to sweep each, and a thread has
	// Turns of them in a round.
	Threads, Turns int
}

const (
	// mostAtOnce is more anneals than are ever worth running at once: the lengths
	// double, so the search soon waits for the longest. aheadGain is about what they gain.
	mostAtOnce = 8
	aheadGain  = 3
	// An anneal that has run ahead keeps its rig until its turn. There are up to mostRigs,
	// and no more than fit in aheadBytes.
	mostRigs   = 256
	aheadBytes = 64 << 20
)

// deal shares processors among the bands of an anneal. Those that the bands cannot
// use go to further anneals.
func (s *search) deal(processors, bands int) (threads, atOnce int) {
	spread, each := 1, max(processors/bands, 1)
	if s.device.Spread != nil {
		spread = max(s.device.Spread(s.Job), 1)
	}
	atOnce = 1
	if s.device.Apart && s.restarts {
		// The last threads that share a sweep gain the least, so they make way for an anneal.
		atOnce = min(ceilDiv(each, spread), mostAtOnce)
	}
	return min(ceilDiv(each, atOnce), spread), atOnce
}

// rigs returns the number that the engine needs room for.
func (s *search) rigs() int {
	if s.atOnce == 1 {
		return 1
	}
	fit := aheadBytes / (float64(s.width.allBands()*s.width.replicas) * (s.Kind.Bytes + 1024))
	return max(int(min(fit, mostRigs)), s.atOnce)
}

// idle returns the share of the device that a wider search would have put to work.
func (s *search) idle() float64 {
	processors := s.device.Processors
	if s.params.Fill != 0 || processors == 0 {
		return 0
	}
	busy := func(w width) float64 {
		threads, atOnce := s.deal(processors, w.allBands())
		return float64(min(w.allBands()*threads*min(atOnce, aheadGain), processors))
	}
	filled := s.params
	filled.Fill = processors
	_, wider := plan(s.Model, s.Kind, filled)
	return max(1-busy(s.width)/busy(wider), 0)
}

// Reserve refuses a problem that needs more bytes than are free.
func Reserve(bytes float64, what string) error {
	if err := memory.Reserve(what, bytes); err != nil {
		return fmt.Errorf("%w; use fewer replicas or samples, or a larger machine", err)
	}
	return nil
}
