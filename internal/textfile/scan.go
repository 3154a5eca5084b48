package textfile

import (
	"bytes"
	"errors"
	"fmt"
)

// Scanner walks the lines of a File without copying them. A copy of a Scanner
// remembers the position, which serves to look ahead.
type Scanner struct {
	file   *File
	line   []byte
	start  int
	next   int
	number int
	err    error
}

// Scan returns a Scanner that stands before the first line.
func (f *File) Scan() *Scanner { return &Scanner{file: f} }

// Next moves to the next line, blank or not. It returns false at the end of the
// file or at a line longer than [MaxLine]; check [Scanner.Err] afterwards.
func (s *Scanner) Next() bool {
	rest := s.file.Data[s.next:]
	if len(rest) == 0 || s.err != nil {
		return false
	}
	end := bytes.IndexByte(rest, '\n')
	if end < 0 {
		end = len(rest)
	}
	s.number++
	if end > MaxLine {
		s.err = s.Errorf("is longer than the limit of %d MiB", MaxLine>>20)
		return false
	}
	s.line, s.start = rest[:end], s.next
	s.next += min(end+1, len(rest))
	return true
}

// Line returns the current line without its line end.
func (s *Scanner) Line() []byte { return s.line }

// Number returns the number of the current line, from 1.
func (s *Scanner) Number() int { return s.number }

// Offset returns where the current line starts in the file's Data.
func (s *Scanner) Offset() int { return s.start }

// Err returns what stopped Next before the end of the file, if anything.
func (s *Scanner) Err() error { return s.err }

// Errorf returns an [*Error] about the current line.
func (s *Scanner) Errorf(format string, args ...any) error {
	return s.file.Errorf(s.number, format, args...)
}

// Split is like the function [Split] on the current line, but a quoted field
// may run on over the following lines, and an error names the line.
func (s *Scanner) Split(dst [][]byte, separator byte) ([][]byte, error) {
	fields, err := Split(dst, s.line, separator)
	if errors.Is(err, errOpenQuote) && separator != ' ' {
		// The record ends with the first line that evens out the quotes.
		ahead := *s
		for open := true; open && ahead.Next() && ahead.next-s.start <= MaxLine; {
			open = bytes.Count(ahead.line, []byte{'"'})%2 == 0
		}
		ahead.line, ahead.start = s.file.Data[s.start:ahead.start+len(ahead.line)], s.start
		if joined, err := Split(dst, ahead.line, separator); err == nil {
			*s = ahead
			return joined, nil
		}
	}
	if err != nil {
		return nil, s.Errorf("%w", err)
	}
	return fields, nil
}

// Fields splits line at runs of blanks, reusing dst. Quotes are not special.
func Fields(dst [][]byte, line []byte) [][]byte {
	dst = dst[:0]
	for at := skipBlanks(line, 0, 0); at < len(line); {
		end := nextBlank(line, at)
		dst = append(dst, line[at:end])
		at = skipBlanks(line, end, 0)
	}
	return dst
}

var errOpenQuote = errors.New("a quote is opened and never closed")

// Split splits line at separator, reusing dst. The separator ' ' stands for any
// run of blanks. Blanks around a field are dropped. A field in double quotes
// may hold separators and blanks, and "" for a quote.
func Split(dst [][]byte, line []byte, separator byte) ([][]byte, error) {
	dst = dst[:0]
	keep := separator
	if separator == ' ' {
		keep = 0
	}
	for at := 0; ; {
		at = skipBlanks(line, at, keep)
		if at == len(line) && separator == ' ' {
			return dst, nil
		}
		var field []byte
		end := len(line)
		switch {
		case at < len(line) && line[at] == '"':
			var closed int
			if field, closed = unquote(line, at); closed < 0 {
				return nil, errOpenQuote
			}
			end = skipBlanks(line, closed, keep)
			if end < len(line) && line[end] != separator && (separator != ' ' || end == closed) {
				return nil, fmt.Errorf("text follows the closing quote of %s", Quote(field))
			}
		case separator == ' ':
			end = nextBlank(line, at)
			field = line[at:end]
		default:
			if i := bytes.IndexByte(line[at:], separator); i >= 0 {
				end = at + i
			}
			field = bytes.TrimSpace(line[at:end])
		}
		dst = append(dst, field)
		if end == len(line) {
			return dst, nil
		}
		if at = end; separator != ' ' {
			at++
		}
	}
}

// unquote reads the quoted field at line[open]. It returns the position after
// the closing quote, or -1 if there is none.
func unquote(line []byte, open int) (field []byte, end int) {
	doubled := false
	for end = open + 1; ; end++ {
		i := bytes.IndexByte(line[end:], '"')
		if i < 0 {
			return nil, -1
		}
		if end += i + 1; end == len(line) || line[end] != '"' {
			break
		}
		doubled = true
	}
	field = line[open+1 : end-1]
	if doubled {
		field = bytes.ReplaceAll(field, []byte(`""`), []byte(`"`))
	}
	return field, end
}

// blankWidth is the size of the blank at line[at], or 0 if there is none.
// Text pasted from web pages brings no-break spaces.
func blankWidth(line []byte, at int) int {
	switch line[at] {
	case ' ', '\t', '\v', '\f':
		return 1
	case 0xC2:
		if at+1 < len(line) && line[at+1] == 0xA0 {
			return 2
		}
	}
	return 0
}

func skipBlanks(line []byte, at int, keep byte) int {
	for at < len(line) && line[at] != keep {
		width := blankWidth(line, at)
		if width == 0 {
			break
		}
		at += width
	}
	return at
}

func nextBlank(line []byte, at int) int {
	for at < len(line) && blankWidth(line, at) == 0 {
		at++
	}
	return at
}
