package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// shuffle emits the copying of replicas, for which AVX2 is enough everywhere.
func shuffle() {
	TEXT("shuffleAVX2", NOSPLIT, "func(rows []byte, shuffles *[2][32]uint8)")
	Doc("for each row of 32 bytes: row = shuffle(row, shuffles[0]) | shuffle(halves swapped, shuffles[1])")
	Pragma("noescape")
	row := Mem{Base: Load(Param("rows").Base(), GP64())}
	left := Load(Param("rows").Len(), GP64())
	shuffles := Mem{Base: Load(Param("shuffles"), GP64())}
	near, far, x, swapped := YMM(), YMM(), YMM(), YMM()
	VMOVDQU(shuffles, near)
	VMOVDQU(shuffles.Offset(32), far)
	Label("loop")
	VMOVDQU(row, x)
	VPERM2I128(U8(1), x, x, swapped)
	VPSHUFB(near, x, x)
	VPSHUFB(far, swapped, swapped)
	VPOR(swapped, x, x)
	VMOVDQU(x, row)
	ADDQ(U8(32), row.Base)
	SUBQ(U8(32), left)
	JG(LabelRef("loop"))
	VZEROUPPER()
	RET()
}
