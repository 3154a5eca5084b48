package graphfile

import (
	"bytes"
	"encoding/json"
	"errors"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// jsonText walks a document that package json has found valid. Unlike a Decoder
// it knows its line, keeps numbers as typed and copies nothing.
type jsonText struct {
	file *textfile.File
	text []byte // what is left
	line int
}

func openJSON(file *textfile.File) (*jsonText, error) {
	valid, err := maskNonFinite(file)
	if err != nil {
		return nil, err
	}
	if !json.Valid(valid) {
		err := json.Unmarshal(valid, new(struct{}))
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return nil, file.Errorf(file.LineAt(int(syntax.Offset)-1), "bad JSON: %w", err)
		}
		return nil, file.Errorf(0, "bad JSON: %w", err)
	}
	return &jsonText{file: file, text: file.Data, line: 1}, nil
}

// maskNonFinite checks the depth, and returns the text with a number in the
// place of each NaN and Infinity, which Python writes though JSON lacks them.
func maskNonFinite(file *textfile.File) ([]byte, error) {
	text, copied, depth := file.Data, false, 0
	for at := 0; at < len(text); at++ {
		switch text[at] {
		case '"':
			at += stringSize(text[at:]) - 1
		case '[', '{':
			if depth++; depth > textfile.MaxDepth {
				return nil, tooDeep(file, file.LineAt(at))
			}
		case ']', '}':
			depth--
		case 'N', 'I':
			for _, word := range []string{"NaN", "Infinity"} {
				if bytes.HasPrefix(text[at:], []byte(word)) {
					if !copied {
						text, copied = bytes.Clone(text), true
					}
					copy(text[at:at+len(word)], "11111111")
				}
			}
		}
	}
	return text, nil
}

// stringSize measures the string that text starts with, quotes included.
func stringSize(text []byte) int {
	at := 1
	for ; at < len(text) && text[at] != '"'; at++ {
		if text[at] == '\\' {
			at++
		}
	}
	return min(at+1, len(text))
}

// peek returns the first byte of the next value or closing bracket.
func (j *jsonText) peek() byte {
	for ; ; j.text = j.text[1:] {
		switch b := j.text[0]; b {
		case '\n':
			j.line++
		case ' ', '\t', ',', ':':
		default:
			return b
		}
	}
}

// items calls item for each element of the array that comes next.
func (j *jsonText) items(what string, item func() error) error {
	return j.inside('[', what+" must be a list", item)
}

// members calls member for each key of the object that comes next. Member must
// consume the value.
func (j *jsonText) members(what string, member func(key string) error) error {
	return j.inside('{', what+" must be an object", func() error {
		key, _ := j.value()
		return member(string(key))
	})
}

func (j *jsonText) inside(bracket byte, complaint string, item func() error) error {
	if j.peek() != bracket {
		return j.file.Errorf(j.line, "%s", complaint)
	}
	for j.text = j.text[1:]; j.peek() != ']' && j.peek() != '}'; {
		if err := item(); err != nil {
			return err
		}
	}
	j.text = j.text[1:]
	return nil
}

// value consumes a value and returns it as text: nil for null, and compact JSON
// for a list or an object, which is how networkx names a node that is a tuple.
func (j *jsonText) value() ([]byte, kind) {
	first, start := j.peek(), j.text
	for depth := 0; ; {
		size := 1
		switch j.peek() {
		case '"':
			size = stringSize(j.text)
		case '[', '{':
			depth++
		case ']', '}':
			depth--
		default:
			if size = bytes.IndexAny(j.text, ",]} \t\n"); size < 0 {
				size = len(j.text)
			}
		}
		if j.text = j.text[size:]; depth == 0 {
			break
		}
	}
	raw := start[:len(start)-len(j.text)]
	switch first {
	case 'n':
		return nil, textKind
	case '"':
		if bytes.IndexByte(raw, '\\') >= 0 {
			var text string
			if json.Unmarshal(raw, &text) == nil {
				return []byte(text), textKind
			}
		}
		return raw[1 : len(raw)-1], textKind
	case '[', '{':
		var compact bytes.Buffer
		if json.Compact(&compact, raw) == nil {
			return compact.Bytes(), textKind
		}
		return raw, textKind
	}
	return raw, literalKind(string(raw))
}
