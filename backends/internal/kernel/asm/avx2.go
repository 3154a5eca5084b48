package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
)

// narrowAVX2 keeps 16-bit fields: replicas 0..15 come from a row's even bytes,
// and the rest from its odd ones.
type narrowAVX2 struct {
	thresholds                 Mem
	minusOne                   [2]Mem
	field, change, bit, weight [2]reg.VecVirtual
	mul                        [2]reg.VecVirtual
}

func (v *narrowAVX2) setUp(name string, thresholds Mem) {
	v.thresholds = thresholds
	for h := range 2 {
		v.field[h], v.change[h], v.bit[h], v.weight[h], v.mul[h] = YMM(), YMM(), YMM(), YMM(), YMM()
		v.minusOne[h] = constant(fmt.Sprint(name, "MinusOne", h), 0x00FF00FF<<(8*h))
		VMOVDQU(constant(fmt.Sprint(name, "Bit", h), 0x00010001<<(8*h)), v.bit[h])
		VMOVDQU(thresholds.Offset(abi.Mul16At+32*h), v.mul[h])
		VPXOR(v.change[h], v.change[h], v.change[h])
	}
}

func (v *narrowAVX2) start(linear Mem) {
	VPBROADCASTD(linear, v.field[0])
	VMOVDQA(v.field[0], v.field[1])
}

func (v *narrowAVX2) add(row Op, coupling Mem) {
	w, x := YMM(), [2]reg.VecVirtual{YMM(), inRegister(row)}
	VPBROADCASTD(coupling, w)
	for h := range 2 {
		VPAND(x[1], v.bit[h], x[h])
		VPSIGNW(x[h], w, x[h])
		VPADDW(x[h], v.field[h], v.field[h])
	}
}

func (v *narrowAVX2) weigh(weight Mem) {
	VPBROADCASTW(weight, v.weight[0])
	VPSLLW(U8(8), v.weight[0], v.weight[1])
}

func (*narrowAVX2) count(apply func(...Op), row Op, counts reg.VecVirtual) {
	apply(row, counts, counts)
}

func (v *narrowAVX2) addCounts(counts reg.VecVirtual) {
	for h := range 2 {
		product := YMM()
		VPMADDUBSW(counts, v.weight[h], product)
		VPADDW(product, v.field[h], v.field[h])
	}
}

func (v *narrowAVX2) decide(row Op, noise Mem) Op {
	x := inRegister(row)
	for h, delta := range v.field {
		set, refused := YMM(), YMM()
		VPMADDUBSW(v.minusOne[h], x, set)
		VPXOR(set, delta, delta)
		VPSUBW(set, delta, delta)
		VPMULHUW(noise.Offset(32*h), v.mul[h], refused)
		VPMULHUW(v.thresholds.Offset(abi.Scale16At+32*h), refused, refused)
		VPCMPGTW(refused, delta, refused)
		VPANDN(delta, refused, set)
		VPADDW(set, v.change[h], v.change[h])
		// The field is spent, and keeps the flips until both halves have read x.
		VPANDN(v.bit[h], refused, delta)
	}
	VPXOR(v.field[0], x, x)
	VPXOR(v.field[1], x, x)
	return x
}

func (v *narrowAVX2) flush(change Mem) { flushAVX2(change, v.change[:], VPMOVSXWQ) }

// wideAVX2 keeps 32-bit fields: replicas 8q..8q+7 come from byte q of each of a
// row's words.
type wideAVX2 struct {
	thresholds         Mem
	field, change, bit [4]reg.VecVirtual
}

func (v *wideAVX2) setUp(name string, thresholds Mem) {
	v.thresholds = thresholds
	for q := range 4 {
		v.field[q], v.change[q], v.bit[q] = YMM(), YMM(), YMM()
		VMOVDQU(constant(fmt.Sprint(name, "Bit", q), 1<<(8*q)), v.bit[q])
		VPXOR(v.change[q], v.change[q], v.change[q])
	}
}

func (v *wideAVX2) start(linear Mem) {
	VPBROADCASTD(linear, v.field[0])
	for _, f := range v.field[1:] {
		VMOVDQA(v.field[0], f)
	}
}

func (v *wideAVX2) add(row Op, coupling Mem) {
	w, x := YMM(), inRegister(row)
	VPBROADCASTD(coupling, w)
	for q, f := range v.field {
		term := YMM()
		VPAND(x, v.bit[q], term)
		VPSIGND(term, w, term)
		VPADDD(term, f, f)
	}
}

func (v *wideAVX2) decide(row Op, noise Mem) Op {
	x := inRegister(row)
	for q, delta := range v.field {
		set, refused := YMM(), YMM()
		VPAND(x, v.bit[q], set)
		VPCMPEQD(set, v.bit[q], set)
		VPXOR(set, delta, delta)
		VPSUBD(set, delta, delta)
		VPMOVZXWD(noise.Offset(16*q), refused)
		VPMULLD(v.thresholds.Offset(abi.MulAt+32*q), refused, refused)
		VPSRLVD(v.thresholds.Offset(abi.DownAt+32*q), refused, refused)
		VPCMPGTD(refused, delta, refused)
		VPANDN(delta, refused, set)
		VPADDD(set, v.change[q], v.change[q])
		VPANDN(v.bit[q], refused, delta)
	}
	for _, flips := range v.field {
		VPXOR(flips, x, x)
	}
	return x
}

func (v *wideAVX2) flush(change Mem) { flushAVX2(change, v.change[:], VPMOVSXDQ) }

func flushAVX2(change Mem, sums []reg.VecVirtual, widen func(...Op)) {
	spill := AllocLocal(32 * len(sums))
	for k, sum := range sums {
		VMOVDQU(sum, spill.Offset(32*k))
		VPXOR(sum, sum, sum)
	}
	for k := range 8 {
		total, at := YMM(), change.Offset(32*k)
		widen(spill.Offset(4*len(sums)*k), total)
		VPADDQ(at, total, total)
		VMOVDQU(total, at)
	}
}
