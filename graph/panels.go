package graph

import (
	"context"
	"math/bits"

	"github.com/lehr-solver/lehr/internal/parallel"
)

//go:generate go run -C internal/asm . -out ../../kernel_amd64.s -stubs ../../kernel_amd64.go -pkg graph
//go:generate go run -C internal/asm ./neon ../../kernel_arm64

const (
	// panelWidth is the number of vertices in a panel.
	panelWidth = 256
	// chunkNibbles keeps a chunk in the L1 cache, and its sums within a byte.
	chunkNibbles = 63
	chunkBits    = 4 * chunkNibbles
)

// panelKernels is what an instruction set supplies. Each architecture lists its own in
// vectorCode, which is never written.
type panelKernels struct {
	// addShared adds tables[code>>4&15][rows[code>>8][j]] to each sums[j], for each of
	// at least one code.
	addShared func(sums, rows *[panelWidth]byte, codes []uint16, tables *[16][16]byte)
	// widen adds the sums to shared, and clears them.
	widen func(shared *[panelWidth]int32, sums *[panelWidth]byte)
	// toDistances compares a vertex of the given degree with each of a panel.
	toDistances func(out *[panelWidth]float32, shared, degrees *[panelWidth]int32, degree int32)
}

// bitsets holds the neighbourhoods four bits at a time, for counting the
// neighbours that each vertex of one panel shares with each of another.
//
// For a fixed nibble a, popcount(a & b) is a table of 16 bytes, which one
// shuffle looks up for a whole vector of b. With the vertices across the lanes
// there is no horizontal sum, and the nibbles a that are zero are skipped.
type bitsets struct {
	n      int
	panels []panel
	tables [16][16]byte
	*panelKernels
}

// panel holds consecutive vertices twice: in full for the lanes, and as lists
// of the nibbles that are not zero.
type panel struct {
	degrees [panelWidth]int32
	chunks  []chunk
	// runs divide up codes, chunk by chunk. A code is k<<8 | nibble<<4.
	runs  []run
	codes []uint16
}

// chunk holds at [k][j] the k-th of some nibbles of the panel's vertex j.
type chunk [chunkNibbles][panelWidth]byte

// run stands for the codes of one vertex in one chunk.
type run struct {
	chunk         uint32
	vertex, codes uint8
	// widen says that the vertex's sums might not have room for this run.
	widen bool
}

// panelMethods offers the vector kernels, if the CPU can run them.
func (j *Jaccard) panelMethods() []method {
	kernels := vectorCode[j.isa]
	if kernels == nil {
		return nil
	}
	n, entries := float64(j.g.NumVertices()), float64(len(j.g.neighbors))
	runs, panels := min(entries, n*n/chunkBits), n/panelWidth+1
	return []method{{
		cost:  n*n/2 + panels/2*(6*entries+60*runs),
		bytes: panels*(panelWidth*n/4+8*n) + 2*entries,
		fill: func(ctx context.Context, out []float32) error {
			b, err := newBitsets(ctx, j.g, j.threads, kernels)
			if err != nil {
				return err
			}
			return b.distances(ctx, out, j.threads)
		},
	}}
}

func newBitsets(ctx context.Context, g *Graph, threads int, kernels *panelKernels) (*bitsets, error) {
	n := g.NumVertices()
	b := &bitsets{n: n, panels: make([]panel, (n+panelWidth-1)/panelWidth), panelKernels: kernels}
	for x := range b.tables {
		for y := range b.tables[x] {
			b.tables[x][y] = byte(bits.OnesCount(uint(x & y)))
		}
	}
	return b, parallel.Run(ctx, threads, len(b.panels), func() func(int) {
		return func(p int) { b.panels[p].fill(g, p*panelWidth, min(n, (p+1)*panelWidth)) }
	})
}

// fill stores the vertices from first up to end.
func (p *panel) fill(g *Graph, first, end int) {
	p.chunks = make([]chunk, (g.NumVertices()+chunkBits-1)/chunkBits)
	p.runs = make([]run, 0, len(p.chunks)*(end-first))
	p.codes = make([]uint16, 0, g.start[end]-g.start[first])
	var rest [panelWidth][]int32
	var summed [panelWidth]int
	for j := range end - first {
		rest[j] = g.Neighbors(first + j)
		p.degrees[j] = int32(len(rest[j]))
	}
	for c := range p.chunks {
		for j, row := range rest {
			codes, used := encode(p.codes[len(p.codes):cap(p.codes)], row, c*chunkBits)
			if used == 0 {
				continue
			}
			for _, code := range codes {
				p.chunks[c][code>>8][j] = byte(code) >> 4
			}
			r := run{chunk: uint32(c), vertex: uint8(j), codes: uint8(len(codes))}
			if summed[j] += used; summed[j] > 255 {
				r.widen, summed[j] = true, used
			}
			p.runs, p.codes, rest[j] = append(p.runs, r), p.codes[:len(p.codes)+len(codes)], row[used:]
		}
	}
}

// encode writes into room the codes of those vertices of a sorted row that are
// in the chunk that begins at first. It also returns how many those are.
func encode(room []uint16, row []int32, first int) (codes []uint16, used int) {
	count, code := 0, ^uint32(0)
	for ; used < len(row) && int(row[used]) < first+chunkBits; used++ {
		bit := uint32(int(row[used]) - first)
		k := bit >> 2
		// Whether a nibble goes on is a coin toss, so this must not branch.
		same := uint32(int32(k^code>>8-1) >> 31)
		count += int(same&1 ^ 1)
		code = code&same | k<<8 | 16<<(bit&3)
		room[count-1] = uint16(code)
	}
	return room[:count], used
}

// tile counts the neighbours in common between the vertices of two panels.
type tile struct {
	sums   [panelWidth][panelWidth]byte
	shared [panelWidth][panelWidth]int32
	row    [panelWidth]float32
}

// distances fills the packed upper triangle.
func (b *bitsets) distances(ctx context.Context, out []float32, threads int) error {
	count := len(b.panels)
	return parallel.Run(ctx, threads, count*count, func() func(int) {
		t := new(tile)
		return func(task int) {
			// Threads take different rows, and so different pages of out.
			if rows, columns := task%count, task/count; rows <= columns {
				b.count(t, &b.panels[rows], &b.panels[columns])
				b.write(t, out, rows, columns)
			}
		}
	})
}

func (b *bitsets) count(t *tile, rows, columns *panel) {
	codes := rows.codes
	for _, r := range rows.runs {
		if r.widen {
			b.widen(&t.shared[r.vertex], &t.sums[r.vertex])
		}
		b.addShared(&t.sums[r.vertex], &columns.chunks[r.chunk][0], codes[:r.codes], &b.tables)
		codes = codes[r.codes:]
	}
}

// write turns the counts into distances, and leaves t empty.
func (b *bitsets) write(t *tile, out []float32, rows, columns int) {
	first, end := columns*panelWidth, min(b.n, (columns+1)*panelWidth)
	for j, degree := range &b.panels[rows].degrees {
		b.widen(&t.shared[j], &t.sums[j])
		// Counting 1 for a vertex without neighbours puts it at distance 1, not 0/0.
		b.toDistances(&t.row, &t.shared[j], &b.panels[columns].degrees, max(degree, 1))
		clear(t.shared[j][:])
		if u := rows*panelWidth + j; u+1 < end {
			from := max(first, u+1)
			copy(upperRow(out, b.n, u)[from-u-1:], t.row[from-first:end-first])
		}
	}
}
