package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync/atomic"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/internal/wire"
	pb "github.com/lehr-solver/lehr/internal/wire/backendv1"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// cancelGrace is how long a plugin has to answer once it is told to stop.
const cancelGrace = 3 * time.Second

// sizeAllowance is the extra time granted for steps whose cost grows with the
// problem and that a backend may be unable to interrupt.
func sizeAllowance(p *model.Problem) time.Duration {
	return time.Duration(wire.Size(p)) * 20 * time.Nanosecond
}

func (p *process) describe() (err error) {
	if p.description, err = p.rpc.Describe(p.life, &pb.DescribeRequest{}); err != nil {
		if status.Code(err) == codes.Unimplemented {
			return p.fail(errors.New("does not serve lehr.backend.v1.BackendService"))
		}
		return p.explain(err)
	}
	p.info = decodeInfo(p.description)
	return nil
}

func (p *process) describeAgain(ctx context.Context) (plugins.Info, error) {
	defer p.watchSolve()()
	description, err := p.rpc.Describe(ctx, &pb.DescribeRequest{})
	if err != nil && ctx.Err() != nil {
		return plugins.Info{}, ctx.Err()
	} else if err != nil {
		return plugins.Info{}, p.explain(err)
	}
	return decodeInfo(description), nil
}

// decodeInfo makes the text safe to show on a terminal.
func decodeInfo(m *pb.DescribeResponse) plugins.Info {
	text := textfile.Printable
	info := plugins.Info{
		Name: text(m.Name), Version: text(m.Version), Device: text(m.Device),
		MaxVariables: int(m.MaxVariables), Processors: max(int(m.Processors), 0),
	}
	for _, e := range m.Encodings {
		info.Encodings = append(info.Encodings, wire.DecodeEncoding(e))
	}
	for _, c := range m.Capabilities {
		info.Capabilities = append(info.Capabilities, plugins.Capability(text(c)))
	}
	for _, o := range m.Options {
		option := plugins.Option{Name: text(o.Name), Help: text(o.Help), Default: text(o.DefaultValue)}
		for _, value := range o.Values {
			option.Values = append(option.Values, text(value))
		}
		info.Options = append(info.Options, option)
	}
	return info
}

// solve makes one call. The end of ctx becomes a message, since ending the
// stream would lose the best answer. An error from progress is the plugin's
// fault, and kills it.
func (p *process) solve(ctx context.Context, request *wire.Request, progress func(model.Progress) error) (*model.Result, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	defer p.watchSolve()()
	call, hangUp := context.WithCancel(context.Background())
	defer hangUp()
	// The connection of a dead plugin ends by itself, after its last reports.
	defer context.AfterFunc(p.life, func() { time.AfterFunc(exitGrace, hangUp) })()

	// Until the problem has arrived there is no answer to lose.
	keep := context.AfterFunc(ctx, hangUp)
	stream, err := p.rpc.Solve(call)
	if err == nil {
		err = request.Send(stream.Send)
	}
	if !keep() {
		return nil, ctx.Err()
	}
	// After io.EOF, receiving tells what went wrong.
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, p.explain(err)
	}

	// reports is odd while progress runs, which keeps a caller who blocks there
	// from being blamed on the plugin.
	var reports atomic.Int64
	grace := cancelGrace + sizeAllowance(request.Problem)
	defer context.AfterFunc(ctx, func() {
		// Sending blocks if the plugin reads nothing, and receiving reports failures.
		go func() { _ = stream.Send(&pb.SolveRequest{Cancel: true}) }()
		for waited := time.Duration(0); waited < grace; {
			before := reports.Load()
			select {
			case <-call.Done():
				return
			case <-time.After(pulse):
			}
			if before%2 == 0 || reports.Load() != before {
				waited += pulse
			}
		}
		p.abort(ignoredStop(ctx, grace))
	})()

	for {
		response, err := stream.Recv()
		if err != nil {
			if status.Code(err) == codes.Canceled && ctx.Err() != nil && p.failure() == nil {
				return nil, ctx.Err()
			}
			return nil, p.explain(err)
		}
		switch event := response.GetEvent().(type) {
		case *pb.SolveResponse_Result:
			result, err := wire.DecodeResult(event.Result)
			if err != nil {
				return nil, p.reject(err)
			}
			return result, nil
		case *pb.SolveResponse_Progress:
			report, err := wire.DecodeProgress(event.Progress)
			if err == nil {
				reports.Add(1)
				err = progress(report)
				reports.Add(1)
			}
			if err != nil {
				return nil, p.reject(err)
			}
		}
	}
}

func ignoredStop(ctx context.Context, grace time.Duration) error {
	what := "was cancelled"
	if errors.Is(context.Cause(ctx), errOverrun) {
		what = "overran the time limit"
	}
	return fmt.Errorf("%s and did not stop within %v, so it was killed", what, grace.Round(time.Second))
}

// reject kills a plugin whose answer is wrong. The cause is not wrapped, as the
// user's input is not at fault.
func (p *process) reject(cause error) error {
	return p.fail(errors.New("gave a wrong answer: " + strings.TrimPrefix(cause.Error(), model.ErrInvalid.Error()+": ")))
}

// explain turns the error of a call into one for the user.
func (p *process) explain(err error) error {
	if errors.Is(err, io.EOF) {
		return p.fail(errors.New("ended a solve without a result"))
	}
	s, c := status.Convert(err), p.child.Load()
	message := textfile.Printable(s.Message())
	if kind := refusal(s.Code()); kind != nil {
		return kindErrorf(kind, "backend %s: %s", p.name, strings.TrimPrefix(message, plugins.ErrUnavailable.Error()+": "))
	}
	if s.Code() == codes.Unavailable || p.failure() != nil {
		// The connection breaks a moment before the exit status is known.
		select {
		case <-p.life.Done():
		case <-time.After(time.Second):
		}
		return p.fail(fmt.Errorf("cannot be reached: %s", message))
	}
	c.await(20 * time.Millisecond) // Lets its output catch up.
	return fmt.Errorf("backend %s failed: %s%v", p.name, message, &c.output)
}

func refusal(code codes.Code) error {
	switch code {
	case codes.InvalidArgument:
		return model.ErrInvalid
	case codes.ResourceExhausted:
		return model.ErrTooLarge
	case codes.Unimplemented:
		return plugins.ErrUnsupported
	case codes.FailedPrecondition:
		return plugins.ErrUnavailable
	}
	return nil
}
