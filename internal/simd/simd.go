// Package simd tells which vector instructions this CPU can run.
package simd

import (
	"fmt"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sys/cpu"
)

// ISA is an instruction set. Having one says nothing of another: ask [ISA.Available].
type ISA int

const (
	// Scalar is plain Go, which runs everywhere.
	Scalar ISA = iota
	// AVX2 comes with BMI1, BMI2 and POPCNT.
	AVX2
	// AVX512 is the F, BW, VL and DQ subsets, with all that AVX2 stands for.
	AVX512
	// NEON is the Advanced SIMD of ARMv8.0.
	NEON
)

var names = [...]string{Scalar: "scalar", AVX2: "avx2", AVX512: "avx512", NEON: "neon"}

// Available reports whether the build, the CPU and the operating system support s.
func (s ISA) Available() bool {
	x := &cpu.X86
	switch s {
	case AVX2:
		return runtime.GOARCH == "amd64" && x.HasAVX2 && x.HasBMI1 && x.HasBMI2 && x.HasPOPCNT
	case AVX512:
		return AVX2.Available() && x.HasAVX512F && x.HasAVX512BW && x.HasAVX512VL && x.HasAVX512DQ
	case NEON:
		// Go's own runtime needs it there.
		return runtime.GOARCH == "arm64"
	default:
		return s == Scalar
	}
}

// Available returns the instruction sets that can run here, from Scalar to the fastest.
func Available() []ISA {
	return slices.DeleteFunc([]ISA{Scalar, AVX2, AVX512, NEON}, func(s ISA) bool { return !s.Available() })
}

// Best returns the fastest instruction set that can run here.
func Best() ISA {
	all := Available()
	return all[len(all)-1]
}

// Parse returns the instruction set with the given name, or Best for "auto" and "".
// It does not check that the CPU has it.
func Parse(name string) (ISA, error) {
	if name == "" || strings.EqualFold(name, "auto") {
		return Best(), nil
	}
	if s := slices.Index(names[:], strings.ToLower(name)); s >= 0 {
		return ISA(s), nil
	}
	return Scalar, fmt.Errorf("unknown instruction set %q; choose one of auto, %s", name, strings.Join(names[:], ", "))
}

// String returns the name that Parse takes.
func (s ISA) String() string { return names[s] }
