package kernel

import (
	"encoding/binary"
	"unsafe"

	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// layout is how a variable's row holds its 32 replicas, each at a place of its own.
type layout interface {
	// load sets the places whose bits are set in chosen.
	load(rows []byte, chosen uint32, state []int32)
	read(rows []byte, place uint8, state []int32)
	// shuffler returns the function that gives each place what its source held.
	shuffler(sources *[walk.Lanes]uint8) func(rows []byte)
}

// byteRows have a byte for each replica, which is the quickest to add up.
type byteRows struct{ shuffle shuffleFunc }

func (byteRows) load(rows []byte, chosen uint32, state []int32) {
	var words [walk.Lanes / 8]uint64
	for at := range walk.Lanes {
		words[at/8] |= uint64(chosen>>at&1) << (at % 8 * 8)
	}
	for i, x := range state {
		row := rows[i*walk.Lanes:][:walk.Lanes]
		for k, bits := range words {
			binary.LittleEndian.PutUint64(row[8*k:], binary.LittleEndian.Uint64(row[8*k:])&^bits|bits*uint64(x))
		}
	}
}

func (byteRows) read(rows []byte, place uint8, state []int32) {
	for i := range state {
		state[i] = int32(rows[i*walk.Lanes+int(place)])
	}
}

func (b byteRows) shuffler(sources *[walk.Lanes]uint8) func([]byte) {
	shuffle := b.shuffle(sources)
	return func(rows []byte) {
		if len(rows) > 0 {
			shuffle(rows)
		}
	}
}

// bitRows have a bit for each replica, which is the least to keep in a cache or to
// pass between cores.
type bitRows struct{}

const packedRow = walk.Lanes / 8

// words returns packed rows, in the byte order of every CPU that has lanes.
func words(rows []byte) []uint32 {
	return unsafe.Slice((*uint32)(unsafe.Pointer(unsafe.SliceData(rows))), len(rows)/packedRow)
}

func (bitRows) load(rows []byte, chosen uint32, state []int32) {
	all := words(rows)[:len(state)]
	for i, x := range state {
		all[i] = all[i]&^chosen | chosen*uint32(x)
	}
}

func (bitRows) read(rows []byte, place uint8, state []int32) {
	for i, row := range words(rows)[:len(state)] {
		state[i] = int32(row >> (place & 31) & 1)
	}
}

// shuffler looks up what each byte of a row gives to the new row.
func (bitRows) shuffler(sources *[walk.Lanes]uint8) func([]byte) {
	var gives [packedRow][256]uint32
	for to, source := range sources {
		gives[source/8][1<<(source%8)] |= 1 << to
	}
	for k := range gives {
		for value := range gives[k] {
			lowest := value & -value
			gives[k][value] = gives[k][lowest] | gives[k][value-lowest]
		}
	}
	return func(rows []byte) {
		all := words(rows)
		for i, row := range all {
			all[i] = gives[0][uint8(row)] | gives[1][uint8(row>>8)] | gives[2][uint8(row>>16)] | gives[3][row>>24]
		}
	}
}
