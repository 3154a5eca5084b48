package wire

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"testing"

	pb "github.com/lehr-solver/lehr/internal/wire/backendv1"
	"github.com/lehr-solver/lehr/model"
)

func TestManyConstraintsAreSentAndStored(t *testing.T) {
	p := &model.Problem{Constraints: make([]model.Constraint, 100_000)}
	variables, coefficients := []int32{3, 1, 2}, []float64{0.5, -2, 7}
	for k := range p.Constraints {
		p.Constraints[k] = model.Constraint{Variables: variables[:k%4], Coefficients: coefficients[:k%4], Lower: math.Inf(-1), Upper: float64(k)}
	}
	request := &Request{Problem: p}
	sent, err := Receive(&replay{messages: messagesOf(t, request), frame: 1 << 14})
	if err != nil {
		t.Fatal(err)
	}
	pieces, err := request.Pieces()
	if err != nil {
		t.Fatal(err)
	}
	data := slices.Concat(pieces...)
	stored, err := ReadRequest(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	if arrays := int64(len(data) - len(pieces[0]) - len(pieces[1])); Size(p) != arrays {
		t.Errorf("the size is given as %d, and the arrays take %d", Size(p), arrays)
	}
	for name, got := range map[string]*Request{"sent": sent, "stored": stored} {
		if !slices.EqualFunc(got.Problem.Constraints, p.Constraints, func(a, b model.Constraint) bool {
			return slices.Equal(a.Variables, b.Variables) && slices.Equal(a.Coefficients, b.Coefficients) && a.Lower == b.Lower && a.Upper == b.Upper
		}) {
			t.Errorf("the constraints changed when %s", name)
		}
	}
}

func TestRaggedConstraintsAreRefused(t *testing.T) {
	ragged := &model.Problem{Constraints: []model.Constraint{{Variables: []int32{0}}, {Coefficients: []float64{1}}}}
	alone := func(kind pb.ArrayKind) []*pb.SolveRequest {
		return []*pb.SolveRequest{{Start: &pb.Start{Arrays: []*pb.Array{{Kind: kind, Size: 8}}}, Data: make([]byte, 8)}}
	}
	for name, messages := range map[string][]*pb.SolveRequest{
		"lengths that make up for each other": messagesOf(t, &Request{Problem: ragged}),
		"sizes alone":                         alone(pb.ArrayKind_ARRAY_KIND_CONSTRAINT_SIZES),
		"variables alone":                     alone(pb.ArrayKind_ARRAY_KIND_CONSTRAINT_VARIABLES),
		"coefficients alone":                  alone(pb.ArrayKind_ARRAY_KIND_CONSTRAINT_COEFFICIENTS),
	} {
		if _, err := Receive(&replay{messages: messages, frame: 64}); !errors.Is(err, model.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
