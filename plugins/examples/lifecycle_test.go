package examples

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/emptypb"
)

// The test plays the host, since the real one would kill a plugin that stayed.
func TestDimodEndsByItself(t *testing.T) {
	needPython(t)
	for name, end := range map[string]func(context.Context, *grpc.ClientConn, io.Closer) error{
		"on Shutdown": func(ctx context.Context, conn *grpc.ClientConn, _ io.Closer) error {
			return conn.Invoke(ctx, "/plugin.GRPCController/Shutdown", &emptypb.Empty{}, &emptypb.Empty{})
		},
		"when the host dies": func(_ context.Context, _ *grpc.ClientConn, stdin io.Closer) error { return stdin.Close() },
	} {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			cmd, stdin, conn := startDimod(ctx, t)
			health, request := grpc_health_v1.NewHealthClient(conn), &grpc_health_v1.HealthCheckRequest{Service: "plugin"}
			if _, err := health.Check(ctx, request); status.Code(err) != codes.Unauthenticated {
				t.Errorf("a call without the token gave %v", err)
			}
			ctx = metadata.AppendToOutgoingContext(ctx, "lehr-token", "secret")
			if answer, err := health.Check(ctx, request); answer.GetStatus() != grpc_health_v1.HealthCheckResponse_SERVING {
				t.Errorf("the health check gave %v, %v", answer, err)
			}
			// The process may end before its answer is through.
			if err := end(ctx, conn, stdin); err != nil && status.Code(err) != codes.Unavailable {
				t.Error(err)
			}
			if err := cmd.Wait(); err != nil {
				t.Errorf("the plugin ended with %v", err)
			}
		})
	}
}

func startDimod(ctx context.Context, t *testing.T) (*exec.Cmd, io.Closer, *grpc.ClientConn) {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	profile := dimod(t)
	sockets, err := os.MkdirTemp("", "lehr") // t.TempDir is too long for a socket
	must(err)
	t.Cleanup(func() { _ = os.RemoveAll(sockets) })
	cmd := exec.CommandContext(ctx, profile.Path, profile.Args...)
	cmd.Env = append(os.Environ(), "PYTHONPATH="+profile.Env["PYTHONPATH"], "LEHR_PLUGIN=backend", "LEHR_PLUGIN_TOKEN=secret", "PLUGIN_UNIX_SOCKET_DIR="+sockets)
	stdin, err := cmd.StdinPipe()
	must(err)
	stdout, err := cmd.StdoutPipe()
	must(err)
	must(cmd.Start())
	handshake, err := bufio.NewReader(stdout).ReadString('\n')
	must(err)
	parts := strings.Split(handshake, "|")
	conn, err := grpc.NewClient(strings.TrimPrefix(parts[2]+":"+parts[3], "tcp:"), grpc.WithTransportCredentials(insecure.NewCredentials()))
	must(err)
	t.Cleanup(func() { _ = conn.Close() })
	return cmd, stdin, conn
}
