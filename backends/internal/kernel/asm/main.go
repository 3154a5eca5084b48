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
	for _, f := range []form{{16, false}, {16, true}} {
		sweep(f, "AVX2", &narrowAVX2{lanesAVX2: lanesAVX2{form: f}})
		sweep(f, "AVX512", &narrowAVX512{lanesAVX512: lanesAVX512{form: f}})
	}
	for _, f := range []form{{32, false}, {32, true}, {64, true}} {
		sweep(f, "AVX2", &lanesAVX2{form: f})
		sweep(f, "AVX512", &lanesAVX512{form: f})
	}
	summer{}.products(16)
	summer{}.prices("fewPrices", 8)
	for _, sizes := range [][2]int{{2, 16}, {8, 16}, {16, 16}, {16, 32}, {32, 32}} {
		visit(sizes[0], size(sizes[1]))
	}
	windows()
	shuffle()
	claim()
	Generate()
}
