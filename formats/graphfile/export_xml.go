package graphfile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

const xmlDeclaration = `<?xml version="1.0" encoding="UTF-8"?>` + "\n"

// isBeyondXML reports whether XML 1.0 cannot hold text, even with references.
func isBeyondXML(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool {
		return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xFFFE || r == 0xFFFF
	})
}

// xmlName escapes text that is beyond XML.
func xmlName(text string) string {
	if !isBeyondXML(text) {
		return text
	}
	return strings.NewReplacer("\ufffe", `\ufffe`, "\uffff", `\uffff`).Replace(textfile.Escape(text))
}

func xmlText(text string) string { return references(xmlName(text), textfile.IsControl) }

// xmlAttribute returns "" for an empty value.
func xmlAttribute(name, text string) string {
	if text == "" {
		return ""
	}
	return " " + name + `="` + xmlText(text) + `"`
}

func (s *sheet) xmlValue(x value) string {
	if s.keys[x.attribute].kind == booleanKind {
		return strings.ToLower(x.text)
	}
	return xmlText(x.text)
}

// xmlType returns the type that the input declared, as far as the output has it.
// small is the output's name for 32 bits.
func (a attribute) xmlType(small string) string {
	switch declared := strings.ToLower(a.declared); {
	case a.kind == listKind:
		return string(textKind)
	case a.kind == integerKind && declared != "" && declared != "long":
		return small
	case declared == "float":
		return declared
	}
	return string(a.kind)
}

// xmlIDs returns the identifiers, escaped and still distinct.
func (e *export) xmlIDs() []string {
	ids := make([]string, len(e.IDs))
	protected := slices.ContainsFunc(e.IDs, isBeyondXML)
	for v, id := range e.IDs {
		if protected && strings.HasPrefix(id, "'") && !isBeyondXML(id) {
			id = textfile.Escape(id)
		}
		ids[v] = xmlText(id)
	}
	return ids
}

// planXML settles what GraphML and GEXF have in common. It returns the identifiers
// of the edges, if the input has a distinct one for each.
func (e *export) planXML(reservedForEdges ...string) (edgeIDs []string) {
	if _, found := e.edgeSheet.byName["id"]; found {
		var seen index
		for k := range e.Graph.Graph.NumEdges() {
			edgeIDs = append(edgeIDs, e.edgeSheet.get(k, "id"))
			seen.add([]byte(xmlName(edgeIDs[k])))
		}
		if seen.len() < len(edgeIDs) || slices.Contains(edgeIDs, "") {
			edgeIDs, e.edgeSheet.taken["id"] = nil, true
		} else {
			e.edgeSheet.lift("id")
		}
	}
	e.vertexSheet.taken["id"], e.vertexSheet.taken[clusterAttribute] = true, true
	e.settle(e.vertexSheet, xmlName)
	e.settle(e.edgeSheet, xmlName, e.reservedForEdges(reservedForEdges...)...)
	for _, s := range []*sheet{e.vertexSheet, e.edgeSheet, e.graphSheet} {
		for _, key := range s.keys {
			if known := []string{"", "string", "liststring", "anyuri"}; key.name != "" &&
				(key.kind == listKind || key.kind == textKind && !slices.Contains(known, strings.ToLower(key.declared))) {
				e.change("wrote the %s attribute %s as text", s.owner, textfile.Quote(key.name))
			}
		}
	}
	return edgeIDs
}

// lookSheet turns looks into GraphML attributes beside those of s, which has n rows.
func (e *export) lookSheet(l *looks, s *sheet, n int) *sheet {
	out := newSheet(&l.attributes, s.owner)
	for i, key := range l.list {
		name := key.name
		// repeats reports whether an attribute already says the same.
		repeats := func(name string) bool {
			_, same := s.byName[name]
			for row := 0; row < n && same; row++ {
				_, plain := plainLook(key.name, s.get(row, name))
				same = l.get(row, key.name) == "" || plain == l.get(row, key.name)
			}
			return same
		}
		if !slices.Contains(gephiLooks, name) || s.taken[name] && !repeats(name) {
			name = lookPrefix + name
		}
		if out.keys[i].name, out.keys[i].declared = "", "int"; !repeats(name) {
			out.keys[i].name = unique(name, s.taken)
			if name != key.name && slices.Contains(gephiLooks, key.name) {
				e.change("wrote the drawing's %s as %s, since an attribute has its name", key.name, out.keys[i].name)
			}
		}
	}
	return out
}

func planGraphML(e *export) {
	g, edgeIDs := e.Graph.Graph, e.planXML()
	e.settle(e.graphSheet, xmlName, "provenance")
	vertexLooks, edgeLooks := e.lookSheet(&e.vertexLooks, e.vertexSheet, len(e.IDs)), e.lookSheet(&e.mergedLooks, e.edgeSheet, g.NumEdges())
	// Gephi takes the keys d3 and d7 for labels, whatever their names.
	prefixes := map[*sheet]string{e.graphSheet: "g", e.vertexSheet: "v", vertexLooks: "vl", e.edgeSheet: "e", edgeLooks: "el"}
	e.write = func(p printer, clusters []int32, provenance string) {
		declare := func(id, domain string, key attribute) {
			p.print(`  <key id="`, id, `" for="`, domain, `" attr.name="`, xmlText(key.name), `" attr.type="`, key.xmlType("int"), "\"/>\n")
		}
		declareAll := func(domain string, sheets ...*sheet) {
			for _, s := range sheets {
				for i, key := range s.keys {
					if key.name != "" {
						declare(prefixes[s]+strconv.Itoa(i), domain, key)
					}
				}
			}
		}
		data := func(row int, sheets ...*sheet) {
			for _, s := range sheets {
				for _, x := range s.row(row) {
					p.print(`<data key="`, prefixes[s], strconv.Itoa(x.attribute), `">`, s.xmlValue(x), "</data>")
				}
			}
		}
		if p.print(xmlDeclaration, `<graphml xmlns="http://graphml.graphdrawing.org/xmlns"`); e.yEd {
			p.print(` xmlns:y="http://www.yworks.com/xml/graphml">`, "\n", `  <key id="yed" for="node" yfiles.type="nodegraphics"/`)
		}
		p.print(">\n")
		declare("provenance", "graph", attribute{name: "provenance", kind: textKind})
		declareAll("graph", e.graphSheet)
		declare(clusterAttribute, "node", attribute{name: clusterAttribute, kind: integerKind, declared: "int"})
		if declareAll("node", e.vertexSheet, vertexLooks); g.Weighted() {
			declare("weight", "edge", e.weightKey)
		}
		declareAll("edge", e.edgeSheet, edgeLooks)
		p.print("  <graph edgedefault=\"undirected\">\n", `    <data key="provenance">`, xmlText(provenance), "</data>")
		data(0, e.graphSheet)
		ids := e.xmlIDs()
		for v, id := range ids {
			p.print("\n", `    <node id="`, id, `"><data key="cluster">`, strconv.Itoa(int(clusters[v])), "</data>")
			if data(v, e.vertexSheet, vertexLooks); e.yEd {
				e.writeYEdNode(p, v)
			}
			p.print("</node>")
		}
		k := 0
		for edge := range g.Edges() {
			if p.print("\n    <edge"); edgeIDs != nil {
				p.print(xmlAttribute("id", edgeIDs[k]))
			}
			if p.print(` source="`, ids[edge.U], `" target="`, ids[edge.V], `">`); g.Weighted() {
				p.print(`<data key="weight">`, e.weight(edge), "</data>")
			}
			data(k, e.edgeSheet, edgeLooks)
			p.print("</edge>")
			k++
		}
		p.print("\n  </graph>\n</graphml>\n")
	}
}

// writeYEdNode writes a vertex's looks once more, since yEd sees only its own markup.
func (e *export) writeYEdNode(p printer, v int) {
	l := &e.vertexLooks
	width := l.get(v, "size")
	height := cmp.Or(l.get(v, "height"), width)
	p.print(`<data key="yed"><y:ShapeNode><y:Geometry`, xmlAttribute("x", shift(l.get(v, "x"), width, -0.5)),
		xmlAttribute("y", shift(l.get(v, "y"), height, -0.5)), xmlAttribute("width", width), xmlAttribute("height", height), "/>")
	if hex := l.hex(v); hex != "" {
		p.print(`<y:Fill color="`, hex, `"/>`)
	}
	p.print("<y:NodeLabel>", xmlText(e.vertices.get(v, "label")), "</y:NodeLabel><y:Shape",
		xmlAttribute("type", cmp.Or(yEdShape(l.get(v, "shape")), "rectangle")), "/></y:ShapeNode></data>")
}

// gexfShapes are all that GEXF allows, for vertices and then for edges.
var gexfShapes = []string{"disc", "square", "triangle", "diamond", "image", "solid", "dotted", "dashed", "double"}

func planGEXF(e *export) {
	g := e.Graph.Graph
	e.vertexSheet.lift("label")
	e.edgeSheet.lift("label")
	// Weights that were ignored, or are all 1, go where GEXF has them.
	at, idleWeights := e.edgeSheet.byName["weight"]
	if idleWeights = idleWeights && !g.Weighted() && realKind.widen(e.edgeSheet.keys[at].kind) == realKind; idleWeights {
		e.edgeSheet.lift("weight")
	}
	edgeIDs := e.planXML("key") // networkx fails on an edge with a key.
	e.dropLooks("height")
	for _, l := range []*looks{&e.vertexLooks, &e.mergedLooks} {
		for i := range l.values {
			if shape := l.get(i, "shape"); shape != "" && !slices.Contains(gexfShapes, shape) {
				e.change("dropped shapes such as %s", textfile.Quote(shape))
				break
			}
		}
	}
	own := map[string]string{"creator": "Lehr"}
	var others []string
	for _, x := range e.whole.of(0) {
		if name := e.whole.list[x.attribute].name; slices.Contains([]string{"name", "creator", "keywords", "description"}, name) {
			own[name] = x.text
		} else if x.text != "" {
			others = append(others, name+": "+x.text)
			e.change("moved the graph attribute %s to the description", textfile.Quote(name))
		}
	}
	e.write = func(p printer, clusters []int32, provenance string) {
		description := strings.TrimLeft(strings.Join(slices.Concat([]string{own["description"]}, others, []string{provenance}), "\n"), "\n")
		p.print(xmlDeclaration, `<gexf xmlns="http://www.gexf.net/1.2draft" xmlns:viz="http://www.gexf.net/1.2draft/viz" version="1.2">`,
			"\n  <meta><creator>", xmlText(own["creator"]), "</creator><description>", xmlText(description), "</description>")
		if own["keywords"] != "" {
			p.print("<keywords>", xmlText(own["keywords"]), "</keywords>")
		}
		p.print("</meta>\n", `  <graph defaultedgetype="undirected" mode="static"`, xmlAttribute("name", own["name"]), ">\n")
		e.vertexSheet.declareGEXF(p, "node", `      <attribute id="cluster" title="cluster" type="integer"/>`+"\n")
		e.edgeSheet.declareGEXF(p, "edge", "")
		p.print("    <nodes>\n")
		ids, names := e.xmlIDs(), e.Names()
		for v, id := range ids {
			label := id
			if names != nil && names[v] != "" {
				label = xmlText(names[v])
			}
			p.print(`      <node id="`, id, `" label="`, label, `">`)
			e.vertexSheet.writeGEXF(p, v, `<attvalue for="cluster" value="`+strconv.Itoa(int(clusters[v]))+`"/>`)
			e.vertexLooks.writeGEXF(p, v)
			p.print("</node>\n")
		}
		p.print("    </nodes>\n    <edges>\n")
		k := 0
		for edge := range g.Edges() {
			id := strconv.Itoa(k)
			if edgeIDs != nil {
				id = xmlText(edgeIDs[k])
			}
			p.print(`      <edge id="`, id, `" source="`, ids[edge.U], `" target="`, ids[edge.V], `"`, xmlAttribute("label", e.edgeSheet.get(k, "label")))
			if g.Weighted() {
				p.print(` weight="`, e.weight(edge), `"`)
			} else if idleWeights {
				p.print(xmlAttribute("weight", e.edgeSheet.get(k, "weight")))
			}
			p.print(">")
			e.edgeSheet.writeGEXF(p, k, "")
			e.mergedLooks.writeGEXF(p, k)
			p.print("</edge>\n")
			k++
		}
		p.print("    </edges>\n  </graph>\n</gexf>\n")
	}
}

// declareGEXF declares the attributes after ours, which is markup.
func (s *sheet) declareGEXF(p printer, class, ours string) {
	if ours == "" && every(s.keys, func(key attribute) bool { return key.name == "" }) {
		return
	}
	p.print(`    <attributes class="`, class, "\" mode=\"static\">\n", ours)
	for i, key := range s.keys {
		kind := key.xmlType("integer")
		if key.declared == "liststring" || key.declared == "anyURI" {
			kind = key.declared
		}
		if key.name != "" {
			p.print(`      <attribute id="d`, strconv.Itoa(i), `" title="`, xmlText(key.name), `" type="`, kind, "\"/>\n")
		}
	}
	p.print("    </attributes>\n")
}

func (s *sheet) writeGEXF(p printer, i int, ours string) {
	row := s.row(i)
	if ours == "" && len(row) == 0 {
		return
	}
	p.print("<attvalues>", ours)
	for _, x := range row {
		p.print(`<attvalue for="d`, strconv.Itoa(x.attribute), `" value="`, s.xmlValue(x), `"/>`)
	}
	p.print("</attvalues>")
}

func (l *looks) writeGEXF(p printer, i int) {
	if i >= len(l.values) {
		return
	}
	look := func(as, name string) string { return xmlAttribute(as, l.get(i, name)) }
	if l.hex(i) != "" {
		p.print("<viz:color", look("r", "r"), look("g", "g"), look("b", "b"), look("a", "alpha"), "/>")
	}
	if x, y := look("x", "x"), look("y", "y"); x != "" && y != "" {
		p.print("<viz:position", x, y, cmp.Or(look("z", "z"), ` z="0"`), "/>")
	}
	for _, name := range []string{"size", "thickness"} {
		if text := look("value", name); text != "" {
			p.print("<viz:", name, text, "/>")
		}
	}
	if slices.Contains(gexfShapes, l.get(i, "shape")) {
		p.print("<viz:shape", look("value", "shape"), look("uri", "uri"), "/>")
	}
}
