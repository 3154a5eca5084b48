// Package textfile is the one place where users' files are opened, decoded and
// written. Every parser sees UTF-8 with "\n" line ends, whatever was on disk,
// unless it asks for a binary format, and reports bad input as an [*Error].
package textfile

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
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

// File is the whole content of an input.
type File struct {
	// Name is what messages call the file: its path, or "standard input", and
	// then its place in an archive.
	Name string
	// Data, if Kind is Text, is valid UTF-8 with no byte-order mark, NUL or
	// carriage return.
	Data []byte
	// Guessed reports that the file was not Unicode and was taken to be
	// Windows-1252, which the user should be told.
	Guessed bool
	Kind    Kind
	// Part is the sheet or array that the path named after the file, if any.
	Part string

	// The bytes on disk, and those unpacked from them so far.
	stored, expanded int64
}

const stdinName = "standard input"

// Read reads and decodes the file at path, or stdin if path is "-". The path may
// go on into an archive, as in data.zip/edges.csv. A binary file is refused unless
// it is of one of kinds. Every error is an [*Error].
func Read(path string, stdin io.Reader, kinds ...Kind) (*File, error) {
	if path == "-" {
		return read(stdinName, "", stdin, kinds)
	}
	name, part := splitPart(path)
	in, err := os.Open(name)
	if err != nil {
		return nil, pathError(path, "cannot read", err)
	}
	defer in.Close()
	return read(name, part, in, kinds)
}

// Exists reports whether path names a file, or goes on into one.
func Exists(path string) bool {
	name, _ := splitPart(path)
	info, err := os.Stat(name)
	return err == nil && !info.IsDir()
}

// splitPart divides a path that goes on beyond a regular file.
func splitPart(path string) (name, part string) {
	for end := len(path); end > 0; end-- {
		if end < len(path) && !os.IsPathSeparator(path[end]) {
			continue
		}
		if info, err := os.Stat(path[:end]); err == nil && end < len(path) && info.Mode().IsRegular() {
			return path[:end], filepath.ToSlash(path[end+1:])
		} else if err == nil {
			break
		}
	}
	return path, ""
}

func read(name, part string, in io.Reader, kinds []Kind) (*File, error) {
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
		return decode(name, part, head[:n], kinds)
	} else if err != nil {
		return nil, pathError(name, "cannot read", err)
	}
	kind := identify(head).kind
	packed := decompressor(head) != nil || kind != Text && kind != unreadable
	if n == block && !packed {
		if wide, _ := wideEncoding(head); kind == unreadable || wide == nil && bytes.IndexByte(head, 0) >= 0 {
			return decode(name, part, head, kinds) // It words the error.
		}
	}
	if regular != nil && size >= largeFile {
		if data, clean := readLarge(regular, int(size)); clean && !packed && part == "" {
			return &File{Name: name, Data: data}, nil
		} else if data != nil {
			return decode(name, part, data, kinds)
		}
	}
	data, err := readAll(name, in, head, size)
	if err != nil {
		return nil, err
	}
	return decode(name, part, data, kinds)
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
