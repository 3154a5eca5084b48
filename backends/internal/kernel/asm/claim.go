package main

import (
	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// claim emits the prefetch of rows for writing.
func claim() {
	TEXT("claimRows", NOSPLIT, "func(rows []byte)")
	Doc("for each cache line of rows, which is not empty: ask for it as if to write it")
	Pragma("noescape")
	Load(Param("rows").Base(), reg.RAX)
	left := Load(Param("rows").Len(), reg.RCX)
	Label("loop")
	Comment("PREFETCHW (AX), which the assembler lacks")
	for _, b := range []U8{0x0F, 0x0D, 0x08} {
		Instruction(&ir.Instruction{Opcode: "BYTE", Operands: []Op{b}})
	}
	ADDQ(U8(64), reg.RAX)
	SUBQ(U8(64), left)
	JG(LabelRef("loop"))
	RET()
}
