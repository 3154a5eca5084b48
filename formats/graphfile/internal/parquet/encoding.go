package parquet

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// Codecs and encodings, as parquet.thrift numbers them.
const (
	codecNone   = 0
	codecSnappy = 1
	codecGzip   = 2
	codecBrotli = 4
	codecOldLZ4 = 5
	codecZstd   = 6
	codecLZ4    = 7

	encodingPlain         = 0
	encodingOldDictionary = 2
	encodingRuns          = 3
	encodingDelta         = 5
	encodingDeltaLengths  = 6
	encodingDeltaPrefixes = 7
	encodingDictionary    = 8
	encodingSplit         = 9
)

var errPageSize = errors.New("a page has another size than its header says")

// inflate fills page, and never takes more memory than that.
func inflate(page, packed []byte, codec int64) (err error) {
	size := 0
	var stream io.Reader
	switch codec {
	case codecSnappy:
		if size, err = snappy.DecodedLen(packed); size == len(page) {
			_, err = snappy.Decode(page, packed)
		}
	case codecZstd:
		var d *zstd.Decoder
		if d, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true)); err == nil {
			defer d.Close()
			packed, err = d.DecodeAll(packed, page[:0])
			size = copy(page, packed)
		}
	case codecLZ4, codecOldLZ4: // fastparquet gives a bare block the number of Hadoop's framed ones.
		if size, err = lz4.UncompressBlock(packed, page); err != nil && codec == codecOldLZ4 {
			return fmt.Errorf("%w: it has Hadoop's LZ4", errors.ErrUnsupported)
		}
	case codecGzip:
		stream, err = gzip.NewReader(bytes.NewReader(packed))
	case codecBrotli:
		stream = brotli.NewReader(bytes.NewReader(packed))
	default:
		return fmt.Errorf("%w: its compression is none of snappy, gzip, brotli, zstd and LZ4", errors.ErrUnsupported)
	}
	if err == nil && stream != nil {
		size, err = io.ReadFull(stream, page)
	}
	if err == nil && size != len(page) {
		return errPageSize
	}
	return err
}

// unpack returns number k of those that are packed in width bits each.
func unpack(data []byte, k, width int64) int64 {
	var v uint64
	for got, at := int64(0), k*width; got < width && at/8 < int64(len(data)); {
		v |= uint64(data[at/8]>>(at%8)) << got
		step := 8 - at%8
		got, at = got+step, at+step
	}
	return int64(v & (1<<width - 1))
}

// runs returns a source of the numbers in the hybrid of runs and packed bits.
func (c *cursor) runs(data []byte, width int64) func() int64 {
	in := cursor{rest: data}
	if width > 32 {
		in.fail(errors.New("an index is wider than 32 bits"))
	}
	var run []byte
	var at, length int64
	var packed bool
	return func() int64 {
		for at >= length && in.err == nil {
			head := int64(uint32(in.uvarint()))
			if at, length, packed = 0, head>>1, head&1 == 1; packed {
				// Some writers leave out the padding of the last group.
				run, length = in.take(min(length*width, int64(len(in.rest)))), 8*length
			} else {
				run = in.take((width + 7) / 8)
			}
		}
		if at++; packed && at*width > 8*int64(len(run)) {
			in.fail(errShort)
		}
		if c.fail(in.err); c.err != nil {
			return 0
		} else if packed {
			return unpack(run, at-1, width)
		}
		return int64(littleEndian(run))
	}
}

// deltas reads at most limit numbers that are stored as packed differences.
func (c *cursor) deltas(limit int64) []int64 {
	block, parts, count := c.uvarint(), c.uvarint(), c.uvarint()
	if parts == 0 || block > 1<<30 || block < 8*min(parts, 1<<30) || count > uint64(limit) {
		c.fail(errors.New("a page of differences has a bad header"))
		return nil
	}
	values, part := []int64{c.zigzag()}, int64(block/parts)
	for uint64(len(values)) < count && c.err == nil {
		least := c.zigzag()
		for _, width := range c.take(int64(parts)) {
			if uint64(len(values)) == count {
				break
			}
			data := c.take(part * int64(width) / 8)
			for k := int64(0); k < part && uint64(len(values)) < count && c.err == nil; k++ {
				values = append(values, values[len(values)-1]+least+unpack(data, k, int64(width)))
			}
		}
	}
	return values[:min(uint64(len(values)), count)]
}

// popper returns a source of the values in turn.
func (c *cursor) popper(values []int64) func() int64 {
	return func() (v int64) {
		if len(values) == 0 {
			c.fail(errShort)
			return 0
		}
		v, values = values[0], values[1:]
		return v
	}
}

// values returns a source of the up to count values that fill the rest of the
// cursor. Each is spelled as in the plain encoding, and valid until the next.
func (c *cursor) values(col *column, encoding, count int64) func() []byte {
	var value []byte
	number := func(v int64) []byte {
		value = binary.LittleEndian.AppendUint64(value[:0], uint64(v))
		return value[:min(8, col.size)]
	}
	switch at := int64(0); {
	case col.physical == typeBoolean && encoding == encodingPlain:
		bits := c.rest
		return func() []byte {
			if at++; at > 8*int64(len(bits)) {
				c.fail(errShort)
			}
			return number(unpack(bits, at-1, 1))
		}
	case col.physical == typeBoolean && encoding == encodingRuns:
		next := c.runs(c.take(c.fixed(4)), 1)
		return func() []byte { return number(next()) }
	case encoding == encodingPlain && col.physical == typeBytes:
		return func() []byte { return c.take(c.fixed(4)) }
	case encoding == encodingPlain:
		return func() []byte { return c.take(col.size) }
	case encoding == encodingDelta:
		next := c.popper(c.deltas(count))
		return func() []byte { return number(next()) }
	case encoding == encodingDeltaLengths:
		length := c.popper(c.deltas(count))
		return func() []byte { return c.take(int64(int32(length()))) }
	case encoding == encodingDeltaPrefixes:
		shared := c.popper(c.deltas(count))
		length := c.popper(c.deltas(count))
		return func() []byte {
			keep := uint32(shared())
			if uint64(keep) > uint64(len(value)) {
				c.fail(errShort)
				return nil
			}
			value = append(value[:keep], c.take(int64(int32(length())))...)
			return value
		}
	case encoding == encodingSplit && col.size > 0:
		stride := int64(len(c.rest)) / col.size
		return func() []byte {
			if value, at = value[:0], at+1; at > stride {
				c.fail(errShort)
			}
			for k := int64(0); k < col.size && c.err == nil; k++ {
				value = append(value, c.rest[k*stride+at-1])
			}
			return value
		}
	}
	c.fail(fmt.Errorf("%w: it has the unknown encoding %d", errors.ErrUnsupported, encoding))
	return func() []byte { return nil }
}
