package main

import (
	"fmt"

	"github.com/lehr-solver/lehr/internal/simd/a64"
)

// rowKernel emits functions over a row of couplings and the fields. Their loops take
// 32 entries at a time, with the fields in the registers from V0 on.
type rowKernel struct {
	*a64.File
	coupling, field a64.Size
}

const step = 32

func (r rowKernel) name(verb string) string {
	return fmt.Sprintf("%s%dTo%dNEON", verb, r.coupling, r.field)
}

func (r rowKernel) params() string {
	return fmt.Sprintf("fields []int%d, row []int%d", r.field, r.coupling)
}

// loop adds the row to the fields or subtracts it, and lets use take the results.
// The fields are the argument at the given offset.
func (r rowKernel) loop(verb string, offset int, use func(registers int)) {
	const couplings = a64.V(16)
	r.Op("MOVD fields_base+%d(FP), R0", offset)
	r.Op("MOVD row_base+%d(FP), R1", offset+24)
	r.Op("MOVD row_len+%d(FP), R2", offset+32)
	r.Label("loop")
	registers := step / r.field.Lanes()
	r.Load(0, registers, "R0", 0)
	// A register of couplings serves one or two of fields.
	serves := a64.V(r.field / r.coupling)
	for v := range a64.V(registers) {
		k := v / serves
		if v%(2*serves) == 0 {
			r.Load(couplings, 2, "R1", 16*int(k))
		}
		if r.coupling < r.field {
			r.Widen("s"+verb+"w", r.coupling, int(v%2), v, v, couplings+k%2)
		} else {
			r.Vec(verb, r.field, v, v, couplings+k%2)
		}
	}
	use(registers)
	r.Op("ADD $%d, R0", step*r.field/8)
	r.Op("ADD $%d, R1", step*r.coupling/8)
	r.Op("SUBS $%d, R2", step)
	r.Op("BGT loop")
	r.Op("RET")
}

func (r rowKernel) update(verb, sign string) {
	r.Func(r.name(verb), r.params(), 0, 48, fmt.Sprintf("for k, w := range row { fields[k] %s= int%d(w) }", sign, r.field))
	r.loop(verb, 0, func(registers int) { r.Store(0, registers, "R0", 0) })
}

func (r rowKernel) atMost() {
	r.Func(r.name("atMost"), fmt.Sprintf("masks []uint32, %s, limit int%d", r.params(), r.field), 0, 72+int(r.field/8),
		fmt.Sprintf("for k, w := range row { bit k of masks = fields[k]-int%d(w) <= limit }", r.field))
	r.Op("MOVD masks_base+0(FP), R3")
	r.Op("MOV%s limit+72(FP), R4", map[a64.Size]string{16: "H", 32: "W", 64: "D"}[r.field])
	const limit, bit = a64.V(30), a64.V(31)
	r.Op("VDUP R4, %s", limit.Go(r.field))
	r.Constant(8, bit, func(lane int) uint64 { return 1 << (lane % 8) })
	r.loop("sub", 24, func(registers int) {
		for v := range a64.V(registers) {
			r.Vec("cmge", r.field, v, limit, v)
		}
		// NEON cannot gather the lanes' signs. So each mask shrinks to a byte and
		// keeps a bit of its own, and the bytes are summed in eights.
		for ; registers > 2; registers /= 2 {
			for v := range a64.V(registers / 2) {
				r.Vec("uzp1", 8, v, 2*v, 2*v+1)
			}
		}
		r.Vec("and", 8, 0, 0, bit)
		r.Vec("and", 8, 1, 1, bit)
		r.Vec("addp", 8, 0, 0, 1)
		r.Vec("addp", 8, 0, 0, 0)
		r.Vec("addp", 8, 0, 0, 0)
		r.Op("FMOVS.P F0, 4(R3)")
	})
}
