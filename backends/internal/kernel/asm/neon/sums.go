package main

import (
	"fmt"

	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
	"github.com/lehr-solver/lehr/internal/simd/a64"
)

// summer emits functions that sum products of lanes of some size, in twice that size. They
// take 16 lanes at a time, and name the registers that hold those by the first.
type summer struct {
	*a64.File
	size a64.Size
}

const sums = a64.V(28)

func (s summer) each(name string, d, n, m a64.V) {
	for k := range s.registers() {
		s.Vec(name, s.size, d+k, n+k, m+k)
	}
}

func (s summer) registers() a64.V { return a64.V(16 / s.size.Lanes()) }

// next loads 16 lanes and advances the pointer.
func (s summer) next(first a64.V, pointer int) {
	s.Op("VLD1.P %d(R%d), %s", 2*s.size, pointer, first.List(int(s.registers())))
}

func (s summer) clear(first a64.V) {
	for k := range a64.V(4) {
		s.Fill(first+k, 0)
	}
}

func (s summer) addProducts(x, y a64.V) {
	for k := range 2 * s.registers() {
		s.Widen("smlal", s.size, int(k%2), sums+k%4, x+k/2, y+k/2)
	}
}

// end closes the loop, which counts R4 down, and returns the sum.
func (s summer) end(step, resultAt int) {
	wide := 2 * s.size
	s.Op("SUBS $%d, R4", step)
	s.Op("BGT loop")
	s.Vec("add", wide, sums, sums, sums+1)
	s.Vec("add", wide, sums+2, sums+2, sums+3)
	s.Vec("add", wide, sums, sums, sums+2)
	for range wide.Lanes() / 2 {
		s.Vec("addp", wide, sums, sums, sums)
	}
	s.Op("FMOVD F%d, R0", sums)
	if wide == 32 {
		s.Op("SXTW R0, R0")
	}
	s.Op("MOVD R0, ret+%d(FP)", resultAt)
	s.Op("RET")
}

func (s summer) products() {
	s.Returning("int64", fmt.Sprintf("products%dNEON", s.size), fmt.Sprint("a, b, c, d []int", s.size), 0, 104, "See Products.")
	for k, name := range "abcd" {
		s.Op("MOVD %c_base+%d(FP), R%d", name, 24*k, k)
	}
	s.Op("MOVD a_len+8(FP), R4")
	s.clear(sums)
	s.Label("loop")
	for k := range 4 {
		s.next(a64.V(4*k), k)
	}
	s.each("sub", 0, 0, 4)
	s.each("sub", 8, 8, 12)
	s.addProducts(0, 8)
	s.end(16, 96)
}

func (s summer) prices() {
	const sum, x, margin, root, zero = a64.V(0), a64.V(4), a64.V(8), a64.V(12), a64.V(24)
	s.Returning("int64", "pricesNEON", "pages []Page, a, b, c, d *Change", 0, 64, "See Prices.")
	for k, name := range "abcd" {
		s.Op("MOVD %c+%d(FP), R%d", name, 24+8*k, k)
	}
	s.Op("MOVD pages_len+8(FP), R4")
	s.Op("MOVD pages_base+0(FP), R5")
	s.clear(sums)
	s.clear(zero)
	s.Label("loop")
	s.Load(sum, 4, "R5", abi.SumAt)
	for k := range 4 {
		s.next(x, k)
		s.each("add", sum, sum, x)
	}
	s.Load(x, 4, "R5", abi.LowAt)
	s.each("sub", x, x, sum)
	s.Load(root, 4, "R5", abi.HighAt)
	s.each("sub", sum, sum, root)
	const distance = sum
	s.each("smax", distance, sum, x)

	s.Load(margin, 4, "R5", abi.MarginAt)
	s.each("add", root, distance, margin)
	s.each("smax", root, root, zero)
	s.each("add", x, margin, margin)
	s.each("smin", root, root, x)
	// A shift to the right is one to the left by a negative count.
	s.Load(x, 4, "R5", abi.BendAt)
	s.each("sub", x, zero, x)
	s.each("ushl", root, root, x)

	const price = distance
	s.each("sub", price, distance, margin)
	s.each("smax", price, price, zero)
	s.each("add", price, price, price)
	s.each("mla", price, root, root)
	s.Load(x, 4, "R5", abi.WeightAt)
	s.addProducts(price, x)
	s.Op("ADD $%d, R5", abi.PageBytes)
	s.end(1, 56)
}
