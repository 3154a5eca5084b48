// Command asm generates the assembly of package kernel.
package main

import (
	. "github.com/mmcloughlin/avo/build"
)

func main() {
	for _, avx512 := range []bool{false, true} {
		for _, sizes := range [][2]int{{8, 16}, {16, 16}, {16, 32}, {32, 32}, {64, 64}} {
			r := rowKernel{coupling: sizes[0], field: sizes[1], avx512: avx512}
			r.update("add", "+")
			r.update("sub", "-")
			r.atMost()
		}
	}
	sweep("sweep16AVX2", new(narrowAVX2))
	sweep("sweep32AVX2", new(wideAVX2))
	sweep("sweep16AVX512", new(narrowAVX512))
	sweep("sweep32AVX512", new(wideAVX512))
	shuffle()
	Generate()
}
