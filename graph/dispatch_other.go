//go:build !amd64 || purego

package graph

import "github.com/lehr-solver/lehr/internal/simd"

func addShared(_ simd.Level, shared *[panelWidth]int32, panel [][panelWidth]byte, codes []uint32, _ *[16][16]byte) {
	addSharedScalar(shared, panel, codes)
}

func toDistances(_ simd.Level, out *[panelWidth]float32, shared, degrees *[panelWidth]int32, degree int32) {
	toDistancesScalar(out, shared, degrees, degree)
}
