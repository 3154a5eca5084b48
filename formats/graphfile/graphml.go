package graphfile

import (
	"bytes"
	"cmp"
)

// graphML reads GraphML. The nodes of nested graphs join the outer one.
type graphML struct {
	*builder
	*document
	keys xmlKeys
}

func readGraphML(b *builder) error {
	p, found := graphML{builder: b}, false
	return readXML(b.file, "graphml", func(d *document, e element) error {
		switch p.document = d; e.name {
		case "key":
			key := xmlKey{cmp.Or(e.get("attr.name"), e.get("id")), declaredKind(e.get("attr.type"))}
			return p.keys.declare(b, d, e, cmp.Or(e.get("for"), "all"), key)
		case "graph":
			if found {
				return b.file.Errorf(e.line, "starts a second graph; keep one in a file")
			}
			found = true
			return p.graph(e)
		}
		return nil
	})
}

func (p *graphML) graph(graph element) error {
	directed := graph.get("edgedefault") == "directed"
	return p.children(func(e element) error {
		switch e.name {
		case "node":
			return p.node(e)
		case "edge":
			p.directed = p.directed || e.get("directed") == "true" || directed && e.get("directed") == ""
			return p.link(e)
		case "hyperedge":
			return p.builder.file.Errorf(e.line, "is a hyperedge; only edges between two nodes can be read")
		}
		return nil
	})
}

func (p *graphML) node(node element) error {
	v, err := p.declare([]byte(node.get("id")), node.line)
	if err != nil {
		return err
	}
	return p.children(func(e element) error {
		switch e.name {
		case "graph":
			return p.graph(e)
		case "data":
			var text, label []byte
			markup := false
			err := p.content(&text, func(inner element) error {
				markup = true
				return p.findLabel(inner, &label)
			})
			if key := lookUpKey(p.keys.node, e.get("key")); !markup {
				p.attributes.set(v, key.name, key.kind, string(text))
			} else if len(label) > 0 {
				p.attributes.set(v, "label", textKind, string(label))
			}
			return err
		}
		return nil
	})
}

// findLabel looks for the first label in yEd's drawing of a node.
func (p *graphML) findLabel(e element, label *[]byte) error {
	if e.name != "NodeLabel" || len(*label) > 0 {
		return p.children(func(inner element) error { return p.findLabel(inner, label) })
	}
	err := p.content(label, nil)
	*label = bytes.TrimSpace(*label)
	return err
}

func (p *graphML) link(edge element) error {
	var weight candidate
	p.offer(&weight, "weight", []byte(edge.get("weight")), edge.line)
	err := p.children(func(e element) error {
		switch e.name {
		case "graph":
			return p.graph(e)
		case "data":
			var text []byte
			err := p.content(&text, nil)
			p.offer(&weight, lookUpKey(p.keys.edge, e.get("key")).name, text, e.line)
			return err
		}
		return nil
	})
	if err != nil {
		return err
	}
	return p.keys.addEdge(p.builder, edge, weight)
}
