package kernel

import (
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/simd"
)

// PageRows is the number of rows in a Page.
const PageRows = 16

// Page is what a replica knows of some rows of its Rules. Those past the last are zero.
type Page = struct{ Sum, Low, High, Margin, Bend, Weight [PageRows]int32 }

// Change is what a flip adds to the sums of a Page.
type Change = [PageRows]int32

// Prices returns the function that gives what some rows would cost after four flips,
// wrapping at 64 bits, or nil if isa has no vector code for it. There is at least one
// page, and each pointer is to the first of a Change for every page.
func Prices(isa simd.ISA, rows int) func(pages []Page, a, b, c, d *Change) int64 {
	switch vectors := vectorCode[isa]; {
	case vectors == nil:
		return nil
	case rows <= PageRows/2:
		return vectors.fewPrices
	default:
		return vectors.prices
	}
}

// prices is the definition of those functions.
func prices(pages []Page, flips [4][]Change) (total int64) {
	for at := range pages {
		p := &pages[at]
		for k, sum := range p.Sum {
			for _, flip := range flips {
				sum += flip[at][k]
			}
			total += int64(p.Weight[k]) * int64(walk.Price(max(p.Low[k]-sum, sum-p.High[k]), p.Margin[k], p.Bend[k]))
		}
	}
	return total
}
