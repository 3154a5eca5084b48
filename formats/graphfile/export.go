package graphfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/internal/textfile"
)

const (
	clusterAttribute = "cluster"
	// identifierAttribute keeps the identifiers that GML's numeric id cannot.
	identifierAttribute = "identifier"
	// maxChanges is the most changes that a line names.
	maxChanges = 12
)

// export is a graph on its way into GraphML, GEXF or GML, with a place and a name
// settled for each of its details.
type export struct {
	*Graph
	*details
	// The edges' sheet and looks are by the graph's edges, not by record.
	vertexSheet, edgeSheet, graphSheet *sheet
	mergedLooks                        looks
	weightKey                          attribute
	changes                            []string

	write func(p printer, clusters []int32, provenance string)
}

// sheet is the attributes of the vertices, the edges or the graph, as they are written.
type sheet struct {
	*attributes
	// keys has the names and kinds in the output. One without a name is written in
	// some other way.
	keys  []attribute
	taken map[string]bool
	owner string
}

func newSheet(a *attributes, owner string) *sheet {
	s := &sheet{a, slices.Clone(a.list), map[string]bool{}, owner}
	for i, key := range s.keys {
		if declared := a.types[key.name]; declaredKind(declared) == key.kind {
			s.keys[i].declared = declared
		}
	}
	return s
}

// lift leaves the attribute of this very name out of the sheet, and reports whether there is one.
func (s *sheet) lift(name string) bool {
	at, found := s.byName[name]
	if found {
		s.keys[at].name = ""
	}
	return found
}

// row returns the values of row i that have a name.
func (s *sheet) row(i int) []value {
	return slices.DeleteFunc(s.of(i), func(x value) bool { return s.keys[x.attribute].name == "" })
}

// newExport returns nil for a format that holds no graph.
func (g *Graph) newExport(format string) *export {
	plan := map[string]func(*export){"graphml": planGraphML, "gexf": planGEXF, "gml": planGML}[format]
	if plan == nil {
		return nil
	}
	e := &export{Graph: g, details: g.allDetails(), weightKey: attribute{name: "weight", kind: realKind}}
	for _, l := range e.lost {
		if l.unless != format {
			e.change("dropped %s", l.what)
		}
	}
	e.vertexSheet, e.graphSheet = newSheet(&e.vertices, "vertex"), newSheet(&e.whole, "graph")
	e.mergeEdges()
	for _, s := range []*sheet{e.vertexSheet, e.edgeSheet, e.graphSheet} {
		if at, found := s.byName[gmlGraphics]; found && format != "gml" && s.list[at].kind == listKind && s != e.graphSheet {
			s.lift(gmlGraphics)
		}
	}
	if !e.keepsRepeats(format) {
		for _, s := range []*sheet{e.vertexSheet, e.edgeSheet, e.graphSheet} {
			if names := slices.DeleteFunc(s.repeated(), func(name string) bool { return s.keys[s.byName[name]].name == "" }); len(names) > 0 {
				e.change("kept the last of several values of %s", listSome(names, 5))
			}
		}
	}
	plan(e)
	return e
}

// keepsRepeats reports whether a key that is repeated stays so, which is how GML holds a list.
func (e *export) keepsRepeats(format string) bool { return format == "gml" && e.format == "gml" }

func (e *export) change(format string, args ...any) {
	e.changes = append(e.changes, fmt.Sprintf(format, args...))
}

// Changes returns one line on what [Graph.WriteClusters] renames, converts or drops
// in a format, besides what Note says. It is empty if there is nothing to tell.
func (g *Graph) Changes(format string) string {
	e := g.newExport(format)
	if e == nil {
		return ""
	}
	if len(e.changes) > maxChanges {
		e.changes = append(e.changes[:maxChanges], "and more")
	}
	return textfile.Printable(strings.Join(e.changes, "; "))
}

// mergeEdges gives each edge of the graph the values of its records, and sets the weights' key.
func (e *export) mergeEdges() {
	g := e.Graph.Graph
	var edgeOf []int
	if len(e.edges.list)+len(e.edgeLooks.list) > 0 {
		edgeOf = numberRecords(g, e.from, e.to)
	}
	merged, differing := e.edges.merge(edgeOf, g.NumEdges())
	mergedLooks, differingLooks := e.edgeLooks.merge(edgeOf, g.NumEdges())
	e.edgeSheet, e.mergedLooks = newSheet(merged, "edge"), looks{*mergedLooks}
	weight := ""
	if at := merged.find("weight"); at >= 0 && g.Weighted() && !e.converted && strings.EqualFold(cmp.Or(e.weightOption, "weight"), "weight") {
		whole := e.edgeSheet.keys[at].kind == integerKind
		for edge := range g.Edges() {
			whole = whole && edge.Weight == math.Trunc(edge.Weight) && edge.Weight <= math.MaxInt32
		}
		if weight = merged.list[at].name; whole || e.edgeSheet.keys[at].kind == realKind {
			e.weightKey.kind, e.weightKey.declared = e.edgeSheet.keys[at].kind, e.edgeSheet.keys[at].declared
		}
		e.edgeSheet.lift(weight)
	}
	// Records are bound to differ in these, and the note tells how weights are merged.
	expected := func(name string) bool { return name == weight || strings.EqualFold(name, "id") }
	if differing = slices.DeleteFunc(differing, expected); len(differingLooks) > 0 {
		differing = append(differing, "looks")
	}
	if len(differing) > 0 {
		e.change("kept the first value of %s where merged edges differ", listSome(differing, 5))
	}
	if slices.Contains(edgeOf, -1) && !every(merged.list, func(a attribute) bool { return expected(a.name) }) {
		e.change("dropped the attributes of self-loops and edges of weight 0")
	}
}

// numberRecords returns the place of each record among g's edges, or -1 if it was dropped.
func numberRecords(g *graph.Graph, from, to []int32) []int {
	// The edges from u to higher vertices end at end[u].
	end, total := make([]int, g.NumVertices()), 0
	for u := range end {
		lower, _ := slices.BinarySearch(g.Neighbors(u), int32(u))
		total += g.Degree(u) - lower
		end[u] = total
	}
	edgeOf := make([]int, len(from))
	for k := range from {
		u, v := int(min(from[k], to[k])), max(from[k], to[k])
		at, found := slices.BinarySearch(g.Neighbors(u), v)
		if edgeOf[k] = end[u] - g.Degree(u) + at; !found {
			edgeOf[k] = -1
		}
	}
	return edgeOf
}

// settle gives the attributes names that the format allows. One that is in the way
// of ours, such as the clusters of an earlier run, is kept as "cluster_2".
func (e *export) settle(s *sheet, legal func(string) string, reserved ...string) {
	for _, key := range s.keys {
		// Programs differ on whether case counts, but ours are found by their exact names.
		if slices.ContainsFunc(reserved, func(name string) bool { return strings.EqualFold(name, key.name) }) {
			s.taken[key.name] = true
		}
	}
	for _, name := range reserved {
		s.taken[name] = true
	}
	// Names that can stay go first, so that none is taken from its owner.
	stays := make([]bool, len(s.keys))
	for i, key := range s.keys {
		if stays[i] = key.name == "" || legal(key.name) == key.name && !s.taken[key.name]; stays[i] {
			s.taken[key.name] = true
		}
	}
	for i, key := range s.keys {
		if !stays[i] {
			s.keys[i].name = unique(legal(key.name), s.taken)
			e.change("renamed the %s attribute %s to %s", s.owner, textfile.Quote(key.name), textfile.Quote(s.keys[i].name))
		}
	}
}

// reservedForEdges adds the weight to names, if one is written.
func (e *export) reservedForEdges(names ...string) []string {
	if e.Graph.Graph.Weighted() {
		return append(names, "weight")
	}
	return names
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

// dropLooks tells of those among the named looks that the input has.
func (e *export) dropLooks(names ...string) {
	for _, name := range names {
		if e.vertexLooks.find(name) >= 0 || e.edgeLooks.find(name) >= 0 {
			e.change("dropped the drawing's %s", name)
		}
	}
}

func (e *export) weight(edge graph.Edge) string {
	if e.weightKey.kind == integerKind {
		return strconv.Itoa(int(edge.Weight))
	}
	return formatWeight(edge.Weight)
}

func formatWeight(w float64) string { return strconv.FormatFloat(w, 'g', -1, 64) }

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
