package textfile

import (
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"io"

	"github.com/klauspost/compress/zstd"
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

// zstdWindow is the most history that the zstd command keeps unless it is told
// otherwise. A frame's header may claim terabytes.
const zstdWindow = 128 << 20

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
	case bytes.HasPrefix(raw, []byte("\x28\xb5\x2f\xfd")), bytes.HasPrefix(raw, []byte("\x50\x2a\x4d\x18")): // pzstd writes the latter.
		return func(in io.Reader) (io.Reader, error) {
			// With one thread the reader starts no goroutine, and needs no Close.
			return zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(zstdWindow))
		}
	}
	return nil
}

// Room returns the bytes by which f may still expand.
func (f *File) Room() int64 { return min(MaxSize, max(freeExpansion, maxRatio*f.stored)) - f.expanded }

// Expand counts size more bytes as unpacked from f. It returns an [*Error] if
// they pass the limit for a file of its size, or would not fit in memory.
func (f *File) Expand(size int64) error {
	if room := f.Room(); size < 0 || size > room {
		return f.Errorf(0, "expands to more than %d MiB, the limit for a compressed file of its size; "+
			"if it is genuine, save it as plain text first", (room+f.expanded)>>20)
	}
	f.expanded += size
	return CheckMemory(f.Name, size)
}

// decompress expands f.Data if it is compressed. A file that expands unusually
// far is measured before it is kept, so that a bomb costs little memory.
func (f *File) decompress() error {
	raw := f.Data
	open := decompressor(raw)
	if open == nil {
		return nil
	}
	damaged := func(err error) error {
		return f.Errorf(0, "the compressed data is damaged or cut short: %w", err)
	}
	in, err := open(bytes.NewReader(raw))
	if err != nil {
		return damaged(err)
	}
	usual := min(f.Room(), 8*int64(len(raw))+1<<20, 256<<20)
	if f.Data, err = io.ReadAll(io.LimitReader(in, usual)); err != nil {
		return damaged(err)
	}
	rest, err := io.Copy(io.Discard, io.LimitReader(in, f.Room()-usual+1))
	if err != nil {
		return damaged(err)
	} else if rest == 0 {
		f.expanded += int64(len(f.Data))
		return nil
	}
	if err := f.Expand(usual + rest); err != nil {
		return err
	}
	f.Data = make([]byte, usual+rest)
	if in, err = open(bytes.NewReader(raw)); err == nil {
		_, err = io.ReadFull(in, f.Data)
	}
	if err != nil {
		return damaged(err)
	}
	return nil
}
