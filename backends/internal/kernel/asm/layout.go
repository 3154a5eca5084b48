package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// layout is how a variable's 32 states lie in memory. In registers they are
// bytes of 0 or 1, or a mask.
type layout interface {
	name() string
	size() uint8
	// read returns a row as a register or as memory.
	read(row Mem) Op
	// write may overwrite x.
	write(x Op, row Mem)
}

// inRegister returns a row in a register that the caller may overwrite.
func inRegister(row Op) reg.VecVirtual {
	x, ok := row.(reg.VecVirtual)
	if !ok {
		x = YMM()
		VMOVDQU(row, x)
	}
	return x
}

type bytes struct{}

func (bytes) name() string        { return "Bytes" }
func (bytes) size() uint8         { return 32 }
func (bytes) read(row Mem) Op     { return row }
func (bytes) write(x Op, row Mem) { VMOVDQU(x, row) }

// packed holds a bit for each replica.
type packed struct{ spread, bit, one Mem }

func newPacked() packed {
	return packed{
		spread: constant("spread", 0, 0, 0x01010101, 0x01010101, 0x02020202, 0x02020202, 0x03030303, 0x03030303),
		bit:    constant("bit", 0x08040201, 0x80402010),
		one:    constant("one", 0x01010101),
	}
}

func (packed) name() string { return "Bits" }
func (packed) size() uint8  { return 4 }

func (p packed) read(row Mem) Op {
	x := YMM()
	VPBROADCASTD(row, x)
	VPSHUFB(p.spread, x, x)
	VPAND(p.bit, x, x)
	VPMINUB(p.one, x, x)
	return x
}

func (packed) write(x Op, row Mem) {
	bits := GP32()
	VPSLLW(U8(7), x, x)
	VPMOVMSKB(x, bits)
	MOVL(bits, row)
}

// masks is packed for AVX-512, which uses the bits as they are.
type masks struct{ packed }

func (masks) read(row Mem) Op {
	x := K()
	KMOVD(row, x)
	return x
}

func (masks) write(x Op, row Mem) { KMOVD(x, row) }

// constant returns 32 bytes that repeat the given words.
func constant(name string, words ...uint32) Mem {
	at := GLOBL(name, RODATA|NOPTR)
	for k := range 8 {
		DATA(4*k, U32(words[k%len(words)]))
	}
	return at
}
