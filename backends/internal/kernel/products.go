package kernel

import "github.com/lehr-solver/lehr/internal/simd"

// Factor is the type of a flow or a distance.
type Factor interface{ int16 | int32 }

// Products returns the function that sums (a[k]-b[k])·(c[k]-d[k]), with differences that
// wrap at the size of a factor, and a sum that wraps at twice that. It reads as much of
// each slice as a has, a positive multiple of 16.
func Products[T Factor](isa simd.ISA) func(a, b, c, d []T) int64 {
	if vectors := vectorCode[isa]; vectors != nil {
		for _, candidate := range vectors.products {
			if k, ok := candidate.(func(a, b, c, d []T) int64); ok {
				return k
			}
		}
	}
	return products[T]
}

func products[T Factor](a, b, c, d []T) (sum int64) {
	b, c, d = b[:len(a)], c[:len(a)], d[:len(a)]
	for k := range a {
		sum += int64(a[k]-b[k]) * int64(c[k]-d[k])
	}
	if _, narrow := any(T(0)).(int16); narrow {
		return int64(int32(sum))
	}
	return sum
}
