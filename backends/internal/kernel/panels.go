package kernel

import (
	"encoding/binary"
	"math"
	"math/bits"
	"unsafe"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/simd"
)

// Panels is a dense binary model laid out for sweeping a block of variables at a time,
// whose fields stay in registers. A flip changes only those at once. The other blocks
// catch up with all flips when their turn comes, so a sweep loads and stores each field
// once, and a band's replicas read the same couplings one after another.
//
// A block's panel is a row of zeros and then its couplings to each variable, a cache line
// or two apiece. Entries that are half as wide as a field are divided by scale, and
// each two registers' worth alternate, which one multiplication undoes.
type Panels struct {
	m    *walk.Model
	wide bool
	// There are count panels, each of rows of rowSize bytes for size variables.
	count, size, rowSize int
	// An entry has this many bits.
	entry   int
	entries []byte
	scale   uint32
	// empty is the blocks of a state with nothing set.
	empty   []block
	visit   visitFunc
	windows func(out *windows, noise *uint16, key uint64, n int)
}

// blockBytes of fields are four registers, and leave as many for their thresholds.
const blockBytes = 128

// HasPanels reports whether the model and the instruction set have Panels for
// temperatures up to hottest.
func HasPanels(m *walk.Model, hottest walk.Temp, isa simd.ISA) bool {
	return m.Move == walk.Flips && m.IsDense() && m.U == nil && width(m, hottest) <= 32 &&
		vectorCode[isa] != nil && vectorCode[isa].visits != nil
}

// NewPanels chooses the layout, which Fill then allocates. HasPanels must hold.
func NewPanels(m *walk.Model, hottest walk.Temp, isa simd.ISA) *Panels {
	field := width(m, hottest)
	p := &Panels{m: m, wide: field == 32, size: 8 * blockBytes / field, windows: vectorCode[isa].windows}
	switch {
	case m.Dense8 != nil:
		p.entry, p.scale = narrowest(m, m.Dense8, field)
	case m.Dense16 != nil:
		p.entry, p.scale = narrowest(m, m.Dense16, field)
	default:
		p.entry, p.scale = narrowest(m, m.Dense32, field)
	}
	p.count, p.rowSize, p.visit = (m.N+p.size-1)/p.size, p.size*p.entry/8, vectorCode[isa].visits[[2]int{p.entry, field}]
	return p
}

// narrowest returns the fewest bits that serve as entries, once they are divided by a
// power of two. Couplings are often twice or four times a file's weights.
func narrowest[W int8 | int16 | int32](m *walk.Model, rows []W, field int) (entry int, scale uint32) {
	var sizes uint32
	for i := range m.N {
		for _, w := range rows[i*m.Stride:][i:m.N] {
			// A sign is too random to branch on.
			sign := int32(w) >> 31
			sizes |= uint32(int32(w) ^ sign - sign)
		}
		scale = min(sizes&-sizes, 1<<(field/2-2))
		switch {
		case sizes == scale && field == 16:
			entry = 2
		case int(unsafe.Sizeof(rows[0]))*8 <= field/2:
			return field / 2, 1
		case sizes/max(scale, 1) >= 1<<(field/2-1):
			return field, 1
		default:
			entry = field / 2
		}
	}
	return entry, scale
}

func (p *Panels) panelSize() int { return (p.m.N + 1) * p.rowSize }

// Footprint estimates the bytes that the panels and some replicas take.
func (p *Panels) Footprint(replicas int) float64 {
	return float64(p.count)*float64(p.panelSize()) + float64(replicas)*float64(26*p.m.N+2048)
}

// Fill copies the model into the panels.
func (p *Panels) Fill(c crew.Crew) {
	m := p.m
	p.entries, p.empty = walk.Aligned[byte](p.count*p.panelSize()), make([]block, p.count)
	switch {
	case m.Dense8 != nil:
		fillFrom(c, p, m.Dense8)
	case m.Dense16 != nil:
		fillFrom(c, p, m.Dense16)
	default:
		fillFrom(c, p, m.Dense32)
	}
	for i := range p.count * p.size {
		// No threshold reaches the field of a variable that only fills up the last block.
		b, field := &p.empty[i/p.size], int32(math.MaxInt16)
		if p.wide {
			field = math.MaxInt32
		}
		if i < m.N {
			field = int32(m.Linear[i])
		}
		b.fields.set(p.wide, i%p.size, field)
		b.signs.set(p.wide, i%p.size, 1)
	}
}

func fillFrom[W Integer](c crew.Crew, p *Panels, rows []W) {
	const leastEntries = 1 << 16
	pack := map[int]func(row []byte, source []W, shift int){2: packCrumbs[W], 8: pack[int8, W], 16: pack[int16, W], 32: pack[int32, W]}[p.entry]
	n, stride, shift := p.m.N, p.m.Stride, bits.TrailingZeros32(p.scale)
	c.Ranges(n+1, 1+leastEntries/n, func(from, to int) {
		// Row 0 keeps these zeros, and so do the ends of the others.
		whole := make([]W, p.count*p.size)
		for j := from; j < to; j++ {
			if j > 0 {
				copy(whole, rows[(j-1)*stride:][:stride])
			}
			for k := range p.count {
				pack(p.entries[k*p.panelSize()+j*p.rowSize:][:p.rowSize], whole[k*p.size:][:p.size], shift)
			}
		}
	})
}

func pack[E, W Integer](row []byte, source []W, shift int) {
	out := unsafe.Slice((*E)(unsafe.Pointer(&row[0])), len(source))
	if len(row) == blockBytes {
		for k, w := range source {
			out[k] = E(w)
		}
		return
	}
	for size := len(source) / 4; len(source) > 0; out, source = out[2*size:], source[2*size:] {
		for k, odd := range source[size:][:size] {
			out[2*k], out[2*k+1] = E(source[k]>>(shift&31)), E(odd>>(shift&31))
		}
	}
}

// packCrumbs gives word k the entries k, k+8, k+16 and so on, each raised by one.
func packCrumbs[W Integer](row []byte, source []W, shift int) {
	for k := range 8 {
		s := source[k:][:57]
		sum := int32(s[0]) + int32(s[8])<<2 + int32(s[16])<<4 + int32(s[24])<<6 + int32(s[32])<<8 + int32(s[40])<<10 + int32(s[48])<<12 + int32(s[56])<<14
		binary.LittleEndian.PutUint16(row[2*k:], uint16(sum>>(shift&31)+0x5555))
	}
}
