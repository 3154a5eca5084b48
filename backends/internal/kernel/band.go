package kernel

import (
	"math/bits"
	"unsafe"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/memory"
)

// Band is replicas that are swept together.
type Band interface {
	// Load gives a state to each replica whose bit is set in mask.
	Load(c crew.Crew, mask uint32, state []int32)
	// Read copies out the state of a replica.
	Read(c crew.Crew, replica int, state []int32)
	// Copy gives each replica r the state of replica from[r], which keeps its own.
	Copy(c crew.Crew, from []uint8)
	// Sweep runs one sweep and adds its changes to the replicas' energies.
	Sweep(c crew.Crew, key uint64, temps *[walk.Lanes]walk.Temp, energy []int64)
}

// thresholds is what a sweep reads for each replica. The generators know its layout.
type thresholds struct {
	// A threshold is noise·mul >> down. Narrow lanes take the high half of a
	// product twice instead.
	mul16, scale16 [walk.Lanes]uint16
	mul, down      [walk.Lanes]uint32
	// The widest lanes shift the product up by 32 bits first.
	mul64, down64 [walk.Lanes]uint64
	// tabled is mayTable if all replicas have one temperature, and otherwise 0.
	tabled uint64
}

// set fills in what lanes of the given width read.
func (s *thresholds) set(temps *[walk.Lanes]walk.Temp, width int) {
	var odd uint64
	for r := range temps {
		t := &temps[r]
		odd |= t.Mul ^ temps[0].Mul | t.Down ^ temps[0].Down
		if width == 64 {
			up := uint64(bits.Len64(t.Mul >> 16))
			s.mul16[r], s.mul64[r], s.down64[r] = uint16(t.Mul>>up), t.Mul>>up, 32+t.Down-up
			continue
		}
		s.mul16[r], s.scale16[r] = uint16(t.Mul), uint16(uint64(1<<32)>>(t.Down&63))
		s.mul[r], s.down[r] = uint32(t.Mul), uint32(t.Down)
	}
	s.tabled = mayTable * (1 - min(odd, 1))
}

// rowBand is 32 replicas that a Program sweeps together.
type rowBand struct {
	p    *Program
	rows []byte
	// steps sweep the segments of each of the program's.
	steps []func(segment int, _ crew.Crew)
	now   *sweep
	// changes sums, for ever, the changes of energy that the k-th segment of any step
	// accepted. Only one thread writes each, and counted holds their sum so far.
	changes [][walk.Lanes]int64
	counted *[walk.Lanes]int64
}

// sweep is all that threads need to be told of one.
type sweep struct {
	thresholds
	key uint64
	_   [48]byte
}

// grain is the fewest rows that are worth a thread's turn.
const grain = 1 << 13

// NewBand returns replicas with every variable clear.
func (p *Program) NewBand() Band {
	b := &rowBand{p: p, rows: memory.Aligned[byte]((p.n + 1) * p.rowSize), now: new(sweep), counted: new([walk.Lanes]int64)}
	most := 0
	for _, step := range p.steps {
		most = max(most, len(step))
		b.steps = append(b.steps, func(k int, _ crew.Crew) {
			s := &step[k]
			if len(s.foreign) > 0 && p.claim != nil {
				p.claim(b.rows[s.from*p.rowSize : s.to*p.rowSize])
			}
			s.fetch(b.rows)
			p.sweep(&s.code[0], &b.rows[0], &b.rows[s.from*p.rowSize], &walk.Exponential[0],
				b.now.key+uint64(s.from)*walk.Golden, (*byte)(unsafe.Pointer(b.now)), &b.changes[k][0])
		})
	}
	b.changes = make([][walk.Lanes]int64, most)
	return b
}

// eachRange shares out the rows, with the values of a state for them if there is one.
func (b *rowBand) eachRange(c crew.Crew, state []int32, do func(rows []byte, state []int32)) {
	c.Ranges(b.p.n, grain, func(from, to int) {
		do(b.rows[from*b.p.rowSize:to*b.p.rowSize], state[min(from, len(state)):min(to, len(state))])
	})
}

func (b *rowBand) Load(c crew.Crew, mask uint32, state []int32) {
	var chosen uint32
	for r, at := range b.p.place {
		chosen |= mask >> r & 1 << at
	}
	b.eachRange(c, state, func(rows []byte, state []int32) { b.p.load(rows, chosen, state) })
}

func (b *rowBand) Read(c crew.Crew, replica int, state []int32) {
	at := b.p.place[replica]
	if c.Parts(b.p.n, grain) == 1 {
		// This follows many a sweep, where a closure's allocation would show.
		b.p.read(b.rows, at, state)
		return
	}
	b.eachRange(c, state, func(rows []byte, state []int32) { b.p.read(rows, at, state) })
}

func (b *rowBand) Copy(c crew.Crew, from []uint8) {
	// sources gives, for each place in a row, the place that it is copied from.
	var sources [walk.Lanes]uint8
	for r, to := range b.p.place {
		if sources[to] = to; r < len(from) {
			sources[to] = b.p.place[from[r]]
		}
	}
	shuffle := b.p.shuffler(&sources)
	b.eachRange(c, nil, func(rows []byte, _ []int32) { shuffle(rows) })
}

func (b *rowBand) Sweep(c crew.Crew, key uint64, temps *[walk.Lanes]walk.Temp, energy []int64) {
	b.now.key = key
	b.now.set(temps, b.p.width)
	for k, step := range b.steps {
		c.Each(len(b.p.steps[k]), step)
	}
	var total [walk.Lanes]int64
	for k := range b.changes {
		for r, change := range &b.changes[k] {
			total[r] += change
		}
	}
	for r := range energy {
		energy[r] += total[r] - b.counted[r]
	}
	*b.counted = total
}

// Footprint estimates the bytes that one band takes.
func (p *Program) Footprint() float64 { return float64(p.n*p.rowSize + 2048) }
