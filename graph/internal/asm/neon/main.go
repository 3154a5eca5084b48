// Command neon writes the arm64 kernels of package graph, in the files whose name
// without an extension is its argument. panels.go says what they compute.
package main

import (
	"log"
	"os"

	"github.com/lehr-solver/lehr/internal/simd/a64"
)

// width is the number of vertices in a panel. A byte for each takes half the registers.
const (
	width     = 256
	registers = width / 16
)

func main() {
	f := new(a64.File)
	addShared(f)
	widen(f)
	toDistances(f)
	if err := f.Write(os.Args[1], "graph", "!purego"); err != nil {
		log.Fatal(err)
	}
}

func addShared(f *a64.File) {
	const sums, nibbles, table = a64.V(0), a64.V(16), a64.V(18)
	f.Func("addSharedNEON", "sums, rows *[256]byte, codes []uint16, tables *[16][16]byte", 0, 48, "See panelKernels.addShared.")
	f.Op("MOVD sums+0(FP), R0")
	f.Op("MOVD rows+8(FP), R1")
	f.Op("MOVD codes_base+16(FP), R2")
	f.Op("MOVD codes_len+24(FP), R3")
	f.Op("MOVD tables+40(FP), R4")
	f.Load(sums, registers, "R0", 0)
	f.Label("code")
	f.Op("MOVHU.P 2(R2), R5")
	f.Op("ADD R5.UXTB, R4, R6")
	f.Op("AND $0xff00, R5")
	f.Op("ADD R1, R5")
	f.Op("FMOVQ (R6), F%d", table)
	for k := range a64.V(registers) {
		if k%2 == 0 {
			f.Load(nibbles, 2, "R5", 16*int(k))
		}
		counts := nibbles + k%2
		f.LookUp(counts, table, counts)
		f.Vec("add", 8, sums+k, sums+k, counts)
	}
	f.Op("SUB $1, R3")
	f.Op("CBNZ R3, code")
	f.Store(sums, registers, "R0", 0)
	f.Op("RET")
}

func widen(f *a64.File) {
	const shared, sums, halves, zero = a64.V(0), a64.V(8), a64.V(10), a64.V(12)
	f.Func("widenNEON", "shared *[256]int32, sums *[256]byte", 0, 16, "See panelKernels.widen.")
	f.Op("MOVD shared+0(FP), R0")
	f.Op("MOVD sums+8(FP), R1")
	f.Fill(zero, 0)
	f.Fill(zero+1, 0)
	for j := 0; j < width; j += 32 {
		f.Load(sums, 2, "R1", j)
		f.Store(zero, 2, "R1", j)
		f.Load(shared, 8, "R0", 4*j)
		for k := range a64.V(8) {
			if k%2 == 0 {
				f.Widen("uaddw", 8, int(k/2%2), halves, zero, sums+k/4)
			}
			f.Widen("uaddw", 16, int(k%2), shared+k, shared+k, halves)
		}
		f.Store(shared, 8, "R0", 4*j)
	}
	f.Op("RET")
}

func toDistances(f *a64.File) {
	const both, either, degree = a64.V(0), a64.V(2), a64.V(4)
	f.Func("toDistancesNEON", "out *[256]float32, shared, degrees *[256]int32, degree int32", 0, 28, "See panelKernels.toDistances.")
	f.Op("MOVD out+0(FP), R0")
	f.Op("MOVD shared+8(FP), R1")
	f.Op("MOVD degrees+16(FP), R2")
	f.Op("MOVW degree+24(FP), R3")
	f.Op("VDUP R3, %s", degree.Go(32))
	f.Op("MOVD $%d, R3", width)
	f.Label("eight")
	f.Op("FLDPQ.P 32(R1), (F%d, F%d)", both, both+1)
	f.Op("FLDPQ.P 32(R2), (F%d, F%d)", either, either+1)
	for k := range a64.V(2) {
		f.Vec("add", 32, either+k, either+k, degree)
		f.Vec("sub", 32, either+k, either+k, both+k)
		f.Vec("sub", 32, both+k, either+k, both+k)
		f.Quotient(both+k, either+k)
	}
	f.Op("FSTPQ.P (F%d, F%d), 32(R0)", both, both+1)
	f.Op("SUB $8, R3")
	f.Op("CBNZ R3, eight")
	f.Op("RET")
}
