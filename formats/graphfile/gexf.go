package graphfile

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"slices"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// gexf reads GEXF 1.0 to 1.3. Nested nodes join the outer graph, and time is
// ignored.
type gexf struct {
	*builder
	*document
	keys     xmlKeys
	edgeType string
	averaged int // edges whose weight changes over time
}

func readGEXF(b *builder) error {
	p, found := gexf{builder: b}, false
	err := readXML(b.file, "gexf", func(d *document, e element) error {
		if p.document = d; e.name == "meta" && b.detailed() {
			return d.children(p.meta)
		} else if e.name != "graph" {
			return nil
		}
		if found {
			return b.file.Errorf(e.line, "starts a second graph; keep one in a file")
		}
		found, p.edgeType = true, e.get("defaultedgetype")
		if name := e.get("name"); name != "" && b.detailed() {
			b.details.whole.set(0, "name", textKind, name)
		}
		return d.children(p.part)
	})
	if p.averaged > 0 {
		b.remark("ignored time, and gave %s the mean of several weights", textfile.Count(p.averaged, "edge"))
	}
	return err
}

func (p *gexf) meta(e element) error {
	var text []byte
	err := p.content(&text, nil)
	if text = bytes.TrimSpace(text); len(text) > 0 {
		p.describeGraph(e.name, textKind, string(text))
	}
	return err
}

func (p *gexf) part(part element) error {
	p.loseTimes(part)
	switch part.name {
	case "attributes":
		return p.children(func(e element) error {
			return p.keys.declare(p.builder, p.document, e, part.get("class"), e.get("title"), e.get("type"))
		})
	case "nodes", "edges":
		return p.children(p.part)
	case "node":
		return p.node(part)
	case "edge":
		return p.link(part)
	}
	return nil
}

func (p *gexf) node(node element) error {
	v, err := p.declare([]byte(node.get("id")), node.line)
	if err != nil {
		return err
	}
	if label := node.get("label"); label != "" {
		p.attributes.set(v, "label", textKind, label)
	}
	if node.get("pid") != "" {
		p.lose("the nesting of nodes")
	}
	return p.children(func(e element) error {
		switch e.name {
		case "attvalues":
			return p.values(p.keys.node, func(key xmlKey, value element) {
				p.attributes.set(v, key.name, key.kind, value.get("value"))
			})
		case "nodes", "parents":
			p.lose("the nesting of nodes")
		}
		p.viz(e, &p.details.vertexLooks, v)
		return p.part(e)
	})
}

// viz keeps an element of GEXF's module for drawing.
func (p *gexf) viz(e element, l *looks, i int32) {
	p.drawn = p.drawn || e.name == "position"
	if e.name == "attvalues" || !p.detailed() {
		return
	}
	switch e.name {
	case "position", "color":
		l.paint(i, e.get("hex"))
		for _, name := range []string{"x", "y", "z", "r", "g", "b"} {
			l.draw(i, name, e.get(name))
		}
		l.draw(i, "alpha", cmp.Or(e.get("a"), e.get("alpha")))
	case "size", "thickness", "shape":
		l.draw(i, e.name, cmp.Or(e.get("value"), e.get("shape")))
		l.draw(i, "uri", e.get("uri"))
	}
}

func (p *gexf) loseTimes(e element) {
	if e.name == "spells" || e.name == "slices" || isTimed(e) {
		p.lose("times")
	}
}

func (p *gexf) link(edge element) error {
	p.directed = p.directed || cmp.Or(edge.get("type"), p.edgeType) == "directed"
	var weight candidate
	var timed []candidate
	p.offer(&weight, "weight", []byte(edge.get("weight")), edge.line)
	p.describeXMLEdge(edge)
	err := p.children(func(e element) error {
		if e.name != "attvalues" {
			p.loseTimes(e)
			p.viz(e, &p.details.edgeLooks, int32(len(p.from)))
			return nil
		}
		return p.values(p.keys.edge, func(key xmlKey, value element) {
			if p.detailed() {
				p.describeEdge(key.name, key.kind, value.get("value"))
			}
			best := &weight
			if isTimed(value) {
				timed = append(timed, candidate{})
				best = &timed[len(timed)-1]
			}
			p.offer(best, key.name, []byte(value.get("value")), value.line)
		})
	})
	if err == nil {
		err = p.average(&weight, timed)
	}
	if err != nil {
		return err
	}
	return p.keys.addEdge(p.builder, edge, weight)
}

func isTimed(e element) bool {
	return slices.ContainsFunc(e.attributes, func(a xml.Attr) bool {
		switch a.Name.Local {
		case "start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals":
			return true
		}
		return false
	})
}

// average replaces weight by the mean of the values that it has over time.
func (p *gexf) average(weight *candidate, timed []candidate) error {
	claim := 0
	for _, one := range timed {
		claim = max(claim, one.claim)
	}
	// Gephi calls the weight over time "Weight", and may write a fixed one beside it.
	if claim == 0 || claim < min(weight.claim, 2) {
		return nil
	}
	timed = slices.DeleteFunc(timed, func(one candidate) bool { return one.claim < claim })
	sum := 0.0
	for _, one := range timed {
		w, err := p.marks.parse(one.text, one.line)
		if err != nil {
			return p.builder.file.Errorf(one.line, "%w; %s", err, ignoreWeights)
		}
		sum += w
	}
	if *weight = timed[0]; len(timed) > 1 {
		weight.text = []byte(formatWeight(sum / float64(len(timed))))
		p.averaged++
	}
	return nil
}

func (p *gexf) values(keys map[string]xmlKey, use func(xmlKey, element)) error {
	return p.children(func(e element) error {
		p.loseTimes(e)
		use(lookUpKey(keys, cmp.Or(e.get("for"), e.get("id"))), e)
		return nil
	})
}
