package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
)

// masked is what both AVX-512 widths share: a row becomes a mask of replicas,
// in their own order.
type masked struct {
	thresholds Mem
	ones, zero reg.VecVirtual
}

func (v *masked) setUp(thresholds Mem) {
	v.thresholds, v.ones, v.zero = thresholds, YMM(), ZMM()
	one := GP32()
	MOVL(U32(1), one)
	VPBROADCASTB(one, v.ones)
	VPXORD(v.zero, v.zero, v.zero)
}

func (v *masked) set(row Op) reg.OpmaskVirtual {
	set, isMask := row.(reg.OpmaskVirtual)
	if !isMask {
		set = K()
		VPTESTMB(row, v.ones, set)
	}
	return set
}

// flip returns the new row in the form of the old.
func (v *masked) flip(row Op, set, accepted reg.OpmaskVirtual) Op {
	KXORD(set, accepted, set)
	if row == Op(set) {
		return set
	}
	x := YMM()
	VMOVDQU8_Z(v.ones, set, x)
	return x
}

func flushAVX512(change Mem, sums []reg.VecVirtual, widen func(...Op)) {
	spill := AllocLocal(64 * len(sums))
	for k, sum := range sums {
		VMOVDQU64(sum, spill.Offset(64*k))
		VPXORD(sum, sum, sum)
	}
	for k := range 4 {
		total, at := ZMM(), change.Offset(64*k)
		widen(spill.Offset(16*len(sums)*k), total)
		VPADDQ(at, total, total)
		VMOVDQU64(total, at)
	}
}

// narrowAVX512 keeps all 32 fields in one register.
type narrowAVX512 struct {
	masked
	field, change, weight, mul, scale reg.VecVirtual
}

func (v *narrowAVX512) setUp(_ string, thresholds Mem) {
	v.masked.setUp(thresholds)
	v.field, v.change, v.weight, v.mul, v.scale = ZMM(), ZMM(), ZMM(), ZMM(), ZMM()
	VMOVDQU64(thresholds.Offset(abi.Mul16At), v.mul)
	VMOVDQU64(thresholds.Offset(abi.Scale16At), v.scale)
	VMOVDQA64(v.zero, v.change)
}

func (v *narrowAVX512) start(linear Mem) { VPBROADCASTD(linear, v.field) }

func (v *narrowAVX512) add(row Op, coupling Mem) {
	w := ZMM()
	VPBROADCASTD(coupling, w)
	VPADDW(w, v.field, v.set(row), v.field)
}

func (v *narrowAVX512) weigh(weight Mem) { VPBROADCASTW(weight, v.weight) }

func (v *narrowAVX512) count(apply func(...Op), row Op, counts reg.VecVirtual) {
	if set, isMask := row.(reg.OpmaskVirtual); isMask {
		apply(v.ones, counts, set, counts)
	} else {
		apply(row, counts, counts)
	}
}

func (v *narrowAVX512) addCounts(counts reg.VecVirtual) {
	product := ZMM()
	VPMOVSXBW(counts, product)
	VPMULLW(v.weight, product, product)
	VPADDW(product, v.field, v.field)
}

func (v *narrowAVX512) decide(row Op, noise Mem) Op {
	set, accepted, threshold := v.set(row), K(), ZMM()
	VPSUBW(v.field, v.zero, set, v.field)
	VPMULHUW(noise, v.mul, threshold)
	VPMULHUW(v.scale, threshold, threshold)
	VPCMPW(atMost, threshold, v.field, accepted)
	VPADDW(v.field, v.change, accepted, v.change)
	return v.flip(row, set, accepted)
}

func (v *narrowAVX512) flush(change Mem) { flushAVX512(change, []reg.VecVirtual{v.change}, VPMOVSXWQ) }

// atMost is the comparison "less than or equal".
const atMost = U8(2)

// wideAVX512 keeps 32-bit fields in two registers.
type wideAVX512 struct {
	masked
	field, change [2]reg.VecVirtual
}

func (v *wideAVX512) setUp(_ string, thresholds Mem) {
	v.masked.setUp(thresholds)
	for h := range 2 {
		v.field[h], v.change[h] = ZMM(), ZMM()
		VMOVDQA64(v.zero, v.change[h])
	}
}

func (v *wideAVX512) start(linear Mem) {
	VPBROADCASTD(linear, v.field[0])
	VMOVDQA64(v.field[0], v.field[1])
}

func (v *wideAVX512) halves(row Op) [2]reg.OpmaskVirtual {
	set, high := v.set(row), K()
	KSHIFTRD(U8(16), set, high)
	return [2]reg.OpmaskVirtual{set, high}
}

func (v *wideAVX512) add(row Op, coupling Mem) {
	w := ZMM()
	VPBROADCASTD(coupling, w)
	for h, set := range v.halves(row) {
		VPADDD(w, v.field[h], set, v.field[h])
	}
}

func (v *wideAVX512) decide(row Op, noise Mem) Op {
	set, accepted := v.halves(row), [2]reg.OpmaskVirtual{K(), K()}
	for h, delta := range v.field {
		threshold := ZMM()
		VPSUBD(delta, v.zero, set[h], delta)
		VPMOVZXWD(noise.Offset(32*h), threshold)
		VPMULLD(v.thresholds.Offset(abi.MulAt+64*h), threshold, threshold)
		VPSRLVD(v.thresholds.Offset(abi.DownAt+64*h), threshold, threshold)
		VPCMPD(atMost, threshold, delta, accepted[h])
		VPADDD(delta, v.change[h], accepted[h], v.change[h])
	}
	KUNPCKWD(accepted[0], accepted[1], accepted[0])
	return v.flip(row, set[0], accepted[0])
}

func (v *wideAVX512) flush(change Mem) { flushAVX512(change, v.change[:], VPMOVSXDQ) }
