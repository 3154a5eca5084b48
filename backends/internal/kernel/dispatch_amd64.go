package kernel

import "github.com/lehr-solver/lehr/internal/simd"

func vectorRowOps(level simd.Level) [][2]any {
	switch level {
	case simd.AVX2:
		return [][2]any{
			{add8To16AVX2, sub8To16AVX2},
			{add16To16AVX2, sub16To16AVX2},
			{add16To32AVX2, sub16To32AVX2},
			{add32To32AVX2, sub32To32AVX2},
			{add64To64AVX2, sub64To64AVX2},
		}
	case simd.AVX512:
		return [][2]any{
			{add8To16AVX512, sub8To16AVX512},
			{add16To16AVX512, sub16To16AVX512},
			{add16To32AVX512, sub16To32AVX512},
			{add32To32AVX512, sub32To32AVX512},
			{add64To64AVX512, sub64To64AVX512},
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
