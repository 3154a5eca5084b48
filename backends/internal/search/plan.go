package search

import (
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/model"
)

// SweepCost estimates the nanoseconds of one replica's sweep. Defaults rest on
// it, never on a clock, so that they are the same on every machine.
func SweepCost(m *walk.Model) float64 {
	n, entries := float64(m.N), float64(m.Entries())
	// About one proposal in eight is accepted, and moves a row.
	moves := entries / 8
	if m.IsDense() {
		moves = entries * float64(m.Width) / 4096
	}
	switch {
	case m.FitsLanes():
		return 8 + n/8 + entries/64
	case m.Encoding == model.Binary:
		return 16 + 2*n + moves
	case m.Encoding == model.KHot && m.IsDense():
		return 16 + float64(m.K)*(64+n*float64(m.Width)/64)
	case m.Encoding == model.KHot:
		return 16 + 4*n + moves/2
	case m.AllLabels:
		return 16 + n*float64(8+2*m.K) + 2*moves
	}
	return 16 + 16*n + 4*entries
}

// plan fills in the schedule and the shape.
func plan(m *walk.Model, params model.Params) (model.Schedule, walk.Shape) {
	cost, schedule := SweepCost(m), params.Schedule
	if schedule == model.Auto {
		schedule = model.Anneal
		// A whole ladder of a small problem is cheap, and holds every temperature
		// at once. Elsewhere the sweeps are better spent on a few annealed replicas.
		if m.Encoding != model.Binary && cost < 4000 && params.AnnealSweeps == 0 && !params.EveryReplica {
			schedule = model.Exchange
		}
	}

	each := walk.Lanes
	switch {
	case m.FitsLanes():
	case schedule == model.Exchange:
		for each > 8 && float64(each)*cost > 20e3 {
			each /= 2
		}
	default:
		// Replicas cost time one by one here: a few are enough to select among.
		if each = 4; m.Encoding == model.Binary {
			each = 8
		}
		for each > 1 && float64(each)*cost > 600e3 {
			each /= 2
		}
	}

	shape := walk.Shape{Ladders: params.Ladders, Replicas: each}
	if params.Replicas == 0 {
		if shape.Ladders == 0 {
			shape.Ladders = 2
		}
		return schedule, shape
	}
	if shape.Ladders == 0 && schedule == model.Anneal && params.Replicas%2 == 0 && !m.FitsLanes() {
		shape.Ladders = 2
	}
	shape.Ladders = max(shape.Ladders, ceilDiv(params.Replicas, walk.Lanes))
	shape.Replicas = ceilDiv(params.Replicas, shape.Ladders)
	return schedule, shape
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
