package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	pb "github.com/lehr-solver/lehr/internal/wire/backendv1"
	"github.com/lehr-solver/lehr/plugins"
)

const (
	// pulse is how often a plugin is looked at while the host waits for it. Limits
	// are counted in pulses, so that time for which the host itself was suspended
	// is not held against the plugin.
	pulse = 250 * time.Millisecond
	// stoppedLimit is how long it may stay stopped by a signal.
	stoppedLimit = 2 * time.Second
	// idleStartLimit and busyStartLimit bound its start, unless its profile does.
	idleStartLimit = 3500 * time.Millisecond
	busyStartLimit = time.Minute
	// exitGrace is how long it has to exit once told to, or once killed.
	exitGrace = 500 * time.Millisecond
)

// unavailableStatus, EX_UNAVAILABLE, is the exit of a plugin that lacks what it takes to
// answer the handshake.
const unavailableStatus = 69

const startAdvice = "if it needs longer, set start-timeout in its profile"

var errShutDown = errors.New("was closed")

// process is one run of a plugin, under supervision.
type process struct {
	name    string
	profile Profile
	child   atomic.Pointer[child]
	// life ends, with the first cause, when the plugin does or is given up. A
	// cause reads on from "backend NAME".
	life context.Context
	// abort ends life, which kills the process.
	abort context.CancelCauseFunc

	client *plugin.Client
	rpc    pb.BackendServiceClient
	health grpc_health_v1.HealthClient
	// exposed says that it listens outside its private folder.
	exposed bool
	// connected says that it has come as far as its description.
	connected atomic.Bool
	closing   atomic.Bool
	// warmed holds the options of its last warm-up.
	warmed atomic.Pointer[map[string]string]

	description *pb.DescribeResponse
	info        plugins.Info
}

func (p *process) adopt(c *child) {
	p.child.Store(c)
	go func() {
		select {
		case <-c.gone:
			if p.closing.Load() {
				p.abort(errShutDown)
			}
			if !p.connected.Load() && c.cmd.ProcessState.ExitCode() == unavailableStatus {
				p.abort(errors.New("cannot run here"))
			}
			p.abort(fmt.Errorf("ended unexpectedly (%v)", c.cmd.ProcessState))
		case <-p.life.Done():
			c.kill()
		}
	}()
}

// failure returns why the process is of no more use, or nil.
func (p *process) failure() error { return context.Cause(p.life) }

// fail kills the process, and returns the error for the user.
func (p *process) fail(cause error) error {
	p.abort(cause)
	if _, ok := errors.AsType[*handshakeError](cause); !ok {
		cause = p.failure()
	}
	c := p.child.Load()
	c.await(exitGrace)
	return fmt.Errorf("backend %s %w%v", p.name, cause, &c.output)
}

func (p *process) close() {
	c := p.child.Load()
	if c != nil && p.failure() == nil {
		// Kill asks politely, and has no deadline of its own.
		defer time.AfterFunc(exitGrace, func() { p.abort(errShutDown) }).Stop()
		p.closing.Store(true)
		closeAll(c.stdin)
	}
	p.client.Kill()
	p.abort(errShutDown)
	if c != nil {
		c.await(exitGrace)
	}
}

// watch calls look at every pulse until the returned function is called, and
// kills the process if look returns an error. It costs a short call no goroutine.
func (p *process) watch(look func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(p.life)
	timer := time.AfterFunc(pulse, func() {
		ticker := time.NewTicker(pulse)
		defer ticker.Stop()
		for ctx.Err() == nil {
			if err := look(ctx); err != nil && ctx.Err() == nil {
				p.abort(err)
			}
			select {
			case <-ticker.C:
			case <-ctx.Done():
			}
		}
	})
	return func() {
		timer.Stop()
		cancel()
	}
}

// vitals tells for how long a plugin has been doing nothing.
type vitals struct {
	clock         string
	idle, stopped time.Duration
}

// update returns an error if the plugin is frozen.
func (v *vitals) update(now activity) error {
	if now.running || now.clock != v.clock {
		*v = vitals{clock: now.clock}
		return nil
	}
	if v.idle += pulse; !now.stopped {
		v.stopped = 0
	} else if v.stopped += pulse; v.stopped >= stoppedLimit {
		return fmt.Errorf("is frozen: it has been stopped by a signal for %v", stoppedLimit)
	}
	return nil
}

// watchStart gives a plugin that is working, as on Python's imports, much longer
// than one that waits for nothing. Once connected, it may be waiting for a device.
func (p *process) watchStart() (stop func()) {
	var v vitals
	var waited time.Duration
	limit := cmp.Or(p.profile.StartTimeout, busyStartLimit)
	return p.watch(func(context.Context) error {
		if waited += pulse; waited >= limit {
			return fmt.Errorf("did not start within %v; %s", limit, startAdvice)
		}
		if c := p.child.Load(); c != nil {
			if err := v.update(c.activity()); err != nil {
				return err
			}
		}
		if p.profile.StartTimeout == 0 && v.idle >= idleStartLimit && !p.connected.Load() {
			return fmt.Errorf("did not start, and has been idle for %v; %s", idleStartLimit, startAdvice)
		}
		return nil
	})
}

// watchSolve takes a plugin for frozen only if it both misses health checks and
// is stopped. Silence alone proves nothing: a Python plugin is silent while C
// code holds its interpreter lock. The time limit ends one that hangs.
func (p *process) watchSolve() (stop func()) {
	var v vitals
	return p.watch(func(ctx context.Context) error {
		ctx, cancel := context.WithTimeout(ctx, pulse)
		defer cancel()
		_, err := p.health.Check(ctx, &grpc_health_v1.HealthCheckRequest{Service: plugin.GRPCServiceName})
		if status.Code(err) != codes.DeadlineExceeded {
			v = vitals{}
			return nil
		}
		return v.update(p.child.Load().activity())
	})
}
