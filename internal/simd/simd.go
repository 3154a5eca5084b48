// Package simd tells which vector instructions this CPU can run.
package simd

import (
	"fmt"
	"strings"

	"golang.org/x/sys/cpu"
)

// Level is an instruction set. Each includes those before it.
type Level int

const (
	// Scalar is plain Go, which runs everywhere.
	Scalar Level = iota
	// AVX2 comes with BMI1, BMI2 and POPCNT.
	AVX2
	// AVX512 is the F, BW, VL and DQ subsets.
	AVX512
)

// Best returns the highest level that the CPU and the operating system support.
func Best() Level {
	x := &cpu.X86
	switch {
	case !is64Bit || !x.HasAVX2 || !x.HasBMI1 || !x.HasBMI2 || !x.HasPOPCNT:
		return Scalar
	case x.HasAVX512F && x.HasAVX512BW && x.HasAVX512VL && x.HasAVX512DQ:
		return AVX512
	}
	return AVX2
}

// The kernels are written for amd64 alone.
const is64Bit = ^uint(0)>>32 != 0

// Parse returns the level with the given name, or Best for "auto" and "". It
// does not check that the CPU has the level: compare it with Best.
func Parse(name string) (Level, error) {
	if name == "" || strings.EqualFold(name, "auto") {
		return Best(), nil
	}
	for l := Scalar; l <= AVX512; l++ {
		if strings.EqualFold(name, l.String()) {
			return l, nil
		}
	}
	return Scalar, fmt.Errorf("unknown instruction set %q; choose auto, scalar, avx2 or avx512", name)
}

// String returns "scalar", "avx2" or "avx512".
func (l Level) String() string {
	switch l {
	case Scalar:
		return "scalar"
	case AVX2:
		return "avx2"
	case AVX512:
		return "avx512"
	}
	return fmt.Sprintf("level(%d)", int(l))
}
