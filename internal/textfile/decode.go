package textfile

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// Decode turns the bytes of a file into text, unless they are of one of kinds. It
// unpacks them, reads UTF-8, UTF-16 or UTF-32 with or without a byte-order mark,
// falls back on Windows-1252, and makes every line end "\n". It may overwrite raw.
func Decode(name string, raw []byte, kinds ...Kind) (*File, error) {
	return decode(name, "", raw, kinds)
}

func decode(name, part string, raw []byte, kinds []Kind) (*File, error) {
	f := &File{Name: name, Part: part, Data: raw, stored: int64(len(raw))}
	found, err := f.unpack()
	switch f.Kind = found.kind; {
	case err != nil:
		return nil, err
	case f.Kind != Text && !slices.Contains(kinds, f.Kind):
		return nil, f.Errorf(0, "is %s", found.refusal)
	case f.Part != "" && f.Kind != Workbook && f.Kind != NumPyBundle:
		return nil, f.Errorf(0, "is neither a folder nor an archive, so it holds no %s", Quote(f.Part))
	case f.Kind != Text:
		return f, nil
	}
	data := f.Data
	wide, unit := wideEncoding(data)
	if wide != nil {
		if len(data)%unit != 0 {
			return nil, f.Errorf(0, "is UTF-%d but ends in the middle of a character", 8*unit)
		}
		if f.Data, err = wide.NewDecoder().Bytes(data); err != nil {
			return nil, f.Errorf(0, "is not valid UTF-%d: %w", 8*unit, err)
		}
	}
	// DOS programs end a file with Ctrl-Z.
	f.Data = bytes.TrimSuffix(unifyLineEnds(f.Data), []byte("\x1a"))
	if at := bytes.IndexByte(f.Data, 0); at >= 0 {
		return nil, f.Errorf(f.LineAt(at), "holds a NUL byte: this is not a text file, or it is damaged")
	}
	if !utf8.Valid(f.Data) {
		if err := f.decodeLegacy(); err != nil {
			return nil, err
		}
	}
	for bytes.HasPrefix(f.Data, []byte(byteOrderMark)) {
		f.Data = f.Data[len(byteOrderMark):]
	}
	// Files joined with cat keep their marks at the starts of lines.
	if bytes.IndexByte(f.Data, byteOrderMark[0]) >= 0 {
		f.Data = bytes.ReplaceAll(f.Data, []byte("\n"+byteOrderMark), []byte("\n"))
	}
	if int64(len(f.Data)) > MaxSize {
		return nil, tooLarge(name)
	}
	return f, nil
}

// wideEncoding recognises UTF-16 and UTF-32 and gives the size of a code unit.
// Without a mark, the zero bytes of digits, separators and line ends give the
// byte order away.
func wideEncoding(data []byte) (wide encoding.Encoding, unit int) {
	head := data[:min(len(data), 4096)]
	var zeros [4]int
	for i, b := range head {
		if b == 0 {
			zeros[i%4]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	quads, even, odd := len(head)/4, zeros[0]+zeros[2], zeros[1]+zeros[3]
	switch {
	case quads > 0 && zeros[3] == quads && 2*zeros[2] > quads:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case quads > 0 && zeros[0] == quads && 2*zeros[1] > quads:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case starts("\xff\xfe"), !starts("\xfe\xff") && odd > 1+len(head)/32 && odd > 2*even:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case starts("\xfe\xff"), even > 1+len(head)/32 && even > 2*odd:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	}
	return nil, 1
}

// decodeLegacy reads f as Windows-1252. A file that also holds UTF-8 is
// refused, because either reading would split one name into two.
func (f *File) decodeLegacy() error {
	firstBad, bad, good := 0, 0, 0
	for at := 0; at < len(f.Data); {
		r, size := utf8.DecodeRune(f.Data[at:])
		if size > 1 {
			good++
		} else if r == utf8.RuneError {
			if bad++; bad == 1 {
				firstBad = at
			}
		}
		at += size
	}
	// A few pairs of Windows-1252 letters happen to be valid UTF-8.
	if 20*good > bad || bytes.HasPrefix(f.Data, []byte(byteOrderMark)) {
		return f.Errorf(f.LineAt(firstBad), "byte 0x%02X is not UTF-8, though other text in the file is; "+
			"save the whole file as UTF-8", f.Data[firstBad])
	}
	text := make([]byte, 0, len(f.Data)+2*bad)
	for at, b := range f.Data {
		r := charmap.Windows1252.DecodeByte(b)
		if r == utf8.RuneError {
			return f.Errorf(f.LineAt(at), "byte 0x%02X is neither UTF-8 nor Windows-1252; save the file as UTF-8", b)
		}
		text = utf8.AppendRune(text, r)
	}
	f.Data, f.Guessed = text, true
	return nil
}

// unifyLineEnds rewrites CR, CR LF and the CR CR LF of a file converted twice
// as LF, in place.
func unifyLineEnds(data []byte) []byte {
	n := bytes.IndexByte(data, '\r')
	if n < 0 {
		return data
	}
	for i := n; i < len(data); i++ {
		b := data[i]
		if b == '\r' {
			b = '\n'
			if i+1 < len(data) && data[i+1] == '\n' {
				i++
			} else if i+2 < len(data) && data[i+1] == '\r' && data[i+2] == '\n' {
				i += 2
			}
		}
		data[n] = b
		n++
	}
	return data[:n]
}
