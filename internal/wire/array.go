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

// member is one of a problem's arrays.
type member struct {
	kind pb.ArrayKind
	array
}

// membersOf has the widest numbers first, which keeps every array aligned for a
// plugin that holds the data in one buffer.
func membersOf(p *model.Problem, r *rows) [11]member {
	return [...]member{
		{pb.ArrayKind_ARRAY_KIND_LINEAR, slice[float64]{&p.Linear}},
		{pb.ArrayKind_ARRAY_KIND_RANK_ONE, slice[float64]{&p.RankOne.U}},
		{pb.ArrayKind_ARRAY_KIND_DENSE, slice[float64]{&p.Dense}},
		{pb.ArrayKind_ARRAY_KIND_SPARSE_VALUE, slice[float64]{&p.Sparse.Value}},
		{pb.ArrayKind_ARRAY_KIND_CONSTRAINT_BOUNDS, slice[float64]{&r.bounds}},
		{pb.ArrayKind_ARRAY_KIND_CONSTRAINT_COEFFICIENTS, slice[float64]{&r.coefficients}},
		{pb.ArrayKind_ARRAY_KIND_DENSE32, slice[float32]{&p.Dense32}},
		{pb.ArrayKind_ARRAY_KIND_SPARSE_I, slice[int32]{&p.Sparse.I}},
		{pb.ArrayKind_ARRAY_KIND_SPARSE_J, slice[int32]{&p.Sparse.J}},
		{pb.ArrayKind_ARRAY_KIND_CONSTRAINT_SIZES, slice[int32]{&r.sizes}},
		{pb.ArrayKind_ARRAY_KIND_CONSTRAINT_VARIABLES, slice[int32]{&r.variables}},
	}
}

// Size returns the bytes that the arrays of p take.
func Size(p *model.Problem) int64 {
	if p == nil {
		return 0
	}
	size := 20*int64(len(p.Constraints)) + 12*int64(countTerms(p.Constraints))
	for _, a := range membersOf(p, new(rows)) {
		size += int64(len(a.bytes()))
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
