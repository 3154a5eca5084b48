package graphfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

const (
	clusterAttribute = "cluster"
	// identifierAttribute keeps the identifiers that GML's numeric id cannot.
	identifierAttribute = "identifier"
)

// export is a clustered graph on its way into GraphML, GEXF or GML.
type export struct {
	*Graph
	clusters []int32
	keys     []attribute // the graph's attributes under names that the format allows
	taken    map[string]bool
}

// export names the attributes. One that is in the way of ours, such as the
// clusters of an earlier run, is kept as "cluster_2".
func (g *Graph) export(clusters []int32, legal func(string) string) *export {
	e := &export{g, clusters, slices.Clone(g.attributes.list), map[string]bool{clusterAttribute: true, "id": true}}
	for i, key := range e.keys {
		e.keys[i].name = unique(legal(key.name), e.taken)
	}
	return e
}

// unique returns name, with a number if it is taken, and takes it.
func unique(name string, taken map[string]bool) string {
	free := name
	for n := 2; taken[free]; n++ {
		free = name + "_" + strconv.Itoa(n)
	}
	taken[free] = true
	return free
}

func (e *export) cluster(v int) string { return strconv.Itoa(int(e.clusters[v])) }

func formatWeight(w float64) string { return strconv.FormatFloat(w, 'g', -1, 64) }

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

// references replaces markup, and the characters that also picks, by references.
func references(text string, also func(rune) bool) string {
	special := func(r rune) bool { return r == '&' || r == '"' || r == '<' || r == '>' || also(r) }
	if !strings.ContainsFunc(text, special) {
		return text
	}
	var out []byte
	for _, r := range text {
		switch {
		case r == '&':
			out = append(out, "&amp;"...)
		case r == '"':
			out = append(out, "&quot;"...)
		case r == '<':
			out = append(out, "&lt;"...)
		case r == '>':
			out = append(out, "&gt;"...)
		case also(r):
			out = fmt.Appendf(out, "&#%d;", r)
		default:
			out = append(out, string(r)...)
		}
	}
	return string(out)
}

func xmlText(text string) string { return references(xmlName(text), textfile.IsControl) }

func (e *export) xmlValue(x value) string {
	if e.keys[x.attribute].kind == booleanKind {
		return strings.ToLower(x.text)
	}
	return xmlText(x.text)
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

const xmlDeclaration = `<?xml version="1.0" encoding="UTF-8"?>` + "\n"

func (e *export) writeGraphML(p printer, provenance string) {
	p.print(xmlDeclaration, `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">`, "\n")
	declare := func(id, domain, name string, k kind) {
		p.print(`  <key id="`, id, `" for="`, domain, `" attr.name="`, xmlText(name), `" attr.type="`, string(k), "\"/>\n")
	}
	declare("provenance", "graph", "provenance", textKind)
	declare(clusterAttribute, "node", clusterAttribute, "int")
	for i, key := range e.keys {
		declare("d"+strconv.Itoa(i), "node", key.name, key.kind)
	}
	if e.Graph.Graph.Weighted() {
		declare("weight", "edge", "weight", realKind)
	}
	p.print("  <graph edgedefault=\"undirected\">\n", `    <data key="provenance">`, xmlText(provenance), "</data>\n")
	ids := e.xmlIDs()
	for v, id := range ids {
		p.print(`    <node id="`, id, `"><data key="cluster">`, e.cluster(v), "</data>")
		for _, x := range e.attributes.of(v) {
			p.print(`<data key="d`, strconv.Itoa(x.attribute), `">`, e.xmlValue(x), "</data>")
		}
		p.print("</node>\n")
	}
	for edge := range e.Graph.Graph.Edges() {
		if p.print(`    <edge source="`, ids[edge.U], `" target="`, ids[edge.V]); e.Graph.Graph.Weighted() {
			p.print(`"><data key="weight">`, formatWeight(edge.Weight), "</data></edge>\n")
		} else {
			p.print("\"/>\n")
		}
	}
	p.print("  </graph>\n</graphml>\n")
}

func (e *export) writeGEXF(p printer, provenance string) {
	p.print(xmlDeclaration, `<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">`, "\n",
		"  <meta><creator>Lehr</creator><description>", xmlText(provenance), "</description></meta>\n",
		"  <graph defaultedgetype=\"undirected\" mode=\"static\">\n    <attributes class=\"node\" mode=\"static\">\n")
	declare := func(id, name string, k kind) {
		p.print(`      <attribute id="`, id, `" title="`, xmlText(name), `" type="`, string(k), "\"/>\n")
	}
	declare(clusterAttribute, clusterAttribute, "integer")
	labelKey := slices.IndexFunc(e.keys, func(key attribute) bool { return key.name == "label" })
	for i, key := range e.keys {
		if i != labelKey {
			declare("d"+strconv.Itoa(i), key.name, key.kind)
		}
	}
	p.print("    </attributes>\n    <nodes>\n")
	ids, names := e.xmlIDs(), e.Names()
	for v, id := range ids {
		label := id
		if names != nil && names[v] != "" {
			label = xmlText(names[v])
		}
		p.print(`      <node id="`, id, `" label="`, label, `"><attvalues><attvalue for="cluster" value="`, e.cluster(v), `"/>`)
		for _, x := range e.attributes.of(v) {
			if x.attribute != labelKey {
				p.print(`<attvalue for="d`, strconv.Itoa(x.attribute), `" value="`, e.xmlValue(x), `"/>`)
			}
		}
		p.print("</attvalues></node>\n")
	}
	p.print("    </nodes>\n    <edges>\n")
	n := 0
	for edge := range e.Graph.Graph.Edges() {
		p.print(`      <edge id="`, strconv.Itoa(n), `" source="`, ids[edge.U], `" target="`, ids[edge.V])
		if n++; e.Graph.Graph.Weighted() {
			p.print(`" weight="`, formatWeight(edge.Weight))
		}
		p.print("\"/>\n")
	}
	p.print("    </edges>\n  </graph>\n</gexf>\n")
}

// gmlKey makes a name of ASCII letters, digits and underscores.
func gmlKey(name string) string {
	key := strings.Map(func(r rune) rune {
		if r < 0x80 && r != '.' && isDOTLetter(byte(r)) {
			return r
		}
		return '_'
	}, name)
	if key == "" || key[0] == '_' || isDigit(key[0]) || strings.EqualFold(key, "id") ||
		strings.EqualFold(key, "inf") || strings.EqualFold(key, "nan") {
		return "attribute_" + key
	}
	return key
}

// gmlString quotes text. GML is ASCII, and networkx insists on it.
func gmlString(text string) string {
	return `"` + references(text, func(r rune) bool { return r < ' ' || r > '~' }) + `"`
}

// gmlReal writes the point without which GML takes a number for an integer.
func gmlReal(x float64) string {
	text := strings.ToUpper(formatWeight(x))
	if math.IsNaN(x) || math.IsInf(x, 0) || strings.Contains(text, ".") {
		return text
	}
	if digits, exponent, found := strings.Cut(text, "E"); found {
		return digits + ".0E" + exponent
	}
	return text + ".0"
}

func gmlValue(k kind, text string) string {
	switch x, _ := strconv.ParseFloat(text, 64); {
	case k == integerKind:
		return text
	case k == realKind:
		return gmlReal(x)
	case k == booleanKind && strings.EqualFold(text, "true"):
		return "1"
	case k == booleanKind:
		return "0"
	}
	return gmlString(text)
}

// writeGML serves two readers: igraph needs each id to be an integer, and
// networkx names nodes by label, so each needs a distinct one.
func (e *export) writeGML(p printer, provenance string) {
	ids := e.IDs
	numeric := every(ids, func(id string) bool {
		n, err := strconv.ParseInt(id, 10, 32)
		return err == nil && strconv.FormatInt(n, 10) == id
	})
	if !numeric {
		ids = numerals(len(ids), func(v int) int { return v })
	}
	labels := e.vertexAttribute("label")
	ownLabels := e.taken["label"] && e.vertexIndex(labels) != nil && !slices.Contains(labels, "")
	for i, key := range e.keys {
		if key.name == "label" && !ownLabels || key.name == identifierAttribute && !numeric {
			e.keys[i].name = unique(key.name, e.taken)
		}
	}
	p.print("Creator \"Lehr\"\ngraph [\n  directed 0\n  provenance ", gmlString(provenance), "\n")
	for v, id := range ids {
		if p.print("  node [\n    id ", id, "\n"); !ownLabels {
			p.print("    label ", gmlString(e.IDs[v]), "\n")
		}
		if !numeric {
			p.print("    ", identifierAttribute, " ", gmlString(e.IDs[v]), "\n")
		}
		p.print("    cluster ", e.cluster(v), "\n")
		for _, x := range e.attributes.of(v) {
			key := e.keys[x.attribute]
			p.print("    ", key.name, " ", gmlValue(key.kind, x.text), "\n")
		}
		p.print("  ]\n")
	}
	for edge := range e.Graph.Graph.Edges() {
		if p.print("  edge [\n    source ", ids[edge.U], "\n    target ", ids[edge.V], "\n"); e.Graph.Graph.Weighted() {
			p.print("    weight ", gmlReal(edge.Weight), "\n")
		}
		p.print("  ]\n")
	}
	p.print("]\n")
}
