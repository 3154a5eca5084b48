//go:build !amd64

package kernel

import "github.com/lehr-solver/lehr/internal/simd"

func vectorRowKernels(simd.ISA) []any { return nil }

func shuffleRows([]byte, *[2][32]uint8) { panic("kernel: no band exists without vector code") }

func vectorSweep(simd.ISA, bool, bool) sweepFunc { return nil }
