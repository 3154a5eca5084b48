package main

import (
	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
	"github.com/lehr-solver/lehr/internal/simd/a64"
)

// lanes is the vector part of a sweep, for one size of field and one layout.
//
// The fields lie in the replicas' order, in n registers. A row is read into two, one
// for each half, and register k of the fields gets its mask of replicas by testing
// half k%2 against the constant bit+k/2. So rows are never widened or unpacked, and the
// places in dispatch_arm64.go follow from those constants.
type lanes struct {
	*a64.File
	size   a64.Size
	packed bool
	n      a64.V
	// Each of these is the first of several registers.
	field, change, bit, mul a64.V
	// Only 16-bit fields leave registers for these.
	shift, counts, weight, bias, byteBit a64.V
}

// The registers below scratch hold pairs, which live for a few instructions.
const (
	x, y, t, u = a64.V(0), a64.V(2), a64.V(4), a64.V(6)
	couplings  = u
	scratch    = 8
)

func newLanes(f *a64.File, size a64.Size, packed bool) *lanes {
	v := &lanes{File: f, size: size, packed: packed, n: a64.V(32 / size.Lanes())}
	next := a64.V(scratch)
	take := func(n a64.V) a64.V {
		next += n
		return next - n
	}
	v.field, v.change, v.bit, v.mul = take(v.n), take(v.n), take(v.n/2), take(4)
	if size == 16 {
		v.shift, v.counts, v.weight, v.bias, v.byteBit = take(4), take(2), take(1), take(1), take(1)
	}
	return v
}

// shiftsAt is where 32-bit fields keep their shifts on the stack.
const shiftsAt = 16

func (v *lanes) locals() int {
	if v.size == 16 {
		return 0
	}
	return shiftsAt + 128
}

func (v *lanes) setUp() {
	for q := range v.n / 2 {
		v.Constant(v.size, v.bit+q, func(lane int) uint64 {
			if v.packed {
				return 1 << (int(q)*v.size.Lanes() + lane)
			}
			return 1 << (8 * q)
		})
	}
	v.Load(v.mul, 4, thresholds, abi.Mul16At)
	v.clearChanges()
	// A shift to the right is one to the left by a negative count.
	for q := range 4 {
		v.Load(x, 2, thresholds, abi.DownAt+32*q)
		if v.size == 16 {
			// Taking a product's high half does 16 of it. A count is a lane's low byte.
			v.Fill(t, 16)
			v.Vec("uzp1", 16, x, x, x+1)
			v.Vec("sub", 8, v.shift+a64.V(q), t, x)
			continue
		}
		v.Vec("sub", 32, x, v.change, x)
		v.Vec("sub", 32, x+1, v.change, x+1)
		v.Store(x, 2, "RSP", shiftsAt+32*q)
	}
	if v.size == 16 {
		v.Fill(v.bias, 128)
		v.Constant(8, v.byteBit, func(lane int) uint64 { return 1 << (lane / 2) })
	}
}

func (v *lanes) clearChanges() {
	for k := range v.n {
		v.Fill(v.change+k, 0)
	}
}

// read loads the halves of a row. Each half of a packed row is repeated in every lane.
func (v *lanes) read(halves a64.V, address string) {
	if v.packed {
		v.Op("VLD2R (%s), [%s, %s]", address, halves.Go(16), (halves + 1).Go(16))
	} else {
		v.Load(halves, 2, address, 0)
	}
}

// mask sets d to -1 in those replicas of register k that are set in a row.
func (v *lanes) mask(d, halves, k a64.V) { v.Vec("cmtst", v.size, d, halves+k%2, v.bit+k/2) }

// spreadField copies the linear cost from the first register of the fields to the rest.
func (v *lanes) spreadField() {
	for k := a64.V(1); k < v.n; k++ {
		v.Move(v.field+k, v.field)
	}
}

// add adds two neighbours' couplings to the fields of the replicas in which they are set.
func (v *lanes) add() {
	for j, halves := range []a64.V{x, y} {
		v.read(halves, neighbour[j])
		for k := range v.n {
			v.mask(t, halves, k)
			v.SubtractProduct(v.size, v.field+k, t, couplings, (2*j+1)*32/int(v.size))
		}
	}
}

// startCounts starts from a bias, since a weight of up to 255 needs an unsigned product.
func (v *lanes) startCounts() {
	v.Widen("umlsl", 8, 0, v.field, v.bias, v.weight)
	v.spreadField()
	v.Move(v.counts, v.bias)
	v.Move(v.counts+1, v.bias)
}

// count adds two neighbours to the counts, or subtracts them. Summing them first halves
// the chain of dependent adds.
func (v *lanes) count(plus bool) {
	v.read(x, neighbour[0])
	v.read(y, neighbour[1])
	// A packed row counts as -1.
	verb := map[bool]string{true: "add", false: "sub"}[plus != v.packed]
	for h := range a64.V(2) {
		if v.packed {
			v.Vec("cmtst", 8, x+h, x+h, v.byteBit)
			v.Vec("cmtst", 8, y+h, y+h, v.byteBit)
		}
		v.Vec("add", 8, x+h, x+h, y+h)
		v.Vec(verb, 8, v.counts+h, v.counts+h, x+h)
	}
}

func (v *lanes) addCounts() {
	v.Vec("uzp1", 8, x, v.counts, v.counts+1)
	v.Vec("uzp2", 8, x+1, v.counts, v.counts+1)
	for k := range v.n {
		v.Widen("umlal", 8, int(k%2), v.field+k, x+k/2, v.weight)
	}
}

// threshold sets t to the thresholds of register k, for each k in turn. It keeps y and u.
func (v *lanes) threshold(k a64.V) {
	// A register of noise serves one or two of fields.
	serves := v.n / 4
	q := k / serves
	if k%(2*serves) == 0 {
		v.Load(y, 2, window, 16*int(q))
	}
	if v.size == 16 {
		v.Widen("umull", 16, 0, t, y+q%2, v.mul+q)
		v.Widen("umull", 16, 1, t+1, y+q%2, v.mul+q)
		v.Vec("uzp2", 16, t, t, t+1)
		v.Vec("ushl", 16, t, t, v.shift+k)
		return
	}
	if k%2 == 0 {
		v.Load(u, 2, "RSP", shiftsAt+16*int(k))
	}
	v.Widen("umull", 16, int(k%2), t, y+q%2, v.mul+q)
	v.Vec("ushl", 32, t, t, u+k%2)
}

// decide writes the variable's new row. A clear replica is set if field <= threshold,
// and a set one stays so if -field > threshold, which is field <= ^threshold.
func (v *lanes) decide() {
	const was, is = t + 1, t
	v.read(x, row)
	for k := range v.n {
		v.threshold(k)
		v.mask(was, x, k)
		v.Vec("eor", 8, t, t, was)
		v.Vec("cmge", v.size, is, t, v.field+k)
		v.Vec("sub", v.size, was, was, is)
		v.Vec("mla", v.size, v.change+k, was, v.field+k)
		// The first two fields are spent by now, and collect the new halves.
		v.Vec(map[bool]string{true: "and", false: "bit"}[k < 2], 8, v.field+k%2, is, v.bit+k/2)
	}
	if v.packed {
		sumToWord(v.File, 16, v.field)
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
