package problemfile

import (
	"bytes"
	"encoding/json"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// jsonScanner reads JSON in one pass, keeping its first error. encoding/json
// alone is several times slower on long arrays of numbers, and cannot say on
// which line a coefficient is NaN, which Python writes without complaint.
type jsonScanner struct {
	text *textfile.File
	at   int
	err  error
}

func (s *jsonScanner) fail(format string, args ...any) {
	if s.err == nil {
		s.err = s.text.Errorf(s.text.LineAt(min(s.at, len(s.text.Data)-1)), format, args...)
	}
}

// peek returns the next byte that is not blank, or 0 at the end or after an error.
func (s *jsonScanner) peek() byte {
	for data := s.text.Data; s.at < len(data) && s.err == nil; s.at++ {
		if b := data[s.at]; b != ' ' && b != '\n' && b != '\t' {
			return b
		}
	}
	return 0
}

func (s *jsonScanner) unexpected(want string) {
	if s.peek() == 0 {
		s.fail("the file ends where %s should follow", want)
		return
	}
	rest := s.text.Data[s.at:]
	if end := bytes.IndexAny(rest[1:], ",:]}\n"); end >= 0 {
		rest = rest[:1+end]
	}
	s.fail("expected %s, found %s", want, textfile.Quote(rest))
}

func (s *jsonScanner) accept(b byte) bool {
	if s.peek() != b {
		return false
	}
	s.at++
	return true
}

func (s *jsonScanner) expect(b byte) {
	if !s.accept(b) {
		s.unexpected(`"` + string(b) + `"`)
	}
}

// list calls item for each element between the brackets.
func (s *jsonScanner) list(opening, closing byte, item func()) {
	if s.expect(opening); s.accept(closing) {
		return
	}
	for s.err == nil {
		if item(); !s.accept(',') {
			if !s.accept(closing) {
				s.unexpected(`"," or "` + string(closing) + `"`)
			}
			return
		}
		if s.peek() == closing {
			s.fail("JSON allows no comma before %q", string(closing))
		}
	}
}

func (s *jsonScanner) array(item func()) { s.list('[', ']', item) }

// object calls member with each key, to read its value.
func (s *jsonScanner) object(member func(key string)) {
	s.list('{', '}', func() {
		key := s.string()
		s.expect(':')
		member(key)
	})
}

// word returns a number or a literal.
func (s *jsonScanner) word(want string) []byte {
	s.peek()
	data, end := s.text.Data, s.at
	for end < len(data) && (data[end]-'0' <= 9 || data[end]|0x20-'a' < 26 || data[end]-'-' <= 1 || data[end] == '+') {
		end++
	}
	word := data[s.at:end]
	if len(word) == 0 {
		s.unexpected(want)
	} else if end == len(data) {
		s.fail("the file ends in the middle of the JSON")
	}
	s.at = end
	return word
}

func (s *jsonScanner) int() int {
	n, err := textfile.Int(s.word("a whole number"))
	if err != nil {
		s.fail("%w", err)
	}
	return n
}

func (s *jsonScanner) float() float64 {
	v, err := coefficient(s.word("a number"))
	if err != nil {
		s.fail("the coefficient %w", err)
	}
	return v
}

func (s *jsonScanner) string() string {
	if s.peek() != '"' {
		s.unexpected("a string in double quotes")
		return ""
	}
	data, escaped := s.text.Data, false
	for end := s.at + 1; end < len(data) && data[end] != '\n'; end++ {
		switch data[end] {
		case '\\':
			end, escaped = end+1, true
		case '"':
			text := string(data[s.at+1 : end])
			if escaped {
				if err := json.Unmarshal(data[s.at:end+1], &text); err != nil {
					s.fail("%w", err)
				}
			}
			s.at = end + 1
			return text
		}
	}
	s.fail("a string is opened and never closed")
	return ""
}

// raw passes over any value and returns its text.
func (s *jsonScanner) raw(depth int) []byte {
	first := s.peek()
	start := s.at
	switch {
	case depth > textfile.MaxDepth:
		s.fail("lists and objects are nested more than %d deep", textfile.MaxDepth)
	case first == '{':
		s.object(func(string) { s.raw(depth + 1) })
	case first == '[':
		s.array(func() { s.raw(depth + 1) })
	case first == '"':
		s.string()
	default:
		s.word("a value")
	}
	return s.text.Data[start:s.at]
}

// room bounds the length of the array of numbers that follows, so that it is
// allocated once.
func (s *jsonScanner) room() int {
	rest, _, _ := bytes.Cut(s.text.Data[s.at:], []byte("]"))
	return min(bytes.Count(rest, []byte(","))+1, len(rest)/2)
}

// arrayOf reads an array of numbers; an empty one is nil.
func arrayOf[T any](s *jsonScanner, item func() T) []T {
	values := make([]T, 0, s.room())
	if s.array(func() { values = append(values, item()) }); len(values) == 0 {
		return nil
	}
	return values
}
