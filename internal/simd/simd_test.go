package simd

import (
	"runtime"
	"slices"
	"testing"
)

func TestParse(t *testing.T) {
	for name, want := range map[string]ISA{"": Best(), "auto": Best(), "scalar": Scalar, "AVX2": AVX2, "avx512": AVX512, "neon": NEON} {
		if got, err := Parse(name); got != want || err != nil {
			t.Errorf("Parse(%q) = %v, %v; want %v", name, got, err, want)
		}
	}
	if _, err := Parse("sse2"); err == nil {
		t.Error("Parse accepted an unknown name")
	}
}

// The kernels' tests run what is available, so they would not miss a set.
func TestARMHasNEONAlone(t *testing.T) {
	if all, arm := Available(), runtime.GOARCH == "arm64"; arm != slices.Equal(all, []ISA{Scalar, NEON}) || arm != NEON.Available() {
		t.Errorf("%s has %v", runtime.GOARCH, all)
	}
}
