package graphfile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/lehr-solver/lehr/formats/graphfile/internal/parquet"
	"github.com/lehr-solver/lehr/internal/textfile"
)

// testdata/binary/write.py writes these files with pandas, scipy and the like.
const binaries = "testdata/binary/"

func fixture(name string) []byte { return must(os.ReadFile(binaries + name)) }

func TestBinaryFormats(t *testing.T) {
	const (
		table  = "Zoë-Oslo, NO:0.1 Zoë-7:2 Zoë-#tag:3.5 Oslo, NO-7:1e-07"
		matrix = "0-1:2 1-3:5 2"
	)
	for _, e := range []example{
		{name: "pandas.parquet", want: table, note: "in Parquet"},
		{name: "index.parquet", want: table},
		{name: "fastparquet.parquet", want: table},
		{name: "polars.parquet", want: table},
		{name: "matrix.parquet", want: "a-b:2 b-c:5"},
		{name: "openpyxl.xlsx", want: table, note: "in a workbook"},
		{name: "sheets.xlsx", want: table, note: "sheets.xlsx/Edges: "},
		{name: "sheets.xlsx/dated", want: "1-1000000000000000 2-1000000000000000"},
		{name: "unnamed.xlsx", want: "a-b:2 b-c:5", note: "name another as in " + binaries + "unnamed.xlsx/2024"},
		{name: "unnamed.xlsx/2024", want: table},
		{name: "csr.npz", want: matrix, note: "scipy's sparse matrix"},
		{name: "csc.npz", want: matrix},
		{name: "bsr.npz", want: matrix},
		{name: "dia.npz", want: matrix},
		{name: "coo.npz", want: matrix},
		{name: "wide.npz", want: "left:0-right:0 left:0-right:1 left:1-right:2", note: "two-mode"},
		{name: "negative.npz", options: Options{Transform: "positive"}, want: "1-3:5 0 2"},
		{name: "dense.npy", want: matrix},
		{name: "arrays.npz/edge_index", want: "0-1 1-3"},
	} {
		g, err := Read(binaries+e.name, nil, e.options)
		if err != nil {
			t.Errorf("%s: %v", e.name, err)
		} else if describe(g) != e.want || !strings.Contains(g.Note, e.note) || len(g.Warnings) > 0 != (e.name == "unnamed.xlsx") {
			t.Errorf("%s: got %s, with the note %s", e.name, describe(g), g.Note)
		}
	}
	for name, want := range map[string]string{
		"formula.xlsx":     `the formula in the cell "C1" was never computed`,
		"sheets.xlsx/Ties": `has no sheet "Ties", but "Nodes", "Edges", "Dated"`,
		"negative.npz":     "row 0, column 1: the weight -1 is negative; use --transform positive",
		"arrays.npz":       "name one, as in " + binaries + "arrays.npz/edge_index",
		"spark.parquet":    "fewer than the two named columns",
		"arrays.npz/x":     "not a matrix or a list of edges",
	} {
		_, err := Read(binaries+name, nil, Options{})
		wantError(t, err, want)
	}
}

func TestLabelsInBinaryTables(t *testing.T) {
	g := must(parse("1 2\n2 3\n", Options{}))
	for name, column := range map[string]string{"sheets.xlsx": "", "labels.parquet": "party", "obs.parquet": ""} {
		if labels, err := g.TruthColumn(binaries+name, column, nil); err != nil || spell(labels) != "x|y|x" {
			t.Errorf("%s: got %+v, %v", name, labels, err)
		}
	}
}

func parquetRows(data []byte) (rows []string, err error) {
	file, err := textfile.Decode("f", data, textfile.Parquet)
	if err == nil {
		_, err = parquet.Read(file, func(cells []string) error {
			rows = append(rows, strings.Join(cells, " "))
			return nil
		})
	}
	return rows, err
}

func TestParquetEncodingsAndTypes(t *testing.T) {
	table := []string{"int long real text word flag"}
	for k := range int64(300) {
		cells := []any{k*k - 500, (1 - k%2*2) * k * 1e16, float64(k) / 4, fmt.Sprint("gene", k/3), strings.Repeat("x", int(k%5)), max(0, 1-k%3)}
		if k%7 == 0 {
			cells[0] = ""
		}
		if k < 100 {
			cells[3] = ""
		}
		table = append(table, strings.TrimSpace(fmt.Sprintln(cells[0]))+" "+strings.TrimSuffix(fmt.Sprintln(cells[1:]...), "\n"))
	}
	const moment = "2024-02-29T13:00:00.5"
	for name, want := range map[string][]string{
		"pages.parquet":     table,
		"encodings.parquet": table,
		"spark.parquet":     {"ns", moment},
		"types.parquet": {
			"unsigned decimal half date ms us ns hash nan null",
			"18446744073709551615 -12.5 1.5 2024-02-29 " + strings.Repeat(moment+" ", 3) + "ff00  ",
		},
	} {
		got, err := parquetRows(fixture(name))
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func checkAnyBytes(t *testing.T, data []byte) {
	t.Helper()
	if g, err := parse(string(data), Options{}); err != nil {
		if _, ok := errors.AsType[*textfile.Error](err); !ok {
			t.Fatalf("%v does not name the file", err)
		}
	} else if g.Graph.NumVertices() != len(g.IDs) {
		t.Fatalf("%d identifiers for %q", len(g.IDs), g.Note)
	}
}

func TestEveryCutOfParquetIsRefused(t *testing.T) {
	data := fixture("polars.parquet")
	for end := len("PAR1\x15"); end < len(data); end++ {
		_, err := parquetRows(data[:end])
		wantError(t, err, "damaged or cut short")
	}
}

// Most of Parquet has no checksum, so damage may give other values, but no panic.
func TestDamagedParquetGivesRowsOrAnError(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	paths := must(filepath.Glob(binaries + "*.parquet"))
	for k := range *mutations / 3 {
		data := must(os.ReadFile(paths[k%len(paths)]))
		for range 1 + random.IntN(2) {
			data[len("PAR1\x15")+random.IntN(len(data)-len("PAR1\x15"))] ^= []byte{1, 2, 16, 128, 255}[random.IntN(5)]
		}
		if _, err := parquetRows(data); err != nil {
			wantError(t, err, "f: ")
		}
	}
}

func TestEnormousClaimsAreRefused(t *testing.T) {
	// A list of two billion columns, in a description of eight bytes.
	_, err := parse("PAR1\x15\x00\x19\xfc\xff\xff\xff\xff\x07\x00\x08\x00\x00\x00PAR1", Options{})
	wantError(t, err, "damaged or cut short")
	// Two cells in opposite corners of the grid.
	corners := `<worksheet><sheetData><row><c><v>1</v></c></row><row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData></worksheet>`
	_, err = parse(string(replacePart(fixture("openpyxl.xlsx"), "xl/worksheets/sheet1.xml", []byte(corners))), Options{})
	wantError(t, err, "expands to more than 64 MiB")
	_, err = parse(string(replacePart(fixture("openpyxl.xlsx"), "xl/worksheets/sheet1.xml", []byte(corners[:52]))), Options{})
	wantError(t, err, "is damaged")
	_, err = parse(string(bytes.Replace(fixture("dense.npy"), []byte("(4, 4), }         "), []byte("(4000000000, 4), }"), 1)), Options{})
	wantError(t, err, "damaged or cut short")
}

func openZip(data []byte) *zip.Reader {
	return must(zip.NewReader(bytes.NewReader(data), int64(len(data))))
}

// replacePart gives a file in a zip new content, and a checksum to match.
func replacePart(archive []byte, name string, content []byte) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, part := range openZip(archive).File {
		if part.Name == name {
			must(must(w.CreateHeader(&zip.FileHeader{Name: name})).Write(content))
		} else {
			must(0, w.Copy(part))
		}
	}
	must(0, w.Close())
	return out.Bytes()
}

func FuzzParquet(f *testing.F) {
	for _, path := range must(filepath.Glob(binaries + "*.parquet")) {
		f.Add(must(os.ReadFile(path)))
	}
	f.Fuzz(checkAnyBytes)
}

// FuzzZippedParts edits one part of a workbook or an npz at a time, since any edit
// of the whole would stop at its checksums.
func FuzzZippedParts(f *testing.F) {
	type place struct {
		archive []byte
		name    string
	}
	var places []place
	for _, name := range []string{"sheets.xlsx", "csc.npz", "bsr.npz", "dia.npz", "coo.npz"} {
		for _, part := range openZip(fixture(name)).File {
			if !slices.ContainsFunc([]string{"theme", "docProps", "Content_Types"}, func(s string) bool { return strings.Contains(part.Name, s) }) {
				f.Add(uint8(len(places)), must(io.ReadAll(must(part.Open()))))
				places = append(places, place{fixture(name), part.Name})
			}
		}
	}
	f.Add(uint8(len(places)), fixture("dense.npy"))
	f.Fuzz(func(t *testing.T, k uint8, content []byte) {
		if int(k) < len(places) {
			content = replacePart(places[k].archive, places[k].name, content)
		}
		checkAnyBytes(t, content)
	})
}
