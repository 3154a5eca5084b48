package kernel

import (
	"encoding/binary"
	"unsafe"

	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// registers is what a sweep reads and writes for each replica. The generator
// knows its layout.
type registers struct {
	// A threshold is noise·mul >> down. Narrow lanes take the high half of a
	// product twice instead.
	mul16, scale16 [walk.Lanes]uint16
	mul, down      [walk.Lanes]uint32
	// change sums the accepted changes of energy.
	change [walk.Lanes]int64
}

// Ladder is 32 replicas that a Program sweeps together.
type Ladder struct {
	p     *Program
	rows  []byte
	lanes *registers
}

// NewLadder returns replicas with every variable clear.
func (p *Program) NewLadder() *Ladder {
	return &Ladder{p: p, rows: walk.Aligned[byte]((p.n + 1) * p.rowSize), lanes: new(registers)}
}

// Load gives a state to each replica whose bit is set in mask.
func (l *Ladder) Load(mask uint32, state []int32) {
	if l.p.rowSize == packedRow {
		l.loadBits(mask, state)
		return
	}
	var chosen [walk.Lanes / 8]uint64
	for r, at := range l.p.place {
		chosen[at/8] |= uint64(mask>>r&1) << (at % 8 * 8)
	}
	for i, x := range state {
		row := l.rows[i*walk.Lanes:][:walk.Lanes]
		for k, bits := range chosen {
			binary.LittleEndian.PutUint64(row[8*k:], binary.LittleEndian.Uint64(row[8*k:])&^bits|bits*uint64(x))
		}
	}
}

// Read copies out the state of a replica.
func (l *Ladder) Read(replica int, state []int32) {
	if l.p.rowSize == packedRow {
		l.readBits(replica, state)
		return
	}
	rows := l.rows[l.p.place[replica]:]
	for i := range state {
		state[i] = int32(rows[i*walk.Lanes])
	}
}

// Copy gives each replica r the state of replica from[r].
func (l *Ladder) Copy(from []uint8) {
	// sources gives, for each place in a row, the place that it is copied from.
	var sources [walk.Lanes]uint8
	for r, to := range l.p.place {
		if sources[to] = to; r < len(from) {
			sources[to] = l.p.place[from[r]]
		}
	}
	if l.p.rowSize == packedRow {
		l.copyBits(&sources)
		return
	}
	// A byte shuffle reaches only within its half of a row, so one takes from the
	// same half and one from the other. The top bit gives zero.
	var shuffles [2][walk.Lanes]uint8
	for to, source := range sources {
		crosses := (source ^ uint8(to)) >> 4
		shuffles[crosses][to], shuffles[1-crosses][to] = source&15, 0x80
	}
	shuffleRows(l.rows, &shuffles)
}

// Sweep runs one sweep and adds its changes to the energies, of which there may
// be fewer than lanes.
func (l *Ladder) Sweep(key uint64, temps *[walk.Lanes]walk.Temp, energy []int64) {
	lanes := l.lanes
	for r := range temps {
		t := &temps[r]
		lanes.mul16[r], lanes.scale16[r] = uint16(t.Mul), uint16(uint64(1<<32)>>(t.Down&63))
		lanes.mul[r], lanes.down[r] = uint32(t.Mul), uint32(t.Down)
	}
	clear(lanes.change[:])
	l.p.sweep(&l.p.code[0], &l.rows[0], &walk.Exponential[0], key, (*byte)(unsafe.Pointer(lanes)))
	for r := range energy {
		energy[r] += lanes.change[r]
	}
}

// Footprint estimates the bytes that one ladder takes.
func (p *Program) Footprint() float64 { return float64(p.n*p.rowSize + 1024) }
