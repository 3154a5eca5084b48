package wire

import (
	"encoding/binary"
	"fmt"
	"io"

	"google.golang.org/protobuf/proto"

	pb "github.com/lehr-solver/lehr/internal/wire/backendv1"
	"github.com/lehr-solver/lehr/model"
)

// largestStart is gRPC's default limit, which a start also has to fit there.
const largestStart = 4 << 20

// Pieces returns r as one run of bytes, for a store: the length of its start, the
// start, and its arrays. The pieces share memory with r.
func (r *Request) Pieces() ([][]byte, error) {
	start, parts := r.encode()
	head, err := proto.MarshalOptions{Deterministic: true}.Marshal(start)
	if err != nil {
		return nil, err
	}
	return append([][]byte{binary.LittleEndian.AppendUint32(nil, uint32(len(head))), head}, parts...), nil
}

// ReadRequest undoes Pieces, whose lengths add up to size.
func ReadRequest(from io.Reader, size int64) (*Request, error) {
	var length uint32
	if err := binary.Read(from, binary.LittleEndian, &length); err != nil {
		return nil, err
	}
	misfit := fmt.Errorf("%w: the stored request does not have the size that it announces", model.ErrInvalid)
	if size -= 4 + int64(length); size < 0 || length > largestStart {
		return nil, misfit
	}
	head, start := make([]byte, length), new(pb.Start)
	if _, err := io.ReadFull(from, head); err != nil {
		return nil, err
	}
	if err := proto.Unmarshal(head, start); err != nil {
		return nil, fmt.Errorf("%w: %w", model.ErrInvalid, err)
	}
	for _, a := range start.GetArrays() {
		if a.GetSize() < 0 || a.GetSize() > size {
			return nil, misfit
		}
		size -= a.GetSize()
	}
	if size != 0 {
		return nil, misfit
	}
	r, flat := decodeStart(start), new(rows)
	arrays, err := r.allocate(start.GetArrays(), flat)
	if err != nil {
		return nil, err
	}
	for _, a := range arrays {
		if _, err := io.ReadFull(from, a.bytes()); err != nil {
			return nil, err
		}
		reorder(a.bytes(), a.width())
	}
	if r.Problem.Constraints, err = flat.constraints(); err != nil {
		return nil, err
	}
	return r, nil
}
