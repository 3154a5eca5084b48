package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// rowOp emits the addition or subtraction of a row of couplings of one size in
// bits to fields of another.
func rowOp(verb string, coupling, field int, avx512 bool) {
	isa, vector, vectorBits := "AVX2", YMM, 256
	if avx512 {
		isa, vector, vectorBits = "AVX512", ZMM, 512
	}
	TEXT(fmt.Sprintf("%s%dTo%d%s", verb, coupling, field, isa), NOSPLIT, fmt.Sprintf("func(fields []int%d, row []int%d)", field, coupling))
	Doc(fmt.Sprintf("for k, w := range row { fields[k] %s= int%d(w) }", map[string]string{"add": "+", "sub": "-"}[verb], field))
	Pragma("noescape")
	fields := Mem{Base: Load(Param("fields").Base(), GP64())}
	row := Mem{Base: Load(Param("row").Base(), GP64())}
	left := Load(Param("row").Len(), GP64())

	apply := map[string]map[int]func(...Op){
		"add": {16: VPADDW, 32: VPADDD, 64: VPADDQ},
		"sub": {16: VPSUBW, 32: VPSUBD, 64: VPSUBQ},
	}[verb][field]
	move := func(from, to Op) { VMOVDQU(from, to) }
	if avx512 {
		move = func(from, to Op) { VMOVDQU64(from, to) }
	}

	const step = 32
	Label("loop")
	for k := 0; k < step; k += vectorBits / field {
		var w Op = row.Offset(k * coupling / 8)
		if coupling < field {
			wide := vector()
			map[int]func(...Op){8: VPMOVSXBW, 16: VPMOVSXWD}[coupling](w, wide)
			w = wide
		}
		f := vector()
		move(fields.Offset(k*field/8), f)
		apply(w, f, f)
		move(f, fields.Offset(k*field/8))
	}
	ADDQ(U32(step*field/8), fields.Base)
	ADDQ(U32(step*coupling/8), row.Base)
	SUBQ(U8(step), left)
	JG(LabelRef("loop"))
	VZEROUPPER()
	RET()
}
