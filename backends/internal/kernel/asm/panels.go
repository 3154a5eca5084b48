package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
)

// visitor emits a replica's visit to a block of a dense model, given the bits of an entry
// and of a field. AVX-512 uses it too.
type visitor struct {
	entry int
	field size
	// scale picks the even entries or the odd ones, and multiplies them.
	scale        [2]reg.VecVirtual
	fields       [4]reg.VecVirtual
	block, trail Mem
	panel        reg.Register
	lists        [2]reg.GPVirtual
}

func visit(entry int, field size) {
	TEXT(fmt.Sprintf("visit%dTo%dAVX2", entry, field), NOSPLIT, "func(block, trail, panel, ahead *byte, first int, noise *uint16)")
	Doc("A visitFunc.")
	Pragma("noescape")
	v := &visitor{entry: entry, field: field, panel: Load(Param("panel"), GP64())}
	v.block, v.trail = Mem{Base: Load(Param("block"), GP64())}, Mem{Base: Load(Param("trail"), GP64())}
	for q := range v.fields {
		v.fields[q] = inRegister(v.block.Offset(32 * q))
	}
	if entry < int(field) {
		v.scale = [2]reg.VecVirtual{YMM(), YMM()}
		pick(field, VPBROADCASTW, VPBROADCASTD)(v.trail.Offset(abi.TrailScaleAt), v.scale[0])
	}
	if 2*entry == int(field) {
		pick(field, VPSLLW, VPSLLD)(U8(entry), v.scale[0], v.scale[1])
	}
	if entry == 2 {
		v.countRows()
	} else {
		v.addRows()
	}
	v.scan()
	for side, end := range v.lists {
		VMOVDQU(zeroYMM(), Mem{Base: end})
		SUBQ(v.trail.Offset(abi.TrailListsAt+24*side), end)
		SHRQ(U8(2), end)
		MOVQ(end, v.trail.Offset(abi.TrailListsAt+24*side+8))
		MOVQ(end, v.block.Offset(abi.BlockSeenAt+8*side))
	}
	VZEROUPPER()
	RET()
}

// row hands over the couplings in a row of the panel, for each register of fields.
func (v *visitor) row(offset reg.Register, use func(couplings Op, field reg.VecVirtual)) {
	row := Mem{Base: v.panel, Index: offset, Scale: 1}
	var entries reg.VecVirtual
	for q, field := range v.fields {
		couplings := YMM()
		switch v.entry {
		case int(v.field):
			use(row.Offset(32*q), field)
			continue
		case 2:
			if q == 0 {
				entries = v.crumbs(offset, crumbShifts())
			}
			VPSRLW(U8(4*q), entries, couplings)
			VPAND(constant(0x00030003), couplings, couplings)
			VPMULLW(v.scale[0], couplings, couplings)
			VPSUBW(v.scale[0], couplings, couplings)
		default:
			if q%2 == 0 {
				entries = inRegister(row.Offset(16 * q))
			}
			pick(v.field, VPMADDUBSW, VPMADDWD)(entries, v.scale[q%2], couplings)
		}
		use(couplings, field)
	}
}

func crumbShifts() Mem { return constant(0, 0, 0, 0, 2, 2, 2, 2) }

// crumbs returns a row of 2-bit entries, with one at the bottom of each nibble.
func (v *visitor) crumbs(offset reg.Register, shifts Op) reg.VecVirtual {
	x := YMM()
	VBROADCASTI128(Mem{Base: v.panel, Index: offset, Scale: 1}, x)
	VPSRLVD(shifts, x, x)
	return x
}

// catchUp loops over the rows that each side of the trail has gained since the last
// visit, some at a time. It hands over the instruction that applies them.
func (v *visitor) catchUp(rows int, step func(offset func(k int) reg.Register, apply func(...Op))) {
	for side, apply := range []func(...Op){v.field.plus(), v.field.minus()} {
		label, list := fmt.Sprint("side", side), v.trail.Offset(abi.TrailListsAt+24*side)
		base, next, end := GP64(), GP64(), GP64()
		MOVQ(list, base)
		MOVQ(list.Offset(8), end)
		MOVQ(v.block.Offset(abi.BlockSeenAt+8*side), next)
		LEAQ(Mem{Base: base, Index: end, Scale: 4}, end)
		LEAQ(Mem{Base: base, Index: next, Scale: 4}, next)
		v.lists[side] = end
		Label(label)
		step(func(k int) reg.Register {
			offset := GP64()
			MOVL(Mem{Base: next, Disp: 4 * k}, offset.As32())
			return offset
		}, apply)
		ADDQ(U8(4*rows), next)
		CMPQ(next, end)
		JB(LabelRef(label))
	}
}

// addRows catches up. For each line that it reads it asks for one of the next panel, since
// memory gives lines in order several times as fast as scattered ones.
func (v *visitor) addRows() {
	const rows = 4
	ahead, size := Mem{Base: Load(Param("ahead"), GP64())}, v.rowSize()
	v.catchUp(rows, func(offset func(int) reg.Register, apply func(...Op)) {
		for k := range rows {
			v.row(offset(k), func(couplings Op, field reg.VecVirtual) { apply(couplings, field, field) })
			for at := 0; at < size; at += 64 {
				PREFETCHT1(ahead.Offset(k*size + at))
			}
		}
		ADDQ(U32(rows*size), ahead.Base)
	})
}

// countRows catches up with entries of 2 bits, which are 0, 1 or 2. Seven rows add up within
// nibbles. sums[q] takes the nibbles of each word from the q-th on, so that it exceeds the
// sum of that nibble by 16 times sums[q+1].
func (v *visitor) countRows() {
	const rows = 7
	shifts, mask, bias := inRegister(crumbShifts()), inRegister(constant(0x33333333)), zeroYMM()
	step, sums := constant(rows*0x00010001), [4]reg.VecVirtual{zeroYMM(), zeroYMM(), zeroYMM(), zeroYMM()}
	v.catchUp(rows, func(offset func(int) reg.Register, apply func(...Op)) {
		var nibbles reg.VecVirtual
		for k := range rows {
			x := v.crumbs(offset(k), shifts)
			VPAND(mask, x, x)
			if k > 0 {
				VPADDW(nibbles, x, x)
			}
			nibbles = x
		}
		for q, sum := range sums {
			if q > 0 {
				VPSRLW(U8(4), nibbles, nibbles)
			}
			apply(nibbles, sum, sum)
		}
		apply(step, bias, bias)
	})
	for q, sum := range sums {
		if q < 3 {
			above := YMM()
			VPSLLW(U8(4), sums[q+1], above)
			VPSUBW(above, sum, sum)
		}
		VPSUBW(bias, sum, sum)
		VPMULLW(v.scale[0], sum, sum)
		VPADDW(sum, v.fields[q], v.fields[q])
	}
}

func (v *visitor) rowSize() int { return 128 * v.entry / int(v.field) }
