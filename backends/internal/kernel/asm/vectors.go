package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// size is that of a field: 16, 32 or 64 bits.
type size int

// pick returns the choice for 16 bits, 32 or 64.
func pick[T any](s size, choices ...T) T { return choices[s/32] }

func (s size) plus() func(...Op)  { return pick(s, VPADDW, VPADDD, VPADDQ) }
func (s size) minus() func(...Op) { return pick(s, VPSUBW, VPSUBD, VPSUBQ) }

// form is the size of a sweep's fields, and whether its rows have a bit for each replica or
// a byte of 0 or 1.
type form struct {
	size
	packed bool
}

func (f form) rowSize() int { return map[bool]int{false: 32, true: 4}[f.packed] }

func zeroYMM() reg.VecVirtual {
	x := YMM()
	VPXOR(x, x, x)
	return x
}

// inRegister returns 32 bytes in a register, which is x itself unless that is memory.
func inRegister(x Op) reg.VecVirtual {
	v, ok := x.(reg.VecVirtual)
	if !ok {
		v = YMM()
		VMOVDQU(x, v)
	}
	return v
}

// constants holds those that have been emitted. Like avo's own state, it is the file's.
var constants = map[string]Mem{}

// constant returns 32 bytes that repeat the given words.
func constant(words ...uint32) Mem {
	key := fmt.Sprint(words)
	if _, ok := constants[key]; !ok {
		constants[key] = GLOBL(fmt.Sprint("constant", len(constants)), RODATA|NOPTR)
		for k := range 8 {
			DATA(4*k, U32(words[k%len(words)]))
		}
	}
	return constants[key]
}
