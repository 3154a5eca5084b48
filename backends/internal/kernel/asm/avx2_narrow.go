package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// narrowAVX2 is the lanes of 16 bits. Where it works in bytes, the even ones go with the
// first register and the odd ones with the second.
type narrowAVX2 struct {
	lanesAVX2
	weight [2]reg.VecVirtual
	// ownBit picks each byte's replica from a packed row that has not been shifted. The last word's
	// bytes are then negative, so its sums come out negated.
	ownBit reg.VecVirtual
	// signs is a table of 1 for a clear replica and -1 for a set one.
	ones, signs reg.VecVirtual
}

func (v *narrowAVX2) setUp(thresholds Mem) {
	v.lanesAVX2.setUp(thresholds)
	v.ones = inRegister(constant(0x01010101))
	if v.packed {
		v.ownBit = YMM()
		VPSLLVD(v.shifts, v.ones, v.ownBit)
	} else {
		v.signs = inRegister(constant(0xFF01))
	}
}

// term returns w in the bytes whose replicas are set in a row.
func (v *narrowAVX2) term(row Mem, w reg.VecVirtual) reg.VecVirtual {
	if !v.packed {
		x := YMM()
		VPSIGNB(row, w, x)
		return x
	}
	x := repeat(row)
	VPAND(v.ownBit, x, x)
	VPSIGNB(x, w, x)
	return x
}

func (v *narrowAVX2) negateLast(sums reg.VecVirtual) {
	if v.packed {
		VPSIGNB(v.ownBit, sums, sums)
	}
}

// addProducts adds the products of the even bytes to one sum, and of the odd to the other.
func addProducts(bytes reg.VecVirtual, factors, sums [2]Op) {
	for h, sum := range sums {
		product := YMM()
		VPMADDUBSW(bytes, factors[h], product)
		VPADDW(product, sum, sum)
	}
}

func (v *narrowAVX2) weigh(weight, _ Mem) {
	v.weight = [2]reg.VecVirtual{weightOf(weight, YMM()), YMM()}
	VPSLLW(U8(8), v.weight[0], v.weight[1])
}

func (v *narrowAVX2) count(row Mem, apply func(...Op), counts reg.VecVirtual) {
	if v.packed {
		apply(v.term(row, v.ones), counts, counts)
	} else {
		apply(row, counts, counts)
	}
}

func (v *narrowAVX2) addCounts(counts reg.VecVirtual) {
	v.negateLast(counts)
	addProducts(counts, [2]Op{v.weight[0], v.weight[1]}, [2]Op{v.field[0], v.field[1]})
}

// addTwo multiplies two rows of bytes by a coupling each, at the cost that add has for one.
// The sums are for the first eight bytes of each half, and for the others.
func addTwo(a, b, couplings Mem, sums [2]reg.VecVirtual) {
	x, y, w := inRegister(a), inRegister(b), repeat(couplings)
	for h, interleave := range []func(...Op){VPUNPCKLBW, VPUNPCKHBW} {
		term := YMM()
		interleave(y, x, term)
		VPMADDUBSW(w, term, term)
		VPADDW(term, sums[h], sums[h])
	}
}

// addSums sorts the sums of addTwo into even and odd, and adds them to the fields.
func (v *narrowAVX2) addSums(sums [2]reg.VecVirtual, scale reg.VecVirtual) {
	for _, sum := range sums {
		VPSHUFB(constant(0x05040100, 0x0D0C0908, 0x07060302, 0x0F0E0B0A), sum, sum)
	}
	for h, join := range []func(...Op){VPUNPCKLQDQ, VPUNPCKHQDQ} {
		term := YMM()
		join(sums[1], sums[0], term)
		VPMULLW(scale, term, term)
		VPADDW(term, v.field[h], v.field[h])
	}
}

func (v *narrowAVX2) limits(noise Mem) reg.VecVirtual {
	even, odd := v.threshold(noise, 0), v.threshold(noise, 1)
	VPACKSSWB(odd, even, even)
	VPSHUFB(constant(0x09010800, 0x0B030A02, 0x0D050C04, 0x0F070E06), even, even)
	return even
}

func (*narrowAVX2) limitSize() int { return 2 }

func (v *narrowAVX2) bytes(tabled bool) counter {
	return &bytesAVX2{of: v, tabled: tabled, field: YMM()}
}

// bytesAVX2 keeps fields of 8 bits.
type bytesAVX2 struct {
	product
	of     *narrowAVX2
	tabled bool
	field  reg.VecVirtual
}

func (v *bytesAVX2) start(linear Mem) {
	VPBROADCASTD(linear, v.field)
	v.of.negateLast(v.field)
}

func (v *bytesAVX2) add(row, coupling Mem) {
	VPADDB(v.of.term(row, repeat(coupling)), v.field, v.field)
}

func (v *bytesAVX2) count(row Mem, apply func(...Op), counts reg.VecVirtual) {
	v.of.count(row, apply, counts)
}

func (v *bytesAVX2) addCounts(counts reg.VecVirtual) {
	v.of.negateLast(counts)
	v.multiply(counts)
	v.of.negateLast(counts)
	VPADDB(counts, v.field, v.field)
}

func (v *bytesAVX2) decide(row, noise Mem) {
	var limits Op = noise
	if !v.tabled {
		limits = v.of.limits(noise)
	}
	of, delta, refused := v.of, v.field, YMM()
	var x, signs reg.VecVirtual
	if of.packed {
		// ownBit has the sign that undoes the last word's, and its complement the other.
		signs = repeat(row)
		VPAND(of.ownBit, signs, signs)
		VPCMPEQB(of.ownBit, signs, signs)
		VPXOR(of.ownBit, signs, signs)
	} else {
		x, signs = inRegister(row), YMM()
		VPSHUFB(x, of.signs, signs)
	}
	VPSIGNB(signs, delta, delta)
	VPCMPGTB(limits, delta, refused)
	VPANDN(delta, refused, delta)
	addProducts(delta, [2]Op(of.bit), [2]Op(of.change))
	if of.packed {
		gather(refused, func(at int) int { return at })
		flip(row, refused)
		return
	}
	VPANDN(of.ones, refused, refused)
	VPXOR(refused, x, x)
	VMOVDQU(x, row)
}
