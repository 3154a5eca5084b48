package graph

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr/internal/simd"
)

func TestSharedKernel(t *testing.T) {
	if vectorCode[simd.Best()] == nil {
		t.Skip("there is no vector code for this CPU and build")
	}
	for _, isa := range simd.Available()[1:] {
		b, err := newBitsets(t.Context(), &Graph{}, 1, vectorCode[isa])
		if err != nil {
			t.Fatal(err)
		}
		rng := rand.New(rand.NewPCG(1, 2))
		for length := 1; length <= chunkNibbles; length++ {
			full := uint32(15 * (length / chunkNibbles)) // the longest run has every bit set
			c, codes := new(chunk), make([]uint16, length)
			guarded := slices.Repeat([]byte{3}, panelWidth+64)
			want, shift := slices.Clone(guarded), length
			for k, row := range rng.Perm(chunkNibbles)[:length] {
				nibble := rng.Uint32N(16) | full
				codes[k] = uint16(row)<<8 | uint16(nibble)<<4
				for j := range panelWidth {
					c[row][j] = byte(rng.Uint32N(16) | full)
					want[shift+j] += byte(bits.OnesCount8(c[row][j] & byte(nibble)))
				}
			}
			before := *c
			b.addShared((*[panelWidth]byte)(guarded[shift:]), &c[0], codes, &b.tables)
			if !slices.Equal(guarded, want) || *c != before {
				t.Fatalf("%v: %d codes give %v, want %v and the chunk unchanged", isa, length, guarded, want)
			}
		}
	}
}
