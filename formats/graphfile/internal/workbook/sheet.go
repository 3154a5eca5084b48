package workbook

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// The size of Excel's grid.
const (
	maxRows    = 1 << 20
	maxColumns = 1 << 14
)

type cell struct {
	row, column int32 // from 0
	text        string
}

// Rows calls row with each row of a sheet from the first, as far as any has a
// value. Blank columns at the left are left out, and all rows have one width.
func (b *Book) Rows(sheet Sheet, row func(cells []string) error) error {
	cells, err := b.cells(sheet)
	if err != nil || len(cells) == 0 {
		return err
	}
	left, right := cells[0].column, cells[0].column
	for _, c := range cells {
		left, right = min(left, c.column), max(right, c.column)
	}
	// Two cells in opposite corners would stand for billions of blank ones.
	if area := int64(right-left+1) * int64(cells[len(cells)-1].row+1); area > b.file.Room() {
		return b.file.Expand(area)
	}
	texts := make([]string, right-left+1)
	for r := int32(0); len(cells) > 0; r++ {
		for clear(texts); len(cells) > 0 && cells[0].row == r; cells = cells[1:] {
			texts[cells[0].column-left] = cells[0].text
		}
		if err := row(texts); err != nil {
			return err
		}
	}
	return nil
}

// cells returns those that are not blank, in the order of their rows.
func (b *Book) cells(sheet Sheet) (cells []cell, err error) {
	var value []byte
	var uncomputed bool
	// A row or cell that does not give its place follows the one before.
	row, column, rowStart := 0, 0, 0
	err = b.walk(sheet.part, func(e *element) error {
		switch name := e.Name.Local; {
		case name == "f" && e.parent == "c":
			uncomputed = true
		case name == "v" && e.parent == "c", e.isText():
			value = append(value, e.text...)
		case name == "c" && e.parent == "row":
			place := e.attribute("r")
			if column = max(column+1, columnNumber(place)); column > maxColumns {
				return b.file.Errorf(0, "the cell %s is beyond the last column of a sheet", textfile.Quote(place))
			}
			if uncomputed && len(value) == 0 && e.attribute("t") != "str" {
				return b.file.Errorf(0, "the formula in the cell %s was never computed; open the file in a spreadsheet and save it", textfile.Quote(place))
			}
			text, err := b.spell(e, value)
			if strings.TrimSpace(text) != "" {
				cells = append(cells, cell{column: int32(column - 1), text: text})
			}
			value, uncomputed = value[:0], false
			return err
		case name == "row" && e.parent == "sheetData":
			number, _ := strconv.Atoi(e.attribute("r"))
			if row, column = max(row+1, number), 0; row > maxRows {
				return b.file.Errorf(0, "the row %d is beyond the last of a sheet", row)
			}
			for ; rowStart < len(cells); rowStart++ {
				cells[rowStart].row = int32(row - 1)
			}
		}
		return nil
	})
	return cells[:rowStart], err
}

// columnNumber gives 28 for "AB7".
func columnNumber(place string) (n int) {
	for _, letter := range place {
		if letter < 'A' || letter > 'Z' || n > maxColumns {
			break
		}
		n = 26*n + int(letter-'A') + 1
	}
	return n
}

func (b *Book) spell(c *element, value []byte) (string, error) {
	switch kind := c.attribute("t"); {
	case len(value) == 0:
		return "", nil
	case kind == "s":
		if k, err := strconv.Atoi(string(value)); err == nil && k >= 0 && k < len(b.strings) {
			return b.strings[k], nil
		}
		return "", b.file.Errorf(0, "the workbook is damaged: the text of the cell %s is missing", textfile.Quote(c.attribute("r")))
	case kind != "" && kind != "n":
		return unescape(value), nil
	}
	x, err := textfile.Float(value)
	if err != nil {
		return "", b.file.Errorf(0, "the workbook is damaged: in the cell %s, %w", textfile.Quote(c.attribute("r")), err)
	}
	const lastDay = 2958465 // of the year 9999
	if style, _ := strconv.Atoi(c.attribute("s")); style >= 0 && style < len(b.isDate) && b.isDate[style] && x >= 0 && x <= lastDay {
		return b.date(x), nil
	}
	if len(strings.Trim(string(value), "-0123456789")) == 0 {
		return string(value), nil
	} else if x == math.Trunc(x) && math.Abs(x) < 1<<63 {
		return strconv.FormatInt(int64(x), 10), nil
	}
	return strconv.FormatFloat(x, 'g', -1, 64), nil
}

func (b *Book) date(days float64) string {
	// Excel counts a 29 February 1900, which moves its start back by a day.
	start := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if b.from1904 {
		start = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	moment := time.Unix(start.Unix()+int64(math.Round(days*86400)), 0).UTC()
	return strings.TrimSuffix(moment.Format("2006-01-02T15:04:05"), "T00:00:00")
}
