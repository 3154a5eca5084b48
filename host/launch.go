package host

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc"
	"google.golang.org/grpc/health/grpc_health_v1"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/internal/wire"
	pb "github.com/lehr-solver/lehr/internal/wire/backendv1"
)

// launch starts a plugin and asks it to describe itself.
func launch(ctx context.Context, name string, profile Profile) (*process, error) {
	if err := profile.checkPin(); err != nil {
		return nil, fmt.Errorf("backend %s was not started: %w", name, err)
	}
	p := &process{name: name, profile: profile}
	p.life, p.abort = context.WithCancelCause(context.Background())
	// Most of go-plugin takes no context, but all of it returns once the process
	// is dead.
	defer context.AfterFunc(ctx, func() { p.abort(ctx.Err()) })()
	defer p.watchStart()()
	err := p.connect()
	if err == nil {
		p.connected.Store(true)
		err = p.describe()
	}
	if err != nil {
		p.close()
		return nil, err
	}
	return p, nil
}

func (p *process) connect() error {
	secret, start := token(rand.Text()), &starter{process: p}
	p.client = plugin.NewClient(&plugin.ClientConfig{
		HandshakeConfig:  wire.Handshake(),
		Plugins:          wire.Plugins(nil),
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		Logger:           hclog.NewNullLogger(),
		SkipHostEnv:      true,
		UnixSocketConfig: &plugin.UnixSocketConfig{TempDir: socketParent()},
		SyncStdout:       start,
		SyncStderr:       start,
		RunnerFunc: func(_ hclog.Logger, template *exec.Cmd, socketDir string) (runner.Runner, error) {
			start.cmd, start.socketDir = exec.Command(p.profile.Path, p.profile.Args...), socketDir
			start.cmd.Env = slices.Concat(p.profile.environment(), template.Env, []string{wire.TokenVariable + "=" + string(secret)})
			return start, nil
		},
		GRPCDialOptions: []grpc.DialOption{
			grpc.WithPerRPCCredentials(secret),
			grpc.WithStaticStreamWindowSize(wire.Window),
			grpc.WithStaticConnWindowSize(wire.Window),
			grpc.WithWriteBufferSize(256 << 10),
			grpc.WithIdleTimeout(0),
			grpc.WithNoProxy(),
		},
	})
	protocol, err := p.client.Client()
	if client, ok := protocol.(*plugin.GRPCClient); ok && err == nil {
		p.rpc, p.health = pb.NewBackendServiceClient(client.Conn), grpc_health_v1.NewHealthClient(client.Conn)
		return nil
	}
	if p.child.Load() == nil {
		return fmt.Errorf("backend %s could not be started: %w", p.name, err)
	}
	return p.fail(err)
}

// environment drops what another go-plugin host may have left for this process.
func (p Profile) environment() []string {
	env := slices.DeleteFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return name == "PLUGIN_CLIENT_CERT" || name == "PLUGIN_MULTIPLEX_GRPC" || name == plugin.EnvUnixSocketGroup
	})
	for _, name := range slices.Sorted(maps.Keys(p.Env)) {
		env = append(env, name+"="+p.Env[name])
	}
	return env
}

// socketParent returns where go-plugin makes its folder of mode 0700. The whole
// path of a socket must fit in 103 bytes and in the handshake line. Unless the
// user chose one, folders in memory come first: a busy disk delays the start.
func socketParent() string {
	const longest = 56
	if runtime.GOOS == "windows" {
		return ""
	}
	for _, dir := range []string{os.Getenv("TMPDIR"), os.Getenv("XDG_RUNTIME_DIR"), "/dev/shm", os.TempDir(), "/tmp", "/var/tmp"} {
		if !filepath.IsAbs(dir) || len(dir) > longest || strings.ContainsAny(dir, "|\n%?#") {
			continue
		}
		if probe, err := os.MkdirTemp(dir, "lehr"); err == nil {
			_ = os.Remove(probe)
			return dir
		}
	}
	return ""
}

// token proves to a plugin that a call comes from its host. On Windows, where
// plugins listen on TCP, nothing else does.
type token string

func (t token) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{wire.TokenKey: string(t)}, nil
}

func (token) RequireTransportSecurity() bool { return false }

// starter runs the process for go-plugin, whose own runner would hand it this
// process's standard input, orphan it, and lose its output.
type starter struct {
	*process
	cmd       *exec.Cmd
	socketDir string
	handshake string
}

func (s *starter) Start(context.Context) error {
	c, err := spawn(s.cmd, s.socketDir)
	if err != nil {
		_ = os.RemoveAll(s.socketDir)
		if errors.Is(err, os.ErrNotExist) {
			err = fmt.Errorf("%w (if the file exists, its interpreter or loader does not)", err)
		}
		return err
	}
	s.adopt(c)
	select {
	case s.handshake = <-c.firstLine:
	case <-s.life.Done():
		select {
		case s.handshake = <-c.firstLine:
		default:
			return s.failure()
		}
	}
	if err := s.checkHandshake(); err != nil {
		// A library that complains here often has more to say before it exits.
		c.await(200 * time.Millisecond)
		return &handshakeError{err}
	}
	return nil
}

// handshakeError explains more than the exit that may follow it.
type handshakeError struct{ error }

func (s *starter) checkHandshake() error {
	line := strings.TrimSpace(s.handshake)
	parts := strings.Split(line, "|")
	if len(parts) < 4 || parts[0] != strconv.Itoa(plugin.CoreProtocolVersion) {
		return fmt.Errorf(`printed "%s" before its handshake, which must be the first line of its standard output`, textfile.Printable(line[:min(len(line), tailWidth)]))
	}
	if parts[1] != strconv.Itoa(wire.Version) {
		return fmt.Errorf("speaks protocol version %s, and this release of Lehr speaks version %d; upgrade the older one", textfile.Printable(parts[1]), wire.Version)
	}
	if len(parts) < 5 || parts[4] != string(plugin.ProtocolGRPC) {
		return fmt.Errorf("does not offer gRPC in its handshake %s", textfile.Quote(line))
	}
	if parts[2] != "unix" {
		if address, err := netip.ParseAddrPort(parts[3]); parts[2] != "tcp" || err != nil || !address.Addr().IsLoopback() {
			return fmt.Errorf("names neither a Unix socket nor a loopback address in its handshake %s", textfile.Quote(line))
		}
		s.exposed = runtime.GOOS != "windows"
	}
	if len(parts) > 5 && parts[5] != "" {
		return errors.New("offers a TLS certificate in its handshake, which the host does not use")
	}
	return nil
}

// Write takes what a Go plugin prints through go-plugin's own stream.
func (s *starter) Write(data []byte) (int, error) { return s.child.Load().output.Write(data) }

func (s *starter) Stdout() io.ReadCloser         { return io.NopCloser(strings.NewReader(s.handshake)) }
func (*starter) Stderr() io.ReadCloser           { return io.NopCloser(strings.NewReader("")) }
func (*starter) Diagnose(context.Context) string { return "" }
func (s *starter) Name() string                  { return s.name }
func (s *starter) ID() string                    { return s.name }

func (s *starter) Wait(context.Context) error {
	<-s.life.Done()
	return nil
}

func (s *starter) Kill(context.Context) error {
	s.abort(errShutDown)
	return nil
}

func (*starter) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (*starter) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}
