// Command asm writes the vector kernels of package graph. Run it with
// `go generate` there; bitset.go explains the layout that they work on.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// width is the number of vertices in a panel.
const width = 256

func main() {
	build.ConstraintExpr("amd64,!purego")
	addShared(isa{"AVX2", 32, build.YMM, build.VBROADCASTI128, build.VMOVDQU, build.VPXOR})
	addShared(isa{"AVX512", 64, build.ZMM, func(m, v operand.Op) { build.VBROADCASTI32X4(m, v) },
		func(from, to operand.Op) { build.VMOVDQU64(from, to) },
		func(a, b, to operand.Op) { build.VPXORD(a, b, to) }})
	toDistances()
	build.Generate()
}

// isa holds all that differs between the two widths of vector.
type isa struct {
	name            string
	bytes           int
	vector          func() reg.VecVirtual
	broadcast, move func(from, to operand.Op)
	xor             func(a, b, to operand.Op)
}

func pointer(name string) operand.Mem {
	return operand.Mem{Base: build.Load(build.Param(name), build.GP64())}
}

func addShared(s isa) {
	build.TEXT("addShared"+s.name, 0, "func(shared *[256]int32, panel *[256]byte, codes []uint32, tables *[16][16]byte)")
	build.Pragma("noescape")
	build.Doc(
		"addShared"+s.name+" needs 1 to 63 codes, so that a byte holds each sum.",
		"",
		"	for _, code := range codes {",
		"		for j, nibble := range panel[code>>8] {",
		"			shared[j] += int32(tables[code>>4&15][nibble])",
		"		}",
		"	}",
	)
	shared, panel, tables := pointer("shared"), pointer("panel"), pointer("tables")
	codes := build.Load(build.Param("codes").Base(), build.GP64())
	left := build.Load(build.Param("codes").Len(), build.GP64())
	sums := make([]reg.VecVirtual, width/s.bytes)
	for k := range sums {
		sums[k] = s.vector()
		s.xor(sums[k], sums[k], sums[k])
	}

	build.Label("code")
	row, nibble, table := build.GP64(), build.GP64(), s.vector()
	build.MOVL(operand.Mem{Base: codes}, row.As32())
	build.MOVBQZX(operand.Mem{Base: codes}, nibble)
	build.SUBQ(nibble, row)
	build.ADDQ(panel.Base, row)
	s.broadcast(tables.Idx(nibble, 1), table)
	for k, sum := range sums {
		counts := s.vector()
		build.VPSHUFB(operand.Mem{Base: row, Disp: k * s.bytes}, table, counts)
		build.VPADDB(counts, sum, sum)
	}
	build.ADDQ(operand.Imm(4), codes)
	build.DECQ(left)
	build.JNZ(operand.LabelRef("code"))

	build.Comment("Widen the sums, by way of the stack.")
	spill := build.AllocLocal(width)
	for k, sum := range sums {
		s.move(sum, spill.Offset(k*s.bytes))
	}
	for j := 0; j < width; j += s.bytes / 4 {
		wide := s.vector()
		build.VPMOVZXBD(spill.Offset(j), wide)
		build.VPADDD(shared.Offset(4*j), wide, wide)
		s.move(wide, shared.Offset(4*j))
	}
	build.VZEROUPPER()
	build.RET()
}

func toDistances() {
	build.TEXT("toDistancesAVX2", build.NOSPLIT, "func(out *[256]float32, shared, degrees *[256]int32, degree int32)")
	build.Pragma("noescape")
	build.Doc(
		"toDistancesAVX2 is",
		"",
		"	for j, both := range shared {",
		"		either := degree + degrees[j] - both",
		"		out[j] = float32(either-both) / float32(either)",
		"	}",
	)
	out, shared, degrees := pointer("out"), pointer("shared"), pointer("degrees")
	degree, at := build.YMM(), build.GP64()
	build.VMOVD(build.Load(build.Param("degree"), build.GP32()), degree.AsX())
	build.VPBROADCASTD(degree.AsX(), degree)
	build.XORQ(at, at)

	build.Label("eight")
	either, one := build.YMM(), build.YMM()
	build.VPADDD(degrees.Idx(at, 4), degree, either)
	build.VPSUBD(shared.Idx(at, 4), either, either)
	build.VPSUBD(shared.Idx(at, 4), either, one)
	build.VCVTDQ2PS(either, either)
	build.VCVTDQ2PS(one, one)
	build.VDIVPS(either, one, one)
	build.VMOVUPS(one, out.Idx(at, 4))
	build.ADDQ(operand.Imm(8), at)
	build.CMPQ(at, operand.U32(width))
	build.JB(operand.LabelRef("eight"))
	build.VZEROUPPER()
	build.RET()
}
