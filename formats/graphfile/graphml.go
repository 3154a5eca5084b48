package graphfile

import "cmp"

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
			return p.keys.declare(b, d, e, cmp.Or(e.get("for"), "all"), e.get("attr.name"), e.get("attr.type"))
		case "graph":
			if found {
				return b.file.Errorf(e.line, "starts a second graph; keep one in a file")
			}
			found = true
			return p.graph(e, true)
		}
		return p.graphData(e)
	})
}

func (p *graphML) graph(graph element, outermost bool) error {
	directed := graph.get("edgedefault") == "directed"
	if !outermost {
		p.lose("the nesting of nodes")
	}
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
		if outermost {
			return p.graphData(e)
		}
		return nil
	})
}

// datum is a data or desc element. It holds text, or else markup such as yEd's.
type datum struct {
	key     xmlKey
	text    []byte
	markup  bool
	drawing yEdDrawing
}

func (p *graphML) datum(e element, keys map[string]xmlKey) (datum, error) {
	d := datum{key: lookUpKey(keys, cmp.Or(e.get("key"), e.name))}
	err := p.content(&d.text, func(inner element) error {
		d.markup = true
		return p.readDrawing(inner, &d.drawing)
	})
	return d, err
}

// keep stores a datum as row i of a, or of l.
func (p *graphML) keep(d datum, a *attributes, l *looks, i int32) {
	if !d.markup {
		a.set(i, d.key.name, d.key.kind, string(d.text))
		return
	}
	if p.keepDrawing(d.drawing, l, i); len(d.drawing.label) > 0 {
		a.set(i, "label", textKind, string(d.drawing.label))
	}
}

func (p *graphML) graphData(e element) error {
	if e.name != "data" && e.name != "desc" || !p.detailed() {
		return nil
	}
	d, err := p.datum(e, p.keys.graph)
	if !d.markup {
		p.keep(d, &p.details.whole, nil, 0)
	}
	return err
}

func (p *graphML) node(node element) error {
	v, err := p.declare([]byte(node.get("id")), node.line)
	if err != nil {
		return err
	}
	return p.children(func(e element) error {
		switch e.name {
		case "graph":
			return p.graph(e, false)
		case "port":
			p.lose("ports")
		case "data", "desc":
			d, err := p.datum(e, p.keys.node)
			p.keep(d, &p.attributes, &p.details.vertexLooks, v)
			return err
		}
		return nil
	})
}

func (p *graphML) link(edge element) error {
	var weight candidate
	p.offer(&weight, "weight", []byte(edge.get("weight")), edge.line)
	// A graph within the edge adds its records first.
	var data []datum
	err := p.children(func(e element) error {
		switch e.name {
		case "graph":
			return p.graph(e, false)
		case "data", "desc":
			d, err := p.datum(e, p.keys.edge)
			if p.offer(&weight, d.key.name, d.text, e.line); p.detailed() {
				data = append(data, d)
			}
			return err
		}
		return nil
	})
	if err != nil {
		return err
	}
	p.describeXMLEdge(edge)
	for _, d := range data {
		p.keep(d, &p.details.edges, &p.details.edgeLooks, int32(len(p.from)))
	}
	return p.keys.addEdge(p.builder, edge, weight)
}
