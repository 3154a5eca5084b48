package graphfile

import (
	"cmp"
	"encoding/xml"
	"slices"
	"strings"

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
		if e.name != "graph" {
			return nil
		}
		if found {
			return b.file.Errorf(e.line, "starts a second graph; keep one in a file")
		}
		found, p.document, p.edgeType = true, d, e.get("defaultedgetype")
		return d.children(p.part)
	})
	if p.averaged > 0 {
		b.remark("ignored time, and gave %s the mean of several weights", textfile.Count(p.averaged, "edge"))
	}
	return err
}

func (p *gexf) part(part element) error {
	switch part.name {
	case "attributes":
		return p.children(func(e element) error {
			key := xmlKey{cmp.Or(e.get("title"), e.get("id")), declaredKind(e.get("type"))}
			return p.keys.declare(p.builder, p.document, e, part.get("class"), key)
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
	return p.children(func(e element) error {
		switch e.name {
		case "attvalues":
			return p.values(p.keys.node, func(key xmlKey, value element) {
				p.attributes.set(v, key.name, key.kind, value.get("value"))
			})
		case "position":
			p.attributes.set(v, "x", realKind, e.get("x"))
			p.attributes.set(v, "y", realKind, e.get("y"))
		}
		return p.part(e)
	})
}

func (p *gexf) link(edge element) error {
	p.directed = p.directed || cmp.Or(edge.get("type"), p.edgeType) == "directed"
	var weight candidate
	var timed []candidate
	p.offer(&weight, "weight", []byte(edge.get("weight")), edge.line)
	err := p.children(func(e element) error {
		if e.name != "attvalues" {
			return nil
		}
		return p.values(p.keys.edge, func(key xmlKey, value element) {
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
		return strings.HasPrefix(a.Name.Local, "timestamp") || slices.Contains([]string{"start", "end", "startopen", "endopen", "intervals"}, a.Name.Local)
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
			return p.builder.file.Errorf(one.line, "%w", err)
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
		use(lookUpKey(keys, cmp.Or(e.get("for"), e.get("id"))), e)
		return nil
	})
}
