package graphfile

import (
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// origin describes a table that was not text, such as a spreadsheet. Its cells are
// spelled as CSV, so that it is read by the same rules as any other.
type origin struct {
	title  string
	headed bool // the first row is certain to be a header
}

// appendCells adds a row to the text that parseCells reads.
func appendCells(text []byte, cells []string) []byte {
	for i, cell := range cells {
		if i > 0 {
			text = append(text, ',')
		}
		if strings.ContainsAny(cell, ",;\"\n#%/{}") {
			cell = `"` + strings.ReplaceAll(strings.TrimSpace(cell), `"`, `""`) + `"`
		}
		text = append(text, cell...)
	}
	return append(text, '\n')
}

func parseCells(file *textfile.File, from origin, options Options) (*Graph, error) {
	options.origin = from
	return parseFile(file, options)
}

// openTable divides a graph's file into rows and columns.
func openTable(file *textfile.File, options Options) (*table, error) {
	if options.origin.title == "" {
		return newTable(file)
	}
	t, err := sampleTable(file, ',')
	t.headed = options.origin.headed && len(t.sample) > 0
	return t, err
}
