package conformance

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// recorder keeps the progress reports of one solve.
type recorder struct {
	busy, overlapped atomic.Bool
	// started closes at the first report that carries a state.
	started chan struct{}
	once    sync.Once

	mu      sync.Mutex
	reports []model.Progress
	// states are copies, which show whether the backend reuses what it gave away.
	states [][]int32
}

func (r *recorder) add(report model.Progress) {
	if r.busy.Swap(true) {
		r.overlapped.Store(true)
	}
	defer r.busy.Store(false)
	r.mu.Lock()
	r.reports, r.states = append(r.reports, report), append(r.states, slices.Clone(report.State))
	r.mu.Unlock()
	if report.State != nil {
		r.once.Do(func() { close(r.started) })
	}
	time.Sleep(time.Millisecond) // gives a second call the time to overlap
}

func (r *recorder) snapshot() ([]model.Progress, [][]int32) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.reports), slices.Clone(r.states)
}

// interrupt starts an endless search and cancels it once it is under way. The
// result is nil if the backend had none to give.
func (s *session) interrupt(ctx context.Context, p *model.Problem) (*model.Result, *recorder, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	r := &recorder{started: make(chan struct{})}
	reports := s.has(plugins.Progress)
	go func() {
		if reports {
			select {
			case <-r.started:
			case <-time.After(s.scaled(patience / 4)):
			case <-ctx.Done():
			}
		}
		time.AfterFunc(moment, cancel)
	}()
	result, err := s.solve(ctx, p, model.Params{Replicas: few, Persist: true}, r.add)
	switch {
	case errors.Is(err, context.Canceled):
		select {
		case <-r.started:
			return nil, r, errors.New("returned the context's error, although it had reported a state")
		default:
			return nil, r, nil
		}
	case err != nil:
		return nil, r, err
	case s.proved(result):
		return result, r, nil
	case ctx.Err() == nil:
		return nil, r, fmt.Errorf("stopped (%v) before it was cancelled, although told to persist", result.Stop)
	}
	return result, r, wantStop(result, model.StopCancelled)
}

func checkProgress(ctx context.Context, s *session) error {
	p := s.endless(90)
	p.Offset = 500
	result, r, err := s.interrupt(ctx, p)
	if err != nil {
		return err
	}
	onReturn, _ := r.snapshot()
	time.Sleep(moment)
	reports, states := r.snapshot()
	switch {
	case len(reports) > len(onReturn):
		return errors.New("reported progress after Solve had returned")
	case len(reports) == 0:
		return fmt.Errorf("reported no progress in %v", s.scaled(patience/4))
	case r.overlapped.Load():
		return errors.New("made two reports at once")
	}
	var best []int32
	for k, report := range reports {
		if !slices.Equal(report.State, states[k]) {
			return fmt.Errorf("changed the state of report %d after handing it over", k)
		}
		if report.State != nil {
			best = report.State
		}
		if err := verifySolution(p, model.Solution{State: best, Energy: report.Energy}); err != nil {
			return fmt.Errorf("report %d, with the latest state reported: %w", k, err)
		}
		if last := reports[max(k, 1)-1]; report.Energy > last.Energy || report.Sweeps < last.Sweeps || report.Elapsed < last.Elapsed {
			return fmt.Errorf("report %d goes backwards: energy %v after %v, sweep %d after %d, time %v after %v",
				k, report.Energy, last.Energy, report.Sweeps, last.Sweeps, report.Elapsed, last.Elapsed)
		}
	}
	if result == nil {
		return errors.New("no report carried a state")
	}
	if final, reported := result.Solutions[0].Energy, reports[len(reports)-1].Energy; final > reported {
		return fmt.Errorf("returned energy %v after reporting %v", final, reported)
	}
	return nil
}
