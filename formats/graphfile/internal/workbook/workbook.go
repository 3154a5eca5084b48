// Package workbook reads a sheet of an xlsx file as rows of text.
package workbook

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// Book is an open workbook.
type Book struct {
	// Sheets lists the sheets of cells in the order of their tabs.
	Sheets []Sheet

	file     *textfile.File
	archive  *textfile.Archive
	strings  []string
	isDate   []bool // by the number of a cell's style
	from1904 bool
}

// Sheet is one tab of a Book.
type Sheet struct {
	Name   string
	Hidden bool
	part   string
}

// element is an XML element that has ended, with the text directly within it.
type element struct {
	xml.StartElement
	parent string
	text   []byte
}

func (e *element) attribute(name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// walk calls visit at the end of each element of a part.
func (b *Book) walk(part string, visit func(*element) error) error {
	data, err := b.archive.Read(part)
	if err != nil {
		return err
	}
	open := []element{{}}
	for d := xml.NewDecoder(bytes.NewReader(data)); err == nil; {
		var token xml.Token
		if token, err = d.Token(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return b.file.Errorf(0, "the workbook's part %s is damaged: %w", textfile.Quote(part), err)
		}
		top := &open[len(open)-1]
		switch t := token.(type) {
		case xml.StartElement:
			if open = append(open, element{StartElement: t, parent: top.Name.Local}); len(open) > textfile.MaxDepth {
				return b.file.Errorf(0, "the workbook's part %s is nested too deeply", textfile.Quote(part))
			}
		case xml.CharData:
			top.text = append(top.text, t...)
		case xml.EndElement:
			err, open = visit(top), open[:len(open)-1]
		}
	}
	return err
}

// Open reads what the sheets of a workbook share. Every error is a [*textfile.Error].
func Open(file *textfile.File) (*Book, error) {
	archive, err := file.OpenZip(file.Data)
	if err != nil {
		return nil, err
	}
	b := &Book{file: file, archive: archive}
	sheets := map[string]string{}
	err = b.walk("xl/_rels/workbook.xml.rels", func(e *element) error {
		part, absolute := strings.CutPrefix(e.attribute("Target"), "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		switch path.Base(e.attribute("Type")) {
		case "worksheet":
			sheets[e.attribute("Id")] = part
		case "sharedStrings":
			return b.readStrings(part)
		case "styles":
			return b.readStyles(part)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return b, b.walk("xl/workbook.xml", func(e *element) error {
		if part := sheets[e.attribute("id")]; e.Name.Local == "sheet" && part != "" {
			state := e.attribute("state")
			b.Sheets = append(b.Sheets, Sheet{e.attribute("name"), state != "" && state != "visible", part})
		} else if e.Name.Local == "workbookPr" && e.attribute("date1904") != "" {
			b.from1904, _ = strconv.ParseBool(e.attribute("date1904"))
		}
		return nil
	})
}

// isText tells a piece of a string from the guide to its pronunciation.
func (e *element) isText() bool { return e.Name.Local == "t" && e.parent != "rPh" }

func (b *Book) readStrings(part string) error {
	var text []byte
	return b.walk(part, func(e *element) error {
		if e.isText() {
			text = append(text, e.text...)
		} else if e.Name.Local == "si" {
			b.strings, text = append(b.strings, unescape(text)), text[:0]
		}
		return nil
	})
}

var patterns = sync.OnceValue(func() (p struct{ escape, literal *regexp.Regexp }) {
	p.escape = regexp.MustCompile(`_x[[:xdigit:]]{4}_`)
	// What a number format prints as it is, and its colours and conditions.
	p.literal = regexp.MustCompile(`"[^"]*"|\[[^]]*]|[\\_*].`)
	return p
})

// unescape restores the characters that XML cannot hold.
func unescape(text []byte) string {
	if !bytes.Contains(text, []byte("_x")) {
		return string(text)
	}
	return patterns().escape.ReplaceAllStringFunc(string(text), func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16)
		return string(rune(code))
	})
}

// readStyles finds the styles that show a number as a date, which is all that
// tells a date from a weight.
func (b *Book) readStyles(part string) error {
	custom := map[int]bool{}
	return b.walk(part, func(e *element) error {
		id, _ := strconv.Atoi(e.attribute("numFmtId"))
		switch e.parent {
		case "numFmts":
			custom[id] = strings.ContainsAny(patterns().literal.ReplaceAllString(e.attribute("formatCode"), ""), "yYdD")
		case "cellXfs":
			isDate, found := custom[id]
			b.isDate = append(b.isDate, isDate || !found && (id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id == 36 || id >= 50 && id <= 58))
		}
		return nil
	})
}
