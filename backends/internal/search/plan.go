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
	// A ladder is given at most one band for every bandVariables: a small problem is
	// solved before more would have begun.
	bandVariables = 16
)

// width is the number of ladders, of bands in each, and of replicas in each of those.
type width struct{ ladders, bands, replicas int }

func (w width) allBands() int { return w.ladders * w.bands }

// leastLadders is the number of ladders that the parameters call for, whatever the
// problem.
func leastLadders(params model.Params) int {
	return cmp.Or(params.Ladders, ceilDiv(params.Replicas, walk.Lanes), defaultLadders)
}

// plan fills in the schedule and the width. Fill must not be FillDevice.
func plan(m *walk.Model, kind replica.Kind, params model.Params) (model.Schedule, width) {
	schedule := params.Schedule
	if schedule == model.Auto {
		schedule = model.Anneal
		if kind.Exchanges && kind.SweepCost < cheapSweep && params.AnnealSweeps == 0 && !params.EveryReplica {
			schedule = model.Exchange
		}
	}
	usual, ladders := usualBand(m, kind, schedule), leastLadders(params)
	each := usual
	if params.Replicas > 0 {
		// Unless lanes make them free, a few annealed replicas are shared out too.
		if params.Ladders == 0 && schedule == model.Anneal && params.Replicas%defaultLadders == 0 && !m.FitsLanes() {
			ladders = max(ladders, defaultLadders)
		}
		each = ceilDiv(params.Replicas, ladders)
	}
	if bands := bandsToFill(m, kind, ceilDiv(params.Fill, ladders)); bands > 1 && !params.EveryReplica {
		each = max(each, bands*min(usual, each))
	}
	// This sees nothing of Fill, so the replicas and ladders of a result replay it.
	if each <= walk.Lanes {
		return schedule, width{ladders, 1, each}
	}
	bands := ceilDiv(each, usual)
	return schedule, width{ladders, bands, ceilDiv(each, bands)}
}

// usualBand returns the number of replicas that a band has by default.
func usualBand(m *walk.Model, kind replica.Kind, schedule model.Schedule) int {
	replicas, fewest, budget := kind.Annealed, 1, annealSweep
	if m.FitsLanes() {
		return walk.Lanes
	} else if schedule == model.Exchange {
		replicas, fewest, budget = walk.Lanes, fewestRungs, exchangeSweep
	}
	for replicas > fewest && float64(replicas)*kind.SweepCost > budget {
		replicas /= 2
	}
	return replicas
}

// bandsToFill gives each processor a band. On a problem so large that a sweep in lanes
// is slow, more sweeps gain more than more replicas, so processors share a band.
func bandsToFill(m *walk.Model, kind replica.Kind, processors int) int {
	if m.FitsLanes() {
		processors /= 1 + int(walk.Lanes*kind.SweepCost/annealSweep)
	}
	return min(processors, m.N/bandVariables)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
