package search

import (
	"slices"
	"time"

	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/model"
)

func (s *search) finish(stop model.Stop) (*model.Result, error) {
	found := make([][]model.Solution, len(s.ladders))
	err := s.eachLadder(func(l *ladder) (err error) {
		if s.params.EveryReplica {
			found[l.Ladder], err = l.lastStates()
		} else {
			found[l.Ladder], err = l.polish()
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	result := &model.Result{
		Solutions: slices.Concat(found...), Stop: stop, Sweeps: s.done,
		Schedule: s.params.Schedule, Replicas: s.Shape.Ladders * s.Shape.Replicas, Ladders: s.Shape.Ladders,
	}
	if s.params.EveryReplica {
		result.Trace = s.log.trace
	} else {
		for _, state := range s.params.Initial {
			result.Solutions = append(result.Solutions, model.Solution{State: append([]int32{}, state...), Energy: s.problem.Energy(state)})
		}
		result.Solutions = ranking.Best(result.Solutions, s.params.Samples, ranking.ByState)
		result.Trace = s.closeTrace(result.Solutions[0].Energy)
	}

	first := s.ladders[0]
	temperatures := []float64{s.scale.cold, s.scale.hottest}
	if s.params.Schedule == model.Exchange {
		temperatures, result.ExchangeRates = first.temperatures, first.rates
		if sweeps := s.done - s.epoch.begin; first.rates == nil || 4*sweeps > s.epoch.length() {
			result.ExchangeRates = first.exchangeRates(sweeps)
		}
	}
	for _, t := range temperatures {
		result.Temperatures = append(result.Temperatures, t*s.Model.Unit)
	}
	result.Elapsed = time.Since(s.start)
	return result, nil
}

func (l *ladder) solution(state []int32) model.Solution {
	state = l.s.Model.Export(state)
	return model.Solution{State: state, Energy: l.s.problem.Energy(state)}
}

func (l *ladder) lastStates() (solutions []model.Solution, err error) {
	for r := range l.Energy {
		if err := l.s.engine.Read(l.Ladder, r, l.scratch); err != nil {
			return nil, err
		}
		solutions = append(solutions, l.solution(l.scratch))
	}
	return solutions, nil
}

// descentPasses bounds the final descent on problems built to make it long.
const descentPasses = 64

// polish descends from the best state, and returns the ladder's answers.
func (l *ladder) polish() (solutions []model.Solution, err error) {
	s := l.s
	if !s.Model.Exact {
		// With rounding, a descent could lose what already met the target.
		solutions = append(solutions, l.solution(l.BestState))
	}
	before := l.Best
	l.helper.Load(l.BestState)
	replica.Descend(l.helper, descentPasses)
	l.offer(l.helper)
	// Late in an anneal the replicas are still warm, but may lie in deeper basins.
	if s.params.Schedule == model.Anneal && 2*(s.done-s.epoch.begin) > s.epoch.length() {
		if err := s.engine.Read(l.Ladder, slices.Index(l.Energy, slices.Min(l.Energy)), l.scratch); err != nil {
			return nil, err
		}
		l.helper.Load(l.scratch)
		replica.Descend(l.helper, descentPasses)
		l.offer(l.helper)
	}
	if s.Model.Exact || l.Best < before {
		solutions = append(solutions, l.solution(l.BestState))
	}
	if l.samples.size > 1 {
		if err := l.collect(); err != nil {
			return nil, err
		}
		l.widen()
		for _, sample := range l.samples.worst {
			solutions = append(solutions, l.solution(sample.state))
		}
	}
	return solutions, nil
}
