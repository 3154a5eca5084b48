//go:build !purego

package graph

import "github.com/lehr-solver/lehr/internal/simd"

var vectorCode = map[simd.ISA]*panelKernels{
	simd.AVX2:   {addSharedAVX2, widenAVX2, toDistancesAVX2},
	simd.AVX512: {addSharedAVX512, widenAVX2, toDistancesAVX2},
}
