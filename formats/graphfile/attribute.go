package graphfile

import (
	"slices"
	"strconv"
	"strings"
)

// kind is the type of an attribute, by its name in GraphML and GEXF.
type kind string

const (
	textKind    kind = "string"
	integerKind kind = "long"
	realKind    kind = "double"
	booleanKind kind = "boolean"
)

// declaredKind maps the type names of GraphML and GEXF to kinds.
func declaredKind(name string) kind {
	switch strings.ToLower(name) {
	case "int", "integer", "long", "short", "byte":
		return integerKind
	case "float", "double":
		return realKind
	case "boolean":
		return booleanKind
	}
	return textKind
}

// literalKind returns the kind of a value that was written without quotes.
func literalKind(text string) kind {
	if _, err := strconv.ParseInt(text, 10, 64); err == nil {
		return integerKind
	}
	if strings.EqualFold(text, "true") || strings.EqualFold(text, "false") {
		return booleanKind
	}
	// Whole numbers beyond 64 bits would lose digits as reals.
	if _, err := strconv.ParseFloat(text, 64); err == nil && strings.Trim(text, "+-0123456789") != "" &&
		!strings.ContainsAny(text, "xX_") {
		return realKind
	}
	return textKind
}

// widen returns a kind that holds the values of both k and other.
func (k kind) widen(other kind) kind {
	switch {
	case k == "" || k == other:
		return other
	case k == integerKind && other == realKind, k == realKind && other == integerKind:
		return realKind
	}
	return textKind
}

type attribute struct {
	name     string
	kind     kind
	fallback string // the value of vertices that give none, if not empty
}

type value struct {
	attribute int
	text      string
}

// attributes holds what a file says about its vertices. Values are kept by
// vertex, so attributes that few vertices have cost little.
type attributes struct {
	list      []attribute
	byName    map[string]int
	fallbacks []value
	values    [][]value
}

// admit returns the attribute called name, widened to hold text, and text in
// its plain form.
func (a *attributes) admit(name string, k kind, text string) value {
	at, ok := a.byName[name]
	if !ok {
		if a.byName == nil {
			a.byName = map[string]int{}
		}
		at, a.byName[name] = len(a.list), len(a.list)
		a.list = append(a.list, attribute{name: name})
	}
	if k != textKind {
		text = strings.TrimSpace(text)
		if k == booleanKind && (text == "0" || text == "1") {
			text = strconv.FormatBool(text == "1")
		}
		k = k.widen(literalKind(text))
	}
	a.list[at].kind = a.list[at].kind.widen(k)
	return value{at, text}
}

// set gives vertex v a value. Of several for one attribute, the last counts.
func (a *attributes) set(v int32, name string, k kind, text string) {
	if k != textKind && strings.TrimSpace(text) == "" {
		return
	}
	for int(v) >= len(a.values) {
		a.values = append(a.values, nil)
	}
	a.values[v] = append(a.values[v], a.admit(name, k, text))
}

func (a *attributes) setFallback(name string, k kind, text string) {
	if strings.TrimSpace(text) != "" {
		fallback := a.admit(name, k, text)
		a.list[fallback.attribute].fallback = fallback.text
		a.fallbacks = append(a.fallbacks, fallback)
	}
}

// of returns the values of vertex v, one for each attribute that it has.
func (a *attributes) of(v int) []value {
	values := slices.Clone(a.fallbacks)
	if v < len(a.values) {
		values = append(values, a.values[v]...)
	}
	slices.Reverse(values)
	slices.SortStableFunc(values, func(x, y value) int { return x.attribute - y.attribute })
	return slices.CompactFunc(values, func(x, y value) bool { return x.attribute == y.attribute })
}

// find looks for an attribute by its exact name, and then in any case.
func (a *attributes) find(name string) int {
	if at, ok := a.byName[name]; ok {
		return at
	}
	return slices.IndexFunc(a.list, func(x attribute) bool { return strings.EqualFold(x.name, name) })
}

// vertexAttribute returns each vertex's value of an attribute, "" where it has none,
// or nil if no vertex has the attribute.
func (g *Graph) vertexAttribute(name string) []string {
	at := g.attributes.find(name)
	if at < 0 {
		return nil
	}
	column := slices.Repeat([]string{g.attributes.list[at].fallback}, len(g.IDs))
	for v, values := range g.attributes.values {
		for _, x := range values {
			if x.attribute == at {
				column[v] = x.text
			}
		}
	}
	return column
}

// Names returns the names that the file gives the vertices besides their
// identifiers, in the attribute "label" or "name", or nil if there are none.
func (g *Graph) Names() []string {
	if labels := g.vertexAttribute("label"); labels != nil {
		return labels
	}
	return g.vertexAttribute("name")
}
