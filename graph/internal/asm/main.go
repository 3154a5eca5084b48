// Command asm writes the amd64 kernels of package graph. Run it with
// `go generate` there; panels.go explains the layout that they work on.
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
	addShared(isa{"AVX2", 32, build.YMM, build.VBROADCASTI128, build.VMOVDQU})
	addShared(isa{
		"AVX512", 64, build.ZMM,
		func(from, to operand.Op) { build.VBROADCASTI32X4(from, to) },
		func(from, to operand.Op) { build.VMOVDQU64(from, to) },
	})
	widen()
	toDistances()
	build.Generate()
}

// isa holds all that differs between the two widths of vector.
type isa struct {
	name            string
	bytes           int
	vector          func() reg.VecVirtual
	broadcast, move func(from, to operand.Op)
}

func function(name, signature string, doc ...string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Pragma("noescape")
	build.Doc(append([]string{name + " is", ""}, doc...)...)
}

func pointer(name string) operand.Mem {
	return operand.Mem{Base: build.Load(build.Param(name), build.GP64())}
}

func addShared(s isa) {
	function("addShared"+s.name, "func(sums, rows *[256]byte, codes []uint16, tables *[16][16]byte)",
		"	for _, code := range codes { // at least one",
		"		for j, nibble := range rows[code>>8] {",
		"			sums[j] += tables[code>>4&15][nibble]",
		"		}",
		"	}",
	)
	out, rows, tables := pointer("sums"), pointer("rows"), pointer("tables")
	codes := build.Load(build.Param("codes").Base(), build.GP64())
	left := build.Load(build.Param("codes").Len(), build.GP64())
	sums := make([]reg.VecVirtual, width/s.bytes)
	for k := range sums {
		sums[k] = s.vector()
		s.move(out.Offset(k*s.bytes), sums[k])
	}

	build.Label("code")
	row, nibble, table := build.GP64(), build.GP64(), s.vector()
	build.MOVWQZX(operand.Mem{Base: codes}, row)
	build.MOVBQZX(row.As8(), nibble)
	build.SUBQ(nibble, row)
	build.ADDQ(rows.Base, row)
	s.broadcast(tables.Idx(nibble, 1), table)
	for k, sum := range sums {
		counts := s.vector()
		build.VPSHUFB(operand.Mem{Base: row, Disp: k * s.bytes}, table, counts)
		build.VPADDB(counts, sum, sum)
	}
	build.ADDQ(operand.Imm(2), codes)
	build.DECQ(left)
	build.JNZ(operand.LabelRef("code"))

	for k, sum := range sums {
		s.move(sum, out.Offset(k*s.bytes))
	}
	build.VZEROUPPER()
	build.RET()
}

func widen() {
	function("widenAVX2", "func(shared *[256]int32, sums *[256]byte)",
		"	for j, sum := range sums {",
		"		shared[j] += int32(sum)",
		"		sums[j] = 0",
		"	}",
	)
	shared, sums, zero := pointer("shared"), pointer("sums"), build.YMM()
	for j := 0; j < width; j += 8 {
		wide := build.YMM()
		build.VPMOVZXBD(sums.Offset(j), wide)
		build.VPADDD(shared.Offset(4*j), wide, wide)
		build.VMOVDQU(wide, shared.Offset(4*j))
	}
	build.VPXOR(zero, zero, zero)
	for j := 0; j < width; j += 32 {
		build.VMOVDQU(zero, sums.Offset(j))
	}
	build.VZEROUPPER()
	build.RET()
}

func toDistances() {
	function("toDistancesAVX2", "func(out *[256]float32, shared, degrees *[256]int32, degree int32)",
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
