package problemfile

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// The formats, by the names that Options.Format takes.
const (
	maxCutFormat  = "maxcut"
	biqMacFormat  = "biqmac"
	orLibFormat   = "orlib"
	qbsolvFormat  = "qbsolv"
	qplibFormat   = "qplib"
	cooFormat     = "coo"
	cooSpinFormat = "coo-spin"
	bqmFormat     = "bqm"
	dimodFormat   = "dimod"
	lehrFormat    = "lehr"
	lpFormat      = "lp"
	mpsFormat     = "mps"
	opbFormat     = "opb"
	qaplibFormat  = "qaplib"
)

type format struct {
	name             string
	aliases          []string
	title, objective string
}

func formats() []format {
	return []format{
		{maxCutFormat, []string{"gset", "rudy", "max-cut"}, "Gset/rudy Max-Cut", "the cut"},
		{biqMacFormat, []string{"biq-mac", "qs"}, "Biq Mac QUBO", "x'Qx, in which an off-diagonal entry counts twice"},
		{orLibFormat, []string{"or-library", "orlibrary"}, "OR-Library QUBO", "x'Qx, in which an off-diagonal entry counts twice"},
		{qbsolvFormat, []string{"qubo"}, "qbsolv QUBO", "the sum of the entries"},
		{qplibFormat, nil, "QPLIB", "x'Qx/2 + b'x + c"},
		{cooFormat, nil, "dimod COO", "the energy"},
		{cooSpinFormat, nil, "dimod COO", "the energy"},
		{bqmFormat, nil, "dimod BQM JSON", "the energy"},
		{dimodFormat, []string{"cqm"}, "dimod model", "the energy"},
		{lehrFormat, nil, "Lehr JSON", "the energy"},
		{lpFormat, nil, "LP", "the objective"},
		{mpsFormat, nil, "MPS", "the objective"},
		{opbFormat, nil, "OPB", "the objective"},
		{qaplibFormat, []string{"qap"}, "QAPLIB", "the sum of flow times distance"},
	}
}

// formatInfo returns the zero format for an unknown name.
func formatInfo(name string) format {
	for _, f := range formats() {
		if f.name == name || slices.Contains(f.aliases, name) {
			return f
		}
	}
	return format{}
}

// Formats lists the names that Options.Format takes.
func Formats() []string {
	var names []string
	for _, f := range formats() {
		names = append(names, f.name)
	}
	return names
}

// Options choose how a file is read. The zero value follows the file.
type Options struct {
	// Format overrides detection.
	Format string
	// Instance chooses, from 1, among several problems in one file. 0 is the first.
	Instance int
	// Maximize overrides the file's own sense.
	Maximize *bool
	// KHot is the exact number of variables to set.
	KHot *int
}

// Read reads the problem at path, or from stdin if path is "-". An error names
// the file, the line and the cause.
func Read(path string, stdin io.Reader, o Options) (*File, error) {
	text, err := textfile.Read(path, stdin, textfile.Dimod)
	if err != nil {
		return nil, err
	}
	return parseFile(text, o)
}

func parseFile(text *textfile.File, o Options) (*File, error) {
	f := &File{Problem: &model.Problem{}, instance: max(o.Instance, 1), Instances: 1}
	if name := strings.ToLower(o.Format); name != "" && name != "auto" {
		if f.Format = formatInfo(name).name; f.Format == "" {
			return nil, text.Errorf(0, "unknown problem format %s; choose from %s",
				textfile.Quote(o.Format), strings.Join(Formats(), ", "))
		}
	}
	if err := f.parse(text); err != nil {
		return nil, err
	}
	if o.Instance < 0 || o.Instance > f.Instances {
		return nil, text.Errorf(0, "--instance is %d, but the file holds %s, numbered from 1",
			o.Instance, textfile.Count(f.Instances, "instance"))
	}
	if text.Guessed && f.Labels != nil {
		f.warn("the file is not Unicode; its names were read as Windows-1252")
	}
	if err := f.settle(o); err != nil {
		return nil, text.Errorf(0, "%w", err)
	}
	return f, nil
}

// parse reads the format that was named, or else finds it. A matrix of entries is
// tried first, since its title may be any text, such as "Maximize".
func (f *File) parse(text *textfile.File) error {
	switch binary := text.Kind == textfile.Dimod; {
	case len(bytes.TrimSpace(text.Data)) == 0:
		return text.Errorf(0, "is empty")
	case binary && (f.Format == "" || f.Format == dimodFormat || f.Format == bqmFormat):
		return f.readDimod(text)
	case binary:
		return text.Errorf(0, "is a model of dimod, but --format is %s", f.Format)
	case f.Format == dimodFormat:
		return text.Errorf(0, "is not a model that dimod's to_file wrote")
	}
	programs := []struct {
		format  string
		matches func(*textfile.File) bool
		read    func(*textfile.File) error
	}{
		{lpFormat, isLP, f.readLP},
		{mpsFormat, isMPS, f.readMPS},
		{opbFormat, isOPB, f.readOPB},
		{qaplibFormat, isQAPLIB, f.readQAPLIB},
	}
	for _, p := range programs {
		if p.format == f.Format {
			return p.read(text)
		}
	}
	named := f.Format != ""
	err := f.parseMatrix(text)
	if err == nil || named {
		return err
	}
	for _, p := range programs {
		if p.matches(text) {
			*f = File{Problem: &model.Problem{}, Format: p.format, instance: f.instance, Instances: 1}
			return p.read(text)
		}
	}
	return err
}

func (f *File) parseMatrix(text *textfile.File) error {
	content := bytes.TrimSpace(text.Data)
	switch {
	case f.Format == bqmFormat, f.Format == lehrFormat, f.Format == "" && content[0] == '{':
		return f.readJSON(text)
	case f.Format == qplibFormat, f.Format == "" && newRows(text).findQPLIBType():
		return f.readQPLIB(newRows(text))
	}
	r := newRows(text)
	r.cComments = true
	if err := f.skipTitle(r); err != nil {
		return err
	}
	r.cComments = r.isProgramLine()
	if f.Format == "" {
		switch {
		case r.isProgramLine():
			f.Format = qbsolvFormat
		case r.vartype != "", len(r.fields) == 3, r.columns > 0 && !r.isCounts():
			f.Format = cooFormat
		case len(r.fields) == 1:
			f.Format = orLibFormat
		case len(r.fields) > 3:
			return r.unrecognised()
		}
	}
	err := f.readEntries(r)
	if r.offset != nil {
		f.Problem.Offset = *r.offset
	}
	if err == nil && f.Problem.Offset != 0 && f.Format == maxCutFormat {
		f.Problem.Offset = 0
		f.warn("ignored the ObjectiveOffset, since a cut has none")
	}
	return err
}

func (f *File) readEntries(r *rows) error {
	switch f.Format {
	case qbsolvFormat:
		return f.readQbsolv(r)
	case cooFormat, cooSpinFormat:
		return f.readCOO(r)
	case orLibFormat:
		return f.readORLib(r)
	default:
		return f.readCounted(r)
	}
}

// skipTitle moves to the first row that belongs to the problem.
func (f *File) skipTitle(r *rows) error {
	if bytes.HasPrefix(r.text.Data, []byte("%%MatrixMarket")) {
		return r.text.Errorf(1, "Matrix Market does not say what to optimise; "+
			"write the entries in a problem format, such as qbsolv or dimod COO")
	}
	const maxTitles = 3
	var first rows
	for titles := 0; r.next(); titles++ {
		if isCOO := f.Format == cooFormat || f.Format == cooSpinFormat; r.findColumns(isCOO || r.vartype != "") {
			if first = *r; r.next() {
				return nil
			}
			break
		}
		if r.isProgramLine() || strings.ContainsRune("0123456789+-.", rune(r.first())) {
			// The "title" of bare triples may have been a header that says what they mean.
			if titles > 0 && len(r.fields) == 3 && f.Format == "" && r.vartype == "" {
				return first.unrecognised()
			}
			return nil
		}
		if r.first() == '{' {
			return r.Errorf("JSON starts here, and JSON allows no comment or other text before it")
		} else if titles == 0 {
			first = *r
		} else if titles >= maxTitles {
			break
		}
		f.warn("skipped line %d as a title: %s", r.Number(), textfile.Quote(r.Line()))
	}
	switch {
	case r.err != nil:
		return r.err
	case r.columns > 0:
		return first.Errorf("no entries follow the header")
	case first.text != nil:
		return first.unrecognised()
	case r.vartype != "":
		return nil // dimod writes a model without terms as its header alone.
	}
	return r.text.Errorf(0, "holds only comments")
}

func (r *rows) unrecognised() error {
	return r.Errorf("%s does not start a problem in a known format; if the file is one of %s, name it with --format",
		textfile.Quote(r.Line()), strings.Join(Formats(), ", "))
}

// leastPerVariable is the bytes that any solve takes: linear costs and states in
// two processes, and fields.
const leastPerVariable = 128

// checkSize refuses a number of variables that could not be solved here, before
// anything of that size is allocated.
func checkSize(n int) error {
	switch {
	case n < 0:
		return fmt.Errorf("the number of variables, %d, is negative", n)
	case n > math.MaxInt32:
		return fmt.Errorf("%w: %d variables, and the limit is %d", model.ErrTooLarge, n, math.MaxInt32)
	}
	return memory.Reserve(fmt.Sprint(n, " variables"), float64(n)*leastPerVariable)
}
