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
