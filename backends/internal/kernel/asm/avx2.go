package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
)

// lanesAVX2 keeps fields of some size in two, four or eight registers, in the replicas'
// order. Rows are never widened: once one is read, each lane has a bit for each register of
// fields. For that a packed row is repeated in each word, and each word is shifted by a count
// of its own. The places in dispatch_amd64.go follow.
type lanesAVX2 struct {
	form
	thresholds Mem
	shifts     Mem
	field      []reg.VecVirtual
	// These are in memory if registers are too few.
	change, bit []Op
}

// place returns the bit of a lane that stands for register q.
func (v *lanesAVX2) place(q int) int {
	if v.packed && v.size > 16 {
		return 4 * q
	}
	return 8 * q
}

func (v *lanesAVX2) setUp(thresholds Mem) {
	v.thresholds = thresholds
	v.shifts = constant(pick(v.size, []uint32{0, 1, 2, 3, 4, 5, 6, 7}, []uint32{0, 1, 2, 3, 16, 17, 18, 19}, []uint32{0, 0, 1, 1, 2, 2, 3, 3})...)
	for q := range int(v.size) / 8 {
		var change, bit Op = zeroYMM(), constant(pick[uint32](v.size, 0x00010001, 1, 1) << v.place(q))
		if v.size == 64 {
			spill := AllocLocal(32)
			VMOVDQU(change, spill)
			change = spill
		} else {
			bit = inRegister(bit)
		}
		v.field, v.change, v.bit = append(v.field, YMM()), append(v.change, change), append(v.bit, bit)
	}
}

func (v *lanesAVX2) start(linear Mem) {
	pick(v.size, VPBROADCASTD, VPBROADCASTD, VPBROADCASTQ)(linear, v.field[0])
	for _, f := range v.field[1:] {
		VMOVDQA(v.field[0], f)
	}
}

func repeat(word Mem) reg.VecVirtual {
	x := YMM()
	VPBROADCASTD(word, x)
	return x
}

func (v *lanesAVX2) read(row Mem) reg.VecVirtual {
	if !v.packed {
		return inRegister(row)
	}
	x := repeat(row)
	VPSRLVD(v.shifts, x, x)
	return x
}

func (v *lanesAVX2) add(row, coupling Mem) {
	w, x := YMM(), v.read(row)
	pick(v.size, VPBROADCASTD, VPBROADCASTD, VPBROADCASTQ)(coupling, w)
	for q, f := range v.field {
		term := YMM()
		VPAND(v.bit[q], x, term)
		pick(v.size, VPSIGNW, VPSIGND, VPSIGND)(term, w, term)
		v.plus()(term, f, f)
	}
}

func (v *lanesAVX2) threshold(noise Mem, q int) reg.VecVirtual {
	t, of := YMM(), v.thresholds.Offset(32*q)
	switch v.size {
	case 16:
		VMOVDQU(noise.Offset(32*q), t)
		VPMULHUW(of.Offset(abi.Mul16At), t, t)
		VPMULHUW(of.Offset(abi.Scale16At), t, t)
	case 32:
		VPMOVZXWD(noise.Offset(16*q), t)
		VPMULLD(of.Offset(abi.MulAt), t, t)
		VPSRLVD(of.Offset(abi.DownAt), t, t)
	default:
		VPMOVZXWQ(noise.Offset(8*q), t)
		VPMULUDQ(of.Offset(abi.Mul64At), t, t)
		VPSLLQ(U8(32), t, t)
		VPSRLVQ(of.Offset(abi.Down64At), t, t)
	}
	return t
}

func (v *lanesAVX2) decide(row, noise Mem) {
	x := v.read(row)
	for q, delta := range v.field {
		set, sum := YMM(), YMM()
		VPAND(v.bit[q], x, set)
		pick(v.size, VPCMPEQW, VPCMPEQD, VPCMPEQD)(v.bit[q], set, set)
		VPXOR(set, delta, delta)
		v.minus()(set, delta, sum)
		// The field's register keeps the refusals.
		pick(v.size, VPCMPGTW, VPCMPGTD, VPCMPGTQ)(v.threshold(noise, q), sum, delta)
		VPANDN(sum, delta, sum)
		if _, inMemory := v.change[q].(Mem); inMemory {
			v.plus()(v.change[q], sum, sum)
			VMOVDQU(sum, v.change[q])
		} else {
			v.plus()(sum, v.change[q], v.change[q])
		}
	}
	if !v.packed {
		for q, refused := range v.field {
			VPANDN(v.bit[q], refused, refused)
			VPXOR(refused, x, x)
		}
		VMOVDQU(x, row)
		return
	}
	// Packing works within each half of a register.
	for parts := v.field; len(parts) > 1; parts = parts[:len(parts)/2] {
		for k := range len(parts) / 2 {
			VPACKSSWB(parts[2*k+1], parts[2*k], parts[k])
		}
	}
	switch v.size {
	case 16:
		gather(v.field[0], func(at int) int { return at%2*8 + at/2 })
	case 64:
		// Each half has two replicas from each register, which take turns.
		high := YMM()
		VEXTRACTI128(U8(1), v.field[0], high.AsX())
		VPUNPCKHWD(high.AsX(), v.field[0].AsX(), x.AsX())
		VPUNPCKLWD(high.AsX(), v.field[0].AsX(), high.AsX())
		VINSERTI128(U8(1), x.AsX(), high, v.field[0])
	}
	flip(row, v.field[0])
}

// gather puts bytes in the order of their bits, if byte b of word l stands for bit 8b+l.
// Within each half, source tells where such a byte really is.
func gather(x reg.VecVirtual, source func(at int) int) {
	var words [4]uint32
	for b := range words {
		for l := range 4 {
			words[b] |= uint32(source(4*l+b)) << (8 * l)
		}
	}
	VPSHUFB(constant(words[:]...), x, x)
	VPERMD(x, inRegister(constant(0, 4, 1, 5, 2, 6, 3, 7)), x)
}

// flip flips the bits of a row but for those whose bytes are set.
func flip(row Mem, refused reg.VecVirtual) {
	bits := GP32()
	VPMOVMSKB(refused, bits)
	NOTL(bits)
	XORL(bits, row)
}

func (v *lanesAVX2) flush(change Mem) {
	spill := AllocLocal(32)
	for q, sum := range v.change {
		VMOVDQU(inRegister(sum), spill)
		VMOVDQU(zeroYMM(), sum)
		each := 8 / len(v.change)
		for k := range each {
			total, at := YMM(), change.Offset(32*(q*each+k))
			pick(v.size, VPMOVSXWQ, VPMOVSXDQ, func(ops ...Op) { VMOVDQU(ops[0], ops[1]) })(spill.Offset(32*k/each), total)
			VPADDQ(at, total, total)
			VMOVDQU(total, at)
		}
	}
}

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
	if v.ones = inRegister(constant(0x01010101)); v.packed {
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
