package kernel

import "github.com/lehr-solver/lehr/internal/simd"

func vectorRowKernels(level simd.Level) []any {
	switch level {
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

func vectorSweep(level simd.Level, wide bool) sweepFunc {
	switch {
	case level == simd.AVX2 && wide:
		return sweep32AVX2
	case level == simd.AVX2:
		return sweep16AVX2
	case level == simd.AVX512 && wide:
		return sweep32AVX512
	case level == simd.AVX512:
		return sweep16AVX512
	}
	return nil
}
