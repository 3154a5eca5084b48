package kernel

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr/internal/simd"
)

// extremes returns random values, of which many are small or at the ends of the range.
func extremes[T Factor](rng *rand.Rand, n int) []T {
	s, least := random[T](rng, n), T(1)<<(8*binary.Size(T(0))-1)
	for k, v := range s {
		s[k] = []T{v, v >> 6, v >> 12, 0, -1, least, ^least}[rng.IntN(7)]
	}
	return s
}

func TestProductKernels(t *testing.T) {
	checkProducts[int16](t)
	checkProducts[int32](t)
}

func checkProducts[T Factor](t *testing.T) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	for _, isa := range simd.Available() {
		for round := range 200 {
			n := 16 * (1 + round%9)
			var of [4][]T
			for k := range of {
				// What lies around a slice would change the sum, and shifts the alignment.
				of[k] = extremes[T](rng, n+40)[rng.IntN(20):][:n]
			}
			if got, want := Products[T](isa)(of[0], of[1], of[2], of[3]), products(of[0], of[1], of[2], of[3]); got != want {
				t.Fatalf("%v: %d products of %T sum to %d, want %d", isa, n, of[0], got, want)
			}
		}
	}
}

// randomPages returns pages for some rows, and one more as a guard.
func randomPages(rng *rand.Rand, rows int) (pages []Page, flips [4][]Change) {
	line := func() Change { return Change(extremes[int32](rng, PageRows)) }
	for left := rows; left > -PageRows; left -= PageRows {
		p := Page{Sum: line(), Low: line(), High: line(), Weight: line()}
		for k := range PageRows {
			p.Bend[k] = rng.Int32N(14)
			p.Margin[k] = rng.Int32N(2) << (2 * p.Bend[k]) >> 1
		}
		if left > 0 {
			clear(p.Weight[min(left, PageRows):])
		}
		pages = append(pages, p)
		for k := range flips {
			flips[k] = append(flips[k], line())
		}
	}
	return pages, flips
}

func TestPriceKernels(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for isa := range vectorCode {
		for round := 0; round < 400 && slices.Contains(simd.Available(), isa); round++ {
			rows := 1 + round%50
			pages, flips := randomPages(rng, rows)
			before, n := slices.Clone(pages), len(pages)-1
			got, want := Prices(isa, rows)(pages[:n], &flips[0][0], &flips[1][0], &flips[2][0], &flips[3][0]), prices(before[:n], flips)
			if got != want || !slices.Equal(pages, before) {
				t.Fatalf("%v: %d rows cost %d, want %d and no change", isa, rows, got, want)
			}
		}
	}
}
