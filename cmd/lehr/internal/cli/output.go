package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/internal/version"
)

// resultSchema is the version of every JSON result. New fields do not change it.
// Package graphfile reads a result's labels back, so it must know a new one.
const resultSchema = 1

// header opens every JSON result.
type header struct {
	Schema  int    `json:"schema"`
	Command string `json:"command"`
	Version string `json:"version"`
}

func newHeader(command string) header {
	return header{Schema: resultSchema, Command: command, Version: version.Release}
}

// output is where a command's result goes.
type output struct {
	// format is "json" or one of the command's own.
	format string
	file   *textfile.Output
	// also gets JSON too, when --json is given beside a file of another format.
	also *textfile.Output
}

// newOutput checks -o before any long work. formats are the extensions that the
// command writes besides json; the first is the default. inputs are the files
// that must not be replaced.
func (a *app) newOutput(formats []string, inputs ...string) (*output, error) {
	out := &output{format: extension(a.outputPath)}
	switch {
	case out.format == "json":
	case isPlain(out.format):
		if out.format = formats[0]; a.json {
			out.format = "json"
		}
	case out.format == "html":
		return nil, usagef("cannot write %s with -o; cluster, solve and compare write a page with --report", a.outputPath)
	case !slices.Contains(formats, out.format):
		return nil, usagef("cannot write %s: the extension must be .%s or .json", a.outputPath, strings.Join(formats, ", ."))
	case a.json:
		out.also, _ = textfile.Create("-", a.stdout) // Only a path can fail.
	}
	var err error
	out.file, err = a.create(a.outputPath, inputs...)
	return out, err
}

// extension returns "csv" for both "a.csv" and "a.CSV.gz".
func extension(path string) string {
	return strings.TrimPrefix(filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz")), ".")
}

// isPlain tells that an extension asks for no format in particular.
func isPlain(extension string) bool {
	return slices.Contains([]string{"", "txt", "out", "dat", "labels", "sol"}, extension)
}

func separatorOf(format string) byte {
	if format == "tsv" {
		return '\t'
	}
	return ','
}

// create checks that path can be written and is none of the command's other files.
func (a *app) create(path string, others ...string) (*textfile.Output, error) {
	for _, other := range others {
		if sameFile(path, other) {
			return nil, usagef("cannot write %s: the command also uses it as %s", path, other)
		}
	}
	return textfile.Create(path, a.stdout)
}

// sameFile tells whether writing a would replace b, which need not exist yet.
func sameFile(a, b string) bool {
	if a == "" || a == "-" || b == "" || b == "-" {
		return false
	}
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	a, errA = filepath.Abs(a)
	b, errB = filepath.Abs(b)
	// Windows takes names that differ only in case for one file.
	return errA == nil && errB == nil && (a == b || runtime.GOOS == "windows" && strings.EqualFold(a, b))
}

// write gives result as JSON, or calls other for any other format.
func (o *output) write(result any, other func(io.Writer) error) error {
	asJSON := func(w io.Writer) error { return writeJSON(w, result) }
	if o.format == "json" {
		return o.file.Write(asJSON)
	}
	if err := o.file.Write(other); err != nil || o.also == nil {
		return err
	}
	return o.also.Write(asJSON)
}

// writeJSON writes one line. Beyond what JSON demands, it escapes every
// character that could steer a terminal.
func writeJSON(w io.Writer, value any) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	for {
		at := bytes.IndexFunc(text, textfile.IsControl)
		if at < 0 {
			_, err := w.Write(append(text, '\n'))
			return err
		}
		r, size := utf8.DecodeRune(text[at:])
		if _, err := fmt.Fprintf(w, `%s\u%04x`, text[:at], r); err != nil {
			return err
		}
		text = text[at+size:]
	}
}

// createBeside checks the file that a flag names for a second output. It returns
// nil if path is "".
func (a *app) createBeside(out *output, flag, path string, inputs ...string) (*textfile.Output, error) {
	if path == "" {
		return nil, nil
	}
	if path == "-" && (a.outputPath == "" || a.outputPath == "-" || out.also != nil) {
		return nil, usagef("%s and the result cannot both go to standard output; give -o", flag)
	}
	return a.create(path, append(inputs, a.outputPath)...)
}
