package kernel

import (
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/simd"
)

var vectorCode = map[simd.ISA]*kernels{
	simd.AVX2: {
		rows: []any{
			rowKernels[int16, int8]{add8To16AVX2, sub8To16AVX2, atMost8To16AVX2},
			rowKernels[int16, int16]{add16To16AVX2, sub16To16AVX2, atMost16To16AVX2},
			rowKernels[int32, int16]{add16To32AVX2, sub16To32AVX2, atMost16To32AVX2},
			rowKernels[int32, int32]{add32To32AVX2, sub32To32AVX2, atMost32To32AVX2},
			rowKernels[int64, int64]{add64To64AVX2, sub64To64AVX2, atMost64To64AVX2},
		},
		sweeps: map[form]sweepFunc{
			{16, false}: sweepBytes16AVX2, {16, true}: sweepBits16AVX2,
			{32, false}: sweepBytes32AVX2, {32, true}: sweepBits32AVX2,
			{64, true}: sweepBits64AVX2,
		},
		shuffle:      shuffleHalves,
		packFrom:     1 << 15,
		packWeighted: 1 << 15,
		twos:         true,
		place:        placeAVX2,
		visits:       visitsAVX2,
		windows:      windowsAVX2,
		products:     []any{products16AVX2, products32AVX2},
		prices:       pricesAVX2,
		fewPrices:    fewPricesAVX2,
		claim:        claimRows,
	},
	simd.AVX512: {
		rows: []any{
			rowKernels[int16, int8]{add8To16AVX512, sub8To16AVX512, atMost8To16AVX512},
			rowKernels[int16, int16]{add16To16AVX512, sub16To16AVX512, atMost16To16AVX512},
			rowKernels[int32, int16]{add16To32AVX512, sub16To32AVX512, atMost16To32AVX512},
			rowKernels[int32, int32]{add32To32AVX512, sub32To32AVX512, atMost32To32AVX512},
			rowKernels[int64, int64]{add64To64AVX512, sub64To64AVX512, atMost64To64AVX512},
		},
		sweeps: map[form]sweepFunc{
			{16, false}: sweepBytes16AVX512, {16, true}: sweepBits16AVX512,
			{32, false}: sweepBytes32AVX512, {32, true}: sweepBits32AVX512,
			{64, true}: sweepBits64AVX512,
		},
		shuffle:      shuffleHalves,
		packFrom:     1 << 13,
		packWeighted: 1 << 9,
		place:        func(_ form, replica int) int { return replica },
		visits:       visitsAVX2,
		windows:      windowsAVX2,
		products:     []any{products16AVX2, products32AVX512},
		prices:       pricesAVX512,
		fewPrices:    fewPricesAVX2,
		claim:        claimRows,
	},
}

var visitsAVX2 = map[[2]int]visitFunc{
	{2, 16}: visit2To16AVX2, {8, 16}: visit8To16AVX2, {16, 16}: visit16To16AVX2, {16, 32}: visit16To32AVX2, {32, 32}: visit32To32AVX2,
}

// placeAVX2 interleaves the replicas of bytes, since AVX2 widens those in place. A bit is
// that which a replica's lane is shifted by, plus that which its register tests.
func placeAVX2(f form, replica int) int {
	lanes := walk.Lanes / f.fieldBytes()
	register, lane := replica/lanes, replica%lanes
	switch {
	case !f.packed:
		return lane*f.fieldBytes() + register
	case f.width == 16:
		return lane/2 + lane%2*16 + register*8
	}
	return lane%4 + lane/4*16 + register*4
}

// shuffleHalves needs two byte shuffles, since one reaches only within its half of a
// row: one takes from the same half and one from the other. The top bit gives zero.
func shuffleHalves(sources *[walk.Lanes]uint8) func([]byte) {
	var shuffles [2][walk.Lanes]uint8
	for to, source := range sources {
		crosses := (source ^ uint8(to)) >> 4
		shuffles[crosses][to], shuffles[1-crosses][to] = source&15, 0x80
	}
	return func(rows []byte) { shuffleAVX2(rows, &shuffles) }
}
