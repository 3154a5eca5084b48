package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/model"
)

func (s *search) finish(stop model.Stop) (*model.Result, error) {
	s.crew.Phase("final descent")
	result := &model.Result{
		Stop: stop, Sweeps: s.done(), Schedule: s.params.Schedule, Fill: s.params.Fill, Idle: s.idle(),
		Replicas: s.width.allBands() * s.width.replicas, Ladders: s.width.ladders,
	}
	var err error
	if s.params.EveryReplica {
		result.Solutions, err = s.lastStates()
		result.Trace = s.log.trace
	} else if result.Solutions, err = s.bestStates(); err == nil {
		result.Trace = s.closeTrace(result.Solutions[0].Energy)
	}
	if err != nil {
		return nil, err
	}
	if s.clock.torn.Load() {
		result.Stop, result.Sweeps = s.clock.reason(), 0
	}

	temperatures := []float64{s.scale.cold, s.scale.hottest}
	if s.params.Schedule == model.Exchange {
		first, e := s.laps[0].rig.bands[0], s.laps[0].epoch
		temperatures, result.ExchangeRates = first.temperatures, first.rates
		if sweeps := s.done() - e.begin; sweeps > 0 && (first.rates == nil || 4*sweeps > e.length()) {
			result.ExchangeRates = first.exchangeRates(sweeps)
		}
	}
	for _, t := range temperatures {
		result.Temperatures = append(result.Temperatures, t*s.Model.Unit)
	}
	result.Elapsed = s.clock.elapsed()
	return result, nil
}

func (s *search) solution(state []int32) model.Solution {
	state = s.Model.Export(state)
	return model.Solution{State: state, Energy: s.problem.Energy(state)}
}

// lastStates returns the state of every replica, or the error of a cancellation
// that came too soon for that.
func (s *search) lastStates() ([]model.Solution, error) {
	bands, replicas := s.laps[0].rig.bands, s.width.replicas
	solutions := make([]model.Solution, len(bands)*replicas)
	err := each(s.crew, len(bands), func(k int, c crew.Crew) error {
		if s.clock.drops(k) {
			return nil
		}
		return each(c, replicas, func(r int, c crew.Crew) error {
			bench := s.takeBench()
			defer bench.release()
			f, err := seat{bands[k], r}.read(c, bench.scratch)
			solutions[k*replicas+r] = s.solution(f.state)
			return err
		})
	})
	if s.clock.torn.Load() {
		return nil, s.clock.ctx.Err()
	}
	return solutions, err
}

// bestStates polishes the ladders, the most promising first, and returns the answers.
func (s *search) bestStates() ([]model.Solution, error) {
	ladders, found := slices.Clone(s.ladders), make([][]find, len(s.ladders))
	slices.SortStableFunc(ladders, func(a, b *ladder) int { return cmp.Compare(s.bestOf(a).energy, s.bestOf(b).energy) })
	err := each(s.crew, len(ladders), func(k int, c crew.Crew) (err error) {
		if best := s.bestOf(ladders[k]); best.energy < math.MaxInt64 && !s.clock.drops(k) {
			found[k], err = s.polish(c, ladders[k], best)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	finds := slices.Concat(found...)
	slices.SortStableFunc(finds, func(a, b find) int { return cmp.Compare(a.energy, b.energy) })
	s.note(finds[0].energy)
	if s.Model.Exact && s.params.Samples < 2 && finds[0].energy < walk.Infeasible {
		// Without rounding, no other can be the answer.
		best := finds[0].energy
		finds = slices.DeleteFunc(finds, func(f find) bool { return f.energy > best })
	}
	weighed := make([]model.Solution, len(finds))
	s.crew.Each(len(finds), func(k int, _ crew.Crew) {
		if !s.clock.drops(k) {
			weighed[k] = s.solution(finds[k].state)
			if state := weighed[k].State; finds[k].energy >= walk.Infeasible {
				ease(s.problem, state)
				weighed[k].Energy = s.problem.Energy(state)
			}
		}
	})
	solutions := slices.DeleteFunc(weighed, func(solution model.Solution) bool { return solution.State == nil })
	for _, state := range s.params.Initial {
		solutions = append(solutions, model.Solution{State: append([]int32{}, state...), Energy: s.problem.Energy(state)})
	}
	return ranking.Best(s.problem, solutions, s.params.Samples, ranking.ByState), nil
}

// descentPasses bounds the final descent on problems built to make it long.
const descentPasses = 64

// polish descends from a ladder's best state, and returns its answers.
func (s *search) polish(c crew.Crew, l *ladder, best find) (finds []find, err error) {
	starts := []find{{best.energy, slices.Clone(best.state)}}
	// Late in an anneal the replicas are still warm, but may lie in deeper basins.
	if lap := s.laps[0]; s.params.Schedule == model.Anneal && 2*(s.done()-lap.begin) > lap.length() {
		for seat := range seats(s.bandsOf(l, lap.rig)) {
			warm, err := seat.read(c, make([]int32, s.Model.N))
			if err != nil {
				return nil, err
			}
			starts = append(starts, warm)
			break
		}
	}
	c.Each(len(starts), func(k int, c crew.Crew) {
		bench := s.takeBench()
		defer bench.release()
		bench.descend(c, &starts[k], descentPasses)
	})
	polished := slices.MinFunc(starts, func(a, b find) int { return cmp.Compare(a.energy, b.energy) })
	finds = []find{polished}
	if !s.Model.Exact && polished.energy < best.energy {
		// With rounding, a descent could lose what already met the target.
		finds = append(finds, best)
	}
	if l.samples.size < 2 || s.clock.torn.Load() {
		return finds, nil
	}
	// Between epochs the replicas have been collected.
	var bands []*band
	if lap := s.laps[0]; s.done() > lap.begin {
		bands = s.bandsOf(l, lap.rig)
	}
	if err := s.collect(c, l, bands, polished); err != nil {
		return nil, err
	}
	bench := s.takeBench()
	defer bench.release()
	l.samples.widen(bench)
	for _, sample := range l.samples.worst {
		finds = append(finds, find{sample.rank, sample.state})
	}
	return finds, nil
}
