package cuda

import (
	"unsafe"

	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// band is Band of kernels/walk.cuh, which explains the fields.
type band struct {
	Rungs, Gaps        [walk.Lanes]walk.Temp
	Energy, Swaps      [walk.Lanes]int64
	Holder, Rung       [walk.Lanes]uint32
	Low, LowAfter, Sum [walk.Lanes]int64
	Source             [walk.Lanes]uint32
	Key, Drop          uint64
	Best               int64
	Winner             int32
	Loaded             uint32
}

// args is Args of kernels/walk.cuh.
type args struct {
	Exponential, Gumbel      driver.Pointer
	Linear, Dense, Values    driver.Pointer
	Start, Columns, Colours  driver.Pointer
	U, Cooling, Bands        driver.Pointer
	States, Lows, Bests      driver.Pointer
	Caches                   driver.Pointer
	CacheBytes, C, LogK      int64
	Strongest, First         int64
	Sweeps, From, To, Steps  int32
	Encoding, N, K, Shift    int32
	Stride, DenseBytes       int32
	ColourCount              int32
	BandCount, Replicas      int32
	TotalsBytes              int32
	ByLabel, ByVariable      int32
	Group                    int32
	SharedCache, SharedState int32
	Together                 int32
	Rules                    rules
	Square                   square
}

// bytesOf returns the memory of values that hold no Go pointers.
func bytesOf[T any](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*sizeOf[T]())
}

func sizeOf[T any]() int { return int(unsafe.Sizeof(*new(T))) }

// set prepares the record for a stretch.
func (b *band) set(s *walk.Stretch) {
	b.Key, b.Drop, b.Best, b.Sum = s.Key, uint64(s.Drop&63), s.Best, s.Sum
	copy(b.Rungs[:], s.Rungs)
	copy(b.Gaps[:], s.Gaps)
	copy(b.Energy[:], s.Energy)
	copy(b.Swaps[:], s.Swaps)
	for r := range walk.Lanes {
		b.Low[r], b.LowAfter[r] = s.Best, 0
	}
	for rung, r := range s.Holder {
		b.Holder[rung], b.Rung[r] = uint32(r), uint32(rung)
	}
}

// get returns what the kernels changed, but for the best state.
func (b *band) get(s *walk.Stretch) {
	s.Best = b.Best
	copy(s.Energy, b.Energy[:])
	copy(s.Sum[:len(s.Energy)], b.Sum[:])
	copy(s.Swaps, b.Swaps[:])
	for rung := range s.Holder {
		s.Holder[rung] = uint8(b.Holder[rung])
	}
}
