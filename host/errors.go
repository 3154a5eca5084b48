package host

import (
	"errors"
	"fmt"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// ErrPartial is wrapped by the error of a solve that failed after the backend
// had given an answer. The best verified answer is returned with it.
var ErrPartial = errors.New("the answer is partial")

// kindError wraps errors without repeating their text.
type kindError struct {
	error
	kind error
}

func (e *kindError) Unwrap() []error { return []error{e.error, e.kind} }

func kindErrorf(kind error, format string, args ...any) error {
	return &kindError{fmt.Errorf(format, args...), kind}
}

// unknown says that name is not among the known ones, and which is nearest.
func unknown(what, name string, known []string) string {
	text := fmt.Sprintf("unknown %s %s", what, textfile.Quote(name))
	if len(known) == 0 {
		return text + "; there are none"
	}
	return fmt.Sprintf("%s; the nearest is %q", text, nearest(name, known))
}

func nearest(name string, known []string) string {
	best, least := "", 0
	for _, candidate := range known {
		if d := distance(strings.ToLower(name), strings.ToLower(candidate)); best == "" || d < least {
			best, least = candidate, d
		}
	}
	return best
}

// distance counts the insertions and deletions that turn a into b. Unlike a
// count of substitutions, it keeps a shortened word near the whole one.
func distance(a, b string) int {
	common := make([]int, len(b)+1)
	for i := range len(a) {
		diagonal := 0
		for j := range len(b) {
			if a[i] == b[j] {
				diagonal++
			}
			diagonal, common[j+1] = common[j+1], max(diagonal, common[j], common[j+1])
		}
	}
	return len(a) + len(b) - 2*common[len(b)]
}
