// Package fmath has elementary functions that give the same bits on every
// machine, which those of the standard library do not. They use only correctly
// rounded operations; the conversions forbid fused multiply-adds.
package fmath

import "math"

// Log returns the natural logarithm of a positive x.
func Log(x float64) float64 {
	m, e := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, e = 2*m, e-1
	}
	z := (m - 1) / (m + 1)
	z2, s := float64(z*z), 0.0
	for _, c := range [...]float64{1. / 15, 1. / 13, 1. / 11, 1. / 9, 1. / 7, 1. / 5, 1. / 3, 1} {
		s = float64(s*z2) + c
	}
	return float64(2*z*s) + float64(float64(e)*math.Ln2)
}

// Exp returns e to the power x, for x below 700.
func Exp(x float64) float64 {
	if x < -700 {
		return 0
	}
	k := math.Round(x / math.Ln2)
	r, s := x-float64(k*math.Ln2), 0.0
	for _, c := range [...]float64{1. / 362880, 1. / 40320, 1. / 5040, 1. / 720, 1. / 120, 1. / 24, 1. / 6, 1. / 2, 1, 1} {
		s = float64(s*r) + c
	}
	return math.Ldexp(s, int(k))
}
