//go:build !purego

package graph

import "github.com/lehr-solver/lehr/internal/simd"

var vectorCode = map[simd.ISA]*panelKernels{simd.NEON: {addSharedNEON, widenNEON, toDistancesNEON}}
