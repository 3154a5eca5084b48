//go:build unix

package textfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func writeNew(w io.Writer) error {
	_, err := io.WriteString(w, "new")
	return err
}

func wantText(t *testing.T, path, want string) {
	t.Helper()
	if got := string(must(Read(path, nil)).Data); got != want {
		t.Errorf("%s holds %q, want %q", path, got, want)
	}
}

func TestFailedWriteLeavesTheOldFile(t *testing.T) {
	t.Chdir(t.TempDir())
	must(0, os.WriteFile("out", []byte("old"), 0o600))
	err := must(Create("out", nil)).Write(func(w io.Writer) error {
		must(w.Write(make([]byte, 1<<20)))
		return io.ErrShortWrite
	})
	if !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("got %v", err)
	}
	wantText(t, "out", "old")
	if left := must(os.ReadDir(".")); len(left) != 1 {
		t.Errorf("left behind %v", left)
	}
}

func TestWriteKeepsLinksAndPermissions(t *testing.T) {
	t.Chdir(t.TempDir())
	must(0, os.Mkdir("sub", 0o700))
	must(0, os.WriteFile("private", []byte("old"), 0o600))
	for _, target := range []string{"private", "absent"} {
		link := filepath.Join("sub", target)
		must(0, os.Symlink("../"+target, link))
		must(0, must(Create(link, nil)).Write(writeNew))
		wantText(t, target, "new")
	}
	if mode := must(os.Stat("private")).Mode(); mode != 0o600 {
		t.Errorf("mode became %v", mode)
	}
}

func TestWriteCompressesByName(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.gz")
	must(0, must(Create(path, nil)).Write(writeNew))
	wantText(t, path, "new")
	if decompressor(must(os.ReadFile(filepath.Clean(path)))) == nil {
		t.Error("not compressed")
	}
}

func TestWriteToStreams(t *testing.T) {
	var stdout strings.Builder
	for _, path := range []string{"", "-", "/dev/stdout", os.DevNull} {
		must(0, must(Create(path, &stdout)).Write(writeNew))
	}
	if stdout.String() != "newnewnew" {
		t.Errorf("stdout got %q", stdout.String())
	}
	r, w, err := os.Pipe()
	must(0, err)
	must(0, must(Create(fmt.Sprintf("/dev/fd/%d", w.Fd()), nil)).Write(writeNew))
	must(0, w.Close())
	if got := string(must(io.ReadAll(r))); got != "new" {
		t.Errorf("the pipe got %q", got)
	}
}

func TestBadPathsAreFoundEarly(t *testing.T) {
	t.Chdir(t.TempDir())
	must(0, os.Symlink("loop", "loop"))
	for path, want := range map[string]string{
		".":                      "names a folder",
		"new/":                   "names a folder",
		"absent/out":             "the folder absent does not exist",
		"loop":                   "symbolic links",
		strings.Repeat("x", 300): "too long",
	} {
		_, err := Create(path, nil)
		wantError(t, err, want)
	}
}
