// Command neon generates the arm64 assembly of package kernel, in the files whose
// name without an extension is its argument.
package main

import (
	"log"
	"os"

	"github.com/lehr-solver/lehr/internal/simd/a64"
)

func main() {
	f := new(a64.File)
	for _, sizes := range [][2]a64.Size{{8, 16}, {16, 16}, {16, 32}, {32, 32}, {64, 64}} {
		r := rowKernel{f, sizes[0], sizes[1]}
		r.update("add", "+")
		r.update("sub", "-")
		r.atMost()
	}
	for _, packed := range []bool{false, true} {
		for _, size := range []a64.Size{16, 32} {
			v := newLanes(f, size, packed)
			sweep(f, size, packed, v.setUp, v.runs)
		}
	}
	sweep(f, 64, true, wide{f}.setUp, wide{f}.runs)
	shuffle(f)
	summer{f, 16}.products()
	summer{f, 32}.products()
	summer{f, 32}.prices()
	if err := f.Write(os.Args[1], "kernel", "arm64"); err != nil {
		log.Fatal(err)
	}
}

func shuffle(f *a64.File) {
	f.Func("shuffleNEON", "rows []byte, sources *[32]uint8", 0, 32, "for each row of 32 bytes, all at once: row[k] = row[sources[k]]")
	f.Op("MOVD rows_base+0(FP), R0")
	f.Op("MOVD rows_len+8(FP), R1")
	f.Op("MOVD sources+24(FP), R2")
	f.Load(0, 2, "R2", 0)
	f.Label("loop")
	f.Load(2, 2, "R0", 0)
	f.Op("VTBL V0.B16, [V2.B16, V3.B16], V4.B16")
	f.Op("VTBL V1.B16, [V2.B16, V3.B16], V5.B16")
	f.Op("FSTPQ.P (F4, F5), 32(R0)")
	f.Op("SUBS $32, R1")
	f.Op("BGT loop")
	f.Op("RET")
}
