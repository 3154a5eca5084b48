// Package embedded runs the NATS server of `lehr worker --serve`. It stands apart
// so that the nats backend does not link a server.
package embedded

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/model"
)

// DefaultListen is NATS' usual port, on loopback.
const DefaultListen = "127.0.0.1:4222"

// Server is a NATS server in this process. It keeps jobs in memory.
type Server struct {
	// URL is where it listens.
	URL string

	nats  *server.Server
	token string
	// folder is one that JetStream insists on.
	folder string
}

// serverOptions decides whether the server may listen at an address, without
// touching the network.
func serverOptions(listen string, access pool.Access) (*server.Options, error) {
	host, portText, err := net.SplitHostPort(listen)
	port, badPort := strconv.ParseUint(portText, 10, 16)
	if err != nil || badPort != nil {
		return nil, fmt.Errorf("%w: --listen takes HOST:PORT, such as %s", model.ErrInvalid, DefaultListen)
	}
	if host == "localhost" {
		host = "127.0.0.1"
	}
	if !isLoopback(host) && access.Token == "" {
		return nil, fmt.Errorf("%w: other machines could reach %s, so the server needs a token: set %s or give --token-file",
			model.ErrInvalid, listen, pool.TokenVariable)
	}
	options := &server.Options{
		Host: host, Port: cmp.Or(int(port), server.RANDOM_PORT), Authorization: access.Token,
		JetStream: true, NoSigs: true,
	}
	if access.Cert != "" {
		if options.TLSConfig, err = server.GenTLSConfig(&server.TLSConfigOpts{CertFile: access.Cert, KeyFile: access.Key}); err != nil {
			return nil, fmt.Errorf("%w: %w", model.ErrInvalid, err)
		}
	}
	return options, nil
}

// isLoopback trusts no name, which could resolve to anything.
func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return err == nil && address.IsLoopback()
}

// Serve starts a server at HOST:PORT, with the token and certificate of access.
// Port 0 picks a free one.
func Serve(listen string, access pool.Access, log func(format string, args ...any)) (*Server, error) {
	options, err := serverOptions(listen, access)
	if err != nil {
		return nil, err
	}
	if options.StoreDir, err = os.MkdirTemp("", "lehr-nats-"); err != nil {
		return nil, err
	}
	s := &Server{token: access.Token, folder: options.StoreDir}
	if s.nats, err = server.NewServer(options); err != nil {
		return nil, errors.Join(err, os.RemoveAll(s.folder))
	}
	fatal := make(fatalLog, 1)
	s.nats.SetLogger(fatal, false, false)
	s.nats.Start()
	if len(fatal) > 0 || !s.nats.ReadyForConnections(30*time.Second) {
		fatal.Fatalf("it took too long")
		s.Close()
		return nil, fmt.Errorf("the NATS server did not start at %s: %s", listen, <-fatal)
	}
	s.URL = s.nats.ClientURL()
	log("serving NATS at %s", s.URL)
	if !isLoopback(options.Host) && options.TLSConfig == nil {
		log("warning: without --tls-cert, the token and the problems cross the network unencrypted")
	}
	return s, nil
}

// Connect reaches the server without the network.
func (s *Server) Connect(name string, more ...nats.Option) (*pool.Link, error) {
	link, err := pool.Access{URL: "nats://in-process", Token: s.token}.Connect(name, append(more, nats.InProcessServer(s.nats))...)
	if err == nil {
		link.Server = s.URL
	}
	return link, err
}

// Close stops the server and leaves nothing behind.
func (s *Server) Close() {
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
	_ = os.RemoveAll(s.folder) // It is a temporary folder.
}

// fatalLog keeps the first reason that the server cannot go on. Its other lines
// are dropped, as they may quote what a client sent.
type fatalLog chan string

func (l fatalLog) Fatalf(format string, args ...any) {
	select {
	case l <- fmt.Sprintf(format, args...):
	default:
	}
}

func (fatalLog) Errorf(string, ...any)  {}
func (fatalLog) Warnf(string, ...any)   {}
func (fatalLog) Noticef(string, ...any) {}
func (fatalLog) Debugf(string, ...any)  {}
func (fatalLog) Tracef(string, ...any)  {}
