package main

import (
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
)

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
		limits[q], set[q] = t, inRegister(v.block.Offset(abi.BlockSignsAt+32*q))
		if v.field == 16 {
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
//
// A flip seldom changes which is next. So that is taken from an earlier comparison, and only
// checked by a branch, which lets the processor run ahead of the row and the new comparison.
func (v *visitor) scan() {
	limits, unset := v.limits()
	first, passed, size := Load(Param("first"), GP64()), GP64(), uint8(v.field/8)
	guess := GP64()
	XORL(passed.As32(), passed.As32())
	XORL(guess.As32(), guess.As32())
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
	// All up to the first flip of the guess must agree.
	BLSMSKQ(guess, passed)
	XORQ(guess, k)
	TESTQ(passed, k)
	JZ(LabelRef("agreed"))
	XORQ(k, guess)
	BLSMSKQ(guess, passed)
	Label("agreed")
	TZCNTQ(guess, k)
	JC(LabelRef("done"))
	BLSRQ(guess, guess)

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
