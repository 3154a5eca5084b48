package parquet

import (
	"encoding/hex"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
)

// Physical types, as parquet.thrift numbers them.
const (
	typeBoolean = iota
	typeInt32
	typeInt64
	typeInt96
	typeFloat
	typeDouble
	typeBytes
	typeFixedBytes
)

// column is a leaf of the schema that is neither nested nor repeated.
type column struct {
	name     string
	leaf     int // its place among all leaves
	physical int64
	size     int64 // of a value in bytes, or 0 if that varies
	optional bool
	// spell gives the text of a value, or is nil for a type that has none.
	spell func(value []byte) string
}

// Fields of SchemaElement, and the members of its two kinds of annotation.
const (
	elementType       = 1
	elementLength     = 2
	elementRepetition = 3
	elementName       = 4
	elementChildren   = 5
	elementConverted  = 6
	elementScale      = 7
	elementLogical    = 10

	repetitionOptional = 1
	repetitionRepeated = 2

	convertedDecimal = 5
	convertedDate    = 6
	convertedMillis  = 9
	convertedMicros  = 10
	convertedUint8   = 11
	convertedUint64  = 14

	logicalTimestamp = 8
	timestampUnit    = 2
	unitMillis       = 1
	unitNanos        = 3
	logicalHalf      = 15

	// maxDigits is the most that a decimal of 256 bits has.
	maxDigits = 76

	momentLayout = "2006-01-02T15:04:05.999999999"
)

func newColumn(name string, leaf int, element record) *column {
	c := &column{name: name, leaf: leaf, physical: element.int(elementType), optional: element.int(elementRepetition) == repetitionOptional}
	c.size = map[int64]int64{
		typeBoolean: 1, typeInt32: 4, typeInt64: 8, typeInt96: 12, typeFloat: 4, typeDouble: 8, typeFixedBytes: element.int(elementLength),
	}[c.physical]
	if c.size > 0 || c.physical == typeBytes {
		c.spell = c.speller(element)
	}
	return c
}

func (c *column) integer(value []byte) int64 {
	if c.physical == typeInt32 {
		return int64(int32(littleEndian(value)))
	}
	return int64(littleEndian(value))
}

func (c *column) speller(element record) func([]byte) string {
	const secondsInDay, julianEpoch = 86400, 2440588
	moment := func(from func(int64) time.Time) func([]byte) string {
		return func(v []byte) string { return from(c.integer(v)).UTC().Format(momentLayout) }
	}
	converted, logical := element.int(elementConverted), element.record(elementLogical)
	switch {
	case converted == convertedDecimal:
		return c.decimal(element.int(elementScale))
	case converted == convertedDate:
		return func(v []byte) string { return time.Unix(c.integer(v)*secondsInDay, 0).UTC().Format(time.DateOnly) }
	case logical.record(logicalTimestamp).record(timestampUnit).record(unitNanos) != nil:
		return moment(func(t int64) time.Time { return time.Unix(0, t) })
	case converted == convertedMillis, logical.record(logicalTimestamp).record(timestampUnit).record(unitMillis) != nil:
		return moment(time.UnixMilli)
	case converted == convertedMicros, logical.record(logicalTimestamp) != nil:
		return moment(time.UnixMicro)
	case converted >= convertedUint8 && converted <= convertedUint64:
		return func(v []byte) string { return strconv.FormatUint(littleEndian(v), 10) }
	case logical.record(logicalHalf) != nil:
		return func(v []byte) string { return spellFloat(half(uint16(littleEndian(v))), 32) }
	}
	switch c.physical {
	case typeInt96: // Spark's timestamps: nanoseconds, and then the Julian day.
		return func(v []byte) string {
			day := int64(littleEndian(v[min(8, len(v)):])) - julianEpoch
			return time.Unix(day*secondsInDay, int64(littleEndian(v))).UTC().Format(momentLayout)
		}
	case typeFloat:
		return func(v []byte) string { return spellFloat(float64(math.Float32frombits(uint32(littleEndian(v)))), 32) }
	case typeDouble:
		return func(v []byte) string { return spellFloat(math.Float64frombits(littleEndian(v)), 64) }
	case typeBytes:
		return spellBytes
	case typeFixedBytes:
		return hex.EncodeToString
	}
	return func(v []byte) string { return strconv.FormatInt(c.integer(v), 10) }
}

// spellBytes gives text as it is, and other bytes, such as a hash, in hexadecimal.
func spellBytes(value []byte) string {
	if text := string(value); !strings.ContainsRune(text, 0) && strings.ToValidUTF8(text, "") == text {
		return text
	}
	return hex.EncodeToString(value)
}

// spellFloat writes whole numbers in full, since pandas stores identifiers as
// floats once one is missing. NaN is its blank.
func spellFloat(x float64, bits int) string {
	if math.IsNaN(x) {
		return ""
	} else if x == math.Trunc(x) && math.Abs(x) < 1<<63 {
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, bits)
}

func half(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

func (c *column) decimal(scale int64) func([]byte) string {
	if scale < 0 || scale > maxDigits {
		return nil
	}
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(scale), nil)
	return func(v []byte) string {
		n := big.NewInt(c.integer(v))
		if len(v) > maxDigits {
			return hex.EncodeToString(v)
		} else if c.physical >= typeBytes {
			// The bytes are big-endian, in two's complement.
			if n.SetBytes(v); len(v) > 0 && v[0] >= 0x80 {
				n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(v))))
			}
		}
		exact := new(big.Rat).SetFrac(n, unit)
		digits, _ := exact.FloatPrec()
		return exact.FloatString(digits)
	}
}
