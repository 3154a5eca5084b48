package graphfile

import (
	"bytes"
	"slices"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// dot reads Graphviz's language. gonum's parser would not do: it refuses
// weight=1e-05, "a"+"b" and a, b -- c; its syntax tree has no lines for a message
// about a weight; and on 500,000 edges it takes about four times the time and
// over twice the memory.
type dot struct {
	*builder
	text  []byte // what follows the token
	line  int
	token dotToken
	err   error // the first one; from then on the token is the end of the file
	depth int
	// mentions lists vertices as they occur, so a subgraph is a slice of it.
	mentions []int32
	budget   int // how many more edges and members subgraphs may stand for
}

// dotToken is a word ('w'), a string ('"'), an edge operator ('-'), punctuation
// or the end of the file (0).
type dotToken struct {
	kind byte
	text []byte
	line int
}

const dotDefaults = "DOT's defaults and graph attributes"

func readDOT(b *builder) error {
	p := &dot{builder: b, text: b.file.Data, line: 1, budget: freeCount + len(b.file.Data)}
	p.advance()
	p.acceptKeyword("strict")
	b.directed = p.acceptKeyword("digraph")
	if !b.directed && !p.acceptKeyword("graph") {
		p.expected(`"graph" or "digraph"`)
	}
	if p.isID() {
		p.id()
	}
	p.block(candidate{})
	p.accept(';')
	if p.token.kind != 0 {
		p.fail(p.file.Errorf(p.token.line, "text follows the graph; keep one graph in a file"))
	}
	b.ids = b.index.strings()
	return p.err
}

func (p *dot) fail(err error) {
	if p.err == nil && err != nil {
		p.err, p.text, p.token = err, nil, dotToken{}
	}
}

func (p *dot) expected(what string) {
	if p.token.kind == 0 {
		p.fail(p.file.Errorf(p.line, "the file ends where %s belongs; is it cut short?", what))
	}
	p.fail(p.file.Errorf(p.token.line, "found %s where %s belongs", textfile.Quote(p.token.text), what))
}

func (p *dot) accept(kind byte) bool {
	found := p.token.kind == kind
	if found {
		p.advance()
	}
	return found
}

func (p *dot) acceptKeyword(word string) bool {
	return bytes.EqualFold(p.token.text, []byte(word)) && p.accept('w')
}

func (p *dot) isID() bool { return p.token.kind == 'w' || p.token.kind == '"' }

// id reads an identifier, which may be strings joined by "+".
func (p *dot) id() []byte {
	if !p.isID() {
		p.expected("a name")
	}
	text := slices.Clip(p.token.text)
	for p.advance(); p.accept('+'); p.advance() {
		if p.token.kind != '"' {
			p.expected("a string")
		}
		text = append(text, p.token.text...)
	}
	return text
}

// block reads statements in braces. Weight is the default for edges.
func (p *dot) block(weight candidate) {
	p.depth++
	if p.depth > textfile.MaxDepth {
		p.fail(tooDeep(p.file, p.token.line))
	}
	if !p.accept('{') {
		p.expected(`"{"`)
	}
	for p.err == nil && !p.accept('}') {
		switch {
		case p.token.kind == 0:
			p.expected(`"}"`)
		case p.accept(';'):
		case p.acceptKeyword("edge"):
			p.lose(dotDefaults)
			weight, _ = p.edgeAttributes(weight)
		case p.acceptKeyword("node"), p.acceptKeyword("graph"):
			p.lose(dotDefaults)
			p.attributeLists(func(string, dotToken) {})
		default:
			p.statement(weight)
		}
	}
	p.depth--
}

// statement reads a node, a subgraph, a chain of edges or a graph attribute.
func (p *dot) statement(weight candidate) {
	line := p.token.line
	first, isSubgraph := p.operand(weight)
	chain := [][]int32{first}
	for p.accept('-') {
		next, _ := p.operand(weight)
		chain = append(chain, next)
	}
	if len(chain) == 1 {
		p.attributeLists(func(name string, value dotToken) {
			if isSubgraph || string(value.text) == `\N` || !p.spend(len(first), line) {
				return
			}
			kind := value.valueKind()
			for _, v := range first {
				p.attributes.set(v, name, kind, string(value.text))
			}
		})
		return
	}
	weight, values := p.edgeAttributes(weight)
	for i, members := range chain {
		if len(members) > 1 && p.spend(len(members), line) {
			chain[i] = slices.Compact(slices.Sorted(slices.Values(members)))
		}
	}
	for i, targets := range chain[1:] {
		for _, u := range chain[i] {
			if !p.spend(len(targets), line) {
				return
			}
			for _, v := range targets {
				if p.wantsDetails {
					p.details.edges.values = append(p.details.edges.values, values)
				}
				p.fail(p.edge(u, v, weight.text, weight.line))
			}
		}
	}
}

func (p *dot) spend(n, line int) bool {
	p.budget -= n
	if p.budget < 0 {
		p.fail(p.file.Errorf(line, "subgraphs stand for more than %d edges, the limit for a file of this size",
			freeCount+len(p.file.Data)))
	}
	return p.err == nil
}

// operand reads a subgraph, or nodes with commas between, and returns the
// vertices. It also consumes "name = value", which has none.
func (p *dot) operand(weight candidate) (vertices []int32, isSubgraph bool) {
	start := len(p.mentions)
	if p.acceptKeyword("subgraph") || p.token.kind == '{' {
		if p.isID() {
			p.id()
		}
		p.block(weight)
		return p.mentions[start:], true
	}
	for more := true; more; more = p.accept(',') {
		line := p.token.line
		id := p.id()
		if p.accept('=') {
			p.lose(dotDefaults)
			p.id()
			continue
		}
		if len(id) == 0 {
			p.fail(p.file.Errorf(line, "a node has an empty name"))
		}
		p.mentions = append(p.mentions, p.index.add(id))
		for p.accept(':') { // a port
			p.id()
		}
	}
	return p.mentions[start:], false
}

func (t dotToken) valueKind() kind {
	if t.kind == 'w' {
		return literalKind(string(t.text))
	}
	return textKind
}

// edgeAttributes returns the weight, and all the values if details are wanted.
func (p *dot) edgeAttributes(fallback candidate) (weight candidate, values []value) {
	p.attributeLists(func(name string, value dotToken) {
		if p.detailed() {
			values = append(values, p.details.edges.admit(name, value.valueKind(), string(value.text)))
		}
		var one candidate
		p.offer(&one, name, value.text, value.line)
		if one.claim >= weight.claim {
			weight = one
		}
	})
	if weight.claim < fallback.claim {
		return fallback, values
	}
	return weight, values
}

func (p *dot) attributeLists(use func(name string, value dotToken)) {
	for p.accept('[') {
		for p.err == nil && !p.accept(']') {
			if p.accept(',') || p.accept(';') {
				continue
			}
			if name := p.id(); p.accept('=') {
				value := p.token
				value.text = p.id()
				use(string(name), value)
			}
		}
	}
}

// advance reads the next token.
func (p *dot) advance() {
	p.consume(len(p.text) - len(skipDOTComments(p.text)))
	p.token = dotToken{line: p.line}
	if len(p.text) == 0 {
		return
	}
	kind, size := p.text[0], 1
	switch {
	case kind == '"' || kind == '<':
		p.quoted()
		return
	case bytes.HasPrefix(p.text, []byte("--")), bytes.HasPrefix(p.text, []byte("->")):
		size = 2
	case kind == '-' || isDOTLetter(kind):
		// Writers leave the exponent of a number such as 1e-05 unquoted.
		numeric := kind == '-' || kind == '.' || isDigit(kind)
		for kind = 'w'; size < len(p.text); size++ {
			b := p.text[size]
			exponent := numeric && (b == '-' || b == '+') && p.text[size-1]|0x20 == 'e' &&
				size+1 < len(p.text) && isDigit(p.text[size+1])
			if !isDOTLetter(b) && !exponent {
				break
			}
		}
	}
	p.token.kind, p.token.text = kind, p.consume(size)
}

func isDOTLetter(b byte) bool {
	return isDigit(b) || (b|0x20)-'a' < 26 || b == '_' || b == '.' || b >= 0x80
}

func skipDOTComments(text []byte) []byte {
	for {
		switch text = bytes.TrimLeft(text, " \t\n\f\v"); {
		case bytes.HasPrefix(text, []byte("/*")):
			_, text, _ = bytes.Cut(text[2:], []byte("*/"))
		case bytes.HasPrefix(text, []byte("#")), bytes.HasPrefix(text, []byte("//")):
			_, text, _ = bytes.Cut(text, []byte("\n"))
		default:
			return text
		}
	}
}

func (p *dot) consume(size int) []byte {
	taken := p.text[:size]
	p.text, p.line = p.text[size:], p.line+bytes.Count(taken, []byte("\n"))
	return taken
}

// quoted reads a string in double quotes or in nested angle brackets.
func (p *dot) quoted() {
	text, angled, open := []byte{}, p.text[0] == '<', 1
	for at := 1; at < len(p.text); at++ {
		b := p.text[at]
		switch {
		case angled && b == '<':
			open++
		case angled && b == '>', !angled && b == '"':
			open--
		case !angled && b == '\\' && at+1 < len(p.text):
			at++
			if b = p.text[at]; b == '\n' {
				continue
			} else if b != '"' {
				text = append(text, '\\')
			}
		}
		if open == 0 {
			p.token.kind, p.token.text = '"', text
			p.consume(at + 1)
			return
		}
		text = append(text, b)
	}
	p.fail(p.file.Errorf(p.line, "a quote is opened and never closed"))
}
