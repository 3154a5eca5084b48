package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
)

// summer emits functions that sum 64-bit products of 32-bit lanes, 16 lanes at a time.
type summer struct{ target }

const summerBytes = 64

func (s summer) zero() reg.VecVirtual {
	v := s.vector()
	VPXOR(v.AsX(), v.AsX(), v.AsX())
	return v
}

// apply returns x op y in a new register.
func (s summer) apply(op func(...Op), x, y Op) reg.VecVirtual {
	v := s.vector()
	if _, inMemory := x.(Mem); inMemory {
		s.move(x, v)
		x = v
	}
	op(y, x, v)
	return v
}

// addProducts multiplies the even lanes, and then the odd ones in their place.
func (s summer) addProducts(sum reg.VecVirtual, x, y Op) {
	even := s.apply(VPMULDQ, x, y)
	odd := s.apply(VPMULDQ, s.apply(VPSHUFD, x, U8(0xF5)), s.apply(VPSHUFD, y, U8(0xF5)))
	VPADDQ(s.apply(VPADDQ, even, odd), sum, sum)
}

// total returns the sum of the lanes.
func (s summer) total(sum reg.VecVirtual) reg.Register {
	rest, total := YMM(), GP64()
	if s.avx512 {
		VEXTRACTI64X4(U8(1), sum, rest)
		VPADDQ(rest, sum.AsY(), sum.AsY())
	}
	VEXTRACTI128(U8(1), sum.AsY(), rest.AsX())
	VPADDQ(rest.AsX(), sum.AsX(), sum.AsX())
	VPSHUFD(U8(0xEE), sum.AsX(), rest.AsX())
	VPADDQ(rest.AsX(), sum.AsX(), sum.AsX())
	VMOVQ(sum.AsX(), total)
	return total
}

func (s summer) products() {
	s.function("products", "func(a, b, c, d []int32) int64", "for k := range a { sum += int64(a[k]-b[k]) * int64(c[k]-d[k]) }")
	at, end, sum := GP64(), Load(Param("a").Len(), GP64()), s.zero()
	var of [4]Mem
	for k := range of {
		of[k] = Mem{Base: Load(ParamIndex(k).Base(), GP64()), Index: at, Scale: 4}
	}
	XORQ(at, at)
	Label("loop")
	for k := 0; k < summerBytes; k += int(sum.Size()) {
		s.addProducts(sum, s.apply(VPSUBD, of[0].Offset(k), of[1].Offset(k)), s.apply(VPSUBD, of[2].Offset(k), of[3].Offset(k)))
	}
	ADDQ(U8(summerBytes/4), at)
	CMPQ(at, end)
	JL(LabelRef("loop"))
	Store(s.total(sum), ReturnIndex(0))
	VZEROUPPER()
	RET()
}

func (s summer) prices() {
	s.function("prices", "func(pages []"+abi.Page+", a, b, c, d *[16]int32) int64", "See Prices.")
	page, left := Mem{Base: Load(Param("pages").Base(), GP64())}, Load(Param("pages").Len(), GP64())
	at, paid, zero := GP64(), s.zero(), s.zero()
	var flips [4]Mem
	for k := range flips {
		flips[k] = Mem{Base: Load(ParamIndex(1+k), GP64()), Index: at, Scale: 1}
	}
	XORQ(at, at)
	Label("loop")
	for k := 0; k < summerBytes; k += int(paid.Size()) {
		rows := page.Offset(k)
		sum := s.apply(VPADDD, rows.Offset(abi.SumAt), flips[0].Offset(k))
		for _, flip := range flips[1:] {
			VPADDD(flip.Offset(k), sum, sum)
		}
		distance := s.apply(VPMAXSD, s.apply(VPSUBD, rows.Offset(abi.LowAt), sum), s.apply(VPSUBD, sum, rows.Offset(abi.HighAt)))
		margin := s.vector()
		s.move(rows.Offset(abi.MarginAt), margin)
		root := s.apply(VPMAXSD, s.apply(VPADDD, distance, margin), zero)
		VPMINSD(s.apply(VPADDD, margin, margin), root, root)
		VPSRLVD(rows.Offset(abi.BendAt), root, root)
		beyond := s.apply(VPMAXSD, s.apply(VPSUBD, distance, margin), zero)
		price := s.apply(VPADDD, s.apply(VPMULLD, root, root), s.apply(VPADDD, beyond, beyond))
		s.addProducts(paid, price, rows.Offset(abi.WeightAt))
	}
	ADDQ(U8(summerBytes), at)
	ADDQ(U32(abi.PageBytes), page.Base)
	DECQ(left)
	JG(LabelRef("loop"))
	Store(s.total(paid), ReturnIndex(0))
	VZEROUPPER()
	RET()
}
