package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
)

// hasher is walk.Index for one variable after another, in a function that has the
// parameters noise and key.
type hasher struct{ noise, key, stride, multiplier reg.Register }

func newHasher() hasher {
	h := hasher{Load(Param("noise"), GP64()), Load(Param("key"), GP64()), GP64(), GP64()}
	MOVQ(U64(abi.Golden), h.stride)
	MOVQ(U64(abi.Scramble), h.multiplier)
	return h
}

// window returns the next variable's noise.
func (h hasher) window() Mem { return Mem{Base: h.noise, Index: h.index(), Scale: 2} }

func (h hasher) index() reg.Register {
	index := GP64()
	MOVQ(h.key, index)
	SHRQ(U8(32), index)
	XORQ(h.key, index)
	IMULQ(h.multiplier, index)
	SHRQ(U8(64-abi.TableBits), index)
	ADDQ(h.stride, h.key)
	return index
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
