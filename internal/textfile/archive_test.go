package textfile

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
)

func zstdOf(text string) string {
	return string(must(zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))).EncodeAll([]byte(text), nil))
}

// zipped and tarred take the name and the text of each file in turn.
func zipped(files ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for k := 0; k < len(files); k += 2 {
		must(io.WriteString(must(w.Create(files[k])), files[k+1]))
	}
	must(0, w.Close())
	return out.String()
}

func tarred(files ...string) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for k := 0; k < len(files); k += 2 {
		must(0, w.WriteHeader(&tar.Header{Name: files[k], Size: int64(len(files[k+1]))}))
		must(io.WriteString(w, files[k+1]))
	}
	must(0, w.Close())
	return out.String()
}

func TestTheDataIsFoundBesideItsDescription(t *testing.T) {
	for _, names := range [][]string{
		{"g/edges.csv", "g/", "__MACOSX/g/._edges.csv", "g/.DS_Store"},
		{"citation.txt", "CITATION", "README.txt", "LICENSE", "paper.pdf"},
		{"karate.gml", "karate.txt"},
		{"soc-karate.mtx", "readme.html"},
		{"ucidata/out.ucidata", "ucidata/meta.ucidata", "ucidata/README.ucidata", "ucidata/ent.ucidata.person.name"},
	} {
		var files []string
		for _, name := range names {
			files = append(files, name, name[strings.LastIndex(name, "/")+1:])
		}
		f, err := Decode("a.zip", []byte(zipped(files...)))
		if err != nil || string(f.Data) != files[1] || f.Name != "a.zip/"+names[0] {
			t.Errorf("%v: got %+v, %v", names, f, err)
		}
	}
}

func TestAPathGoesOnIntoAnArchive(t *testing.T) {
	path := filepath.Join(t.TempDir(), "data")
	for _, pack := range []func(...string) string{zipped, tarred} {
		// The larger file outgrows the block that is read first.
		must(0, os.WriteFile(path, []byte(pack("d/g.txt", "1 2", "d/g.labels", strings.Repeat("1 a\n", 1<<15))), 0o600))
		_, err := Read(path, nil)
		wantError(t, err, `holds several files: "d/g.txt", "d/g.labels"; name one`)
		_, advised, _ := strings.Cut(err.Error(), "as in ")
		if f, err := Read(advised, nil); err != nil || string(f.Data) != "1 2" || !Exists(advised) {
			t.Errorf("%s: got %+v, %v", advised, f, err)
		}
		_, err = Read(path+"/g.csv", nil)
		wantError(t, err, `holds no "g.csv", but "d/g.txt"`)
	}
	must(0, os.WriteFile(path, []byte("1 2"), 0o600))
	_, err := Read(path+"/g.csv", nil)
	wantError(t, err, "neither a folder nor an archive")
}

func TestBadArchivesNameTheirCause(t *testing.T) {
	whole := zipped("a", "1 2\n")
	directory := strings.Index(whole, "PK\x01\x02")
	patched := func(at int, with string) string { return whole[:directory+at] + with + whole[directory+at+len(with):] }
	var before, after runtime.MemStats
	cases := map[string]string{
		zipped():                          "no file of data",
		zipped("README", "x"):             "no file of data",
		zipped("a.zip", whole):            "an archive within an archive",
		zipped("xl/workbook.xml", ""):     "an Excel workbook",
		zipped("[Content_Types].xml", ""): "an office document",
		patched(8, "\x01"):                "has a password",
		patched(10, "\x0e"):               "a method other than",
		patched(16, "crc!"):               "checksum",
		patched(24, "\x01"):               "damaged",
		patched(24, "\x09"):               "damaged",
		patched(24, "\x00\x00\x00\x70"):   "expands to more than 64 MiB",
		tarred("a", "1 2\n")[:514]:        "cut short",
		// A frame that asks for a window of 2 TB.
		"\x28\xb5\x2f\xfd\x00\xf8\x09\x00\x00a": "window size",
	}
	runtime.ReadMemStats(&before)
	for raw, want := range cases {
		_, err := Decode("f", []byte(raw))
		wantError(t, err, want)
	}
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 8<<20 {
		t.Errorf("refusing them took %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
	for _, raw := range []string{whole, zstdOf("1 2\n")} {
		for end := 4; end < len(raw); end++ {
			_, err := Decode("f", []byte(raw[:end]))
			wantError(t, err, "cut short")
		}
	}
}

func TestLayersShareOneLimit(t *testing.T) {
	bomb := zipped("a.gz", strings.Repeat(gzipped(strings.Repeat("1 2\n", 1<<20)), 100))
	_, err := Decode("f", []byte(bomb))
	wantError(t, err, "expands to more than 64 MiB")
}
