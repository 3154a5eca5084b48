package main

import (
	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
	"github.com/lehr-solver/lehr/internal/simd/a64"
)

// wide is the vector part of a sweep with fields of 64 bits, which take half of the registers.
// Rows are packed, in the replicas' own order, and neighbours are pairs of an offset and a
// coupling. Each byte of a row serves four registers.
type wide struct{ *a64.File }

const (
	// bit+k picks the replicas of register k from a byte, once odd has moved the odd ones down.
	bit, odd, zero = a64.V(10), a64.V(14), a64.V(15)
	wideField      = a64.V(16)
)

func (v wide) setUp() {
	for k := range a64.V(4) {
		v.Constant(64, bit+k, func(int) uint64 { return 1 << (2 * k) })
	}
	v.Constant(64, odd, func(lane int) uint64 { return uint64(-lane) })
	v.Fill(zero, 0)
}

// read loads a row into x.
func (v wide) read(address string) {
	v.Op("VLD1R (%s), [%s]", address, x.Go(32))
	v.Vec("ushl", 64, x, x, odd)
}

// set gives d the mask of register k's replicas, for each k in turn. It uses up x.
func (v wide) set(d, k a64.V) {
	if k > 0 && k%4 == 0 {
		v.Op("VUSHR $8, %s, %[1]s", x.Go(64))
	}
	v.Vec("cmtst", 64, d, x, bit+k%4)
}

func (v wide) runs() {
	variables(v.File, "weighted", func() {
		v.Op("VLD1R.P 8(%s), [%s]", code, wideField.Go(64))
		for k := range a64.V(15) {
			v.Move(wideField+1+k, wideField)
		}
		v.Op("MOVD %s, %s", first, left)
		v.Op("CBZ %s, pair_end", left)
		v.Label("pair")
		v.Op("MOVWU.P 4(%s), %s", code, neighbour[0])
		v.Op("VLD1R.P 8(%s), [%s]", code, y.Go(64))
		v.Op("ADD %s, %s", rows, neighbour[0])
		v.read(neighbour[0])
		for k := range a64.V(16) {
			v.set(t, k)
			v.Vec("and", 8, t, t, y)
			v.Vec("add", 64, wideField+k, wideField+k, t)
		}
		v.Op("SUB $1, %s", left)
		v.Op("CBNZ %s, pair", left)
		v.Label("pair_end")
		v.decide()
	})
	v.Op("B run")
}

// decide adds straight to change, so there is nothing to flush.
func (v wide) decide() {
	const noise, mul, product, limit, sums, down = four, four + 1, four + 2, four + 3, y, t
	v.read(row)
	for k := range a64.V(16) {
		delta, scratch := wideField+k, down+k%2
		if k%4 == 0 {
			v.Op("FMOVQ %d(%s), F%d", 4*k, window, noise)
			v.Op("FMOVQ %d(%s), F%d", abi.Mul16At+4*k, thresholds, mul)
		}
		if k%2 == 0 {
			v.Widen("umull", 16, int(k/2%2), product, noise, mul)
			v.Load(down, 2, thresholds, abi.Down64At+16*int(k))
			v.Load(sums, 2, change, 16*int(k))
		}
		v.Vec([]string{"zip1", "zip2"}[k%2], 32, limit, zero, product)
		v.Vec("sub", 64, scratch, zero, scratch)
		v.Vec("ushl", 64, limit, limit, scratch)
		v.set(scratch, k)
		v.Vec("eor", 8, delta, delta, scratch)
		v.Vec("sub", 64, delta, delta, scratch)
		v.Vec("cmge", 64, limit, limit, delta)
		v.Vec("and", 8, scratch, limit, delta)
		v.Vec("add", 64, sums+k%2, sums+k%2, scratch)
		if k%2 == 1 {
			v.Store(sums, 2, change, 16*int(k-1))
		}
		// The first of each four fields is spent, and collects their flips.
		v.Vec(map[bool]string{true: "and", false: "bit"}[k%4 == 0], 8, wideField+k/4*4, limit, bit+k%4)
	}
	for k := a64.V(4); k < 16; k += 4 {
		v.Op("VSLI $%d, %s, %s", 2*k, (wideField + k).Go(64), wideField.Go(64))
	}
	v.Op("MOVWU (%s), %s", row, left)
	for lane := range 2 {
		v.Op("VMOV V%d.D[%d], %s", wideField, lane, window)
		v.Op("EOR %s<<%d, %s", window, lane, left)
	}
	v.Op("MOVW.P %s, 4(%s)", left, row)
}
