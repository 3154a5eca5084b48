package textfile

import (
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"io"

	"github.com/ulikunitz/xz"
)

// A compressed file may expand to freeExpansion bytes or by maxRatio,
// whichever is more. Edge lists expand by about 4, sparse matrices written in
// full by a few hundred, and a bomb by 1000.
const (
	freeExpansion = 64 << 20
	maxRatio      = 300
)

// xzMagic and xzEnd open and close a stream of xz.
const xzMagic, xzEnd = "\xfd7zXZ\x00", "YZ"

// decompressor returns how to open raw, or nil if it is not compressed.
func decompressor(raw []byte) func(io.Reader) (io.Reader, error) {
	switch {
	case bytes.HasPrefix(raw, []byte("\x1f\x8b")):
		return func(in io.Reader) (io.Reader, error) { return gzip.NewReader(in) }
	case len(raw) >= 10 && string(raw[:3]) == "BZh" && string(raw[4:10]) == "1AY&SY":
		return func(in io.Reader) (io.Reader, error) { return bzip2.NewReader(in), nil }
	case bytes.HasPrefix(raw, []byte(xzMagic)):
		return func(in io.Reader) (io.Reader, error) {
			// The library takes some cuts, such as one between blocks, for the end.
			if !bytes.HasSuffix(bytes.TrimRight(raw, "\x00"), []byte(xzEnd)) {
				return nil, io.ErrUnexpectedEOF
			}
			return xz.NewReader(in)
		}
	}
	return nil
}

// decompress expands raw if it is compressed. A file that expands unusually far
// is measured before it is kept, so that a bomb costs little memory.
func decompress(name string, raw []byte) ([]byte, error) {
	open := decompressor(raw)
	if open == nil {
		return raw, nil
	}
	damaged := func(err error) error {
		return Errorf(name, 0, "the compressed data is damaged or cut short: %w", err)
	}
	in, err := open(bytes.NewReader(raw))
	if err != nil {
		return nil, damaged(err)
	}
	size := int64(len(raw))
	limit := min(MaxSize, max(freeExpansion, maxRatio*size))
	usual := min(limit, 8*size+1<<20, 256<<20)
	data, err := io.ReadAll(io.LimitReader(in, usual))
	if err != nil {
		return nil, damaged(err)
	}
	rest, err := io.Copy(io.Discard, io.LimitReader(in, limit-usual+1))
	switch {
	case err != nil:
		return nil, damaged(err)
	case rest == 0:
		return data, nil
	case usual+rest > limit:
		return nil, Errorf(name, 0, "expands to more than %d MiB, the limit for a compressed file of its size; "+
			"if it is genuine, decompress it first", limit>>20)
	}
	if err := CheckMemory(name, usual+rest); err != nil {
		return nil, err
	}
	data = make([]byte, usual+rest)
	if in, err = open(bytes.NewReader(raw)); err == nil {
		_, err = io.ReadFull(in, data)
	}
	if err != nil {
		return nil, damaged(err)
	}
	return data, nil
}
