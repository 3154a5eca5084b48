package kernel

import "github.com/lehr-solver/lehr/backends/internal/walk"

// kernels is what an instruction set supplies. Each architecture lists its own in
// vectorCode, which is never written.
type kernels struct {
	// rows holds a rowKernels for each pair of types that has vector code.
	rows   []any
	sweeps map[form]sweepFunc
	// grouped tells that the sweeps below 64 bits take weighted variables as appendGroups
	// writes them. Other sweeps know the flag inBytes, and if twos holds, those of 16 bits
	// over rows of bytes know inTwos.
	grouped, twos bool
	// place returns the byte or bit of a row at which a sweep has a replica.
	place func(f form, replica int) int
	// packFrom is the number of variables, in all the bands that a thread sweeps, from
	// which unpacking bits costs less than waiting for bytes. Counting gains the most from
	// bytes, so there is another for models whose neighbours have to be weighted.
	packFrom, packWeighted int
	shuffle                shuffleFunc
	// visits are by the bits of an entry and of a field. They and windows may be nil.
	visits  map[[2]int]visitFunc
	windows func(out *windows, noise *uint16, key uint64, n int)
	// products holds one for each Factor.
	products []any
	// fewPrices need read only the first half of one page.
	prices, fewPrices func(pages []Page, a, b, c, d *Change) int64
	// claim, if not nil, takes rows from other cores' caches before they are written.
	claim func(rows []byte)
}

// form is the bits of a sweep's fields, and whether its rows have bits or bytes.
type form struct {
	width  int
	packed bool
}

func (f form) fieldBytes() int { return f.width / 8 }

// sweepFunc runs a segment's code. For each variable i, from that whose row is first, it
// flips each replica r whose change of energy is at most
// noise[walk.Index(key, i)+r] * mul[r] >> down[r], and adds that change to change[r].
type sweepFunc func(code *uint32, rows, first *byte, noise *uint16, key uint64, thresholds *byte, change *int64)

// shuffleFunc is layout's shuffler for rows of bytes, of which there must be some.
type shuffleFunc func(sources *[walk.Lanes]uint8) func(rows []byte)

// visitFunc brings a block's fields up to date with a trail, and then offers each of its
// variables a flip in turn, which it adds to the trail. first is the first variable's
// row in the panel, and noise has an entry for each. It may prefetch from ahead on.
type visitFunc func(block, trail, panel, ahead *byte, first int, noise *uint16)
