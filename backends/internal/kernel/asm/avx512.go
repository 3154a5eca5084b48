package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
)

// atMost is the comparison "less than or equal".
const atMost = U8(2)

// lanesAVX512 keeps fields of some size in one, two or four registers. A row becomes a mask
// of the replicas in their own order.
type lanesAVX512 struct {
	form
	ones, zero               reg.VecVirtual
	field, change, mul, down []reg.VecVirtual
}

func (v *lanesAVX512) setUp(thresholds Mem) {
	v.ones, v.zero = inRegister(constant(0x01010101)), ZMM()
	VPXORD(v.zero, v.zero, v.zero)
	for q := range int(v.size) / 16 {
		change, mul, down := ZMM(), ZMM(), ZMM()
		VMOVDQA64(v.zero, change)
		VMOVDQU64(thresholds.Offset(pick(v.size, abi.Mul16At, abi.MulAt, abi.Mul64At)+64*q), mul)
		VMOVDQU64(thresholds.Offset(pick(v.size, abi.Scale16At, abi.DownAt, abi.Down64At)+64*q), down)
		v.field, v.change, v.mul, v.down = append(v.field, ZMM()), append(v.change, change), append(v.mul, mul), append(v.down, down)
	}
}

func (v *lanesAVX512) start(linear Mem) {
	pick(v.size, VPBROADCASTD, VPBROADCASTD, VPBROADCASTQ)(linear, v.field[0])
	for _, f := range v.field[1:] {
		VMOVDQA64(v.field[0], f)
	}
}

func (v *lanesAVX512) mask(row Mem) reg.OpmaskVirtual {
	set := K()
	if v.packed {
		KMOVD(row, set)
	} else {
		VPTESTMB(row, v.ones, set)
	}
	return set
}

// flip overwrites set, which is the row's mask.
func (v *lanesAVX512) flip(row Mem, set, accepted reg.OpmaskVirtual) {
	KXORD(set, accepted, set)
	if v.packed {
		KMOVD(set, row)
		return
	}
	x := YMM()
	VMOVDQU8_Z(v.ones, set, x)
	VMOVDQU(x, row)
}

// masks returns a row's part for each register.
func (v *lanesAVX512) masks(row Mem) []reg.OpmaskVirtual {
	parts := []reg.OpmaskVirtual{v.mask(row)}
	for q := 1; q < len(v.field); q++ {
		parts = append(parts, K())
		KSHIFTRD(U8(32*q/len(v.field)), parts[0], parts[q])
	}
	return parts
}

func (v *lanesAVX512) add(row, coupling Mem) {
	w := ZMM()
	pick(v.size, VPBROADCASTD, VPBROADCASTD, VPBROADCASTQ)(coupling, w)
	for q, set := range v.masks(row) {
		v.plus()(w, v.field[q], set, v.field[q])
	}
}

func (v *lanesAVX512) threshold(noise Mem, q int) reg.VecVirtual {
	t := ZMM()
	switch v.size {
	case 16:
		VPMULHUW(noise, v.mul[q], t)
		VPMULHUW(v.down[q], t, t)
	case 32:
		VPMOVZXWD(noise.Offset(32*q), t)
		VPMULLD(v.mul[q], t, t)
		VPSRLVD(v.down[q], t, t)
	default:
		VPMOVZXWQ(noise.Offset(16*q), t)
		VPMULUDQ(v.mul[q], t, t)
		VPSLLQ(U8(32), t, t)
		VPSRLVQ(v.down[q], t, t)
	}
	return t
}

func (v *lanesAVX512) decide(row, noise Mem) {
	set := v.masks(row)
	var accepted []reg.OpmaskVirtual
	for q, delta := range v.field {
		accepted = append(accepted, K())
		v.minus()(delta, v.zero, set[q], delta)
		pick(v.size, VPCMPW, VPCMPD, VPCMPQ)(atMost, v.threshold(noise, q), delta, accepted[q])
		v.plus()(delta, v.change[q], accepted[q], v.change[q])
		if q%2 == 1 {
			pick(v.size, nil, KUNPCKWD, KUNPCKBW)(accepted[q-1], accepted[q], accepted[q-1])
		}
	}
	if v.size == 64 {
		KUNPCKWD(accepted[0], accepted[2], accepted[0])
	}
	v.flip(row, set[0], accepted[0])
}

func (v *lanesAVX512) flush(change Mem) {
	for q, sum := range v.change {
		each := 4 / len(v.change)
		for k := range each {
			part, total, at := ZMM(), ZMM(), change.Offset(64*(q*each+k))
			VALIGNQ(U8(8*k/each), sum, sum, part)
			switch v.size {
			case 16:
				VPMOVSXWQ(part.AsX(), part)
			case 32:
				VPMOVSXDQ(part.AsY(), part)
			}
			VPADDQ(at, part, total)
			VMOVDQU64(total, at)
		}
		VMOVDQA64(v.zero, sum)
	}
}

// narrowAVX512 is the lanes of 16 bits.
type narrowAVX512 struct {
	lanesAVX512
	weight reg.VecVirtual
}

func (v *narrowAVX512) weigh(weight, _ Mem) { v.weight = weightOf(weight, ZMM()) }

func (v *narrowAVX512) count(row Mem, apply func(...Op), counts reg.VecVirtual) {
	if v.packed {
		apply(v.ones, counts, v.mask(row), counts)
	} else {
		apply(row, counts, counts)
	}
}

func (v *narrowAVX512) addCounts(counts reg.VecVirtual) {
	product := ZMM()
	VPMOVSXBW(counts, product)
	VPMULLW(v.weight, product, product)
	VPADDW(product, v.field[0], v.field[0])
}

func (v *narrowAVX512) limits(noise Mem) reg.VecVirtual {
	t := YMM()
	VPMOVSWB(v.threshold(noise, 0), t)
	return t
}

func (*narrowAVX512) limitSize() int { return 1 }

func (v *narrowAVX512) bytes(tabled bool) counter {
	return &bytesAVX512{of: v, tabled: tabled, field: YMM()}
}

// bytesAVX512 keeps fields of 8 bits, in half a register.
type bytesAVX512 struct {
	product
	of     *narrowAVX512
	tabled bool
	field  reg.VecVirtual
}

func (v *bytesAVX512) start(linear Mem) { VPBROADCASTD(linear, v.field) }

func (v *bytesAVX512) add(row, coupling Mem) {
	w := repeat(coupling)
	if v.of.packed {
		VPADDB(w, v.field, v.of.mask(row), v.field)
		return
	}
	VPSIGNB(row, w, w)
	VPADDB(w, v.field, v.field)
}

func (v *bytesAVX512) count(row Mem, apply func(...Op), counts reg.VecVirtual) {
	v.of.count(row, apply, counts)
}

func (v *bytesAVX512) addCounts(counts reg.VecVirtual) {
	v.multiply(counts)
	VPADDB(counts, v.field, v.field)
}

func (v *bytesAVX512) decide(row, noise Mem) {
	var limits Op = noise
	if !v.tabled {
		limits = v.of.limits(noise)
	}
	set, accepted, delta := v.of.mask(row), K(), ZMM()
	VPSUBB(v.field, v.of.zero.AsY(), set, v.field)
	VPCMPB(atMost, limits, v.field, accepted)
	VPMOVSXBW(v.field, delta)
	VPADDW(delta, v.of.change[0], accepted, v.of.change[0])
	v.of.flip(row, set, accepted)
}
