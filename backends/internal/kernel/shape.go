package kernel

import (
	"math"
	"math/bits"
)

// shape is what the variables of a run have in common. assemble tells what the words mean.
type shape struct{ first, second, weight uint32 }

// These flags lie above a run's weight. The generators know them.
const (
	inBytes = 1 << (8 + iota)
	mayTable
	inTwos
)

// Below manyNeighbours, weighing each costs less than it does to turn counts or the sums
// of twos into fields, and makes for longer runs.
const manyNeighbours = 5

// summary is what the choice of a shape needs to know of a variable.
type summary struct {
	count, negatives int
	// sizes adds up those of the couplings, and ones ORs them together.
	sizes, ones int64
	// reach is the largest size of the field.
	reach int64
}

func summarise(linear int64, values []int64) summary {
	var negatives, sum, sizes, ones int64
	for _, v := range values {
		size := max(v, -v)
		negatives, sum, sizes, ones = negatives-v>>63, sum+v, sizes+size, ones|size
	}
	return summary{len(values), int(negatives), sizes, ones, max(linear+(sum+sizes)/2, -linear-(sum-sizes)/2)}
}

// countable reports whether all couplings have one size, and it and both counts fit in bytes.
func (s summary) countable(width int) bool {
	return width == 16 && s.ones > 0 && s.ones <= math.MaxUint8 && s.sizes == int64(s.count)*s.ones &&
		max(s.negatives, s.count-s.negatives) <= math.MaxInt8
}

func even(n int) uint32 { return uint32(n+1) &^ 1 }

// shape returns the quickest that a sweep has for the variable.
func (s summary) shape(f form, vectors *kernels) shape {
	weighted, counted := shape{first: even(s.count)}, shape{even(s.count - s.negatives), even(s.negatives), uint32(s.ones)}
	small, many := f.width == 16 && !vectors.grouped && s.reach <= math.MaxInt8, s.count >= manyNeighbours
	// Couplings are often twice or four times a file's weights.
	shift := min(bits.TrailingZeros64(uint64(s.ones)), 7)
	switch {
	case small && many && s.countable(f.width) && (counted.first+counted.second)*counted.weight <= math.MaxUint8:
		counted.weight |= inBytes
		return counted
	case small:
		weighted.weight = inBytes
	case s.countable(f.width):
		return counted
	case vectors.grouped && f.width < 64:
		weighted.first = uint32(groups(s.count))
	case vectors.twos && f == form{width: 16} && many && s.ones>>shift <= math.MaxInt8:
		weighted.weight = inTwos | 1<<shift
	}
	return weighted
}
