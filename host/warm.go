package host

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"time"

	"github.com/lehr-solver/lehr/internal/wire"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

const (
	// lateOpen is declared by a backend that cannot open its devices as it starts, since
	// the options of a solve choose them.
	lateOpen plugins.Capability = "late-open"
	// noticeableOpening is the shortest that the user is told of.
	noticeableOpening = 250 * time.Millisecond
)

// warmUp has such a backend solve a trivial problem before its first timed solve with
// some options, and keeps the time that takes out of the limit.
func (a *attempt) warmUp(ctx context.Context) error {
	p, options := a.plugin, a.request.Params.Options
	if !a.can(lateOpen) || a.params.TimeLimit == 0 {
		return nil
	}
	if last := p.warmed.Load(); last != nil && maps.Equal(*last, options) {
		return nil
	}
	began, limit := time.Now(), cmp.Or(p.profile.StartTimeout, busyStartLimit)
	opening, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	trivial := &wire.Request{Problem: &model.Problem{N: 1, Linear: []float64{1}}, Params: model.Params{Sweeps: 1, Options: options}}
	_, err := p.solve(opening, trivial, func(model.Progress) error { return nil })
	if err != nil && opening.Err() != nil && ctx.Err() == nil {
		return fmt.Errorf("backend %s did not open its devices within %v; %s", p.name, limit, startAdvice)
	} else if err != nil {
		return err
	}
	p.warmed.Store(&options)
	took := time.Since(began)
	a.began = a.began.Add(took)
	if took >= noticeableOpening {
		a.notify("backend %s took %v to open its devices before the search", p.name, took.Round(10*time.Millisecond))
	}
	return nil
}
