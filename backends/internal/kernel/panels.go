package kernel

import (
	"encoding/binary"
	"math"
	"math/bits"
	"unsafe"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/simd"
)

// Panels is a dense binary model laid out for sweeping a block of variables at a time,
// whose fields stay in registers. A flip changes only those at once. The other blocks
// catch up with all flips when their turn comes, so a sweep loads and stores each field
// once, and a band's replicas read the same couplings one after another.
//
// A block's panel is a row of zeros and then its couplings to each variable. Entries are
// divided by scale and take as few bits as they can: see pack and packCrumbs.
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

const (
	// blockBytes of fields are four registers, and leave as many for their thresholds.
	blockBytes = 128
	// Panels are read in scattered lines, which only a cache gives quickly. Beyond so many
	// bytes for each replica that shares the reading, whole rows are quicker.
	panelBytes = 9 << 18
)

// NewPanels returns the panels for temperatures up to hottest, and for threads that sweep
// some replicas each. It returns nil if the model or the instruction set have none, or if
// they would not pay.
func NewPanels(c crew.Crew, m *walk.Model, hottest walk.Temp, isa simd.ISA, replicas int) *Panels {
	vectors, field, room := vectorCode[isa], width(m, hottest), replicas*panelBytes
	if vectors == nil || vectors.visits == nil || m.Move != walk.Flips || !m.IsDense() || m.U != nil || field > 32 || m.Entries()/4 > room {
		return nil
	}
	p := &Panels{m: m, wide: field == 32, size: 8 * blockBytes / field, windows: vectors.windows}
	switch {
	case m.Dense8 != nil:
		p.entry, p.scale = narrowest(m, m.Dense8, field)
	case m.Dense16 != nil:
		p.entry, p.scale = narrowest(m, m.Dense16, field)
	default:
		p.entry, p.scale = narrowest(m, m.Dense32, field)
	}
	p.count, p.rowSize, p.visit = (m.N+p.size-1)/p.size, p.size*p.entry/8, vectors.visits[[2]int{p.entry, field}]
	if p.count*p.panelSize() > room {
		return nil
	}
	p.fill(c)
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

// Footprint estimates the bytes that one replica takes.
func (p *Panels) Footprint() float64 { return float64(26*p.m.N + 2048) }

func (p *Panels) fill(c crew.Crew) {
	m := p.m
	p.entries, p.empty = memory.Aligned[byte](p.count*p.panelSize()), make([]block, p.count)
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

// pack writes a row. If entries are half as wide as fields, those of each two registers
// alternate, so that one multiplication picks and widens either.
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

// packCrumbs writes a row of -1, 0 and 1, each raised by one to fit in two bits. The k-th 16
// bits hold entries k, k+8, k+16 and so on.
func packCrumbs[W Integer](row []byte, source []W, shift int) {
	for k := range 8 {
		s := source[k:][:57]
		sum := int32(s[0]) + int32(s[8])<<2 + int32(s[16])<<4 + int32(s[24])<<6 + int32(s[32])<<8 + int32(s[40])<<10 + int32(s[48])<<12 + int32(s[56])<<14
		binary.LittleEndian.PutUint16(row[2*k:], uint16(sum>>(shift&31)+0x5555))
	}
}
