package graphfile

import (
	"errors"
	"fmt"
	"strings"

	"github.com/lehr-solver/lehr/formats/graphfile/internal/parquet"
	"github.com/lehr-solver/lehr/formats/graphfile/internal/workbook"
	"github.com/lehr-solver/lehr/internal/textfile"
)

// Names of sheets, as columnKey reduces them.
const (
	edgeSheets  = "edges edgelist links connections ties relations interactions network matrix"
	labelSheets = "labels clusters communities truth nodes vertices nodelist elements"
)

// parseAny reads a graph from a file of any kind.
func parseAny(file *textfile.File, options Options) (*Graph, error) {
	if file.Kind == textfile.Text {
		return parseFile(file, options)
	}
	if file.Kind == textfile.NumPy || file.Kind == textfile.NumPyBundle {
		return parseNumPy(file, options)
	}
	s, err := spellTable(file, edgeSheets)
	if err != nil {
		return nil, err
	}
	header := cursor{Scanner: *s.Scan(), separator: ','}
	if s.headed && (!header.next() || len(header.fields) < 2) {
		return nil, s.Errorf(0, "has fewer than the two named columns that an edge needs")
	}
	return s.parse(options)
}

// spelling is the rows of a workbook, a Parquet file or an array, as text.
type spelling struct {
	textfile.File
	origin
	source *textfile.File
	// omitted tells of what else the source holds.
	omitted string
}

func newSpelling(source *textfile.File, from origin) *spelling {
	return &spelling{File: textfile.File{Name: source.Name}, origin: from, source: source}
}

func (s *spelling) parse(options Options) (*Graph, error) {
	// The graph may keep the file, and should not keep the source with it.
	file := s.File
	g, err := parseCells(&file, s.origin, options)
	switch omitted := textfile.Printable(s.omitted); {
	case omitted == "":
	case err != nil:
		return nil, fmt.Errorf("%w; %s", err, omitted)
	default:
		g.Note, g.Warnings = g.Note+"; "+omitted, append(g.Warnings, omitted)
	}
	return g, err
}

func (s *spelling) add(cells []string) error {
	for k, cell := range cells {
		if strings.ContainsAny(cell, "\r\x00") {
			cells[k] = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\x00", "").Replace(cell)
		}
		// The cells may all be one long string, so the limit is checked first.
		if err := s.source.Expand(int64(len(cell)) + 1); err != nil {
			return err
		}
	}
	before := cap(s.Data)
	if s.Data = appendCells(s.Data, cells); cap(s.Data) > before {
		// The next growth copies it.
		return textfile.CheckMemory(s.Name, 2*int64(cap(s.Data)))
	}
	return nil
}

// spellTable reads a Parquet file, or a sheet of a workbook. Among several sheets
// it prefers those with the given names.
func spellTable(file *textfile.File, sheets string) (*spelling, error) {
	if file.Kind == textfile.Workbook {
		s := newSpelling(file, origin{title: "a workbook"})
		return s, s.readSheet(sheets)
	}
	s := newSpelling(file, origin{title: "Parquet", headed: true})
	skipped, err := parquet.Read(file, s.add)
	if skipped != nil {
		s.omitted = "left out the columns of lists or records: " + listSome(skipped, 5)
	}
	return s, err
}

var errHasCells = errors.New("the sheet has cells")

func (s *spelling) readSheet(preferred string) error {
	book, err := workbook.Open(s.source)
	if err != nil {
		return err
	}
	var names []string
	var favoured, others []workbook.Sheet
	for _, sheet := range book.Sheets {
		switch names = append(names, sheet.Name); {
		case s.source.Part != "" && !strings.EqualFold(sheet.Name, s.source.Part), s.source.Part == "" && sheet.Hidden:
		case findColumn([][]byte{[]byte(sheet.Name)}, preferred) == 0:
			favoured = append(favoured, sheet)
		default:
			others = append(others, sheet)
		}
	}
	if s.source.Part != "" && favoured == nil && others == nil {
		return s.Errorf(0, "has no sheet %s, but %s", textfile.Quote(s.source.Part), listSome(names, 20))
	}
	for _, sheets := range [][]workbook.Sheet{favoured, others} {
		for _, sheet := range sheets {
			if len(s.Data) == 0 {
				if err := book.Rows(sheet, s.add); err != nil {
					return err
				} else if len(names) > 1 && len(s.Data) > 0 {
					s.Name += "/" + sheet.Name
				}
			} else if book.Rows(sheet, func([]string) error { return errHasCells }) != nil {
				s.omitted = fmt.Sprintf("read only this one of the sheets %s; name another as in %s/%s", listSome(names, 20), s.source.Name, sheet.Name)
				break
			}
		}
		if len(s.Data) > 0 {
			return nil
		}
	}
	return s.Errorf(0, "is empty")
}
