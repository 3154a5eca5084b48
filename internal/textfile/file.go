// Package textfile is the one place where users' files are opened, decoded and
// written. Every parser sees UTF-8 with "\n" line ends, whatever was on disk,
// and reports bad input as an [*Error].
package textfile

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
)

// Limits on input.
const (
	// MaxSize bounds a file in bytes, before and after decompression.
	MaxSize = 1<<31 - 1
	// MaxLine bounds a line in the formats that are read line by line.
	MaxLine = 64 << 20
	// MaxDepth bounds the nesting of lists, elements and subgraphs.
	MaxDepth = 200
)

// File is the whole text of an input.
type File struct {
	// Name is what messages call the file: its path, or "standard input".
	Name string
	// Data is valid UTF-8 with no byte-order mark, NUL or carriage return.
	Data []byte
	// Guessed reports that the file was not Unicode and was taken to be
	// Windows-1252, which the user should be told.
	Guessed bool
}

// Read reads and decodes the file at path, or stdin if path is "-".
// Every error is an [*Error].
func Read(path string, stdin io.Reader) (*File, error) {
	if path == "-" {
		return read("standard input", stdin)
	}
	in, err := os.Open(path)
	if err != nil {
		return nil, pathError(path, "cannot read", err)
	}
	defer in.Close()
	return read(path, in)
}

func read(name string, in io.Reader) (*File, error) {
	const block = 64 << 10
	size := int64(block)
	var regular *os.File
	if file, ok := in.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.IsDir() {
			return nil, Errorf(name, 0, "is a folder, not a file")
		} else if at, seekErr := file.Seek(0, io.SeekCurrent); err == nil && info.Mode().IsRegular() && seekErr == nil && at == 0 {
			regular, size = file, info.Size()
		}
	}
	if size > MaxSize {
		return nil, tooLarge(name)
	}
	if err := CheckMemory(name, size); err != nil {
		return nil, err
	}
	// The first block alone is enough to turn away an endless device.
	head := make([]byte, min(size+1, block))
	n, err := io.ReadFull(in, head)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return Decode(name, head[:n])
	} else if err != nil {
		return nil, pathError(name, "cannot read", err)
	}
	compressed := decompressor(head) != nil
	if n == block && !compressed {
		if wide, _ := wideEncoding(head); checkText(name, head) != nil || wide == nil && bytes.IndexByte(head, 0) >= 0 {
			return Decode(name, head) // It words the error.
		}
	}
	if regular != nil && size >= largeFile {
		if data, clean := readLarge(regular, int(size)); clean && !compressed {
			return &File{Name: name, Data: data}, nil
		} else if data != nil {
			return Decode(name, data)
		}
	}
	data, err := readAll(name, in, head, size)
	if err != nil {
		return nil, err
	}
	return Decode(name, data)
}

// readAll appends the rest of in, whose whole size is likely to be hint, to data.
func readAll(name string, in io.Reader, data []byte, hint int64) ([]byte, error) {
	for {
		if len(data) == cap(data) {
			size := min(max(hint+1, 2*int64(len(data))), MaxSize)
			if err := CheckMemory(name, size); err != nil {
				return nil, err
			}
			data = append(make([]byte, 0, size), data...)
		}
		n, err := in.Read(data[len(data):cap(data)])
		switch data = data[:len(data)+n]; {
		case errors.Is(err, io.EOF):
			return data, nil
		case err != nil:
			return nil, pathError(name, "cannot read", err)
		case len(data) == MaxSize:
			return nil, tooLarge(name)
		}
	}
}

// Errorf returns an [*Error] about a line of f, or about all of f if line is 0.
func (f *File) Errorf(line int, format string, args ...any) error {
	return Errorf(f.Name, line, format, args...)
}

// LineAt returns the number, from 1, of the line that holds f.Data[offset].
// It counts from the start, so it is for error messages only.
func (f *File) LineAt(offset int) int {
	return 1 + bytes.Count(f.Data[:max(0, min(offset, len(f.Data)))], []byte{'\n'})
}

func tooLarge(name string) error {
	return Errorf(name, 0, "is larger than the limit of 2 GiB")
}

// pathError drops the path and system call that package os puts in its errors.
func pathError(name, action string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return Errorf(name, 0, "%s: %w", action, err)
}
