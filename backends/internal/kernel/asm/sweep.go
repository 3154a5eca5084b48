package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
)

// fields is the vector part of a variable's turn, for one width and instruction set.
type fields interface {
	// start sets the fields to a linear cost.
	start(linear Mem)
	// add adds a coupling to the fields of the replicas in which a row is set.
	add(row, coupling Mem)
	// decide flips the row in the replicas that accept.
	decide(row, noise Mem)
}

// lanes is fields with what they keep through a sweep.
type lanes interface {
	fields
	setUp(thresholds Mem)
	// flush moves the sums of energy to change.
	flush(change Mem)
}

// counter is fields that can count neighbours in bytes.
type counter interface {
	fields
	// weigh takes a run's weight, and its number of neighbours that subtract.
	weigh(weight, second Mem)
	// count adds a row to the counts, or subtracts it.
	count(row Mem, apply func(...Op), counts reg.VecVirtual)
	// addCounts adds the weight times the counts to the fields. Fields of 8 bits first add
	// second to the counts, so that none is negative.
	addCounts(counts reg.VecVirtual)
}

// narrow is lanes of 16 bits, which can do some of their work in bytes.
type narrow interface {
	lanes
	counter
	// bytes returns fields of 8 bits. If tabled holds, their noise is what limits returned.
	bytes(tabled bool) counter
	// limits returns a byte for each replica's threshold, which stops at 127.
	limits(noise Mem) reg.VecVirtual
	// limitSize is how far the bytes of limits move if the noise moves by an entry, while all
	// replicas have one temperature.
	limitSize() int
}

// walker is the scalar part of a sweep, which follows a kernel.Program.
type walker struct {
	hasher
	form
	// number is the size of a linear cost or a coupling in the code, in bytes.
	number             int
	code, rows, row    reg.Register
	end, first, second reg.GPVirtual
}

// A run's header has these words, and ends where its code begins.
const (
	countAt = 4*iota - 20
	firstAt
	secondAt
	weightAt
	flushAt
)

func sweep(f form, isa string, v lanes) {
	TEXT(fmt.Sprint("sweep", map[bool]string{false: "Bytes", true: "Bits"}[f.packed], f.size, isa), 0, "func(code *uint32, rows, first *byte, noise *uint16, key uint64, thresholds *byte, change *int64)")
	Doc("A sweepFunc.")
	Pragma("noescape")
	w := &walker{hasher: newHasher(), form: f, number: pick(f.size, 4, 4, 8), row: Load(Param("first"), GP64()), end: GP64(), first: GP64(), second: GP64()}
	w.code, w.rows = Load(Param("code"), GP64()), Load(Param("rows"), GP64())
	v.setUp(Mem{Base: Load(Param("thresholds"), GP64())})
	code, flush, tabled := Mem{Base: w.code}, AllocLocal(4), AllocLocal(4)
	MOVL(U32(0), tabled)

	Label("run")
	ADDQ(U8(-countAt), w.code)
	MOVL(code.Offset(countAt), w.end.As32())
	TESTL(w.end.As32(), w.end.As32())
	JZ(LabelRef("done"))
	IMUL3Q(U8(f.rowSize()), w.end, w.end)
	ADDQ(w.row, w.end)
	MOVL(code.Offset(firstAt), w.first.As32())
	MOVL(code.Offset(flushAt), w.second.As32())
	MOVL(w.second.As32(), flush)
	if n, ok := v.(*narrowAVX2); ok && !f.packed {
		w.twos(n)
	}
	if n, ok := v.(narrow); ok {
		TESTB(U8(abi.InBytes), code.Offset(weightAt+1))
		JZ(LabelRef("words"))
		w.small(n, tabled)
		w.either("words", n, w.window)
	} else {
		w.weighted("weighted", v, w.window)
	}
	Label("finish")
	CMPL(flush, U8(0))
	JE(LabelRef("run"))
	v.flush(Mem{Base: Load(Param("change"), GP64())})
	JMP(LabelRef("run"))
	Label("done")
	VZEROUPPER()
	RET()
}

// small emits the runs whose fields fit in bytes. The first that may look its thresholds
// up makes their table.
func (w *walker) small(n narrow, tabled Mem) {
	size := n.limitSize()
	entries := 1<<abi.TableBits + 32/size
	table := AllocLocal(entries * size)
	CMPL(tabled, U8(0))
	JNE(LabelRef("tabled"))
	may := GP32()
	MOVL(Mem{Base: w.code, Disp: weightAt}, may)
	TESTL(may, Mem{Base: Load(Param("thresholds"), GP64()), Disp: abi.TabledAt})
	JZ(LabelRef("untabled"))
	MOVL(U32(1), tabled)
	at := GP64()
	XORL(at.As32(), at.As32())
	Label("table")
	VMOVDQU(n.limits(Mem{Base: w.noise, Index: at, Scale: 2}), table.Idx(at, uint8(size)))
	ADDQ(U8(32/size), at)
	CMPQ(at, U32(entries))
	JB(LabelRef("table"))
	w.either("tabled", n.bytes(true), func() Mem { return table.Idx(w.index(), uint8(size)) })
	w.either("untabled", n.bytes(false), w.window)
}

// twos emits the runs whose neighbours come two at a time.
func (w *walker) twos(v *narrowAVX2) {
	code := Mem{Base: w.code}
	TESTB(U8(abi.InTwos), code.Offset(weightAt+1))
	JZ(LabelRef("singly"))
	scale := weightOf(code.Offset(weightAt), YMM())
	w.variables("twos", v, func() {
		sums := [2]reg.VecVirtual{zeroYMM(), zeroYMM()}
		w.list("twosList", w.first, 6, func(k int) {
			if at := 4 + 6*k; k%2 == 0 {
				addTwo(w.neighbour(at), w.neighbour(at+4), code.Offset(at+8), sums)
			}
		})
		ADDQ(U8(4), w.code)
		v.addSums(sums, scale)
	}, w.window)
	Label("singly")
}

// either emits the runs whose neighbours are counted, and those whose neighbours are weighted.
func (w *walker) either(label string, c counter, noise func() Mem) {
	code := Mem{Base: w.code}
	Label(label)
	CMPB(code.Offset(weightAt), U8(0))
	JE(LabelRef(label + "Weighted"))
	MOVL(code.Offset(secondAt), w.second.As32())
	c.weigh(code.Offset(weightAt), code.Offset(secondAt))
	w.variables(label+"Counted", c, func() { w.countNeighbours(label, c) }, noise)
	w.weighted(label+"Weighted", c, noise)
}

// variables emits the loop over the variables of a run.
func (w *walker) variables(label string, f fields, neighbours func(), noise func() Mem) {
	align()
	Label(label)
	f.start(Mem{Base: w.code})
	neighbours()
	f.decide(Mem{Base: w.row}, noise())
	ADDQ(U8(w.rowSize()), w.row)
	CMPQ(w.row, w.end)
	JNE(LabelRef(label))
	JMP(LabelRef("finish"))
}

// weighted emits the runs whose neighbours each have a coupling.
func (w *walker) weighted(label string, f fields, noise func() Mem) {
	// Up to unrolled neighbours have no loop of their own. Beside the widest adds it costs nothing.
	entry, unrolled := 4+w.number, pick(w.size, 8, 8, 0)
	add := func(k int) { f.add(w.neighbour(w.number+entry*k), Mem{Base: w.code, Disp: entry * (k + 1)}) }
	Label(label)
	for n := 2; n <= unrolled; n += 2 {
		CMPL(w.first.As32(), U8(n))
		JE(LabelRef(fmt.Sprint(label, n)))
	}
	w.variables(label+"Any", f, func() {
		w.list(label+"List", w.first, entry, add)
		ADDQ(U8(w.number), w.code)
	}, noise)
	for n := 2; n <= unrolled; n += 2 {
		w.variables(fmt.Sprint(label, n), f, func() {
			for k := range n {
				add(k)
			}
			ADDQ(U8(w.number+entry*n), w.code)
		}, noise)
	}
}

// neighbour returns the row whose offset is at the given place in the code.
func (w *walker) neighbour(at int) Mem {
	offset := GP64()
	MOVL(Mem{Base: w.code, Disp: at}, offset.As32())
	return Mem{Base: w.rows, Index: offset, Scale: 1}
}

// list emits a loop that takes an even number of entries of size bytes from the code,
// four at a time. It numbers them from the code's pointer.
func (w *walker) list(label string, n reg.GPVirtual, size int, entry func(k int)) {
	take := func(count int) {
		for k := range count {
			entry(k)
		}
		ADDQ(U8(count*size), w.code)
	}
	left := GP32()
	TESTL(U32(2), n.As32())
	JZ(LabelRef(label + "Fours"))
	take(2)
	Label(label + "Fours")
	MOVL(n.As32(), left)
	SHRL(U8(2), left)
	JZ(LabelRef(label + "End"))
	Label(label)
	take(4)
	DECL(left)
	JNZ(LabelRef(label))
	Label(label + "End")
}

func (w *walker) countNeighbours(label string, c counter) {
	// Two sums halve the chain of dependent adds.
	sums := [2]reg.VecVirtual{zeroYMM(), zeroYMM()}
	w.list(label+"Plus", w.first, 4, func(k int) { c.count(w.neighbour(4+4*k), VPADDB, sums[k%2]) })
	// Most problems that are counted have couplings of one sign.
	TESTL(w.second.As32(), w.second.As32())
	JZ(LabelRef(label + "MinusEnd"))
	w.list(label+"Minus", w.second, 4, func(k int) { c.count(w.neighbour(4+4*k), VPSUBB, sums[k%2]) })
	ADDQ(U8(4), w.code)
	VPADDB(sums[0], sums[1], sums[0])
	c.addCounts(sums[0])
}

// weightOf returns a run's weight in each lane of 16 bits of x.
func weightOf(weight Mem, x reg.VecVirtual) reg.VecVirtual {
	VPBROADCASTB(weight, x)
	VPSRLW(U8(8), x, x)
	return x
}

// product multiplies counts for fields of 8 bits. No product exceeds its byte.
type product struct{ weight, second reg.VecVirtual }

func (p *product) weigh(weight, second Mem) {
	p.weight, p.second = weightOf(weight, YMM()), YMM()
	VPBROADCASTB(second, p.second)
}

func (p *product) multiply(counts reg.VecVirtual) {
	VPADDB(p.second, counts, counts)
	VPMULLW(p.weight, counts, counts)
}

// align starts a loop on a cache line, or its speed would vary by a tenth with where
// the linker happens to put the function.
func align() { Instruction(&ir.Instruction{Opcode: "PCALIGN", Operands: []Op{U8(64)}}) }
