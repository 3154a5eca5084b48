package wire

import (
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/lehr-solver/lehr/internal/memory"
	pb "github.com/lehr-solver/lehr/internal/wire/backendv1"
	"github.com/lehr-solver/lehr/model"
)

const (
	// pieceSize lets a message just fit the largest of gRPC's pooled buffers.
	pieceSize = 1<<20 - 64
	// inlineSize is the most data that is copied to share a message, so that a
	// small problem takes only one.
	inlineSize = 32 << 10
)

// Request is one call of Solve.
type Request struct {
	Problem  *model.Problem
	Params   model.Params
	Progress bool
}

// encode returns the start of r and its arrays, which share memory with r.
func (r *Request) encode() (start *pb.Start, parts [][]byte) {
	start = &pb.Start{Params: encodeParams(r.Params), Progress: r.Progress}
	add := func(kind pb.ArrayKind, data []byte) {
		start.Arrays = append(start.Arrays, &pb.Array{Kind: kind, Size: int64(len(data))})
		parts = append(parts, data)
	}
	if data := littleEndian(slice[float64]{&r.Params.Cooling}); len(data) > 0 {
		add(pb.ArrayKind_ARRAY_KIND_COOLING, data)
	}
	if p := r.Problem; p != nil {
		start.Problem = &pb.Problem{
			Encoding: EncodeEncoding(p.Encoding), Variables: int64(p.N), K: int64(p.K), Offset: p.Offset, RankOneFactor: p.RankOne.C,
		}
		for _, a := range membersOf(p, flatten(p.Constraints)) {
			if data := littleEndian(a.array); len(data) > 0 {
				add(a.kind, data)
			}
		}
	}
	for _, state := range r.Params.Initial {
		add(pb.ArrayKind_ARRAY_KIND_INITIAL_STATE, encodeState(state))
	}
	return start, parts
}

// Send passes the messages of r to send, which must not keep them.
func (r *Request) Send(send func(*pb.SolveRequest) error) error {
	start, parts := r.encode()
	for message := (&pb.SolveRequest{Start: start}); ; message = new(pb.SolveRequest) {
		for len(parts) > 0 && len(message.Data)+len(parts[0]) <= inlineSize {
			message.Data, parts = append(message.Data, parts[0]...), parts[1:]
		}
		if len(parts) > 0 && message.Start == nil && len(message.Data) == 0 {
			size := min(len(parts[0]), pieceSize)
			message.Data, parts[0] = parts[0][:size], parts[0][size:]
			if len(parts[0]) == 0 {
				parts = parts[1:]
			}
		}
		if err := send(message); err != nil || len(parts) == 0 {
			return err
		}
	}
}

// Receive reads a request from a stream of a server that uses [Codec]. It takes
// the time that this needed off the time limit.
func Receive(stream pb.BackendService_SolveServer) (*Request, error) {
	first, err := stream.Recv()
	if err != nil {
		return nil, err
	}
	began, start := time.Now(), first.GetStart()
	if start == nil {
		return nil, fmt.Errorf("%w: the first request has no start", model.ErrInvalid)
	}
	r, flat := decodeStart(start), new(rows)
	arrays, err := r.allocate(start.GetArrays(), flat)
	if err != nil {
		return nil, err
	}
	var data sink
	for _, a := range arrays {
		if part := a.bytes(); len(part) > 0 {
			data.room = append(data.room, part)
		}
	}
	for data.write(first.GetData()); len(data.room) > 0; {
		if err := stream.RecvMsg(&data); errors.Is(err, io.EOF) {
			return nil, fmt.Errorf("%w: the stream ended before its arrays", model.ErrInvalid)
		} else if err != nil {
			return nil, err
		}
	}
	if data.overflow {
		return nil, fmt.Errorf("%w: the stream has more data than its arrays", model.ErrInvalid)
	}
	for _, a := range arrays {
		reorder(a.bytes(), a.width())
	}
	if r.Problem.Constraints, err = flat.constraints(); err != nil {
		return nil, err
	}
	if start.GetProblem() == nil {
		r.Problem = nil
	}
	if r.Params.TimeLimit > 0 {
		r.Params.TimeLimit = max(r.Params.TimeLimit-time.Since(began), 1)
	}
	return r, nil
}

// decodeStart returns a request that has yet to get its arrays.
func decodeStart(start *pb.Start) *Request {
	head := start.GetProblem()
	return &Request{Params: decodeParams(start.GetParams()), Progress: start.GetProgress(), Problem: &model.Problem{
		Encoding: DecodeEncoding(head.GetEncoding()), N: int(head.GetVariables()), K: int(head.GetK()),
		Offset: head.GetOffset(), RankOne: model.RankOne{C: head.GetRankOneFactor()},
	}}
}

func (r *Request) allocate(announced []*pb.Array, flat *rows) ([]array, error) {
	var total int64
	for _, a := range announced {
		total += min(max(a.GetSize(), 0), math.MaxInt64-total)
		if a.GetKind() == pb.ArrayKind_ARRAY_KIND_INITIAL_STATE {
			r.Params.Initial = append(r.Params.Initial, nil)
		}
	}
	if err := memory.Reserve("the backend's copies of its arrays", float64(total)); err != nil {
		return nil, err
	}
	arrays, states := make([]array, len(announced)), r.Params.Initial
	for at, a := range announced {
		var into array
		for _, known := range membersOf(r.Problem, flat) {
			if known.kind == a.GetKind() {
				into = known.array
			}
		}
		if a.GetKind() == pb.ArrayKind_ARRAY_KIND_INITIAL_STATE {
			into, states = slice[int32]{&states[0]}, states[1:]
		}
		if a.GetKind() == pb.ArrayKind_ARRAY_KIND_COOLING {
			into = slice[float64]{&r.Params.Cooling}
		}
		if into == nil || len(into.bytes()) > 0 || a.GetSize() < 0 || a.GetSize()%int64(into.width()) != 0 {
			return nil, fmt.Errorf("%w: the array %v of %d bytes is unknown, repeated or of an impossible size", model.ErrInvalid, a.GetKind(), a.GetSize())
		}
		into.allocate(int(a.GetSize()))
		arrays[at] = into
	}
	return arrays, nil
}

// sink stands in for a SolveRequest, and puts its data where it will stay.
type sink struct {
	room     [][]byte
	overflow bool
}

func (s *sink) write(data []byte) {
	for len(data) > 0 && len(s.room) > 0 {
		n := copy(s.room[0], data)
		if data, s.room[0] = data[n:], s.room[0][n:]; len(s.room[0]) == 0 {
			s.room = s.room[1:]
		}
	}
	s.overflow = s.overflow || len(data) > 0
}

// Codec returns the protobuf codec, taught to copy a problem's data from the
// transport's buffers straight into its arrays. Decoding each piece as a
// message would leave as much garbage as the problem is large.
func Codec() encoding.CodecV2 { return codec{encoding.GetCodecV2(proto.Name)} }

type codec struct{ encoding.CodecV2 }

func (c codec) Unmarshal(message mem.BufferSlice, v any) error {
	s, ok := v.(*sink)
	if !ok {
		return c.CodecV2.Unmarshal(message, v)
	}
	skip := dataHeader(message)
	if skip == 0 {
		var request pb.SolveRequest
		err := c.CodecV2.Unmarshal(message, &request)
		s.write(request.GetData())
		return err
	}
	for _, buffer := range message {
		data := buffer.ReadOnlyData()
		n := min(skip, len(data))
		s.write(data[n:])
		skip -= n
	}
	return nil
}

// dataHeader returns where the data begins in a SolveRequest that has no other
// field, and otherwise 0.
func dataHeader(message mem.BufferSlice) int {
	const dataTag = 2<<3 | byte(protowire.BytesType)
	var head [6]byte
	message.CopyTo(head[:])
	size, n := protowire.ConsumeVarint(head[1:])
	if head[0] != dataTag || n < 0 || 1+uint64(n)+size != uint64(message.Len()) {
		return 0
	}
	return 1 + n
}
