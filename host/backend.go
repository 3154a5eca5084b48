package host

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lehr-solver/lehr/internal/lowering"
	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/internal/wire"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

var errClosed = errors.New("the backend is closed")

// Backend is an opened backend. Its methods may be called concurrently. If its
// process dies, the calls under way fail and the next starts it again.
type Backend struct {
	host      *Host
	unchecked bool
	// life ends with Close.
	life    context.Context
	end     context.CancelFunc
	current atomic.Pointer[process]

	// turn is a lock that can be waited for with a context. It guards queue and
	// started.
	turn chan struct{}
	// queue names the backend in use, and then its fallbacks.
	queue   []string
	started []*process

	notifying sync.Mutex
	notified  map[string]bool
}

var _ plugins.Backend = (*Backend)(nil)

// Name returns the name or path of the backend in use, which changes with a
// fallback.
func (b *Backend) Name() string { return b.current.Load().name }

// Describe returns the backend's own description, without the encodings that
// the host adds by lowering.
func (b *Backend) Describe(ctx context.Context) (plugins.Info, error) {
	p, err := b.running(ctx)
	if err != nil {
		return plugins.Info{}, err
	}
	if local := b.host.inProcess(p.profile); local != nil {
		return local.Describe(ctx)
	}
	if b.unchecked {
		return p.describeAgain(ctx)
	}
	return decodeInfo(p.description), nil
}

// Solve validates the request, has the backend solve it, and checks that every
// state fits the encoding and has the energy claimed. The energies returned are the
// host's, and so is the order: by violation of the constraints, and then by energy.
// A bound or a claim of optimality is a wrong answer if any known state beats it.
// A backend that lacks the problem's encoding or its constraints gets a penalty
// QUBO, and a broken encoding is repaired. The time limit covers all of this.
//
// If the backend crashes, freezes, lies or will not stop after it has given a
// verified answer, Solve returns both that answer, with [model.StopCancelled],
// and an error that wraps [ErrPartial].
func (b *Backend) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	if b.unchecked {
		return b.solveUnchecked(ctx, p, params, progress)
	}
	s := &checkedSolve{problem: p, params: params, progress: progress, notify: b.notify, began: time.Now()}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if err := params.Validate(p); err != nil {
		return nil, err
	}
	for {
		plugin, err := b.running(ctx)
		if err != nil {
			return s.partial(err)
		}
		var result *model.Result
		if local := b.host.inProcess(plugin.profile); local != nil {
			result, err = s.runInProcess(ctx, local, plugin)
		} else {
			result, err = s.run(ctx, plugin)
		}
		if err == nil {
			return result, nil
		}
		if errors.Is(err, model.ErrInvalid) || ctx.Err() != nil || !b.fallBack(ctx, plugin, err) {
			return s.partial(err)
		}
	}
}

// runInProcess gives a trusted backend what is left of the time limit.
func (s *checkedSolve) runInProcess(ctx context.Context, local plugins.Backend, plugin *process) (*model.Result, error) {
	params := s.params
	if err := plugin.checkOptions(params.Options); err != nil {
		return nil, err
	}
	params.Options, params.Fill = plugin.withDefaults(params.Options), s.fillFor(plugin)
	if params.TimeLimit > 0 {
		params.TimeLimit = max(params.TimeLimit-time.Since(s.began), 1)
	}
	result, err := plugin.guard(local.Solve, s.notify)(ctx, s.problem, params, s.progress)
	if err != nil || s.best == nil || params.EveryReplica {
		return result, err
	}
	// A search that is cut short may not have caught up with the backend that failed.
	if cut := result.Stop == model.StopTime || result.Stop == model.StopCancelled; cut && s.rank.Beats(ranking.Of(s.problem, result.Solutions[0])) {
		result.Solutions, result.Sweeps = ranking.Best(s.problem, append(result.Solutions, *s.best), params.Samples, ranking.AsGiven), 0
	}
	return result, nil
}

// guard keeps constraints from a backend that lacks them, where no attempt does.
func (p *process) guard(solve lowering.SolveFunc, notify func(format string, args ...any)) lowering.SolveFunc {
	info := p.info
	info.Name = p.name
	return lowering.Guard(solve, info, func(message string) { notify("%s", message) })
}

func (b *Backend) solveUnchecked(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	plugin, err := b.running(ctx)
	if err != nil {
		return nil, err
	}
	params.Options = plugin.withDefaults(params.Options)
	solve := plugin.solveUnchecked
	if local := b.host.inProcess(plugin.profile); local != nil {
		solve = local.Solve
	}
	return plugin.guard(solve, b.notify)(ctx, p, params, progress)
}

func (p *process) solveUnchecked(ctx context.Context, problem *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	return p.solve(ctx, &wire.Request{Problem: problem, Params: params, Progress: progress != nil}, func(report model.Progress) error {
		if progress != nil {
			progress(report)
		}
		return nil
	})
}

// Close stops the backend, by force if it takes more than half a second, and
// removes its socket. Solves under way fail, so cancel them first to get their
// answers. The error is always nil.
func (b *Backend) Close() error {
	b.end()
	b.turn <- struct{}{}
	defer b.unlock()
	for _, p := range b.started {
		p.close()
	}
	b.started = nil
	return nil
}

func (b *Backend) lock(ctx context.Context) error {
	select {
	case b.turn <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (b *Backend) unlock() { <-b.turn }

// running returns a live process of the first backend in the queue that starts.
func (b *Backend) running(ctx context.Context) (*process, error) {
	if err := b.lock(ctx); err != nil {
		return nil, err
	}
	defer b.unlock()
	if b.life.Err() != nil {
		return nil, errClosed
	}
	if p := b.current.Load(); p != nil && p.name == b.queue[0] && p.failure() == nil {
		return p, nil
	}
	b.started = slices.DeleteFunc(b.started, func(p *process) bool {
		dead := p.failure() != nil
		if dead {
			p.close()
		}
		return dead
	})
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(b.life, cancel)()
	for {
		p, err := b.start(ctx, b.queue[0])
		if err == nil {
			b.current.Store(p)
			return p, nil
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if !errors.Is(err, plugins.ErrUnavailable) || !b.advance(err) {
			return nil, err
		}
	}
}

func (b *Backend) start(ctx context.Context, name string) (*process, error) {
	profile, err := b.host.resolve(name)
	if err != nil {
		return nil, err
	}
	if local := b.host.inProcess(profile); local != nil {
		p := &process{name: name, profile: profile, life: b.life}
		if p.info, err = local.Describe(ctx); err != nil {
			return nil, fmt.Errorf("backend %s: %w", name, err)
		}
		return p, p.checkOptions(profile.Options)
	}
	p, err := launch(ctx, name, profile)
	if err != nil {
		return nil, &kindError{err, plugins.ErrUnavailable}
	}
	if err := p.checkOptions(profile.Options); err != nil {
		p.close()
		return nil, err
	}
	if p.exposed {
		b.notify("backend %s listens on TCP, where other local users can reach it", name)
	}
	b.started = append(b.started, p)
	return p, nil
}

// fallBack reports whether there is another backend to try after p has failed.
// The process of p stays for the solves that still use it.
func (b *Backend) fallBack(ctx context.Context, p *process, cause error) bool {
	if b.lock(ctx) != nil {
		return false
	}
	defer b.unlock()
	return b.life.Err() == nil && (p.name != b.queue[0] || b.advance(cause))
}

func (b *Backend) advance(cause error) bool {
	failed := b.queue[0]
	rest := slices.DeleteFunc(slices.Clone(b.queue), func(name string) bool { return name == failed })
	if len(rest) == 0 {
		return false
	}
	b.queue = rest
	b.notify("falling back to backend %s: %v", rest[0], cause)
	return true
}

func (b *Backend) notify(format string, args ...any) {
	if b.host.Notify == nil {
		return
	}
	message := fmt.Sprintf(format, args...)
	b.notifying.Lock()
	defer b.notifying.Unlock()
	if b.notified == nil {
		b.notified = map[string]bool{}
	}
	if !b.notified[message] {
		b.notified[message] = true
		b.host.Notify(message)
	}
}

func (p *process) withDefaults(options map[string]string) map[string]string {
	all := map[string]string{}
	maps.Copy(all, p.profile.Options)
	maps.Copy(all, options)
	return all
}

func (p *process) checkOptions(options map[string]string) error {
	var known []string
	for _, option := range p.info.Options {
		known = append(known, option.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(options)) {
		at := slices.Index(known, name)
		if at < 0 {
			return kindErrorf(model.ErrInvalid, "backend %s: %s", p.name, unknown("option", name, known))
		}
		if allowed := p.info.Options[at].Values; len(allowed) > 0 && !slices.Contains(allowed, options[name]) {
			return kindErrorf(model.ErrInvalid, "backend %s: option %s is %q; want one of %s", p.name, name, options[name], strings.Join(allowed, ", "))
		}
	}
	return nil
}
