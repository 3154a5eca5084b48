package kernel

import (
	"encoding/binary"
	"unsafe"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/memory"
)

// block is a replica's part of a panel's variables. The generators know its layout.
type block struct {
	// A sign is 1 for a clear variable, and -1 for a set one.
	fields, signs lanes
	// seen is how much of each side of the trail the fields include.
	seen [2]int
	_    [48]byte
}

// lanes holds numbers of 32 bits if they are wide, and otherwise of 16.
type lanes [blockBytes]byte

func (l *lanes) set(wide bool, k int, v int32) {
	if wide {
		binary.LittleEndian.PutUint32(l[4*k:], uint32(v))
	} else {
		binary.LittleEndian.PutUint16(l[2*k:], uint16(v))
	}
}

// trail is a replica of a model in Panels. The generators know its layout.
type trail struct {
	// sides lists the variables that were set and those that were cleared, by the byte
	// offsets of their rows in a panel. trailStep zeros lie beyond the end of each.
	sides [2][]uint32
	// change is that of the energy in this sweep.
	change           int64
	mul, down, scale uint32
	blocks           []block
	// Replicas on different threads must not share a cache line.
	_ [96]byte
}

// Up to trailStep rows are taken from a trail at a time.
const trailStep = 8

// windows holds a block's noise for each of some replicas.
type windows = [8][blockBytes / 2]uint16

// trailBand is a band of replicas that are swept through Panels.
type trailBand struct {
	p      *Panels
	trails []trail
	// noise has room for each thread that can share the replicas.
	noise []windows
	key   uint64
	parts int
	sweep func(part int, _ crew.Crew)
}

// NewBand returns replicas, each of which must be loaded before any other use.
func (p *Panels) NewBand(replicas, threads int) Band {
	b := &trailBand{p: p, trails: make([]trail, replicas), noise: make([]windows, threads)}
	b.sweep = b.sweepPart
	for r := range b.trails {
		t := &b.trails[r]
		t.scale, t.blocks = p.scale, make([]block, p.count)
		for side := range t.sides {
			// A side holds the flips of two sweeps at most.
			t.sides[side] = memory.Aligned[uint32](2*p.m.N + trailStep)
		}
	}
	return b
}

// Load leaves the fields to the next sweep.
func (b *trailBand) Load(_ crew.Crew, mask uint32, state []int32) {
	p := b.p
	for r := range b.trails {
		if mask>>r&1 == 0 {
			continue
		}
		t := &b.trails[r]
		copy(t.blocks, p.empty)
		set, count := t.sides[0][:len(state)], 0
		for k := range t.blocks {
			for at, x := range state[k*p.size : min((k+1)*p.size, len(state))] {
				t.blocks[k].signs.set(p.wide, at, 1-2*x)
				set[count] = uint32((1 + k*p.size + at) * p.rowSize)
				count += int(x)
			}
		}
		t.keep(0, set[:count])
		t.keep(1, nil)
	}
}

// keep makes some rows the whole of a side.
func (t *trail) keep(side int, rows []uint32) {
	t.sides[side] = append(t.sides[side][:0], rows...)
	clear(t.sides[side][len(rows):][:trailStep])
}

func (b *trailBand) Read(_ crew.Crew, replica int, state []int32) {
	size := b.p.size
	step := blockBytes / size
	for k := range b.trails[replica].blocks {
		signs, part := &b.trails[replica].blocks[k].signs, state[k*size:min((k+1)*size, len(state))]
		for at := range part {
			part[at] = int32(signs[at*step] >> 7)
		}
	}
}

func (b *trailBand) Copy(_ crew.Crew, from []uint8) {
	for r, source := range from {
		if t, s := &b.trails[r], &b.trails[source]; t != s {
			copy(t.blocks, s.blocks)
			for side, rows := range s.sides {
				t.keep(side, rows)
			}
		}
	}
}

func (b *trailBand) Sweep(c crew.Crew, key uint64, temps *[walk.Lanes]walk.Temp, energy []int64) {
	for r := range b.trails {
		t := &b.trails[r]
		t.change, t.mul, t.down = 0, uint32(temps[r].Mul), uint32(temps[r].Down)
		if !b.p.wide {
			// Narrow lanes take the high half of a product.
			t.down -= 16
		}
	}
	b.key, b.parts = key, min(c.Size(), len(b.noise))
	c.Each(b.parts, b.sweep)
	for r := range b.trails {
		energy[r] += b.trails[r].change
	}
}

func (b *trailBand) sweepPart(part int, _ crew.Crew) {
	p, noise := b.p, &b.noise[part]
	from, to := crew.Part(len(b.trails), b.parts, part)
	share := p.panelSize() / max(to-from, 1)
	for k := range p.count {
		first, next := k*p.size, (k+1)%p.count*p.panelSize()
		for r := from; r < to; r++ {
			t, within := &b.trails[r], r%len(noise)
			if r == from || within == 0 {
				p.windows(noise, &walk.Exponential[r-within], b.key+uint64(first)*walk.Golden, p.size)
			}
			p.visit(&t.blocks[k].fields[0], (*byte)(unsafe.Pointer(t)), &p.entries[k*p.panelSize()], &p.entries[next+(r-from)*share], 1+first, &noise[within][0])
		}
	}
	for r := from; r < to; r++ {
		b.trails[r].trim()
	}
}

// trim drops the rows that all blocks have seen.
func (t *trail) trim() {
	old := t.blocks[0].seen
	for side, seen := range old {
		t.keep(side, t.sides[side][seen:])
	}
	for k := range t.blocks {
		seen := &t.blocks[k].seen
		seen[0], seen[1] = seen[0]-old[0], seen[1]-old[1]
	}
}
