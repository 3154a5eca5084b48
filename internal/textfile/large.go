package textfile

import (
	"bytes"
	"io"
	"runtime"
	"sync"
	"sync/atomic"
	"unicode/utf8"

	"github.com/lehr-solver/lehr/internal/memory"
)

const (
	// largeFile is the size from which reading is shared between threads.
	largeFile = 4 << 20
	// piece is small enough to be checked while it is still in the cache.
	piece = 256 << 10
)

// readLarge reads size bytes on several threads, and reports whether they are
// text that Decode would leave as it is. It returns nil if reading fails or the
// file turns out to have another size.
func readLarge(in io.ReaderAt, size int) (data []byte, clean bool) {
	data = make([]byte, size)
	var failed, dirty atomic.Bool
	var group sync.WaitGroup
	workers := min(runtime.GOMAXPROCS(0), 8)
	for worker := range workers {
		group.Go(func() {
			start, end := size/workers*worker, size/workers*(worker+1)
			if worker == workers-1 {
				end = size
			}
			for at := start; at < end && !failed.Load(); at += piece {
				part := data[at : at+min(piece, end-at)]
				if n, _ := in.ReadAt(part, int64(at)); n < len(part) {
					failed.Store(true)
				} else if !dirty.Load() && !isClean(part) {
					dirty.Store(true)
				}
			}
		})
	}
	group.Wait()
	if n, _ := in.ReadAt(make([]byte, 1), int64(size)); n > 0 || failed.Load() {
		return nil, false
	}
	return data, !dirty.Load()
}

// isClean errs on the safe side for a character that the end of text cuts.
func isClean(text []byte) bool {
	for _, b := range []byte{0, '\r', '\x1a', byteOrderMark[0]} {
		if bytes.IndexByte(text, b) >= 0 {
			return false
		}
	}
	return utf8.Valid(text)
}

// CheckMemory returns an [*Error] if reading the named file needs more bytes
// than the process may still take.
func CheckMemory(name string, need int64) error {
	if err := memory.Reserve("its contents", float64(need)); err != nil {
		return &Error{File: name, Err: err}
	}
	return nil
}
