// Package wire carries the model's types over the backend protocol, for both of
// its ends. It passes invalid values on as they are: judging them is for the
// backend and the host.
package wire

import (
	"context"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	pb "github.com/lehr-solver/lehr/internal/wire/backendv1"
)

//go:generate sh -c "cd ../../plugins/proto && buf generate"
//go:generate python -m grpc_tools.protoc -Ilehr/_plugin=../../plugins/proto/lehr/backend/v1 --python_out=../../python --pyi_out=../../python lehr/_plugin/backend.proto

const (
	// Version changes only when an older host or plugin could misread a newer.
	Version = 1

	// TokenVariable names the environment variable with the secret that the
	// host sends as the metadata TokenKey of every call.
	TokenVariable = "LEHR_PLUGIN_TOKEN"
	// TokenKey names that metadata.
	TokenKey = "lehr-token"

	// Window is the flow-control window of both ends. It bounds what is buffered,
	// and being fixed it saves the pings that would size it.
	Window = 4 << 20
)

// Handshake is what host and plugin must agree on.
func Handshake() plugin.HandshakeConfig {
	return plugin.HandshakeConfig{ProtocolVersion: Version, MagicCookieKey: "LEHR_PLUGIN", MagicCookieValue: "backend"}
}

// Plugins is the set for go-plugin. The host passes nil.
func Plugins(server pb.BackendServiceServer) plugin.PluginSet {
	return plugin.PluginSet{"backend": &backendPlugin{server: server}}
}

type backendPlugin struct {
	plugin.NetRPCUnsupportedPlugin
	server pb.BackendServiceServer
}

func (p *backendPlugin) GRPCServer(_ *plugin.GRPCBroker, s *grpc.Server) error {
	pb.RegisterBackendServiceServer(s, p.server)
	return nil
}

func (*backendPlugin) GRPCClient(_ context.Context, _ *plugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return pb.NewBackendServiceClient(conn), nil
}
