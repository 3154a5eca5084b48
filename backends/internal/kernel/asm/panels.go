package main

import (
	"fmt"
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
)

// visitor emits a replica's visit to a block of a dense model, given the bits of an entry
// and of a field. The caches set its pace, so AVX2 is enough everywhere.
type visitor struct {
	entry int
	field size
	// scale picks the even entries or the odd ones, and multiplies them.
	scale         [2]reg.VecVirtual
	fields        [4]reg.VecVirtual
	shifts, crumb Mem
	block, trail  Mem
	panel         reg.Register
	lists         [2]reg.GPVirtual
}

func visit(entry int, field size) {
	TEXT(fmt.Sprintf("visit%dTo%dAVX2", entry, field), NOSPLIT, "func(block, trail, panel, ahead *byte, first int, noise *uint16)")
	Doc("A visitFunc.")
	Pragma("noescape")
	v := &visitor{entry: entry, field: field, panel: Load(Param("panel"), GP64())}
	v.block, v.trail = Mem{Base: Load(Param("block"), GP64())}, Mem{Base: Load(Param("trail"), GP64())}
	if entry == 2 {
		v.shifts, v.scale[0] = constant(0, 0, 0, 0, 2, 2, 2, 2), YMM()
		v.crumb = constant(0x00030003)
		VPBROADCASTW(v.trail.Offset(abi.TrailScaleAt), v.scale[0])
	} else if entry < int(field) {
		v.scale = [2]reg.VecVirtual{YMM(), YMM()}
		pick(v.field, VPBROADCASTW, VPBROADCASTD)(v.trail.Offset(abi.TrailScaleAt), v.scale[0])
		pick(v.field, VPSLLW, VPSLLD)(U8(entry), v.scale[0], v.scale[1])
	}
	for q := range v.fields {
		v.fields[q] = YMM()
		VMOVDQU(v.block.Offset(32*q), v.fields[q])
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
	var pair reg.VecVirtual
	for q, field := range v.fields {
		if v.entry == int(v.field) {
			use(row.Offset(32*q), field)
			continue
		}
		if v.entry == 2 {
			if q == 0 {
				pair = v.crumbs(offset, v.shifts)
			}
			couplings := YMM()
			VPSRLW(U8(4*q), pair, couplings)
			VPAND(v.crumb, couplings, couplings)
			VPMULLW(v.scale[0], couplings, couplings)
			VPSUBW(v.scale[0], couplings, couplings)
			use(couplings, field)
			continue
		}
		if q%2 == 0 {
			pair = inRegister(row.Offset(16 * q))
		}
		couplings := YMM()
		pick(v.field, VPMADDUBSW, VPMADDWD)(pair, v.scale[q%2], couplings)
		use(couplings, field)
	}
}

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
	shifts, mask, bias := inRegister(v.shifts), inRegister(constant(0x33333333)), zeroYMM()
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

// signs gathers the top bit of every lane, in order. It overwrites the registers.
func (v *visitor) signs(of [4]reg.VecVirtual) reg.GPVirtual {
	var all reg.GPVirtual
	for q := 0; q < 4; q += 32 / int(v.field) {
		part := GP64()
		if v.field == 32 {
			VMOVMSKPS(of[q], part.As32())
		} else {
			// Packing interleaves the halves of its inputs.
			VPACKSSWB(of[q+1], of[q], of[q])
			VPERMQ(U8(0xD8), of[q], of[q])
			VPMOVMSKB(of[q], part.As32())
		}
		if q == 0 {
			all = part
			continue
		}
		SHLQ(U8(q*256/int(v.field)), part)
		ORQ(part, all)
	}
	return all
}

// limits returns the largest field with which each variable is to end up set, and the
// variables that are clear. A set one stays so if -field > threshold, which is
// field <= ^threshold.
func (v *visitor) limits() (limits [4]reg.VecVirtual, unset reg.GPVirtual) {
	noise, mul, down := Mem{Base: Load(Param("noise"), GP64())}, YMM(), XMM()
	pick(v.field, VPBROADCASTW, VPBROADCASTD)(v.trail.Offset(abi.TrailMulAt), mul)
	VMOVD(v.trail.Offset(abi.TrailDownAt), down)
	var set [4]reg.VecVirtual
	for q := range limits {
		t := YMM()
		if limits[q], set[q] = t, inRegister(v.block.Offset(abi.BlockSignsAt+32*q)); v.field == 16 {
			VPMULHUW(noise.Offset(32*q), mul, t)
		} else {
			VPMOVZXWD(noise.Offset(16*q), t)
			VPMULLD(mul, t, t)
		}
		pick(v.field, VPSRLW, VPSRLD)(down, t, t)
		pick(v.field, VPSRAW, VPSRAD)(U8(v.field-1), set[q], set[q])
		VPXOR(set[q], t, t)
	}
	unset = v.signs(set)
	NOTQ(unset)
	return limits, unset
}

// scan goes from one flip to the next, and keeps the block's own fields up to date.
func (v *visitor) scan() {
	limits, unset := v.limits()
	first, passed, size := Load(Param("first"), GP64()), GP64(), uint8(v.field/8)
	XORL(passed.As32(), passed.As32())
	Label("scan")
	var above [4]reg.VecVirtual
	for q, field := range v.fields {
		above[q] = YMM()
		pick(v.field, VPCMPGTW, VPCMPGTD)(limits[q], field, above[q])
	}
	k := v.signs(above)
	for q, field := range v.fields {
		VMOVDQU(field, v.block.Offset(32*q))
	}
	XORQ(unset, k)
	if v.field == 16 {
		ANDNQ(k, passed, k)
	} else {
		ANDNL(k.As32(), passed.As32(), k.As32())
	}
	JZ(LabelRef("done"))
	BLSMSKQ(k, passed)
	TZCNTQ(k, k)

	field, offset, signs := Mem{Base: v.block.Base, Index: k, Scale: size}, GP64(), YMM()
	pick(v.field, VPBROADCASTW, VPBROADCASTD)(field.Offset(abi.BlockSignsAt), signs)
	LEAQ(Mem{Base: first, Index: k, Scale: 1}, offset)
	SHLQ(U8(bits.Len(uint(v.rowSize()-1))), offset)
	v.row(offset, func(couplings Op, field reg.VecVirtual) {
		signed := inRegister(couplings)
		pick(v.field, VPSIGNW, VPSIGND)(signs, signed, signed)
		v.field.plus()(signed, field, field)
	})

	sign, delta := GP64(), GP64()
	pick(v.field, MOVWQSX, MOVLQSX)(field.Offset(abi.BlockSignsAt), sign)
	pick(v.field, MOVWQSX, MOVLQSX)(field, delta)
	IMULQ(sign, delta)
	ADDQ(delta, v.trail.Offset(abi.TrailChangeAt))
	// Both sides are given the row, and only one keeps it.
	for side, end := range v.lists {
		MOVL(offset.As32(), Mem{Base: end})
		LEAQ(Mem{Base: end, Index: sign, Scale: 2, Disp: 2}, end)
		if side == 0 {
			NEGQ(sign)
		}
	}
	pick(v.field, MOVW, MOVL)(pick(v.field, sign.As16(), sign.As32()), field.Offset(abi.BlockSignsAt))
	JMP(LabelRef("scan"))
	Label("done")
}

// windows emits the transposition of the noise, 16 variables at a time.
func windows() {
	TEXT("windowsAVX2", NOSPLIT, "func(out *[8][64]uint16, noise *uint16, key uint64, n int)")
	Doc("for each i below n, a positive multiple of 16, and each r: out[r][i] = noise[walk.Index(key, i)+r]")
	Pragma("noescape")
	out, left := Mem{Base: Load(Param("out"), GP64())}, Load(Param("n"), GP64())
	h := newHasher()
	Label("loop")
	var rows [8]reg.VecVirtual
	for k := range rows {
		rows[k] = YMM()
		VBROADCASTI128(h.window(), rows[k])
	}
	for _, row := range rows {
		VINSERTI128(U8(1), h.window(), row, row)
	}
	for range 3 {
		var next [8]reg.VecVirtual
		for k := range next {
			next[k] = YMM()
			[]func(...Op){VPUNPCKLWD, VPUNPCKHWD}[k%2](rows[k/2+4], rows[k/2], next[k])
		}
		rows = next
	}
	for r, row := range rows {
		VMOVDQU(row, out.Offset(128*r))
	}
	ADDQ(U8(32), out.Base)
	SUBQ(U8(16), left)
	JG(LabelRef("loop"))
	VZEROUPPER()
	RET()
}
