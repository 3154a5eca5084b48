package graphfile

import (
	"bytes"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// maxSuspects bounds the search for slips, which are made by hand and so in
// small files.
const maxSuspects = 20_000

// missingMarks are what R, pandas, spreadsheets and databases write for no value.
const missingMarks = `NA NaN nan <NA> #N/A N/A NULL null None \N`

// suspectIDs warns of identifiers that were kept as typed, but may be slips of a
// person or a program.
func (b *builder) suspectIDs() {
	var slips []string
	if b.index.len() <= maxSuspects {
		slips = suspectNames(b.index.strings())
	} else {
		slips = b.index.strayEndings()
	}
	for mark := range strings.FieldsSeq(missingMarks) {
		if _, found := b.index.find([]byte(mark)); found && !strings.Contains(strings.Join(slips, " "), textfile.Quote(mark)) {
			b.warn("%s is a vertex, though it often marks a missing value (if it does, remove its rows)", textfile.Quote(mark))
		}
	}
	for _, slip := range slips {
		b.warn("%s", slip)
	}
}

// strayEndings is the part of suspectNames that is quick enough for any size: the
// ".0" of a column of floats, and a separator left at the end of a line.
func (x *index) strayEndings() []string {
	for v := range int32(x.len()) {
		name := x.name(v)
		if stem := bytes.TrimRight(bytes.TrimSuffix(name, []byte(".0")), separators); len(stem) < len(name) {
			if _, found := x.find(stem); found {
				return lookAlike(string(stem), string(name))
			}
		}
	}
	return nil
}

func lookAlike(a, b string) []string {
	return []string{fmt.Sprintf("kept %s and %s apart, though they look alike", textfile.Quote(a), textfile.Quote(b))}
}

// suspectNames remarks on names that were kept as typed but look like slips:
// two spellings of one name, or a stray word among numbers.
func suspectNames(names []string) []string {
	if len(names) > maxSuspects {
		return nil
	}
	var remarks, strays []string
	seen := make(map[string]string, len(names))
	for _, name := range names {
		plain := strings.TrimRight(strings.ToLower(norm.NFKC.String(name)), ". "+separators)
		// Long numbers differ in digits that a float64 lacks.
		if x, err := textfile.Float([]byte(plain)); err != nil {
			strays = append(strays, name)
		} else if x > -1e15 && x < 1e15 {
			plain = formatWeight(x)
		}
		if other, ok := seen[plain]; ok && remarks == nil {
			remarks = lookAlike(other, name)
		}
		seen[plain] = name
	}
	if len(strays) > 0 && len(strays) <= 3 && 4*len(strays) < len(names) {
		remarks = append(remarks, "kept "+listSome(strays, 3)+" among names that are otherwise numbers")
	}
	return remarks
}

// findAlike is find, but also tries the other way to encode accents, since
// macOS and Windows differ on it.
func (x *index) findAlike(id []byte) (int32, bool) {
	v, ok := x.find(id)
	for _, form := range []norm.Form{norm.NFC, norm.NFD} {
		if !ok {
			v, ok = x.find(form.Bytes(id))
		}
	}
	return v, ok
}
