package search

import (
	"cmp"

	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/model"
)

const (
	// defaultLadders is the fewest whose disagreement can show a missed optimum.
	defaultLadders = 2

	// Costs are in the nanoseconds of replica.Kind. Below cheapSweep a whole ladder
	// is affordable, and holds every temperature at once. Above it the sweeps are
	// better spent on a few annealed replicas.
	cheapSweep = 4000
	// A ladder is halved until its sweep costs no more than these, so that a short
	// search still gets through many sweeps.
	exchangeSweep = 20e3
	annealSweep   = 600e3
	// With fewer rungs than fewestRungs, neighbours are too far apart to exchange.
	fewestRungs = 8
)

// leastLadders is the number of ladders that the parameters call for, whatever the
// problem.
func leastLadders(params model.Params) int {
	return cmp.Or(max(params.Ladders, ceilDiv(params.Replicas, walk.Lanes)), defaultLadders)
}

// plan fills in the schedule and the shape.
func plan(m *walk.Model, kind replica.Kind, params model.Params) (model.Schedule, walk.Shape) {
	schedule := params.Schedule
	if schedule == model.Auto {
		schedule = model.Anneal
		if kind.Exchanges && kind.SweepCost < cheapSweep && params.AnnealSweeps == 0 && !params.EveryReplica {
			schedule = model.Exchange
		}
	}
	halved := func(replicas, fewest int, budget float64) int {
		for replicas > fewest && float64(replicas)*kind.SweepCost > budget {
			replicas /= 2
		}
		return replicas
	}

	shape := walk.Shape{Ladders: leastLadders(params), Replicas: walk.Lanes}
	switch {
	case params.Replicas > 0:
		// Unless lanes make them free, a few annealed replicas are shared out too.
		if params.Ladders == 0 && schedule == model.Anneal && params.Replicas%defaultLadders == 0 && !m.FitsLanes() {
			shape.Ladders = max(shape.Ladders, defaultLadders)
		}
		shape.Replicas = ceilDiv(params.Replicas, shape.Ladders)
	case m.FitsLanes():
	case schedule == model.Exchange:
		shape.Replicas = halved(walk.Lanes, fewestRungs, exchangeSweep)
	default:
		shape.Replicas = halved(kind.Annealed, 1, annealSweep)
	}
	return schedule, shape
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
