package graph

import (
	"context"
	"encoding/binary"
	"math/bits"

	"github.com/lehr-solver/lehr/internal/simd"
)

//go:generate go run -C internal/asm . -out ../../kernel_amd64.s -stubs ../../kernel_amd64.go -pkg graph

const (
	// panelWidth makes a panel of some thousand rows fit in the L2 cache.
	panelWidth = 256
	// maxRun nibbles have at most 255 bits.
	maxRun = 63
)

// bitsets holds the neighbourhoods twice, four bits at a time, for counting the
// neighbours that one vertex shares with panelWidth others.
//
// For a fixed nibble a, popcount(a & b) is a table of 16 bytes, which one
// shuffle looks up for a whole vector of b. With the vertices across the lanes
// there is no horizontal sum, and the nibbles a that are zero are skipped.
type bitsets struct {
	// panels[p*nibbles+k][j] is nibble k of vertex p*panelWidth+j.
	panels  [][panelWidth]byte
	nibbles int
	degrees [][panelWidth]int32
	// codes[v] lists the non-zero nibbles of v, each as k<<8 | nibble<<4.
	codes  [][]uint32
	tables [16][16]byte
	level  simd.Level
}

func bitsetBytes(g *Graph) float64 {
	n := float64(g.NumVertices() + panelWidth)
	return n*n/4 + 28*n + 4*float64(len(g.neighbors))
}

func newBitsets(ctx context.Context, g *Graph, threads int, level simd.Level) (*bitsets, error) {
	n := g.NumVertices()
	panels := (n + panelWidth - 1) / panelWidth
	b := &bitsets{nibbles: (n + 3) / 4, level: level}
	b.panels = make([][panelWidth]byte, panels*b.nibbles)
	b.degrees = make([][panelWidth]int32, panels)
	b.codes = make([][]uint32, n)
	for x := range b.tables {
		for y := range b.tables[x] {
			b.tables[x][y] = byte(bits.OnesCount(uint(x & y)))
		}
	}
	room := make([]uint32, len(g.neighbors))
	return b, parallel(ctx, threads, panels, func() func(int) {
		return func(p int) {
			panel := b.panel(p)
			clear(panel) // a fresh page that is read before it is written faults twice
			for v := p * panelWidth; v < min(n, (p+1)*panelWidth); v++ {
				b.degrees[p][v%panelWidth] = int32(g.Degree(v))
				b.codes[v] = encode(room[g.start[v]:g.start[v+1]], g.Neighbors(v))
				for _, code := range b.codes[v] {
					panel[code>>8][v%panelWidth] = byte(code) >> 4
				}
			}
		}
	})
}

func (b *bitsets) panel(p int) [][panelWidth]byte { return b.panels[p*b.nibbles:][:b.nibbles] }

// encode writes the codes of a sorted row into room.
func encode(room []uint32, row []int32) []uint32 {
	last, code := -1, ^uint32(0)
	for _, v := range row {
		k := uint32(v) >> 2
		if k != code>>8 {
			last++
		}
		if k != code>>8 { // apart from the above, so that both are branch-free
			code = k << 8
		}
		code |= 16 << (v & 3)
		room[last] = code
	}
	return room[:last+1]
}

// distances fills the packed upper triangle, in square tiles.
func (b *bitsets) distances(ctx context.Context, out []float32, threads int) error {
	n, panels := len(b.codes), len(b.degrees)
	return parallel(ctx, threads, panels*panels, func() func(int) {
		var row [panelWidth]float32
		return func(tile int) {
			// Threads work on different rows of the same panel, and so on
			// different pages of out.
			p, firstRow := tile/panels, tile%panels*panelWidth
			first, end := p*panelWidth, min(n, (p+1)*panelWidth)
			for u := firstRow; u < min(firstRow+panelWidth, end-1); u++ {
				b.panelDistances(&row, u, p)
				from := max(first, u+1)
				copy(upperRow(out, n, u)[from-u-1:], row[from-first:end-first])
			}
		}
	})
}

// panelDistances sets out to the distances from u to the vertices of panel p.
func (b *bitsets) panelDistances(out *[panelWidth]float32, u, p int) {
	var shared [panelWidth]int32
	for codes := b.codes[u]; len(codes) > 0; {
		run := min(len(codes), maxRun)
		addShared(b.level, &shared, b.panel(p), codes[:run], &b.tables)
		codes = codes[run:]
	}
	// Counting 1 for a vertex without neighbours puts it at distance 1, not 0/0.
	degree := max(b.degrees[u/panelWidth][u%panelWidth], 1)
	toDistances(b.level, out, &shared, &b.degrees[p], degree)
}

// addSharedScalar adds to shared the bits that up to maxRun codes have in
// common with each vertex of a panel. A word holds the sums of eight vertices.
func addSharedScalar(shared *[panelWidth]int32, panel [][panelWidth]byte, codes []uint32) {
	const ones = 0x0101010101010101
	var list [4 * maxRun]uint32
	neighbors := list[:0]
	for _, code := range codes {
		for nibble := byte(code) >> 4; nibble != 0; nibble &= nibble - 1 {
			neighbors = append(neighbors, code>>8<<2|uint32(bits.TrailingZeros8(nibble)))
		}
	}
	for first := 0; first < panelWidth; first += 64 {
		var s0, s1, s2, s3, s4, s5, s6, s7 uint64
		for _, v := range neighbors {
			row, bit := (*[64]byte)(panel[v>>2][first:]), v&3
			s0 += binary.LittleEndian.Uint64(row[0:]) >> bit & ones
			s1 += binary.LittleEndian.Uint64(row[8:]) >> bit & ones
			s2 += binary.LittleEndian.Uint64(row[16:]) >> bit & ones
			s3 += binary.LittleEndian.Uint64(row[24:]) >> bit & ones
			s4 += binary.LittleEndian.Uint64(row[32:]) >> bit & ones
			s5 += binary.LittleEndian.Uint64(row[40:]) >> bit & ones
			s6 += binary.LittleEndian.Uint64(row[48:]) >> bit & ones
			s7 += binary.LittleEndian.Uint64(row[56:]) >> bit & ones
		}
		for k, sums := range [...]uint64{s0, s1, s2, s3, s4, s5, s6, s7} {
			eight := (*[8]int32)(shared[first+8*k:])
			for j := range eight {
				eight[j] += int32(byte(sums))
				sums >>= 8
			}
		}
	}
}

func toDistancesScalar(out *[panelWidth]float32, shared, degrees *[panelWidth]int32, degree int32) {
	for j, both := range shared {
		either := degree + degrees[j] - both
		out[j] = float32(either-both) / float32(either)
	}
}
