package main

import (
	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
	"github.com/lehr-solver/lehr/internal/simd/a64"
)

// What the q-th pair of fields needs for its decisions waits on the stack, four registers'
// worth. The multipliers of 32-bit fields leave room for the bit that picks out the pair's
// replicas from the halves of a row.
const (
	mul, wideBit, shift = four, four + 1, four + 2
	stackAt, stackSize  = 16, 4 * 64
)

func (v *lanes) bitOf(q a64.V) a64.V {
	if v.size == 16 {
		return v.bit + q
	}
	return wideBit
}

func (v *lanes) setUpDecisions() {
	pair := 2 * v.size.Lanes()
	for q := range int(v.n / 2) {
		v.Load(mul, 2, thresholds, abi.Mul16At+2*pair*q)
		v.Constant(v.size, v.bitOf(a64.V(q)), func(lane int) uint64 {
			if v.packed {
				return 1 << (8*q + lane*int(v.size)/32)
			}
			return 1 << (8 * q)
		})
		// A shift to the right is one to the left by a negative count, which is a lane's
		// low byte. For 16-bit fields, taking a product's high half does 16 of it.
		v.Load(x, pair/4, thresholds, abi.DownAt+4*pair*q)
		if v.size == 16 {
			v.Vec("uzp1", 16, x, x, x+1)
			v.Vec("uzp1", 16, x+1, y, y+1)
		}
		v.Fill(t, byte(32-v.size))
		v.Vec("sub", 8, shift, t, x)
		v.Vec("sub", 8, shift+1, t, x+1)
		v.Op("ADD $%d, RSP, %s", stackAt+64*q, stack[q])
		v.Store(four, 4, stack[q], 0)
	}
}

// threshold sets t to the thresholds of register k, for each k in turn.
func (v *lanes) threshold(k a64.V) {
	// A register of noise serves one or two of fields.
	serves := v.n / 4
	noise := y + k/serves%2
	if k%(2*serves) == 0 {
		v.Load(y, 2, window, 16*int(k/serves))
	}
	if k%2 == 0 {
		v.Op("VLD1 (%s), %s", stack[k/2], four.List(4))
	}
	if v.size == 16 {
		v.Widen("umull", 16, 0, t, noise, mul+k%2)
		v.Widen("umull", 16, 1, t+1, noise, mul+k%2)
		v.Vec("uzp2", 16, t, t, t+1)
	} else {
		v.Widen("umull", 16, int(k%2), t, noise, mul)
	}
	v.Vec("ushl", v.size, t, t, shift+k%2)
}

// decide writes the variable's new row. A clear replica is set if field <= threshold,
// and a set one stays so if -field > threshold, which is field <= ^threshold.
func (v *lanes) decide() {
	// These are -1 where the replica is set.
	const was, is = t + 1, t
	v.read(x, row)
	if v.packed {
		v.Shift("ushr", x+1, x, 4)
	}
	for k := range v.n {
		v.threshold(k)
		v.Vec("cmtst", v.size, was, x+k%2, v.bitOf(k/2))
		v.Vec("eor", 8, t, t, was)
		v.Vec("cmge", v.size, is, t, v.field+k)
		v.Vec("sub", v.size, was, was, is)
		v.Vec("mla", v.size, v.change+k, was, v.field+k)
		// The first two fields are spent by now, and collect the new halves.
		v.Vec(map[bool]string{true: "and", false: "bit"}[k < 2], 8, v.field+k%2, is, v.bitOf(k/2))
	}
	if v.packed {
		v.Shift("sli", v.field, v.field+1, 4)
		v.Op("VADDV %s, V%d", v.field.Go(32), v.field)
		v.Op("FMOVS.P F%d, 4(%s)", v.field, row)
	} else {
		v.Op("FSTPQ.P (F%d, F%d), 32(%s)", v.field, v.field+1, row)
	}
}

// flush moves the narrow sums of energy to change.
func (v *lanes) flush() {
	for k := range a64.V(8) {
		sums := v.change + k
		if v.size == 16 {
			sums = t
			v.Fill(t, 0)
			v.Widen("saddw", 16, int(k%2), t, t, v.change+k/2)
		}
		v.Load(x, 2, change, 32*int(k))
		v.Widen("saddw", 32, 0, x, x, sums)
		v.Widen("saddw", 32, 1, x+1, x+1, sums)
		v.Store(x, 2, change, 32*int(k))
	}
	v.clearChanges()
}

func (v *lanes) clearChanges() {
	for k := range v.n {
		v.Fill(v.change+k, 0)
	}
}
