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

	mu sync.Mutex
	// session ends when the connection next breaks.
	session context.Context
	end     context.CancelFunc
}

// Connect reaches the server within a few seconds, or says why not.
func (a Access) Connect(name string, more ...nats.Option) (*Link, error) {
	server, inURL, err := a.servers()
	if err != nil {
		return nil, err
	}
	l := &Link{Server: server}
	l.session, l.end = context.WithCancel(context.Background())
	l.Conn, err = nats.Connect(a.URL, slices.Concat(a.options(inURL), []nats.Option{
		nats.Name(name), nats.Timeout(3 * time.Second), nats.PingInterval(5 * time.Second),
		nats.MaxReconnects(-1), nats.ReconnectWait(100 * time.Millisecond), nats.ReconnectJitter(100*time.Millisecond, 100*time.Millisecond),
		// Whatever is lost is sent again, so nothing need wait in a buffer.
		nats.ReconnectBufSize(-1),
		nats.DisconnectErrHandler(func(*nats.Conn, error) { l.newSession() }),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
	}, more)...)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", plugins.ErrUnavailable, explain(server, err))
	}
	if l.JS, err = jetstream.New(l.Conn); err != nil {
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

// inMemoryOrFile prefers memory, since nothing on the server has to survive it.
// Some accounts may use only files.
func inMemoryOrFile(create func(jetstream.StorageType) error) error {
	err := create(jetstream.MemoryStorage)
	if _, refused := errors.AsType[*jetstream.APIError](err); refused {
		return create(jetstream.FileStorage)
	}
	return err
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
