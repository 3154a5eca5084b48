package fmath

import (
	"math"
	"testing"
)

func TestLogAndExpMatchTheStandardLibrary(t *testing.T) {
	for x := -40.0; x < 40; x += 0.0137 {
		if got, want := Exp(x), math.Exp(x); math.Abs(got/want-1) > 1e-10 {
			t.Fatalf("Exp(%v) = %v, want %v", x, got, want)
		}
		if got := Log(math.Exp(x)); math.Abs(got-x) > 1e-12 {
			t.Fatalf("Log(exp(%v)) = %v", x, got)
		}
	}
}
