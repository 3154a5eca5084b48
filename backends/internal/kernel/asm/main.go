// Command asm generates the amd64 assembly of package kernel.
package main

import (
	. "github.com/mmcloughlin/avo/build"
)

func main() {
	for _, t := range []target{{}, {avx512: true}} {
		for _, sizes := range [][2]int{{8, 16}, {16, 16}, {16, 32}, {32, 32}, {64, 64}} {
			r := rowKernel{t, sizes[0], sizes[1]}
			r.update("add", "+")
			r.update("sub", "-")
			r.atMost()
		}
		summer{t}.products(32)
		summer{t}.prices("prices", 16)
	}
	for _, rows := range []layout{bytes{}, newPacked()} {
		sweep("16AVX2", rows, new(narrowAVX2))
		sweep("32AVX2", rows, new(wideAVX2))
	}
	for _, rows := range []layout{bytes{}, masks{}} {
		sweep("16AVX512", rows, new(narrowAVX512))
		sweep("32AVX512", rows, new(wideAVX512))
	}
	summer{}.products(16)
	summer{}.prices("fewPrices", 8)
	for _, sizes := range [][2]int{{2, 16}, {8, 16}, {16, 16}, {16, 32}, {32, 32}} {
		visit(sizes[0], sizes[1])
	}
	windows()
	shuffle()
	claim()
	Generate()
}
