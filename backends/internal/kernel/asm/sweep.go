package main

import (
	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// lanes is the vector part of a sweep, for one width and instruction set.
type lanes interface {
	setUp(name string, thresholds Mem)
	// start sets the fields to a linear cost.
	start(linear Mem)
	// add adds a coupling to the fields of the replicas in which a row is set.
	add(row Op, coupling Mem)
	// decide returns the row, flipped in the replicas that accept.
	decide(row Op, noise Mem) Op
	// flush moves the narrow sums of energy to change.
	flush(change Mem)
}

// counter is implemented by lanes that can count neighbours in bytes.
type counter interface {
	weigh(weight Mem)
	// count adds a row to the counts, or subtracts it.
	count(apply func(...Op), row Op, counts reg.VecVirtual)
	// addCounts adds the weight times the counts to the fields.
	addCounts(counts reg.VecVirtual)
}

// walker is the scalar part of a sweep, which follows a kernel.Program.
type walker struct {
	lanes
	layout
	hasher
	code, rows, row      reg.Register
	count, first, second reg.GPVirtual
}

func sweep(kind string, rows layout, v lanes) {
	name := "sweep" + rows.name() + kind
	TEXT(name, NOSPLIT, "func(code *uint32, rows, first *byte, noise *uint16, key uint64, thresholds *byte, change *int64)")
	Doc("for each variable i, from that whose row is first, and each replica r:",
		"flip it if its change of energy is at most noise[walk.Index(key, i)+r] * mul[r] >> down[r],",
		"and add that to change[r].")
	Pragma("noescape")
	w := &walker{lanes: v, layout: rows, row: GP64(), hasher: newHasher(), count: GP64(), first: GP64(), second: GP64()}
	w.code, w.rows = Load(Param("code"), GP64()), Load(Param("rows"), GP64())
	v.setUp(name, Mem{Base: Load(Param("thresholds"), GP64())})
	Load(Param("first"), w.row)

	code, flush := Mem{Base: w.code}, AllocLocal(8)
	Label("run")
	MOVL(code, w.count.As32())
	TESTL(w.count.As32(), w.count.As32())
	JZ(LabelRef("done"))
	MOVL(code.Offset(4), w.first.As32())
	MOVL(code.Offset(16), w.second.As32())
	MOVL(w.second.As32(), flush)
	ADDQ(U8(20), w.code)
	if c, ok := v.(counter); ok {
		CMPL(code.Offset(-8), U8(0))
		JE(LabelRef("weighted"))
		MOVL(code.Offset(-12), w.second.As32())
		c.weigh(code.Offset(-8))
		w.variables("counted", func() { w.countNeighbours(c) })
		JMP(LabelRef("finish"))
	}
	w.variables("weighted", w.weighNeighbours)
	Label("finish")
	CMPL(flush, U8(0))
	JE(LabelRef("run"))
	v.flush(Mem{Base: Load(Param("change"), GP64())})
	JMP(LabelRef("run"))
	Label("done")
	VZEROUPPER()
	RET()
}

// variables emits the loop over the variables of a run.
func (w *walker) variables(label string, neighbours func()) {
	align()
	Label(label)
	w.start(Mem{Base: w.code})
	ADDQ(U8(4), w.code)
	neighbours()
	row, noise := Mem{Base: w.row}, w.window()
	w.write(w.decide(w.read(row), noise), row)
	ADDQ(U8(w.size()), w.row)
	DECL(w.count.As32())
	JNZ(LabelRef(label))
}

// list emits a loop that takes n entries of size bytes from the code, two at a
// time.
func (w *walker) list(label string, n reg.GPVirtual, size int, pair func()) {
	end := GP64()
	TESTL(n.As32(), n.As32())
	JZ(LabelRef(label + "_end"))
	LEAQ(Mem{Base: w.code, Index: n, Scale: uint8(size)}, end)
	Label(label)
	pair()
	ADDQ(U8(2*size), w.code)
	CMPQ(w.code, end)
	JNE(LabelRef(label))
	Label(label + "_end")
}

func (w *walker) weighNeighbours() {
	w.list("weigh", w.first, 8, func() {
		for k := range 2 {
			entry, offset := Mem{Base: w.code, Disp: 8 * k}, GP64()
			MOVL(entry, offset.As32())
			w.add(w.read(Mem{Base: w.rows, Index: offset, Scale: 1}), entry.Offset(4))
		}
	})
}

func (w *walker) countNeighbours(c counter) {
	// Two sums halve the chain of dependent adds.
	sums := [2]reg.VecVirtual{YMM(), YMM()}
	for _, sum := range sums {
		VPXOR(sum, sum, sum)
	}
	pair := func(apply func(...Op)) func() {
		return func() {
			low, high := GP64(), GP64()
			MOVQ(Mem{Base: w.code}, high)
			MOVL(high.As32(), low.As32())
			SHRQ(U8(32), high)
			c.count(apply, w.read(Mem{Base: w.rows, Index: low, Scale: 1}), sums[0])
			c.count(apply, w.read(Mem{Base: w.rows, Index: high, Scale: 1}), sums[1])
		}
	}
	w.list("plus", w.first, 4, pair(VPADDB))
	w.list("minus", w.second, 4, pair(VPSUBB))
	VPADDB(sums[0], sums[1], sums[0])
	c.addCounts(sums[0])
}

// align starts a loop on a cache line, or its speed would vary by a tenth with where
// the linker happens to put the function.
func align() { Instruction(&ir.Instruction{Opcode: "PCALIGN", Operands: []Op{U8(64)}}) }
