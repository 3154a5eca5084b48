// Command asm generates the assembly of package kernel.
package main

import (
	. "github.com/mmcloughlin/avo/build"
)

func main() {
	for _, avx512 := range []bool{false, true} {
		for _, sizes := range [][2]int{{8, 16}, {16, 16}, {16, 32}, {32, 32}, {64, 64}} {
			rowOp("add", sizes[0], sizes[1], avx512)
			rowOp("sub", sizes[0], sizes[1], avx512)
		}
	}
	sweep("sweep16AVX2", new(narrowAVX2))
	sweep("sweep32AVX2", new(wideAVX2))
	sweep("sweep16AVX512", new(narrowAVX512))
	sweep("sweep32AVX512", new(wideAVX512))
	Generate()
}
