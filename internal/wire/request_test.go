package wire

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"

	pb "github.com/lehr-solver/lehr/internal/wire/backendv1"
	"github.com/lehr-solver/lehr/model"
)

// replay delivers messages through the codec, in frames of a few bytes.
type replay struct {
	pb.BackendService_SolveServer
	messages []*pb.SolveRequest
	frame    int
}

func (r *replay) Recv() (*pb.SolveRequest, error) {
	m := new(pb.SolveRequest)
	return m, r.RecvMsg(m)
}

func (r *replay) RecvMsg(into any) error {
	if len(r.messages) == 0 {
		return io.EOF
	}
	data, err := proto.Marshal(r.messages[0])
	if r.messages = r.messages[1:]; err != nil {
		return err
	}
	var frames mem.BufferSlice
	for frame := range slices.Chunk(data, r.frame) {
		frames = append(frames, mem.SliceBuffer(frame))
	}
	return Codec().Unmarshal(frames, into)
}

func messagesOf(t *testing.T, r *Request) (messages []*pb.SolveRequest) {
	if err := r.Send(func(m *pb.SolveRequest) error { messages = append(messages, m); return nil }); err != nil {
		t.Fatal(err)
	}
	return messages
}

func TestLayoutIsLittleEndianAndAligned(t *testing.T) {
	messages := messagesOf(t, &Request{Problem: &model.Problem{Dense32: []float32{1}, Linear: []float64{-2}}, Params: model.Params{Initial: [][]int32{{258}}}})
	want := []byte{0, 0, 0, 0, 0, 0, 0, 0xc0, 0, 0, 0x80, 0x3f, 2, 1, 0, 0}
	if len(messages) != 1 || !slices.Equal(messages[0].Data, want) {
		t.Errorf("got %v, want one message with the data %v", messages, want)
	}
}

func TestPiecesMayEndAnywhere(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, size := range []int{1, 7, inlineSize / 8, inlineSize/8 + 1, pieceSize / 8, pieceSize/8 + 1} {
		want := &Request{Problem: &model.Problem{Dense32: []float32{3}}, Params: model.Params{Initial: [][]int32{{1}, {}, {2, 3}}, Cooling: []float64{4, 0}}}
		for range size {
			want.Problem.Linear = append(want.Problem.Linear, r.Float64())
		}
		sent := messagesOf(t, want)
		recut := []*pb.SolveRequest{{Start: sent[0].Start}, {}}
		for _, m := range sent {
			if len(m.Data) > 1<<20 {
				t.Errorf("a piece has %d bytes", len(m.Data))
			}
			for piece := range slices.Chunk(m.Data, 3+size) {
				// A second field takes a piece off the codec's fast path.
				recut = append(recut, &pb.SolveRequest{Data: piece, Cancel: len(recut)%2 == 0})
			}
		}
		for _, messages := range [][]*pb.SolveRequest{sent, recut} {
			got, err := Receive(&replay{messages: messages, frame: 1 + size/100})
			if err != nil || !slices.Equal(got.Problem.Linear, want.Problem.Linear) || !cmp.Equal(got.Problem.Dense32, want.Problem.Dense32) || !cmp.Equal(got.Params, want.Params) {
				t.Errorf("%d values did not arrive as sent: %v", size, err)
			}
		}
	}
}

func TestReceivingCountsTowardsTheTimeLimit(t *testing.T) {
	for _, limit := range []time.Duration{1, time.Hour} {
		messages := messagesOf(t, &Request{Problem: &model.Problem{Linear: make([]float64, 1<<20)}, Params: model.Params{TimeLimit: limit}})
		got, err := Receive(&replay{messages: messages, frame: 1 << 14})
		if err != nil || got.Params.TimeLimit < 1 || got.Params.TimeLimit > max(limit-1, 1) {
			t.Errorf("a limit of %v became %v: %v", limit, got.Params.TimeLimit, err)
		}
	}
}

func TestMalformedStreamsAreRefused(t *testing.T) {
	start := func(data int, kind pb.ArrayKind, sizes ...int64) *pb.SolveRequest {
		m := &pb.SolveRequest{Start: new(pb.Start), Data: make([]byte, data)}
		for _, size := range sizes {
			m.Start.Arrays = append(m.Start.Arrays, &pb.Array{Kind: kind, Size: size})
		}
		return m
	}
	const dense = pb.ArrayKind_ARRAY_KIND_DENSE
	for name, c := range map[string]struct {
		message *pb.SolveRequest
		want    error
	}{
		"no start": {new(pb.SolveRequest), model.ErrInvalid},
		"short":    {start(7, dense, 8), model.ErrInvalid},
		"long":     {start(9, dense, 8), model.ErrInvalid},
		"ragged":   {start(9, dense, 9), model.ErrInvalid},
		"negative": {start(0, dense, -8), model.ErrInvalid},
		"repeated": {start(16, dense, 8, 8), model.ErrInvalid},
		"unknown":  {start(8, 99, 8), model.ErrInvalid},
		"huge":     {start(0, dense, math.MaxInt64-7, math.MaxInt64-7), model.ErrTooLarge},
	} {
		if _, err := Receive(&replay{messages: []*pb.SolveRequest{c.message}, frame: 64}); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}
