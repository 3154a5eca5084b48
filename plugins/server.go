package plugins

import (
	"context"
	"errors"
	"io"
	"strings"
	"sync"
	"sync/atomic"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/lehr-solver/lehr/internal/wire"
	pb "github.com/lehr-solver/lehr/internal/wire/backendv1"
	"github.com/lehr-solver/lehr/model"
)

// server speaks the protocol for a Backend.
type server struct {
	pb.UnimplementedBackendServiceServer
	backend Backend
	// lateProgress is a fault whose own call has ended, so the next reports it.
	lateProgress atomic.Bool
}

func (s *server) Describe(ctx context.Context, _ *pb.DescribeRequest) (*pb.DescribeResponse, error) {
	info, err := s.backend.Describe(ctx)
	if err != nil {
		return nil, toStatus(err)
	}
	m := &pb.DescribeResponse{
		Name: info.Name, Version: info.Version, Device: info.Device,
		MaxVariables: int64(info.MaxVariables), Processors: int64(info.Processors),
	}
	for _, e := range info.Encodings {
		m.Encodings = append(m.Encodings, wire.EncodeEncoding(e))
	}
	for _, c := range info.Capabilities {
		m.Capabilities = append(m.Capabilities, string(c))
	}
	for _, o := range info.Options {
		m.Options = append(m.Options, &pb.Option{Name: o.Name, Help: o.Help, DefaultValue: o.Default, Values: o.Values})
	}
	return m, nil
}

func (s *server) Solve(stream pb.BackendService_SolveServer) error {
	request, err := wire.Receive(stream)
	if err != nil {
		return toStatus(err)
	}
	if s.lateProgress.Swap(false) {
		return status.Error(codes.Internal, "it reported progress after an earlier Solve had returned")
	}
	ctx, cancel := context.WithCancel(stream.Context())
	defer cancel()
	go cancelOnRequest(stream, cancel)

	reports := &reporter{stream: stream, late: &s.lateProgress}
	var progress func(model.Progress)
	if request.Progress {
		progress = reports.send
	}
	result, err := s.backend.Solve(ctx, request.Problem, request.Params, progress)
	reports.close()
	switch {
	case err != nil:
		return toStatus(err)
	case reports.overlapped.Load():
		return status.Error(codes.Internal, "it reported progress from two goroutines at once")
	case result == nil:
		return status.Error(codes.Internal, "it returned neither a result nor an error")
	}
	return stream.Send(&pb.SolveResponse{Event: &pb.SolveResponse_Result{Result: wire.EncodeResult(result)}})
}

func cancelOnRequest(stream pb.BackendService_SolveServer, cancel func()) {
	for {
		request, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return
		}
		if err != nil || request.GetCancel() {
			cancel()
			return
		}
	}
}

// reporter sends progress, and notices calls that break the contract.
type reporter struct {
	stream     pb.BackendService_SolveServer
	late       *atomic.Bool
	overlapped atomic.Bool

	mu     sync.Mutex
	closed bool
}

func (r *reporter) send(p model.Progress) {
	if !r.mu.TryLock() {
		r.overlapped.Store(true)
		return
	}
	defer r.mu.Unlock()
	if r.closed {
		r.late.Store(true)
		return
	}
	// A failure ends the stream's context, which stops the search.
	_ = r.stream.Send(&pb.SolveResponse{Event: &pb.SolveResponse_Progress{Progress: wire.EncodeProgress(p)}})
}

func (r *reporter) close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.closed = true
}

// toStatus never passes on a status that the backend got elsewhere, which the
// host would take for a refusal or a broken connection.
func toStatus(err error) error {
	code := codes.Unknown
	switch {
	case errors.Is(err, model.ErrInvalid):
		code = codes.InvalidArgument
	case errors.Is(err, model.ErrTooLarge):
		code = codes.ResourceExhausted
	case errors.Is(err, ErrUnsupported):
		code = codes.Unimplemented
	case errors.Is(err, ErrUnavailable):
		code = codes.FailedPrecondition
	case errors.Is(err, context.Canceled):
		code = codes.Canceled
	}
	return status.Error(code, strings.ToValidUTF8(err.Error(), "?"))
}
