package graphfile

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// document walks the elements of an XML file, ignoring namespaces.
type document struct {
	file    *textfile.File
	decoder *xml.Decoder
	skipped int // lines before the decoder's input
	depth   int
}

type element struct {
	name       string
	attributes []xml.Attr
	line       int
}

func (e element) get(name string) string {
	for _, a := range e.attributes {
		if a.Name.Local == name && a.Name.Space == "" {
			return a.Value
		}
	}
	return ""
}

// openXML reads up to the start of the root element.
func openXML(file *textfile.File) (*document, element, error) {
	// The text is decoded already, so the declaration would mislead the decoder.
	text := bytes.TrimLeft(file.Data, " \t\n")
	if declaration, rest, found := bytes.Cut(text, []byte("?>")); found && hasPrefixFold(text, "<?xml ") {
		text = rest
		match := regexp.MustCompile(`encoding\s*=\s*["']([^"']*)`).FindSubmatch(declaration)
		western := []string{"utf8", "usascii", "ascii", "iso88591", "latin1", "windows1252", "cp1252"}
		if file.Guessed && match != nil && !slices.Contains(western, columnKey(match[1])) {
			return nil, element{}, file.Errorf(1, "is in the encoding %s; save it as UTF-8", textfile.Quote(match[1]))
		}
	}
	d := &document{file: file, decoder: xml.NewDecoder(bytes.NewReader(text)), skipped: file.LineAt(len(file.Data)-len(text)) - 1}
	for {
		token, line, err := d.token()
		if errors.Is(err, io.EOF) {
			return nil, element{}, file.Errorf(0, "holds no XML element")
		} else if err != nil {
			return nil, element{}, err
		}
		switch token := token.(type) {
		case xml.Directive:
			if bytes.Contains(token, []byte("ENTITY")) {
				return nil, element{}, file.Errorf(line, "defines XML entities, which are refused because they can expand without limit")
			}
			if hasPrefixFold(token, "doctype html") {
				return d, element{name: "html", line: line}, nil
			}
		case xml.StartElement:
			return d, element{token.Name.Local, token.Attr, line}, nil
		}
	}
}

func detectXML(file *textfile.File) (string, error) {
	_, root, err := openXML(file)
	switch {
	case err != nil:
		return "", err
	case root.name == "graphml" || root.name == "gexf":
		return root.name, nil
	case strings.EqualFold(root.name, "html"):
		return "", file.Errorf(0, "is a web page, not a graph; download the raw file")
	}
	return "", file.Errorf(root.line, "the XML root is %s; graphs are read from GraphML and GEXF", textfile.Quote(root.name))
}

// readXML calls child for each element in the root, which must be called name.
func readXML(file *textfile.File, name string, child func(*document, element) error) error {
	d, root, err := openXML(file)
	if err != nil {
		return err
	}
	if root.name != name {
		return file.Errorf(root.line, "the XML root is %s, not %q", textfile.Quote(root.name), name)
	}
	if err := d.children(func(e element) error { return child(d, e) }); err != nil {
		return err
	}
	for {
		token, line, err := d.token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if _, ok := token.(xml.StartElement); ok {
			return file.Errorf(line, "starts a second document; keep one graph in a file")
		}
	}
}

// token returns the next token and the line on which it starts.
func (d *document) token() (xml.Token, int, error) {
	line, _ := d.decoder.InputPos()
	line += d.skipped
	token, err := d.decoder.Token()
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		return nil, line, d.file.Errorf(syntax.Line+d.skipped, "bad XML: %.200s", syntax.Msg)
	} else if err != nil {
		return nil, line, d.file.Errorf(line, "bad XML: %w", err)
	}
	switch token.(type) {
	case xml.StartElement:
		if d.depth++; d.depth > textfile.MaxDepth {
			return nil, line, tooDeep(d.file, line)
		}
	case xml.EndElement:
		d.depth--
	}
	return token, line, nil
}

// content reads to the end of the current element. It calls child for each
// element directly inside, and skips whatever child leaves of it. If text is not
// nil, it gathers the text directly inside.
func (d *document) content(text *[]byte, child func(element) error) error {
	for level := d.depth; d.depth >= level; {
		token, line, err := d.token()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if d.depth == level+1 && child != nil {
				if err := child(element{token.Name.Local, token.Attr, line}); err != nil {
					return err
				}
			}
		case xml.CharData:
			if d.depth == level && text != nil {
				*text = append(*text, token...)
			}
		}
	}
	return nil
}

func (d *document) children(child func(element) error) error { return d.content(nil, child) }

// xmlKey is the declaration of an attribute in GraphML or GEXF.
type xmlKey struct {
	name string
	kind kind
}

// xmlKeys holds the attributes that a document declares, by id.
type xmlKeys struct {
	node, edge, graph map[string]xmlKey
	weight            candidate // of edges that give none
}

// declare reads a declaration, with its default value.
func (k *xmlKeys) declare(b *builder, d *document, e element, domain, name, typeName string) error {
	if k.node == nil {
		k.node, k.edge, k.graph = map[string]xmlKey{}, map[string]xmlKey{}, map[string]xmlKey{}
	}
	var fallback []byte
	err := d.children(func(inner element) error {
		if inner.name == "default" {
			return d.content(&fallback, nil)
		}
		return nil
	})
	id := e.get("id")
	key := xmlKey{cmp.Or(name, id), declaredKind(typeName)}
	if domain == "node" || domain == "all" {
		k.node[id] = key
		b.attributes.declare(key.name, typeName, string(fallback))
	}
	if domain == "edge" || domain == "all" {
		k.edge[id] = key
		if b.offer(&k.weight, key.name, fallback, e.line); b.detailed() {
			b.details.edges.declare(key.name, typeName, string(fallback))
		}
	}
	if (domain == "graph" || domain == "graphml" || domain == "all") && b.detailed() {
		k.graph[id] = key
		b.details.whole.declare(key.name, typeName, string(fallback))
	}
	return err
}

// lookUpKey takes the id of an undeclared attribute for its name.
func lookUpKey(keys map[string]xmlKey, id string) xmlKey {
	if key, ok := keys[id]; ok {
		return key
	}
	return xmlKey{id, textKind}
}

func (k *xmlKeys) addEdge(b *builder, e element, weight candidate) error {
	if weight.claim < k.weight.claim {
		weight = k.weight
	}
	return b.declaredEdge([]byte(e.get("source")), []byte(e.get("target")), weight, e.line)
}

// describeXMLEdge keeps what the tag of the next edge says besides its ends.
func (b *builder) describeXMLEdge(edge element) {
	for _, name := range []string{"id", "weight", "label", "kind"} {
		if text := edge.get(name); text != "" && b.detailed() {
			b.describeEdge(name, cmp.Or(map[string]kind{"id": cellKind(text), "weight": realKind}[name], textKind), text)
		}
	}
}
