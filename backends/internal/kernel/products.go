package kernel

import "github.com/lehr-solver/lehr/internal/simd"

// Products returns the function that sums (a[k]-b[k])·(c[k]-d[k]), with differences in
// 32 bits and products in 64. It takes slices of one length, a positive multiple of 16.
func Products(isa simd.ISA) func(a, b, c, d []int32) int64 {
	if vectors := vectorCode[isa]; vectors != nil && vectors.products != nil {
		return vectors.products
	}
	return products
}

func products(a, b, c, d []int32) (sum int64) {
	b, c, d = b[:len(a)], c[:len(a)], d[:len(a)]
	for k := range a {
		sum += int64(a[k]-b[k]) * int64(c[k]-d[k])
	}
	return sum
}
