//go:build (!amd64 && !arm64) || purego

package graph

import "github.com/lehr-solver/lehr/internal/simd"

var vectorCode map[simd.ISA]*panelKernels
