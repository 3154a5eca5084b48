package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr/internal/simd"
)

func random[T Integer](rng *rand.Rand, n int) []T {
	s := make([]T, n)
	for k := range s {
		s[k] = T(rng.Uint64())
	}
	return s
}

func checkRowOps[F, W Integer](t *testing.T) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	for _, isa := range simd.Available() {
		add, sub := RowOps[F, W](isa)
		for n := 32; n <= 160; n += 32 {
			// The ends of all are guards, and shift the alignment.
			skip := 1 + rng.IntN(40)
			all, row := random[F](rng, n+80), random[W](rng, n+skip)[skip:]
			before, want, rowBefore := slices.Clone(all), slices.Clone(all), slices.Clone(row)
			for k, w := range row {
				want[skip+k] += F(w)
			}
			if add(all[skip:skip+n], row); !slices.Equal(all, want) {
				t.Errorf("%v: adding %d %T to %T went wrong", isa, n, row, all)
			}
			got, limit := make([]uint32, n/32+1), before[skip+3]
			AtMost[F, W](isa)(got, want[skip:skip+n], row, limit)
			for k := range 32 * len(got) {
				if below := k < n && before[skip+k] <= limit; below != (got[k/32]>>(k%32)&1 == 1) {
					t.Fatalf("%v: bit %d of the masks for %d %T and %T is wrong", isa, k, n, row, all)
				}
			}
			if sub(all[skip:skip+n], row); !slices.Equal(all, before) || !slices.Equal(row, rowBefore) {
				t.Errorf("%v: subtracting %d %T from %T went wrong", isa, n, row, all)
			}
		}
	}
}

func TestRowKernels(t *testing.T) {
	checkRowOps[int16, int8](t)
	checkRowOps[int16, int16](t)
	checkRowOps[int32, int16](t)
	checkRowOps[int32, int32](t)
	checkRowOps[int64, int64](t)
}

// benchmarkRows takes the rows of a matrix of 2,016 variables in a scattered
// order, as accepted moves do.
func benchmarkRows[F, W Integer](b *testing.B) {
	b.Helper()
	const n = 2016
	rng := rand.New(rand.NewPCG(1, 2))
	rows, fields, masks := random[W](rng, n*n), make([]F, n), make([]uint32, n/32)
	add, _ := RowOps[F, W](simd.Best())
	atMost := AtMost[F, W](simd.Best())
	b.Run("add", func(b *testing.B) {
		for i := 0; b.Loop(); i = (i + 601) % n {
			add(fields, rows[i*n:][:n])
		}
	})
	b.Run("scan", func(b *testing.B) {
		for i := 0; b.Loop(); i = (i + 601) % n {
			atMost(masks, fields, rows[i*n:][:n], 0)
		}
	})
}

func BenchmarkRows(b *testing.B) {
	b.Run("8 to 16 bits", benchmarkRows[int16, int8])
	b.Run("16 to 32 bits", benchmarkRows[int32, int16])
}
