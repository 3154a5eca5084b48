package nats_test

import (
	"context"
	"math"
	"testing"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/model"
)

// wantFilled requires a width of FillDevice, and the local bits for what it records.
func wantFilled(t *testing.T, s *site, q model.Params, fill, ladders int) {
	t.Helper()
	p := glass(200)
	q.Fill, q.Sweeps = model.FillDevice, 20
	got := s.solve(p, q)
	if got.Fill != fill || got.Ladders != ladders || got.Idle != 0 {
		t.Errorf("with %+v: %d processors on %d ladders and %v idle, want %d on %d and none", q, got.Fill, got.Ladders, got.Idle, fill, ladders)
	}
	q.Fill, q.Ladders = got.Fill, got.Ladders
	sameAsLocal(t, p, q, got)
}

func TestFillSuitsTheNarrowestSlot(t *testing.T) {
	s := newSite(t, 0)
	s.join(cpu.New(), func(m *pool.Member) { m.Processors = 6 })
	wantFilled(t, s, model.Params{Threads: 1}, 6, 2)
	s.join(cpu.New(), func(m *pool.Member) { m.Processors, m.Slots, m.CPU = 4, 2, true })
	wantFilled(t, s, model.Params{}, 12, 3)
	wantFilled(t, s, model.Params{Threads: 2}, 6, 3)
	wantFilled(t, s, model.Params{Ladders: 4}, 12, 6)
	wantFilled(t, s, model.Params{EveryReplica: true}, 12, 2)
}

func TestIdleCountsSlotsAndTheirProcessors(t *testing.T) {
	s := newSite(t, 0)
	halfIdle := solver(func(ctx context.Context, p *model.Problem, q model.Params, _ func(model.Progress)) (*model.Result, error) {
		result, err := cpu.New().Solve(ctx, p, q, nil)
		if err == nil {
			result.Idle = 0.5
		}
		return result, err
	})
	s.join(halfIdle, func(m *pool.Member) { m.Slots = 5 })
	if idle := s.solve(glass(50), model.Params{Sweeps: 1}).Idle; math.Abs(idle-0.8) > 1e-12 {
		t.Errorf("two of five slots were half used, and %v is said to be idle", idle)
	}
}
