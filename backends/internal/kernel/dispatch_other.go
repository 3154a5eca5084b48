//go:build !amd64 && !arm64

package kernel

import "github.com/lehr-solver/lehr/internal/simd"

var vectorCode map[simd.ISA]*kernels
