package graphfile

import (
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// maxSuspects bounds the search for slips, which are made by hand and so in
// small files.
const maxSuspects = 20_000

// suspectNames remarks on names that were kept as typed but look like slips:
// two spellings of one name, or a stray word among numbers.
func suspectNames(names []string) []string {
	if len(names) > maxSuspects {
		return nil
	}
	var remarks, strays []string
	seen := make(map[string]string, len(names))
	for _, name := range names {
		plain := strings.TrimRight(strings.ToLower(norm.NFKC.String(name)), ". ")
		// Long numbers differ in digits that a float64 lacks.
		if x, err := textfile.Float([]byte(plain)); err != nil {
			strays = append(strays, name)
		} else if x > -1e15 && x < 1e15 {
			plain = formatWeight(x)
		}
		if other, ok := seen[plain]; ok && remarks == nil {
			remarks = []string{fmt.Sprintf("kept %s and %s apart, though they look alike", textfile.Quote(other), textfile.Quote(name))}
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
