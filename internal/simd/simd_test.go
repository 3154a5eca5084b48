package simd

import "testing"

func TestParse(t *testing.T) {
	for name, want := range map[string]Level{"": Best(), "auto": Best(), "scalar": Scalar, "AVX2": AVX2, "avx512": AVX512} {
		if got, err := Parse(name); got != want || err != nil {
			t.Errorf("Parse(%q) = %v, %v; want %v", name, got, err, want)
		}
	}
	if _, err := Parse("sse2"); err == nil {
		t.Error("Parse accepted an unknown name")
	}
}
