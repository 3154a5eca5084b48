package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
)

// summer emits functions that sum products, 16 lanes at a time.
type summer struct{ target }

const summerLanes = 16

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

// end returns the sum of some lanes of 32 or 64 bits.
func (s summer) end(sum reg.VecVirtual, bits int) {
	add, rest, total := map[int]func(...Op){32: VPADDD, 64: VPADDQ}[bits], YMM(), GP64()
	if s.avx512 {
		VEXTRACTI64X4(U8(1), sum, rest)
		add(rest, sum.AsY(), sum.AsY())
	}
	low := sum.AsX()
	VEXTRACTI128(U8(1), sum.AsY(), rest.AsX())
	add(rest.AsX(), low, low)
	VPSHUFD(U8(0xEE), low, rest.AsX())
	add(rest.AsX(), low, low)
	if bits == 32 {
		VPSHUFD(U8(0x55), low, rest.AsX())
		add(rest.AsX(), low, low)
		VPMOVSXDQ(low, low)
	}
	VMOVQ(low, total)
	Store(total, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

// products takes factors of 16 bits only for AVX2, one of whose registers holds a step.
func (s summer) products(bits int) {
	s.function(fmt.Sprint("products", bits), fmt.Sprintf("func(a, b, c, d []int%d) int64", bits), "See Products.")
	at, end, sum := GP64(), Load(Param("a").Len(), GP64()), s.zero()
	var of [4]Mem
	for k := range of {
		of[k] = Mem{Base: Load(ParamIndex(k).Base(), GP64()), Index: at, Scale: uint8(bits / 8)}
	}
	XORQ(at, at)
	Label("loop")
	for k := 0; k < summerLanes*bits/8; k += int(sum.Size()) {
		difference := func(op func(...Op), first int) Op { return s.apply(op, of[first].Offset(k), of[first+1].Offset(k)) }
		if bits == 16 {
			VPADDD(s.apply(VPMADDWD, difference(VPSUBW, 0), difference(VPSUBW, 2)), sum, sum)
		} else {
			s.addProducts(sum, difference(VPSUBD, 0), difference(VPSUBD, 2))
		}
	}
	ADDQ(U8(summerLanes), at)
	CMPQ(at, end)
	JL(LabelRef("loop"))
	s.end(sum, 2*bits)
}

// prices reads the given number of rows from each page.
func (s summer) prices(name string, rows int) {
	s.function(name, "func(pages []"+abi.Page+", a, b, c, d *[16]int32) int64", "See Prices.")
	page, left := Mem{Base: Load(Param("pages").Base(), GP64())}, Load(Param("pages").Len(), GP64())
	at, paid, zero := GP64(), s.zero(), s.zero()
	var flips [4]Mem
	for k := range flips {
		flips[k] = Mem{Base: Load(ParamIndex(1+k), GP64()), Index: at, Scale: 1}
	}
	XORQ(at, at)
	Label("loop")
	for k := 0; k < 4*rows; k += int(paid.Size()) {
		part := page.Offset(k)
		sum := s.apply(VPADDD, part.Offset(abi.SumAt), flips[0].Offset(k))
		for _, flip := range flips[1:] {
			VPADDD(flip.Offset(k), sum, sum)
		}
		distance := s.apply(VPMAXSD, s.apply(VPSUBD, part.Offset(abi.LowAt), sum), s.apply(VPSUBD, sum, part.Offset(abi.HighAt)))
		margin := s.vector()
		s.move(part.Offset(abi.MarginAt), margin)
		root := s.apply(VPMAXSD, s.apply(VPADDD, distance, margin), zero)
		VPMINSD(s.apply(VPADDD, margin, margin), root, root)
		VPSRLVD(part.Offset(abi.BendAt), root, root)
		beyond := s.apply(VPMAXSD, s.apply(VPSUBD, distance, margin), zero)
		price := s.apply(VPADDD, s.apply(VPMULLD, root, root), s.apply(VPADDD, beyond, beyond))
		s.addProducts(paid, price, part.Offset(abi.WeightAt))
	}
	ADDQ(U8(4*summerLanes), at)
	ADDQ(U32(abi.PageBytes), page.Base)
	DECQ(left)
	JG(LabelRef("loop"))
	s.end(paid, 64)
}
