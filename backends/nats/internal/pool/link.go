package pool

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/lehr-solver/lehr/plugins"
)

// ErrUnreachable is wrapped by the error of a server that may yet come up.
var ErrUnreachable = errors.New("no NATS server answers")

// Link is a connection that comes back after the server does.
type Link struct {
	*nats.Conn
	JS jetstream.JetStream
	// Server is the URL without its secrets.
	Server string
	// Persistence is how long a transfer keeps trying at one chunk.
	Persistence time.Duration

	// allowed ends with the first subject that the server denies.
	allowed context.Context
	deny    context.CancelCauseFunc

	mu sync.Mutex
	// session ends when the connection next breaks, or a subject is denied.
	session context.Context
	end     context.CancelFunc
}

// electionTime is more than a cluster takes to replace a leader: 4 to 9 s.
const electionTime = 15 * time.Second

// Connect reaches the server within a few seconds, or says why not.
func (a Access) Connect(name string, more ...nats.Option) (*Link, error) {
	server, inURL, err := a.servers()
	if err != nil {
		return nil, err
	}
	l := &Link{Server: server, Persistence: electionTime}
	l.allowed, l.deny = context.WithCancelCause(context.Background())
	l.session, l.end = context.WithCancel(context.Background())
	l.Conn, err = nats.Connect(a.URL, slices.Concat(a.options(inURL), []nats.Option{
		nats.Name(name), nats.Timeout(3 * time.Second), nats.PingInterval(5 * time.Second),
		nats.MaxReconnects(-1), nats.ReconnectWait(100 * time.Millisecond), nats.ReconnectJitter(100*time.Millisecond, 100*time.Millisecond),
		// Whatever is lost is sent again, so nothing need wait in a buffer.
		nats.ReconnectBufSize(-1),
		nats.DisconnectErrHandler(func(*nats.Conn, error) { l.newSession() }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { l.noteDenial(err) }),
	}, more)...)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", plugins.ErrUnavailable, explain(server, err))
	}
	if l.JS, err = jetstream.New(l.Conn, jetstream.WithPublishAsyncTimeout(RequestTime)); err != nil {
		l.Close()
		return nil, err
	}
	return l, nil
}

func explain(server string, err error) error {
	text := strings.TrimPrefix(err.Error(), "nats: ")
	switch lower := strings.ToLower(text); {
	case strings.Contains(lower, "authoriz") || strings.Contains(lower, "authentic"):
		return fmt.Errorf("the NATS server at %s refused the credentials (%s); check the token or the creds file", server, lower)
	case errors.Is(err, nats.ErrNoServers) || strings.HasPrefix(text, "dial ") || strings.Contains(text, "timeout"):
		return fmt.Errorf("%w at %s (%s); check the URL, or start one with `lehr worker --serve`", ErrUnreachable, server, text)
	}
	return fmt.Errorf("cannot connect to the NATS server at %s: %s", server, text)
}

// noteDenial keeps a permission error, which no request returns: the server only
// leaves it unanswered. The other errors of a connection pass.
func (l *Link) noteDenial(err error) {
	if errors.Is(err, nats.ErrPermissionViolation) {
		_, what, _ := strings.Cut(err.Error(), "Permissions Violation for ")
		l.deny(fmt.Errorf("%w: the NATS server at %s denies this account a permission (%s); it must be allowed lehr.>, $JS.>, $O.> and _INBOX.>",
			plugins.ErrUnavailable, l.Server, what))
		l.newSession()
	}
}

// Denied names the first subject that the server has denied, if there is one.
func (l *Link) Denied() error {
	if l.allowed.Err() == nil {
		l.noteDenial(l.LastError()) // The handler may not have run yet.
	}
	return context.Cause(l.allowed)
}

// WhileAllowed returns a context that also ends when the server denies a subject.
func (l *Link) WhileAllowed(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	context.AfterFunc(l.allowed, cancel)
	return ctx, cancel
}

func (l *Link) newSession() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.end()
	l.session, l.end = context.WithCancel(context.Background())
}

// Within bounds an exchange with the server. It also ends when the connection
// breaks, after which no reply would come.
func (l *Link) Within(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	l.mu.Lock()
	defer l.mu.Unlock()
	ctx, cancel := context.WithTimeout(ctx, limit)
	release := context.AfterFunc(l.session, cancel)
	return ctx, func() {
		release()
		cancel()
	}
}

// Pause waits for d, and reports whether ctx outlasted it.
func Pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
