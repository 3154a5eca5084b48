package python

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"
	"unsafe"
)

const (
	magic    = "\x00lhr"
	maxParts = 16
	maxSize  = 1 << 40
	// pulse is how often an empty message says that the work goes on. It wakes a
	// parent whose blocked read a Ctrl-C cannot interrupt, as on Windows.
	pulse = 100 * time.Millisecond
)

// message is a list of parts, each of which may be viewed as an array.
//
// On a pipe it is four magic bytes, a 32-bit count of parts, the 64-bit size of each
// part, and then the parts. Numbers are in the machine's own byte order.
type message [][]byte

type number interface{ int32 | float64 }

// array views a part that exchange has read as numbers.
func array[T number](part []byte) []T {
	if len(part) == 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&part[0])), len(part)/int(unsafe.Sizeof(T(0))))
}

// bytesOf views numbers as bytes.
func bytesOf[T number](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(T(0))))
}

// exchange answers one request at a time until in or ctx ends. Either also cancels
// the request under way, and exchange then returns without waiting for it.
func exchange(ctx context.Context, in io.Reader, out io.Writer, answer func(context.Context, message) message) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	requests, replies := make(chan message), make(chan message, 1)
	go func() {
		for r := bufio.NewReaderSize(in, 1<<16); ctx.Err() == nil; {
			request, err := read(r)
			if err != nil {
				stop(err)
				return
			}
			select {
			case requests <- request:
			case <-ctx.Done():
			}
		}
	}()

	w := bufio.NewWriterSize(out, 1<<16)
	// next is nil while a request is under way, and pulses while none is.
	next, pulses := requests, (<-chan time.Time)(nil)
	for {
		var reply message
		select {
		case request := <-next:
			next, pulses = nil, time.Tick(pulse)
			go func() { replies <- answer(ctx, request) }()
			continue
		case reply = <-replies:
			next, pulses = requests, nil
		case <-pulses:
		case <-ctx.Done():
			if err := context.Cause(ctx); errors.Is(err, errFormat) {
				return err
			}
			return nil
		}
		// A cancelled answer is no answer, and a failed write means that the parent has gone.
		if ctx.Err() == nil {
			if err := write(w, reply); err != nil {
				stop(err)
			}
		}
	}
}

var errFormat = errors.New("the input is not a request from Lehr's Python package")

func read(r io.Reader) (message, error) {
	var head [8]byte
	if _, err := io.ReadFull(r, head[:]); err != nil {
		return nil, err
	}
	count := binary.NativeEndian.Uint32(head[4:])
	if string(head[:4]) != magic || count == 0 || count > maxParts {
		return nil, errFormat
	}
	sizes := make([]uint64, count)
	if err := binary.Read(r, binary.NativeEndian, sizes); err != nil {
		return nil, err
	}
	m := make(message, count)
	for k, size := range sizes {
		if size > maxSize {
			return nil, fmt.Errorf("%w: a part has %d bytes", errFormat, size)
		}
		// Allocating the widest numbers aligns the part for all of them.
		m[k] = bytesOf(make([]float64, (size+7)/8))[:size]
		if _, err := io.ReadFull(r, m[k]); err != nil {
			return nil, err
		}
	}
	return m, nil
}

func write(w *bufio.Writer, m message) error {
	head := binary.NativeEndian.AppendUint32([]byte(magic), uint32(len(m)))
	for _, part := range m {
		head = binary.NativeEndian.AppendUint64(head, uint64(len(part)))
	}
	for _, part := range append(message{head}, m...) {
		if _, err := w.Write(part); err != nil {
			return err
		}
	}
	return w.Flush()
}
