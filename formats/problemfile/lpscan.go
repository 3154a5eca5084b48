package problemfile

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// lpScanner reads the words, numbers and operators of an LP or OPB file, keeping
// its first error. It always stands before one of them, or at the end. A copy
// remembers the position, which serves to look ahead.
type lpScanner struct {
	text *textfile.File
	rest []byte
	err  error
	// line holds what comes next, and lastLine what was last taken.
	line, lastLine int
	// opb selects that format's comments, and makes ";" and "~" operators.
	opb bool
}

func newLPScanner(text *textfile.File, opb bool) lpScanner {
	s := lpScanner{text: text, rest: text.Data, line: 1, opb: opb}
	s.take(0)
	s.lastLine = 0
	return s
}

// fail blames the line of what was last taken, and moves to the end.
func (s *lpScanner) fail(format string, args ...any) {
	if s.err == nil {
		s.err, s.rest = s.text.Errorf(s.lastLine, format, args...), nil
	}
}

func (s *lpScanner) unexpected(want string) {
	if len(s.rest) == 0 {
		s.fail("the file ends where %s should follow", want)
		return
	}
	line, _, _ := bytes.Cut(s.rest, []byte("\n"))
	s.lastLine = s.line
	s.fail("expected %s, found %s", want, textfile.Quote(bytes.TrimSpace(line)))
}

func (s *lpScanner) peek() byte {
	if len(s.rest) == 0 {
		return 0
	}
	return s.rest[0]
}

func (s *lpScanner) startsLine() bool { return s.line > s.lastLine || len(s.rest) == 0 }

// take returns the next n bytes, and passes over the blanks and comments behind them.
func (s *lpScanner) take(n int) []byte {
	taken := s.rest[:n]
	s.rest, s.lastLine = s.rest[n:], s.line
	for len(s.rest) > 0 {
		skip := blankSize(s.rest)
		switch b := s.rest[0]; {
		case b == '\n':
			s.line++
		case !s.opb && b == '\\', s.opb && b == '*' && (n == 0 || s.startsLine()):
			comment, _, _ := bytes.Cut(s.rest, []byte("\n"))
			skip = len(comment)
		case skip == 0:
			return taken
		}
		s.rest = s.rest[skip:]
	}
	return taken
}

// blankSize is the size of the blank that starts text, or 0.
func blankSize(text []byte) int {
	if r, size := utf8.DecodeRune(text); unicode.IsSpace(r) {
		return size
	}
	return 0
}

func (s *lpScanner) accept(operator string) bool {
	if !bytes.HasPrefix(s.rest, []byte(operator)) {
		return false
	}
	s.take(len(operator))
	return true
}

// sign returns the product of the signs that come next, and whether there are any.
func (s *lpScanner) sign() (sign float64, found bool) {
	for sign = 1; ; found = true {
		if s.accept("-") || s.accept(minusSign) {
			sign = -sign
		} else if !s.accept("+") {
			return sign, found
		}
	}
}

const minusSign = "\u2212"

func isDigit(b byte) bool { return b-'0' <= 9 }

// numberSize is the size of the number without a sign that comes next, or 0. A
// name may follow it without a blank.
func (s *lpScanner) numberSize() int {
	rest, n := s.rest, 0
	for n < len(rest) && (isDigit(rest[n]) || rest[n] == '.') {
		n++
	}
	if n == 0 || n+1 >= len(rest) || rest[n]|0x20 != 'e' {
		return n
	}
	end := n + 1
	if rest[end] == '+' || rest[end] == '-' {
		end++
	}
	for ; end < len(rest) && isDigit(rest[end]); end++ {
		n = end + 1
	}
	return n
}

// factor returns the number that comes next, or 1 if there is none.
func (s *lpScanner) factor() (v float64, found bool) {
	n := s.numberSize()
	if n == 0 {
		return 1, false
	}
	v, err := coefficient(s.take(n))
	if err != nil {
		s.fail("the coefficient %w", err)
	}
	return v, true
}

// bound reads a signed number or infinity, if one comes next.
func (s *lpScanner) bound() (v float64, found bool) {
	ahead := *s
	sign, _ := ahead.sign()
	n := ahead.numberSize()
	if word := ahead.word(); bytes.EqualFold(word, []byte("inf")) || bytes.EqualFold(word, []byte("infinity")) {
		n = len(word)
	}
	if n == 0 {
		return 0, false
	}
	*s = ahead
	v, err := parseBound(s.take(n))
	if err != nil {
		s.fail("%w", err)
	}
	return sign * v, true
}

func (s *lpScanner) needBound() float64 {
	v, found := s.bound()
	if !found {
		s.unexpected("a number")
	}
	return v
}

func (s *lpScanner) relation() (r relation, found bool) {
	switch {
	case s.accept("<="), s.accept("=<"), s.accept("<"):
		return atMost, true
	case s.accept(">="), s.accept("=>"), s.accept(">"):
		return atLeast, true
	}
	return equal, s.accept("==") || s.accept("=")
}

// word returns the name that comes next without taking it, or nothing. Gurobi's
// names have indices in brackets, as in x[1,-2].
func (s *lpScanner) word() []byte {
	if b := s.peek(); isDigit(b) || b == '.' || b == ',' || b == '[' {
		return nil
	}
	depth := 0
	for n, b := range s.rest {
		switch {
		case b|0x20-'a' < 26 || isDigit(b):
		case b == '[':
			depth++
		case b == ']' && depth > 0:
			depth--
		case blankSize(s.rest[n:]) > 0, s.opb && (b == ';' || b == '~'),
			depth == 0 && (strings.IndexByte(`+-*^<>=:]\`, b) >= 0 || bytes.HasPrefix(s.rest[n:], []byte(minusSign))):
			return s.rest[:n]
		}
	}
	return s.rest
}

// label reads the name and colon that may start a row. Unlike a variable's name,
// it may start with a digit or hold a sign.
func (s *lpScanner) label() (name string, found bool) {
	n := 0
	for n < len(s.rest) && s.rest[n] > ' ' && strings.IndexByte(`:<>=\`, s.rest[n]) < 0 {
		n++
	}
	ahead := *s
	text := ahead.take(n)
	if n == 0 || ahead.startsLine() || !ahead.accept(":") {
		return "", false
	}
	*s = ahead
	return string(text), true
}
