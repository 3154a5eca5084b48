package plugins

import (
	"context"
	"crypto/subtle"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/tap"

	"github.com/lehr-solver/lehr/internal/wire"
)

// Serve offers backend to the host that started this process, and returns when
// the host closes it or is gone. If no host did, it says so and exits.
//
// Requests reach the backend unvalidated, and its answers go back unchanged.
// Serve takes over standard input. Interrupts, SIGTERM and SIGHUP are ignored, since a
// service manager sends them to every process of a job: the host cancels a solve
// through its context, and collects the answer.
func Serve(backend Backend) {
	handshake, stderr, token := wire.Handshake(), os.Stderr, os.Getenv(wire.TokenVariable)
	if os.Getenv(handshake.MagicCookieKey) != handshake.MagicCookieValue {
		fmt.Fprintln(stderr, "This program is a backend for Lehr. Name it in lehr's --backend flag instead of running it.")
		os.Exit(1)
	}
	// Unlike Ignore, this leaves the backend's own children as they would be. Without
	// a token, the end of the host would go unnoticed.
	if token != "" {
		signal.Notify(make(chan os.Signal, 1), syscall.SIGTERM, syscall.SIGHUP)
	}
	// go-plugin points os.Stderr at a gRPC stream just before it serves, and a
	// crash would lose the very lines that explain it.
	restoreStderr := sync.OnceFunc(func() { os.Stderr = stderr })
	admit := func(ctx context.Context, call *tap.Info) (context.Context, error) {
		restoreStderr()
		if token != "" && !hasToken(call.Header, token) {
			return nil, status.Error(codes.Unauthenticated, "this backend serves only the host that started it")
		}
		return ctx, nil
	}
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: handshake,
		Plugins:         wire.Plugins(&server{backend: backend}),
		Logger:          hclog.New(&hclog.LoggerOptions{Level: hclog.Error, Output: stderr, DisableTime: true}),
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			s := grpc.NewServer(append(options,
				grpc.InTapHandle(admit),
				grpc.ForceServerCodecV2(wire.Codec()),
				grpc.MaxRecvMsgSize(math.MaxInt32),
				grpc.StaticStreamWindowSize(wire.Window),
				grpc.StaticConnWindowSize(wire.Window),
				grpc.ReadBufferSize(256<<10),
				grpc.NumStreamWorkers(1), // Its stack has grown already.
			)...)
			if token != "" {
				go stopWithHost(s)
			}
			return s
		},
	})
}

func hasToken(header metadata.MD, token string) bool {
	given := header.Get(wire.TokenKey)
	return len(given) == 1 && subtle.ConstantTimeCompare([]byte(given[0]), []byte(token)) == 1
}

// stopWithHost relies on the host holding the other end of standard input.
func stopWithHost(s *grpc.Server) {
	_, _ = io.Copy(io.Discard, os.Stdin)
	time.AfterFunc(time.Second, func() { os.Exit(1) })
	s.Stop()
}
