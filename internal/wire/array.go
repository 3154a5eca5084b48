package wire

import (
	"fmt"
	"slices"
	"unsafe"

	"golang.org/x/sys/cpu"

	pb "github.com/lehr-solver/lehr/internal/wire/backendv1"
	"github.com/lehr-solver/lehr/model"
)

type number interface{ int32 | float32 | float64 }

// array is a slice of numbers seen as the bytes that it occupies.
type array interface {
	bytes() []byte
	width() int
	// allocate makes the slice size bytes long.
	allocate(size int)
}

type slice[T number] struct{ values *[]T }

func (s slice[T]) width() int { return int(unsafe.Sizeof(T(0))) }

func (s slice[T]) bytes() []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(*s.values))), len(*s.values)*s.width())
}

func (s slice[T]) allocate(size int) { *s.values = make([]T, size/s.width()) }

// problemKinds has the widest numbers first, which keeps every array aligned for
// a plugin that holds the data in one buffer.
func problemKinds() []pb.ArrayKind {
	return []pb.ArrayKind{
		pb.ArrayKind_ARRAY_KIND_LINEAR, pb.ArrayKind_ARRAY_KIND_RANK_ONE, pb.ArrayKind_ARRAY_KIND_DENSE, pb.ArrayKind_ARRAY_KIND_SPARSE_VALUE,
		pb.ArrayKind_ARRAY_KIND_DENSE32, pb.ArrayKind_ARRAY_KIND_SPARSE_I, pb.ArrayKind_ARRAY_KIND_SPARSE_J,
	}
}

// arrayOf returns nil for a kind that is no part of a problem.
func arrayOf(p *model.Problem, kind pb.ArrayKind) array {
	switch kind {
	case pb.ArrayKind_ARRAY_KIND_LINEAR:
		return slice[float64]{&p.Linear}
	case pb.ArrayKind_ARRAY_KIND_RANK_ONE:
		return slice[float64]{&p.RankOne.U}
	case pb.ArrayKind_ARRAY_KIND_DENSE:
		return slice[float64]{&p.Dense}
	case pb.ArrayKind_ARRAY_KIND_SPARSE_VALUE:
		return slice[float64]{&p.Sparse.Value}
	case pb.ArrayKind_ARRAY_KIND_DENSE32:
		return slice[float32]{&p.Dense32}
	case pb.ArrayKind_ARRAY_KIND_SPARSE_I:
		return slice[int32]{&p.Sparse.I}
	case pb.ArrayKind_ARRAY_KIND_SPARSE_J:
		return slice[int32]{&p.Sparse.J}
	}
	return nil
}

// Size returns the bytes that the arrays of p take.
func Size(p *model.Problem) int64 {
	if p == nil {
		return 0
	}
	var size int64
	for _, kind := range problemKinds() {
		size += int64(len(arrayOf(p, kind).bytes()))
	}
	return size
}

// littleEndian returns the bytes to send for a, on most machines without a copy.
func littleEndian(a array) []byte {
	data := a.bytes()
	if cpu.IsBigEndian {
		data = slices.Clone(data)
		reorder(data, a.width())
	}
	return data
}

// reorder converts between little-endian and this machine's order, in place.
func reorder(data []byte, width int) {
	if cpu.IsBigEndian {
		for word := range slices.Chunk(data, width) {
			slices.Reverse(word)
		}
	}
}

func encodeState(state []int32) []byte { return littleEndian(slice[int32]{&state}) }

func decodeState(data []byte) ([]int32, error) {
	if len(data)%4 != 0 {
		return nil, fmt.Errorf("a state of %d bytes is no whole number of int32 values", len(data))
	}
	state := make([]int32, len(data)/4)
	view := slice[int32]{&state}.bytes()
	copy(view, data)
	reorder(view, 4)
	return state, nil
}
