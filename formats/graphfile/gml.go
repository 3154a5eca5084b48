package graphfile

import (
	"bytes"
	"html"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// gml reads lists of keys and values, where a value is a word, a string or
// another list in brackets.
type gml struct {
	*builder
	text  []byte // what is left
	line  int
	depth int
}

// gmlToken is a word, the inside of a string, a bracket or the end of the file.
type gmlToken struct {
	kind byte // 'w', '"', '[', ']' or 0
	text []byte
	line int
}

func readGML(b *builder) error {
	p := &gml{builder: b, text: b.file.Data, line: 1}
	found := false
	err := p.list(0, func(key []byte, value gmlToken) error {
		if value.kind == '"' && bytes.EqualFold(key, []byte("creator")) && b.detailed() {
			b.describeGraph("creator", textKind, unescapeEntities(value.text))
			b.details.downward = bytes.Contains(value.text, []byte("yFiles")) || bytes.Contains(value.text, []byte("Cytoscape"))
		}
		if value.kind != '[' || !bytes.EqualFold(key, []byte("graph")) {
			return p.skip(value)
		}
		if found {
			return b.file.Errorf(value.line, "starts a second graph; keep one in a file")
		}
		found = true
		return p.list(value.line, p.graphEntry)
	})
	if err == nil && !found {
		return b.file.Errorf(0, `is not GML: there is no "graph ["`)
	}
	return err
}

func (p *gml) next() (gmlToken, error) {
	for len(p.text) > 0 {
		end := 1
		switch b := p.text[0]; b {
		case '\n':
			p.line++
		case ' ', '\t', '\f', '\v':
		case '#':
			if end = bytes.IndexByte(p.text, '\n'); end < 0 {
				end = len(p.text)
			}
		case '[', ']':
			return p.take(b, 0, 1, 1), nil
		case '"':
			if end = bytes.IndexByte(p.text[1:], '"'); end < 0 {
				return gmlToken{}, p.file.Errorf(p.line, "a quote is opened and never closed")
			}
			token := p.take(b, 1, end+1, end+2)
			p.line += bytes.Count(token.text, []byte("\n"))
			return token, nil
		default:
			for end < len(p.text) && p.text[end] > ' ' && p.text[end] != '[' && p.text[end] != ']' && p.text[end] != '"' {
				end++
			}
			return p.take('w', 0, end, end), nil
		}
		p.text = p.text[end:]
	}
	return gmlToken{line: p.line}, nil
}

func (p *gml) take(kind byte, start, end, next int) gmlToken {
	token := gmlToken{kind, p.text[start:end], p.line}
	p.text = p.text[next:]
	return token
}

// list calls entry for each key up to the end of the list opened on a line, or
// of the file if that is 0. Entry must consume a value that is a list.
func (p *gml) list(opened int, entry func(key []byte, value gmlToken) error) error {
	if p.depth++; p.depth > textfile.MaxDepth {
		return tooDeep(p.file, opened)
	}
	defer func() { p.depth-- }()
	for {
		key, err := p.next()
		switch {
		case err != nil:
			return err
		case key.kind == 0 && opened == 0, key.kind == ']' && opened > 0:
			return nil
		case key.kind == 0:
			return p.file.Errorf(opened, `this "[" is never closed; is the file cut short?`)
		case key.kind != 'w' || isDigit(key.text[0]):
			return p.file.Errorf(key.line, "found %s where a GML key belongs", textfile.Quote(key.text))
		}
		value, err := p.next()
		if err != nil {
			return err
		}
		if value.kind == 0 || value.kind == ']' {
			return p.file.Errorf(key.line, "the key %s has no value", textfile.Quote(key.text))
		}
		if err := entry(key.text, value); err != nil {
			return err
		}
	}
}

func tooDeep(file *textfile.File, line int) error {
	return file.Errorf(line, "is nested deeper than the limit of %d levels", textfile.MaxDepth)
}

func (p *gml) skip(value gmlToken) error {
	if value.kind != '[' {
		return nil
	}
	return p.list(value.line, func(_ []byte, inner gmlToken) error { return p.skip(inner) })
}

func (p *gml) graphEntry(key []byte, value gmlToken) error {
	switch {
	case value.kind == '[' && bytes.EqualFold(key, []byte("node")):
		return p.node(value.line)
	case value.kind == '[' && bytes.EqualFold(key, []byte("edge")):
		return p.link(value.line)
	case bytes.EqualFold(key, []byte("directed")):
		p.directed = string(value.text) == "1"
	case !bytes.EqualFold(key, []byte("multigraph")) && p.detailed():
		return p.keep(&p.details.whole, nil, 0, key, value)
	}
	return p.skip(value)
}

// gmlGraphics is the key of the list that says how a node or an edge is drawn.
const gmlGraphics = "graphics"

func (t gmlToken) scalar() (kind, string) {
	if t.kind == '"' {
		return textKind, unescapeEntities(t.text)
	}
	text := string(t.text)
	return literalKind(text), text
}

// keep stores a value in row i of a, and graphics in l too.
func (p *gml) keep(a *attributes, l *looks, i int32, key []byte, value gmlToken) error {
	if value.kind != '[' {
		k, text := value.scalar()
		a.set(i, string(key), k, text)
		return nil
	}
	p.drawn = p.drawn || string(key) == gmlGraphics
	if !p.detailed() {
		return p.skip(value)
	}
	var out strings.Builder
	var graphics map[string]string
	if l != nil && string(key) == gmlGraphics {
		graphics = map[string]string{}
	}
	err := p.spell(&out, value, graphics)
	if a.set(i, string(key), listKind, out.String()); graphics != nil {
		for _, pair := range [][2]string{{"x", "x"}, {"y", "y"}, {"z", "z"}, {"type", "shape"}, {"style", "shape"}, {"width", "thickness"}} {
			l.draw(i, pair[1], graphics[pair[0]])
		}
		if l.frame(i, graphics["w"], graphics["h"]); !l.paint(i, graphics["fill"]) && graphics["fill"] != "" {
			p.loseUnless("gml", "colours that are not #RRGGBB")
		}
	}
	return err
}

// spell writes a value in a form that every reader takes. If graphics is not nil, it
// gets the entries of the list.
func (p *gml) spell(out *strings.Builder, value gmlToken, graphics map[string]string) error {
	if value.kind != '[' {
		out.WriteString(gmlValue(value.scalar()))
		return nil
	}
	out.WriteString("[")
	defer out.WriteString(" ]")
	return p.list(value.line, func(key []byte, inner gmlToken) error {
		if name := string(key); graphics != nil {
			if _, graphics[name] = inner.scalar(); !slices.Contains([]string{"x", "y", "z", "w", "h", "d", "type", "style", "width", "fill"}, name) {
				p.loseUnless("gml", "graphics other than position, size, shape and colour")
			}
		}
		out.WriteString(" " + gmlKey(string(key)) + " ")
		return p.spell(out, inner, nil)
	})
}

func (p *gml) node(line int) error {
	var id []byte
	err := p.list(line, func(key []byte, value gmlToken) error {
		if value.kind != '[' && bytes.EqualFold(key, []byte("id")) {
			return p.setOnce(&id, key, value)
		}
		return p.keep(&p.attributes, &p.details.vertexLooks, p.declared, key, value)
	})
	if err == nil {
		_, err = p.declare(id, line)
	}
	return err
}

func (p *gml) link(line int) error {
	var source, target []byte
	var weight candidate
	err := p.list(line, func(key []byte, value gmlToken) error {
		switch {
		case value.kind == '[':
		case bytes.EqualFold(key, []byte("source")):
			return p.setOnce(&source, key, value)
		case bytes.EqualFold(key, []byte("target")):
			return p.setOnce(&target, key, value)
		default:
			p.offer(&weight, string(key), value.text, value.line)
		}
		if !p.detailed() {
			return p.skip(value)
		}
		return p.keep(&p.details.edges, &p.details.edgeLooks, int32(len(p.from)), key, value)
	})
	if err != nil {
		return err
	}
	return p.declaredEdge(source, target, weight, line)
}

func (p *gml) setOnce(id *[]byte, key []byte, value gmlToken) error {
	if *id != nil {
		return p.file.Errorf(value.line, "repeats the key %s", textfile.Quote(key))
	}
	if *id = value.text; value.kind == '"' {
		*id = []byte(unescapeEntities(value.text))
	}
	return nil
}

// unescapeEntities decodes "&amp;" and "&#38;", and leaves a bare "&" alone.
// Package html would also decode the "&reg" of "Texas&region".
func unescapeEntities(text []byte) string {
	var out strings.Builder
	for {
		at := bytes.IndexByte(text, '&')
		if at < 0 {
			out.Write(text)
			return out.String()
		}
		out.Write(text[:at])
		text = text[at:]
		size := bytes.IndexByte(text[:min(len(text), 12)], ';') + 1
		plain := decodeEntity(string(text[:size]))
		if plain == "" {
			plain, size = "&", 1
		}
		out.WriteString(plain)
		text = text[size:]
	}
}

func decodeEntity(entity string) string {
	if digits, numeric := strings.CutPrefix(strings.TrimSuffix(entity, ";"), "&#"); numeric {
		base := 10
		if hex, found := strings.CutPrefix(strings.ToLower(digits), "x"); found {
			digits, base = hex, 16
		}
		if code, err := strconv.ParseInt(digits, base, 32); err == nil && utf8.ValidRune(rune(code)) {
			return string(rune(code))
		}
	} else if plain := html.UnescapeString(entity); utf8.RuneCountInString(plain) == 1 {
		return plain
	}
	return ""
}
