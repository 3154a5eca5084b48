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
