//go:build !purego

package graph

import "github.com/lehr-solver/lehr/internal/simd"

func addShared(level simd.Level, shared *[panelWidth]int32, panel [][panelWidth]byte, codes []uint32, tables *[16][16]byte) {
	switch level {
	case simd.AVX512:
		addSharedAVX512(shared, &panel[0], codes, tables)
	case simd.AVX2:
		addSharedAVX2(shared, &panel[0], codes, tables)
	case simd.Scalar:
		addSharedScalar(shared, panel, codes)
	}
}

func toDistances(level simd.Level, out *[panelWidth]float32, shared, degrees *[panelWidth]int32, degree int32) {
	if level == simd.Scalar {
		toDistancesScalar(out, shared, degrees, degree)
		return
	}
	toDistancesAVX2(out, shared, degrees, degree)
}
