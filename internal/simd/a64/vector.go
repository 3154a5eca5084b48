package a64

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"strings"
)

// V is a vector register. The methods that take them put the destination first, as
// ARM's manuals do.
type V uint32

// Size is that of a lane, in bits.
type Size int

// Lanes returns how many a register has.
func (s Size) Lanes() int { return 128 / int(s) }

func (s Size) log() uint32 { return uint32(bits.TrailingZeros(uint(s / 8))) }

func (s Size) letter() string { return "bhsd"[s.log():][:1] }

// Go returns v in Go's syntax, such as V3.H8.
func (v V) Go(s Size) string {
	return fmt.Sprintf("V%d.%s%d", v, strings.ToUpper(s.letter()), s.Lanes())
}

// List returns some registers from v on, as the loads of several take them.
func (v V) List(count int) string {
	var list []string
	for k := range V(count) {
		list = append(list, (v + k).Go(8))
	}
	return "[" + strings.Join(list, ", ") + "]"
}

func (v V) arm(s Size) string { return fmt.Sprintf("v%d.%d%s", v, s.Lanes(), s.letter()) }

// opcodes holds the instructions that Go's assembler lacks.
var opcodes = map[string]uint32{
	"cmge": 0x4E203C00, "mla": 0x4E209400, "ushl": 0x6E204400, "smax": 0x4E206400, "smin": 0x4E206C00,
	"umull": 0x2E20C000, "umlal": 0x2E208000, "umlsl": 0x2E20A000, "smlal": 0x0E208000,
	"saddw": 0x0E201000, "ssubw": 0x0E203000, "uaddw": 0x2E201000,
}

// word emits an encoded instruction. `make test-arm` has GNU as check it against its comment.
func (f *File) word(opcode uint32, d, n, m V, name string, operands ...string) {
	f.Op("WORD $0x%08x // %s %s", opcode|uint32(m<<16|n<<5|d), name, strings.Join(operands, ", "))
}

// Vec emits an instruction whose three registers have lanes of one size.
func (f *File) Vec(name string, s Size, d, n, m V) {
	if opcode, ok := opcodes[name]; ok {
		f.word(opcode|s.log()<<22, d, n, m, name, d.arm(s), n.arm(s), m.arm(s))
		return
	}
	f.Op("V%s %s, %s, %s", strings.ToUpper(name), m.Go(s), n.Go(s), d.Go(s))
}

// Widen emits an instruction that reads half 0 or 1 of m, in lanes of size s, and
// writes lanes of twice that. If its name ends in w, n is like d, and otherwise like m.
func (f *File) Widen(name string, s Size, half int, d, n, m V) {
	narrow := func(v V) string { return fmt.Sprintf("v%d.%d%s", v, s.Lanes()/2<<half, s.letter()) }
	first := narrow(n)
	if strings.HasSuffix(name, "w") {
		first = n.arm(2 * s)
	}
	f.word(opcodes[name]|uint32(half)<<30|s.log()<<22, d, n, m, name+"2"[:half], d.arm(2*s), first, narrow(m))
}

// Shift emits a shift of each byte by a constant.
func (f *File) Shift(name string, d, n V, by int) {
	f.Op("V%s $%d, %s, %s", strings.ToUpper(name), by, n.Go(8), d.Go(8))
}

// LookUp sets each byte of d to the byte of table that the same byte of index names.
func (f *File) LookUp(d, table, index V) {
	f.Op("VTBL %s, [%s], %s", index.Go(8), table.Go(8), d.Go(8))
}

// Quotient emits n = float32(n) / float32(m) for lanes of int32. It overwrites m.
func (f *File) Quotient(n, m V) {
	for _, v := range []V{n, m} {
		f.word(0x4E21D800, v, v, 0, "scvtf", v.arm(32), v.arm(32))
	}
	f.word(0x6E20FC00, n, n, m, "fdiv", n.arm(32), n.arm(32), m.arm(32))
}

// Move copies a register.
func (f *File) Move(d, n V) { f.Op("VMOV %s, %s", n.Go(8), d.Go(8)) }

// Fill sets every byte of a register.
func (f *File) Fill(d V, value byte) { f.Op("VMOVI $%d, %s", value, d.Go(8)) }

// Constant sets each lane of a register.
func (f *File) Constant(s Size, d V, value func(lane int) uint64) {
	var all []byte
	for lane := range s.Lanes() {
		all = append(all, binary.LittleEndian.AppendUint64(nil, value(lane))[:s/8]...)
	}
	f.Op("VMOVQ $%#016x, $%#016x, V%d", binary.LittleEndian.Uint64(all), binary.LittleEndian.Uint64(all[8:]), d)
}

// Load fills an even count of registers from first on, from memory at base+offset.
func (f *File) Load(first V, count int, base string, offset int) {
	for k := 0; k < count; k += 2 {
		f.Op("FLDPQ %d(%s), (F%d, F%d)", offset+16*k, base, first+V(k), first+V(k+1))
	}
}

// Store is the reverse of Load.
func (f *File) Store(first V, count int, base string, offset int) {
	for k := 0; k < count; k += 2 {
		f.Op("FSTPQ (F%d, F%d), %d(%s)", first+V(k), first+V(k+1), offset+16*k, base)
	}
}
