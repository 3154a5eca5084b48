package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// target is AVX2 or AVX-512, for kernels that differ in little but their registers.
type target struct{ avx512 bool }

func (t target) vector() reg.VecVirtual {
	if t.avx512 {
		return ZMM()
	}
	return YMM()
}

func (t target) move(from, to Op) {
	if t.avx512 {
		VMOVDQU64(from, to)
	} else {
		VMOVDQU(from, to)
	}
}

// function starts one whose name ends in that of the target.
func (t target) function(name, signature, doc string) {
	TEXT(name+map[bool]string{false: "AVX2", true: "AVX512"}[t.avx512], NOSPLIT, signature)
	Doc(doc)
	Pragma("noescape")
}
