package textfile

import (
	"bufio"
	"compress/gzip"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Output is a destination that was found writable. It holds nothing open, so
// dropping it leaves no trace.
type Output struct {
	name    string
	stream  io.Writer // set for standard output and standard error
	target  string    // the path with its symbolic links followed
	inPlace bool      // a device or pipe, which cannot be replaced
}

// Create checks that path can be written, without touching what is there, so
// that a bad path is found before a long solve. "" and "-" mean stdout.
// Every error is an [*Error].
func Create(path string, stdout io.Writer) (*Output, error) {
	if path == "" || path == "-" || path == "/dev/stdout" {
		return &Output{name: "standard output", stream: stdout}, nil
	}
	out := &Output{name: path}
	if path == "/dev/stderr" {
		out.stream = os.Stderr
		return out, nil
	}
	if err := out.check(); err != nil {
		return nil, pathError(path, "cannot write", err)
	}
	return out, nil
}

func (o *Output) check() error {
	info, err := os.Stat(o.name)
	exists := err == nil
	switch {
	case !exists && !errors.Is(err, fs.ErrNotExist):
		return err
	case exists && info.IsDir(), os.IsPathSeparator(o.name[len(o.name)-1]):
		return errors.New("it names a folder")
	case exists && info.Mode()&fs.ModeNamedPipe != 0:
		// Opening a pipe would block, and closing it would end its reader.
		o.inPlace = true
		return nil
	case exists:
		file, err := os.OpenFile(o.name, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		o.inPlace = !info.Mode().IsRegular() ||
			strings.HasPrefix(o.name, "/dev/fd/") || strings.HasPrefix(o.name, "/proc/self/fd/")
		if err := file.Close(); err != nil || o.inPlace {
			return err
		}
	}
	if o.target, err = followLinks(o.name); err != nil {
		return err
	}
	probe, err := o.createTemporary()
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("the folder %s does not exist", filepath.Dir(o.target))
	} else if err != nil {
		return err
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// followLinks differs from filepath.EvalSymlinks in that the last link may
// point to a file that does not exist yet. Paths are never cleaned, because
// ".." after a linked folder is not its lexical parent.
func followLinks(path string) (string, error) {
	for range 40 {
		link, err := os.Readlink(path)
		if err != nil {
			return path, nil //nolint:nilerr // Not a link: the chain ends here.
		}
		if !filepath.IsAbs(link) {
			folder, _ := filepath.Split(path)
			link = folder + link
		}
		path = link
	}
	return "", errors.New("too many symbolic links")
}

func (o *Output) createTemporary() (*os.File, error) {
	folder, _ := filepath.Split(o.target)
	return os.OpenFile(folder+".lehr-"+rand.Text()[:12]+".tmp", os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// Write calls write with a buffered writer, which compresses if the path ends
// in ".gz". A file is replaced in one step and only if all went well; it keeps
// its permissions, and a symbolic link to it stays a link.
func (o *Output) Write(write func(io.Writer) error) error {
	var err error
	switch {
	case o.stream != nil:
		err = o.fill(o.stream, write)
	case o.inPlace:
		err = o.appendTo(write)
	default:
		err = o.replace(write)
	}
	if err != nil {
		return fmt.Errorf("writing %s: %w", Printable(o.name), err)
	}
	return nil
}

func (o *Output) fill(dst io.Writer, write func(io.Writer) error) error {
	finish := func() error { return nil }
	if strings.EqualFold(filepath.Ext(o.name), ".gz") {
		compressor := gzip.NewWriter(dst)
		dst, finish = compressor, compressor.Close
	}
	buffer := bufio.NewWriterSize(dst, 64<<10)
	if err := write(buffer); err != nil {
		return err
	}
	if err := buffer.Flush(); err != nil {
		return err
	}
	return finish()
}

func (o *Output) appendTo(write func(io.Writer) error) error {
	file, err := os.OpenFile(o.name, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return errors.Join(o.fill(file, write), file.Close())
}

func (o *Output) replace(write func(io.Writer) error) error {
	file, err := o.createTemporary()
	if err != nil {
		return err
	}
	if old, err := os.Stat(o.target); err == nil {
		// Some file systems have no permissions to keep.
		_ = file.Chmod(old.Mode().Perm())
	}
	if err = o.fill(file, write); err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	if err := os.Rename(file.Name(), o.target); err != nil {
		return fmt.Errorf("%w; the result is kept in %s", err, file.Name())
	}
	return nil
}
