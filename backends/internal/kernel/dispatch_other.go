//go:build !amd64

package kernel

import "github.com/lehr-solver/lehr/internal/simd"

func vectorRowOps(simd.Level) [][2]any { return nil }

func vectorSweep(simd.Level, bool) sweepFunc { return nil }
