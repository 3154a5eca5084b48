package graphfile

import (
	"bytes"
	"slices"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// newTable finds the separator that splits most rows. Blanks come last, because
// names and titles hold them too.
func newTable(file *textfile.File) (*table, error) {
	spaced, err := sampleTable(file, ' ')
	if len(spaced.sample) == 0 {
		return spaced, err
	}
	// Excel obeys a first line such as "sep=;".
	if first := bytes.TrimSpace(spaced.sample[0].text()); len(first) == 5 && hasPrefixFold(first, "sep=") {
		return sampleTable(file, first[4])
	}
	best, most := spaced, 0
	for _, separator := range []byte(separators) {
		t, sampleErr := sampleTable(file, separator)
		if closer := t.findCloser(); closer != 0 {
			t = &table{file: file, separator: separator, closer: closer}
			sampleErr = t.fillSample()
		}
		split := 0
		for _, r := range t.sample {
			if len(r.fields) > 1 && isOutsideQuotes(r.text(), separator) {
				split++
			}
		}
		enough := 2*split > len(t.sample) || split > 0 && 2*split+maxTitle > len(t.sample) && t.endsSplit()
		if enough && split > most && !t.isReallySpaced(spaced) && !spaced.namesHold(separator) {
			best, most, err = t, split, sampleErr
		}
	}
	return best, err
}

// findCloser returns the semicolon or comma that ends most rows, as in "1<tab>2;".
// If first fields end with it too, it is part of the names.
func (t *table) findCloser() byte {
	for _, closer := range []byte(";,") {
		ends := func(text []byte) bool { return bytes.HasSuffix(bytes.TrimSpace(text), []byte{closer}) }
		closed := 0
		for _, r := range t.sample {
			if ends(r.text()) {
				closed++
			}
		}
		if closer != t.separator && 2*closed > len(t.sample) && t.count(func(fields [][]byte) bool { return len(fields) > 1 && ends(fields[0]) }) == 0 {
			return closer
		}
	}
	return 0
}

// isOutsideQuotes reports whether line has the separator anywhere but in a field
// that is quoted under some other separator.
func isOutsideQuotes(line []byte, separator byte) bool {
	for at := 0; at < len(line); at++ {
		if line[at] == separator {
			return true
		}
		if line[at] == '"' && (at == 0 || strings.IndexByte(` "`+separators, line[at-1]) >= 0) {
			at += 1 + bytes.IndexByte(line[at+1:], '"')
		}
	}
	return false
}

// namesHold reports whether the rows that blanks divide are edges between names with
// the separator in them, as in "sp|P1 sp|P2".
func (t *table) namesHold(separator byte) bool {
	body := t.sample[min(maxTitle, len(t.sample)/4):]
	width := len(body[0].fields)
	if separator == '\t' || width < 2 || !every(body, func(r row) bool { return len(r.fields) == width }) {
		return false
	}
	targets := valuesOf(t.sample, 1)
	return t.count(func(fields [][]byte) bool {
		name := field(fields, 0)
		return bytes.IndexByte(bytes.Trim(name, separators), separator) > 0 && targets[string(name)]
	}) > 0 || separator == '|' && every(body, func(r row) bool {
		// A database's tag, such as "sp|", starts both names.
		tag := r.fields[0][:bytes.IndexByte(r.fields[0], '|')+1]
		return len(tag) > 1 && len(tag) < len(r.fields[0]) && bytes.HasPrefix(r.fields[1], tag)
	})
}

// endsSplit reports whether the rows that do not split are all at the top.
func (t *table) endsSplit() bool {
	splits := func(r row) bool { return len(r.fields) > 1 }
	at := slices.IndexFunc(t.sample, splits)
	return every(t.sample[at:], splits) && every(t.sample[:at], func(r row) bool { return len(r.fields) == 1 })
}

// isReallySpaced reports whether t's separator only seems to divide the rows,
// as in "1 2<tab>3", "a<tab><tab>b" or "a b 0,5".
func (t *table) isReallySpaced(spaced *table) bool {
	twoNumbers := func(field []byte) bool {
		words := textfile.Fields(nil, field[:min(len(field), 100)])
		return len(words) > 1 && every(words, isNumber)
	}
	split := t.count(func(fields [][]byte) bool { return len(fields) > 1 })
	numbers := t.count(func(fields [][]byte) bool {
		return len(fields) > 1 && (twoNumbers(fields[0]) || t.separator == '\t' && twoNumbers(fields[1]))
	})
	weighted := spaced.count(func(fields [][]byte) bool {
		return len(fields) == 3 && isNumber(fields[2]) && !bytes.Contains(fields[0], []byte(",")) &&
			!bytes.Contains(fields[1], []byte(","))
	})
	aligned := t.count(func(fields [][]byte) bool { return len(fields) > 2 && len(fields[1]) == 0 })
	return 2*numbers > split || t.separator == ',' && weighted >= split || t.separator == '\t' && aligned == split
}
