package walk

import (
	"math"

	"github.com/lehr-solver/lehr/internal/fmath"
)

const (
	// Lanes is the most replicas that a band holds: one vector register of
	// bytes, and one warp.
	Lanes = 32

	// TableBits sizes the noise tables to leave most of an L1 cache free. Moves
	// less likely than 2^-(TableBits+1) are never taken.
	TableBits = 12
	tableSize = 1 << TableBits

	// noiseBits is the number of fractional bits in the tables.
	noiseBits = 12

	// Golden is the stride between successive counters.
	Golden = 0x9E3779B97F4A7C15
	// Scramble is the multiplier of Index.
	Scramble = 0xD6E8FEB86659FD93
)

// Draw returns the n-th random word of the stream with the given key. A word
// serves as the key of a further stream: seed, band, sweep, replica, step.
func Draw(key uint64, n int64) uint64 {
	x := key + uint64(n+1)*Golden
	x = (x ^ x>>30) * 0xBF58476D1CE4E5B9
	x = (x ^ x>>27) * 0x94D049BB133111EB
	return x ^ x>>31
}

// Index returns the n-th table index of a stream. It is cheaper than Draw and
// random only in the few bits that it keeps.
func Index(key uint64, n int) int {
	x := key + uint64(n)*Golden
	return int((x ^ x>>32) * Scramble >> (64 - TableBits))
}

// Top returns the table index held in the top bits of a random word.
func Top(word uint64) int { return int(word >> (64 - TableBits)) }

// Below returns a number in 0..n-1 from the low half of a random word.
func Below(word uint64, n int) int { return int(uint64(uint32(word)) * uint64(n) >> 32) }

// The noise tables are never written.
var (
	// Exponential holds the quantiles of -ln u in shuffled order, and its first
	// Lanes entries again at the end, so that a band reads one window for a
	// variable instead of hashing in every lane.
	Exponential = exponentialTable()
	// Gumbel holds the quantiles of -ln(-ln u), raised to be positive.
	Gumbel = gumbelTable()
)

// MaxGumbel bounds the entries of Gumbel.
const MaxGumbel = 45 << (noiseBits - 2)

func quantile(k int) float64 { return -fmath.Log((float64(k) + 0.5) / tableSize) }

func exponentialTable() *[tableSize + Lanes]uint16 {
	table := new([tableSize + Lanes]uint16)
	for k := range tableSize {
		at := Below(Draw(0, int64(k)), k+1)
		table[k], table[at] = table[at], fixed(quantile(k))
	}
	copy(table[tableSize:], table[:])
	return table
}

func gumbelTable() *[tableSize]uint16 {
	table := new([tableSize]uint16)
	for k := range table {
		table[k] = fixed(2.2 - fmath.Log(quantile(k)))
	}
	return table
}

func fixed(x float64) uint16 { return uint16(math.Round(math.Ldexp(x, noiseBits))) }

// Temp is a temperature with a 16-bit mantissa, which narrow lanes can multiply.
// The zero value is absolute zero.
type Temp struct {
	Mul  uint64
	Down uint64
}

// maxTemp keeps every threshold and score within an int64.
const maxTemp = 1 << 57

// NewTemp rounds t, in a Model's units of energy, down to a Temp.
func NewTemp(t float64) Temp {
	fraction, e := math.Frexp(min(t, maxTemp))
	mantissa, down := uint64(fraction*(1<<16)), 16+noiseBits-e
	switch {
	case mantissa == 0 || down > 32:
		return Temp{Down: 32}
	case down < 0:
		return Temp{Mul: mantissa << -down}
	}
	return Temp{Mul: mantissa, Down: uint64(down)}
}

// Times returns the temperature times a table entry, rounded down.
func (t Temp) Times(noise uint16) int64 { return int64(uint64(noise) * t.Mul >> (t.Down & 63)) }

// Bonus returns what a label that stands for k labels gains at temperature t:
// t·ln k. logK comes from Model.LogK.
func (t Temp) Bonus(logK int64) int64 { return logK * int64(t.Mul) >> (t.Down & 63) }
