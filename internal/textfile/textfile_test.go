package textfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	must(io.WriteString(w, text))
	must(0, w.Close())
	return out.String()
}

func xzipped(text string) string {
	var out bytes.Buffer
	w := must(xz.NewWriter(&out))
	must(io.WriteString(w, text))
	must(0, w.Close())
	return out.String()
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if _, ok := errors.AsType[*Error](err); !ok || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an *Error that says %q", err, want)
	}
}

func TestEverySavedFormGivesTheSameText(t *testing.T) {
	const text = "Zoë,€5\n\nb,c\n"
	in := func(e encoding.Encoding) string { return must(e.NewEncoder().String(text)) }
	for name, raw := range map[string]string{
		"plain":        text,
		"mark":         byteOrderMark + text,
		"joined marks": byteOrderMark + "Zoë,€5\n\n" + byteOrderMark + "b,c\n",
		"CRLF":         strings.ReplaceAll(text, "\n", "\r\n"),
		"CR":           strings.ReplaceAll(text, "\n", "\r"),
		"CRCRLF":       strings.ReplaceAll(text, "\n", "\r\r\n"),
		"Ctrl-Z":       text + "\x1a",
		"gzip":         gzipped(text),
		"xz":           xzipped(text),
		"zstd":         zstdOf(text),
		"zstd frames":  "\x50\x2a\x4d\x18\x01\x00\x00\x00?" + zstdOf(text[:4]) + zstdOf(text[4:]),
		"zip":          zipped("a.csv", text),
		"gzip in zip":  zipped("a.csv.gz", gzipped(text)),
		"tar":          tarred("./a.csv", text),
		"tar in gzip":  gzipped(tarred("README", "Hello", "a.csv", text)),
		"gzip members": gzipped(text[:4]) + gzipped(text[4:]),
		"gzip UTF-16":  gzipped(in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))),
		"UTF-16BE":     in(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"bare 16LE":    in(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"bare 16BE":    in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32LE":     in(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"bare 32BE":    in(utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)),
		"1252":         in(charmap.Windows1252),
	} {
		f, err := Read("-", iotest.OneByteReader(strings.NewReader(raw)))
		if err != nil || string(f.Data) != text || f.Guessed != (name == "1252") {
			t.Errorf("%s: got %+v, %v", name, f, err)
		}
	}
}

func TestUnreadableInputIsNamed(t *testing.T) {
	for raw, want := range map[string]string{
		"a b\nc\x00d e\n":             "line 2: holds a NUL",
		"Zoë a\nZo\xeb b\n":           "line 2: byte 0xEB is not UTF-8",
		"a \x81\n":                    "neither UTF-8 nor Windows-1252",
		"PK\x03\x04":                  "the archive is damaged",
		"\xff\xfea\x00b":              "middle of a character",
		gzipped("a b\n")[:20]:         "cut short",
		gzipped(gzipped("a b")):       "compressed twice",
		strings.Repeat("\x00", 1<<17): "not a text file",
	} {
		_, err := Read("-", strings.NewReader(raw))
		wantError(t, err, want)
	}
	_, err := Read("-", rand.NewChaCha8([32]byte{}))
	wantError(t, err, "not a text file")
	_, err = Read(t.TempDir(), nil)
	wantError(t, err, "is a folder")
	_, err = Read(filepath.Join(t.TempDir(), "absent"), nil)
	if wantError(t, err, "absent: cannot read"); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("%v does not wrap ErrNotExist", err)
	}
}

func TestLargeFilesAreReadWhole(t *testing.T) {
	path := filepath.Join(t.TempDir(), "edges")
	for _, size := range []int{0, 1, 64<<10 - 1, 64 << 10, 64<<10 + 1, largeFile + 3} {
		text := strings.Repeat("7", size)
		for _, raw := range []string{text, gzipped(text)} {
			must(0, os.WriteFile(path, []byte(raw), 0o600))
			if got := must(Read(path, nil)).Data; string(got) != text {
				t.Errorf("read %d bytes of %d", len(got), size)
			}
		}
	}
}

func TestLargeFilesAreDecodedLikeSmallOnes(t *testing.T) {
	path, filler := filepath.Join(t.TempDir(), "edges"), strings.Repeat("1 2\n", largeFile/4)
	for tail, want := range map[string]string{"a\r\n": "a\n", "\xe9": "é", "é": "é", byteOrderMark + "a": "a", "\x1a": ""} {
		must(0, os.WriteFile(path, []byte(filler+tail), 0o600))
		if got := must(Read(path, nil)).Data; string(got) != filler+want {
			t.Errorf("the end %q became %q", tail, got[len(filler):])
		}
	}
}

func TestMemoryIsCheckedBeforeItIsTaken(t *testing.T) {
	wantError(t, CheckMemory("f", 1<<62), "f: problem too large: its contents need about 4.61 EB of memory")
	if err := CheckMemory("f", 64<<20); err != nil {
		t.Error(err)
	}
}

func TestEveryCutOfXZIsRefused(t *testing.T) {
	raw := []byte(xzipped("1 2\n2 3\n"))
	for end := len(xzMagic); end < len(raw); end++ {
		_, err := Decode("f", raw[:end])
		wantError(t, err, "cut short")
	}
}

func TestBombIsRefusedInLittleMemory(t *testing.T) {
	bomb := []byte(strings.Repeat(gzipped(strings.Repeat("1 2\n", 1<<20)), 30))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := Decode("bomb", bomb)
	runtime.ReadMemStats(&after)
	wantError(t, err, "expands to more than 64 MiB")
	if used := after.TotalAlloc - before.TotalAlloc; used > 32<<20 {
		t.Errorf("allocated %d bytes", used)
	}
}

func TestLongLineIsRefused(t *testing.T) {
	s := (&File{Name: "f", Data: append([]byte("a\n"), make([]byte, MaxLine+1)...)}).Scan()
	if !s.Next() || s.Next() {
		t.Fatal("want exactly one line")
	}
	wantError(t, s.Err(), "f: line 2: is longer than")
}

func TestSplit(t *testing.T) {
	for _, c := range []struct {
		text      string
		separator byte
		want      []string
	}{
		{" a \t b\u00a0c ", ' ', []string{"a", "b", "c"}},
		{`"a b" c"d`, ' ', []string{"a b", `c"d`}},
		{`a , "b,""c""" ,,`, ',', []string{"a", `b,"c"`, "", ""}},
		{"\ta b\t\" c\"", '\t', []string{"", "a b", " c"}},
		{"a;\"b\n\nc\";d\ne", ';', []string{"a", "b\n\nc", "d"}},
		{"\"a,b\nc,d", ',', nil},
		{`"a"b c`, ' ', nil},
	} {
		s := (&File{Data: []byte(c.text)}).Scan()
		s.Next()
		fields, err := s.Split(nil, c.separator)
		if c.want == nil {
			wantError(t, err, "quote")
		}
		var got []string
		for _, field := range fields {
			got = append(got, string(field))
		}
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%q: %s", c.text, diff)
		}
	}
}

func TestNumbers(t *testing.T) {
	for text, want := range map[string]float64{
		"7": 7, "-7": -7, "+7": 7, "-.25": -0.25, "1E3": 1000, "1.5D+01": 15, "\u22122": -2, "12345678901": 12345678901,
	} {
		if got, err := Float([]byte(text)); err != nil || got != want {
			t.Errorf("Float(%q) = %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "-", "NaN", "-inf", "1e999", "0x10p0", "1_0", "1,5", "1 2"} {
		if got, err := Float([]byte(text)); err == nil {
			t.Errorf("Float(%q) = %v", text, got)
		}
	}
	for text, want := range map[string]int{"3.0e+00": 3, "-12": -12, "1.5": 0, "1e30": 0} {
		if got, err := Int([]byte(text)); got != want || (err != nil) != (want == 0) {
			t.Errorf("Int(%q) = %v, %v", text, got, err)
		}
	}
	if got, err := CommaFloat([]byte("1,5e1")); err != nil || got != 15 {
		t.Errorf("CommaFloat = %v, %v", got, err)
	}
}

func TestMessagesCannotSteerATerminal(t *testing.T) {
	got := Errorf("a\x1b[2J", 3, "%s %s", "\u202eé\u009b", Quote("\a"+strings.Repeat("é", 99))).Error()
	want := `a\x1b[2J: line 3: \u202eé\u009b "\a` + strings.Repeat("é", 29) + `"...`
	if got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func FuzzDecodeAndSplit(f *testing.F) {
	for _, seed := range []string{
		"a,\"b\r\nc\"\n", "\xff\xfea\x00", gzipped("1 2"), xzipped("1 2"), "\xe9 1e5",
		zstdOf("1 2"), zipped("README", "x", "a", "1 2"), tarred("a", "1 2"),
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		file, err := Decode("f", raw)
		if err != nil {
			if e, ok := errors.AsType[*Error](err); !ok || e.File != "f" && !strings.HasPrefix(e.File, "f/") {
				t.Fatalf("%v does not name the file", err)
			}
			return
		}
		if !utf8.Valid(file.Data) || bytes.ContainsAny(file.Data, "\r\x00") {
			t.Fatalf("decoded to %q", file.Data)
		}
		for _, separator := range []byte(" ,\t") {
			for s := file.Scan(); s.Next(); {
				if _, err := s.Split(nil, separator); err != nil {
					wantError(t, err, "quote")
				}
			}
		}
	})
}
