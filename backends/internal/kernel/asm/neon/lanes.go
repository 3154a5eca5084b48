package main

import "github.com/lehr-solver/lehr/internal/simd/a64"

// lanes is the vector part of a sweep, for one size of field and one layout.
//
// The fields lie in the replicas' order, in n registers. A row is read into two, its
// halves, and register k of the fields goes with byte k/2 of each lane of half k%2. So
// rows are never widened, and the places in dispatch_arm64.go follow.
//
// A packed row is repeated in each word of a register. Word w stands for bit w of each
// of its bytes in the first half, and for bit w+4 in the second.
type lanes struct {
	*a64.File
	size   a64.Size
	packed bool
	n      a64.V
	// Each of these is the first of one or more registers that last through the sweep.
	field, change, align, merge a64.V
	// Only 16-bit fields have these.
	bit, weight, bias, byteBit a64.V
}

// Each stage of a variable has the registers below these to itself: one four and three pairs.
const (
	four, x, y, t = a64.V(0), a64.V(4), a64.V(6), a64.V(8)
	scratch       = 10
)

func newLanes(f *a64.File, size a64.Size, packed bool) *lanes {
	v := &lanes{File: f, size: size, packed: packed, n: a64.V(32 / size.Lanes())}
	next := a64.V(scratch)
	take := func(n a64.V) a64.V {
		next += n
		return next - n
	}
	v.field, v.change, v.align, v.merge = take(v.n), take(v.n), take(4), take(2)
	if size == 16 {
		v.bit, v.weight, v.bias, v.byteBit = take(2), take(1), take(1), take(2)
	}
	return v
}

func (v *lanes) setUp() {
	v.clearChanges()
	v.setUpDecisions()
	if v.size == 16 {
		v.Fill(v.bias, 128)
	}
	if !v.packed {
		return
	}
	for k := range 4 {
		v.Constant(8, v.align+a64.V(k), func(b int) uint64 { return uint64(k - b/4) })
	}
	v.Fill(v.merge, 0xAA)
	v.Fill(v.merge+1, 0xCC)
	if v.size == 16 {
		v.Constant(8, v.byteBit, func(b int) uint64 { return 1 << (b / 4) })
		v.Shift("shl", v.byteBit+1, v.byteBit, 4)
	}
}

// read loads the halves of a row, or a packed row into the first.
func (v *lanes) read(halves a64.V, address string) {
	if v.packed {
		v.Op("VLD1R (%s), [%s]", address, halves.Go(32))
	} else {
		v.Load(halves, 2, address, 0)
	}
}

// index sets the halves in x to a byte for each replica, whose bit k is neighbour k.
func (v *lanes) index() {
	rows := [4]a64.V{x, y, t, four}
	for k, halves := range rows {
		v.read(halves, neighbour[k])
	}
	if !v.packed {
		for h := range a64.V(2) {
			v.Shift("sli", x+h, y+h, 1)
			v.Shift("sli", t+h, four+h, 1)
			v.Shift("sli", x+h, t+h, 2)
		}
		return
	}
	// Both halves are built at once, in the nibbles of x.
	for k, r := range rows {
		v.Vec("ushl", 8, r, r, v.align+a64.V(k))
	}
	v.Vec("bit", 8, x, y, v.merge)
	v.Vec("bit", 8, t, four, v.merge)
	v.Vec("bit", 8, x, t, v.merge+1)
	v.Shift("ushr", x+1, x, 4)
	v.Fill(t, 15)
	v.Vec("and", 8, x, x, t)
}

// lookUp adds the couplings of a group of neighbours to the fields, or starts them. It
// looks up each byte of their sum and joins the bytes. Multiplying by each neighbour
// would take more instructions, and slower ones.
func (v *lanes) lookUp(start bool) {
	v.index()
	v.Op("VLD1.P %d(%s), %s", 2*v.size, code, four.List(int(v.size/8)))
	// join makes lanes of twice the size from low and high, and hands the even ones
	// to field k and the odd ones to field odd.
	join := func(s a64.Size, low, high, k, odd, spare a64.V) {
		for parity, field := range []a64.V{v.field + k, v.field + odd} {
			name := [2]string{"trn1", "trn2"}[parity]
			if start {
				v.Vec(name, s, field, low, high)
				continue
			}
			v.Vec(name, s, spare, low, high)
			v.Vec("add", v.size, field, field, spare)
		}
	}
	for h := range a64.V(2) {
		index := x + h
		v.LookUp(t, four, index)
		v.LookUp(t+1, four+1, index)
		if v.size == 16 {
			join(8, t, t+1, h, h+2, index)
			continue
		}
		v.Vec("trn1", 8, y, t, t+1)
		v.Vec("trn2", 8, y+1, t, t+1)
		v.LookUp(t+1, four+2, index)
		v.LookUp(index, four+3, index)
		v.Vec("trn1", 8, t, t+1, index)
		v.Vec("trn2", 8, t+1, t+1, index)
		join(16, y, t, h, h+4, index)
		join(16, y+1, t+1, h+2, h+6, index)
	}
}

// counts holds a byte for each replica. It starts from a bias, since a weight of up to
// 255 needs an unsigned product.
const counts = t

func (v *lanes) startCounts() {
	v.Op("VLD1R.P 4(%s), [%s]", code, v.field.Go(32))
	v.Widen("umlsl", 8, 0, v.field, v.bias, v.weight)
	for k := a64.V(1); k < v.n; k++ {
		v.Move(v.field+k, v.field)
	}
	v.Move(counts, v.bias)
	v.Move(counts+1, v.bias)
}

// count adds two neighbours to the counts, or subtracts them. Summing them first halves
// the chain of dependent adds.
func (v *lanes) count(plus bool) {
	for k, halves := range []a64.V{x, y} {
		v.read(halves, neighbour[k])
		if v.packed {
			v.Vec("cmtst", 8, halves+1, halves, v.byteBit+1)
			v.Vec("cmtst", 8, halves, halves, v.byteBit)
		}
	}
	// A packed row now counts as -1.
	verb := map[bool]string{true: "add", false: "sub"}[plus != v.packed]
	for h := range a64.V(2) {
		v.Vec("add", 8, x+h, x+h, y+h)
		v.Vec(verb, 8, counts+h, counts+h, x+h)
	}
}

func (v *lanes) addCounts() {
	v.Vec("uzp1", 8, x, counts, counts+1)
	v.Vec("uzp2", 8, x+1, counts, counts+1)
	for k := range v.n {
		v.Widen("umlal", 8, int(k%2), v.field+k, x+k/2, v.weight)
	}
}
