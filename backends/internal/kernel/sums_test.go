package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr/internal/simd"
)

// extremes returns random values, of which many are small or at the ends of the range.
func extremes(rng *rand.Rand, n int) []int32 {
	s := random[int32](rng, n)
	for k, v := range s {
		s[k] = []int32{v, v >> 8, v >> 20, 0, -1, math.MinInt32, math.MaxInt32}[rng.IntN(7)]
	}
	return s
}

func TestProductKernels(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, isa := range simd.Available() {
		for round := range 200 {
			n := 16 * (1 + round%9)
			var of [4][]int32
			for k := range of {
				// What lies around a slice would change the sum, and shifts the alignment.
				of[k] = extremes(rng, n+40)[rng.IntN(20):][:n]
			}
			if got, want := Products(isa)(of[0], of[1], of[2], of[3]), products(of[0], of[1], of[2], of[3]); got != want {
				t.Fatalf("%v: %d products sum to %d, want %d", isa, n, got, want)
			}
		}
	}
}

func randomPages(rng *rand.Rand, n int) (pages []Page, flips [4][]Change) {
	line := func() Change { return Change(extremes(rng, PageRows)) }
	for range n {
		p := Page{Sum: line(), Low: line(), High: line(), Weight: line()}
		for k := range PageRows {
			p.Bend[k] = rng.Int32N(14)
			p.Margin[k] = rng.Int32N(2) << (2 * p.Bend[k]) >> 1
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
	for _, isa := range simd.Available() {
		price := Prices(isa)
		for round := 0; round < 200 && price != nil; round++ {
			// The last page is a guard.
			n := 1 + round%5
			pages, flips := randomPages(rng, n+1)
			before := slices.Clone(pages)
			got, want := price(pages[:n], &flips[0][0], &flips[1][0], &flips[2][0], &flips[3][0]), prices(before[:n], flips)
			if got != want || !slices.Equal(pages, before) {
				t.Fatalf("%v: %d pages cost %d, want %d and no change", isa, n, got, want)
			}
		}
	}
}
