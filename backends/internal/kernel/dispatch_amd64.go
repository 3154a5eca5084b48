package kernel

import "github.com/lehr-solver/lehr/internal/simd"

func vectorRowKernels(isa simd.ISA) []any {
	switch isa {
	case simd.AVX2:
		return []any{
			rowKernels[int16, int8]{add8To16AVX2, sub8To16AVX2, atMost8To16AVX2},
			rowKernels[int16, int16]{add16To16AVX2, sub16To16AVX2, atMost16To16AVX2},
			rowKernels[int32, int16]{add16To32AVX2, sub16To32AVX2, atMost16To32AVX2},
			rowKernels[int32, int32]{add32To32AVX2, sub32To32AVX2, atMost32To32AVX2},
			rowKernels[int64, int64]{add64To64AVX2, sub64To64AVX2, atMost64To64AVX2},
		}
	case simd.AVX512:
		return []any{
			rowKernels[int16, int8]{add8To16AVX512, sub8To16AVX512, atMost8To16AVX512},
			rowKernels[int16, int16]{add16To16AVX512, sub16To16AVX512, atMost16To16AVX512},
			rowKernels[int32, int16]{add16To32AVX512, sub16To32AVX512, atMost16To32AVX512},
			rowKernels[int32, int32]{add32To32AVX512, sub32To32AVX512, atMost32To32AVX512},
			rowKernels[int64, int64]{add64To64AVX512, sub64To64AVX512, atMost64To64AVX512},
		}
	default:
		return nil
	}
}

func vectorSweep(isa simd.ISA, wide, packed bool) sweepFunc {
	type kind struct {
		isa          simd.ISA
		wide, packed bool
	}
	return map[kind]sweepFunc{
		{simd.AVX2, false, false}:   sweepBytes16AVX2,
		{simd.AVX2, false, true}:    sweepBits16AVX2,
		{simd.AVX2, true, false}:    sweepBytes32AVX2,
		{simd.AVX2, true, true}:     sweepBits32AVX2,
		{simd.AVX512, false, false}: sweepBytes16AVX512,
		{simd.AVX512, false, true}:  sweepBits16AVX512,
		{simd.AVX512, true, false}:  sweepBytes32AVX512,
		{simd.AVX512, true, true}:   sweepBits32AVX512,
	}[kind{isa, wide, packed}]
}
