package graphfile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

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
	case k == integerKind, k == listKind:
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

// planGML serves two readers: igraph needs each id to be an integer, and
// networkx names nodes by label, so each needs a distinct one.
func planGML(e *export) {
	g, ids := e.Graph.Graph, e.IDs
	numeric := every(ids, func(id string) bool {
		n, err := strconv.ParseInt(id, 10, 32)
		return err == nil && strconv.FormatInt(n, 10) == id
	})
	if !numeric {
		ids = numerals(len(ids), func(v int) int { return v })
	}
	_, labelled := e.vertices.byName["label"]
	labels := e.vertexAttribute("label")
	ownLabels := labelled && e.vertexIndex(labels) != nil && !slices.Contains(labels, "")
	e.vertexSheet.taken = map[string]bool{clusterAttribute: true, "label": !ownLabels, identifierAttribute: !numeric}
	vertexLooks, edgeLooks := e.vertexSheet.gmlLooks(&e.vertexLooks), e.edgeSheet.gmlLooks(&e.mergedLooks)
	e.settle(e.vertexSheet, gmlKey)
	e.settle(e.edgeSheet, func(name string) string {
		if name == "id" {
			return name
		}
		return gmlKey(name)
	}, e.reservedForEdges("source", "target")...)
	creator := cmp.Or(e.whole.get(0, "creator"), "Lehr")
	e.graphSheet.lift("creator")
	e.settle(e.graphSheet, gmlKey, "node", "edge", "directed", "multigraph", "provenance")
	if e.format != "gml" {
		e.dropLooks("alpha", "uri")
	}
	for _, s := range []*sheet{e.vertexSheet, e.edgeSheet, e.graphSheet} {
		for _, key := range s.keys {
			if key.kind == booleanKind {
				e.change("wrote the %s attribute %s as 0 and 1", s.owner, textfile.Quote(key.name))
			}
		}
	}
	e.write = func(p printer, clusters []int32, provenance string) {
		values := func(indent string, s *sheet, i int) {
			row := s.of(i)
			if e.keepsRepeats("gml") && i < len(s.values) {
				row = s.values[i]
			}
			for _, x := range row {
				if key := s.keys[x.attribute]; key.name != "" {
					p.print(indent, key.name, " ", gmlValue(key.kind, x.text), "\n")
				}
			}
		}
		p.print("Creator ", gmlString(creator), "\ngraph [\n  directed 0\n  provenance ", gmlString(provenance), "\n")
		values("  ", e.graphSheet, 0)
		for v, id := range ids {
			if p.print("  node [\n    id ", id, "\n"); !ownLabels {
				p.print("    label ", gmlString(e.IDs[v]), "\n")
			}
			if !numeric {
				p.print("    ", identifierAttribute, " ", gmlString(e.IDs[v]), "\n")
			}
			p.print("    cluster ", strconv.Itoa(int(clusters[v])), "\n")
			values("    ", e.vertexSheet, v)
			vertexLooks.writeGML(p, v, "type")
			p.print("  ]\n")
		}
		k := 0
		for edge := range g.Edges() {
			if p.print("  edge [\n    source ", ids[edge.U], "\n    target ", ids[edge.V], "\n"); g.Weighted() {
				p.print("    weight ", gmlValue(e.weightKey.kind, e.weight(edge)), "\n")
			}
			values("    ", e.edgeSheet, k)
			edgeLooks.writeGML(p, k, "style")
			p.print("  ]\n")
			k++
		}
		p.print("]\n")
	}
}

// gmlLooks returns the looks that need a list of graphics: none if the input's own is kept.
func (s *sheet) gmlLooks(l *looks) *looks {
	if at, found := s.byName[gmlGraphics]; found && s.list[at].kind == listKind {
		return &looks{}
	}
	s.taken[gmlGraphics] = len(l.list) > 0
	return l
}

func (l *looks) writeGML(p printer, i int, shapeKey string) {
	if i >= len(l.values) {
		return
	}
	var list []string
	add := func(key string, k kind, text string) {
		if text != "" {
			list = append(list, key, gmlValue(k, text))
		}
	}
	for _, name := range []string{"x", "y", "z"} {
		add(name, realKind, l.get(i, name))
	}
	add("w", realKind, l.get(i, "size"))
	add("h", realKind, cmp.Or(l.get(i, "height"), l.get(i, "size")))
	add("width", realKind, l.get(i, "thickness"))
	add("fill", textKind, l.hex(i))
	if add(shapeKey, textKind, yEdShape(l.get(i, "shape"))); list != nil {
		p.print("    ", gmlGraphics, " [ ", strings.Join(list, " "), " ]\n")
	}
}
