package kernel

import (
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/simd"
)

var vectorCode = map[simd.ISA]*kernels{
	simd.NEON: {
		rows: []any{
			rowKernels[int16, int8]{add8To16NEON, sub8To16NEON, atMost8To16NEON},
			rowKernels[int16, int16]{add16To16NEON, sub16To16NEON, atMost16To16NEON},
			rowKernels[int32, int16]{add16To32NEON, sub16To32NEON, atMost16To32NEON},
			rowKernels[int32, int32]{add32To32NEON, sub32To32NEON, atMost32To32NEON},
			rowKernels[int64, int64]{add64To64NEON, sub64To64NEON, atMost64To64NEON},
		},
		sweeps: map[form]sweepFunc{
			{16, false}: sweepBytes16NEON,
			{16, true}:  sweepBits16NEON,
			{32, false}: sweepBytes32NEON,
			{32, true}:  sweepBits32NEON,
			{64, true}:  sweepBits64NEON,
		},
		grouped:      true,
		packFrom:     1 << 16,
		packWeighted: 1 << 16,
		place:        placeNEON,
		shuffle: func(sources *[walk.Lanes]uint8) func([]byte) {
			return func(rows []byte) { shuffleNEON(rows, sources) }
		},
		products:  []any{products16NEON, products32NEON},
		prices:    pricesNEON,
		fewPrices: pricesNEON,
	},
}

// placeNEON follows the fields' registers, which take turns at the halves of a row. The
// q-th pair of them has byte q of each lane. Packing folds a half's four words into one.
func placeNEON(f form, replica int) int {
	if f.width == 64 {
		return replica
	}
	lanes := walk.Lanes / 2 / f.fieldBytes()
	register, lane := replica/lanes, replica%lanes
	half, at := register%2, lane*f.fieldBytes()+register/2
	if f.packed {
		return at%4*8 + half*4 + at/4
	}
	return half*walk.Lanes/2 + at
}
