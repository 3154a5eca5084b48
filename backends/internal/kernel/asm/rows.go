package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rowKernel emits functions over a row of couplings and the fields, given the
// sizes of both in bits. Their loops take 32 entries at a time.
type rowKernel struct {
	target
	coupling, field int
}

const step = 32

// sized picks the instruction for the fields' size.
func (r rowKernel) sized(word, dword, qword func(...Op)) func(...Op) {
	return map[int]func(...Op){16: word, 32: dword, 64: qword}[r.field]
}

func (r rowKernel) text(verb, before, after, doc string) {
	r.function(fmt.Sprintf("%s%dTo%d", verb, r.coupling, r.field),
		fmt.Sprintf("func(%sfields []int%d, row []int%d%s)", before, r.field, r.coupling, after), doc)
}

// loop applies an instruction to the fields and the row, and hands over each
// result with the place of its fields and of its first entry within the step.
func (r rowKernel) loop(apply func(...Op), each func(result reg.VecVirtual, at Mem, k int), end func()) {
	fields := Mem{Base: Load(Param("fields").Base(), GP64())}
	row := Mem{Base: Load(Param("row").Base(), GP64())}
	left := Load(Param("row").Len(), GP64())
	Label("loop")
	for k := 0; k < step; k += int(r.vector().Size()) * 8 / r.field {
		var w Op = row.Offset(k * r.coupling / 8)
		if r.coupling < r.field {
			wide := r.vector()
			r.sized(VPMOVSXBW, VPMOVSXWD, nil)(w, wide)
			w = wide
		}
		f, at := r.vector(), fields.Offset(k*r.field/8)
		r.move(at, f)
		apply(w, f, f)
		each(f, at, k)
	}
	end()
	ADDQ(U32(step*r.field/8), fields.Base)
	ADDQ(U32(step*r.coupling/8), row.Base)
	SUBQ(U8(step), left)
	JG(LabelRef("loop"))
	VZEROUPPER()
	RET()
}

func (r rowKernel) update(verb, sign string) {
	r.text(verb, "", "", fmt.Sprintf("for k, w := range row { fields[k] %s= int%d(w) }", sign, r.field))
	apply := r.sized(VPADDW, VPADDD, VPADDQ)
	if sign == "-" {
		apply = r.sized(VPSUBW, VPSUBD, VPSUBQ)
	}
	r.loop(apply, func(result reg.VecVirtual, at Mem, _ int) { r.move(result, at) }, func() {})
}

func (r rowKernel) atMost() {
	r.text("atMost", "masks []uint32, ", fmt.Sprint(", limit int", r.field),
		fmt.Sprintf("for k, w := range row { bit k of masks = fields[k]-int%d(w) <= limit }", r.field))
	masks := Mem{Base: Load(Param("masks").Base(), GP64())}
	scalar, low, limit, above := Load(Param("limit"), GP64()), XMM(), r.vector(), GP32()
	VMOVQ(scalar, low)
	r.sized(VPBROADCASTW, VPBROADCASTD, VPBROADCASTQ)(low, limit)
	compare := r.sized(VPCMPGTW, VPCMPGTD, VPCMPGTQ)
	var first reg.VecVirtual
	r.loop(r.sized(VPSUBW, VPSUBD, VPSUBQ), func(result reg.VecVirtual, _ Mem, k int) {
		part := GP32()
		if r.avx512 {
			mask := K()
			compare(limit, result, mask)
			KMOVD(mask, part)
		} else {
			compare(limit, result, result)
			switch {
			case r.field == 64:
				VMOVMSKPD(result, part)
			case r.field == 32:
				VMOVMSKPS(result, part)
			case k == 0:
				first = result
				return
			default:
				// Packing interleaves the halves of its inputs.
				VPACKSSWB(result, first, result)
				VPERMQ(U8(0xD8), result, result)
				VPMOVMSKB(result, part)
				k = 0
			}
		}
		if k == 0 {
			MOVL(part, above)
			return
		}
		SHLL(U8(k), part)
		ORL(part, above)
	}, func() {
		NOTL(above)
		MOVL(above, masks)
		ADDQ(U8(4), masks.Base)
	})
}
