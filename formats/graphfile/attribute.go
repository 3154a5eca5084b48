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
	// listKind is a list of GML, in its brackets.
	listKind kind = "list"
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

// cellKind is literalKind where quotes say nothing, so that 007 stays as it is.
func cellKind(text string) kind {
	if digits := strings.TrimPrefix(text, "-"); strings.HasPrefix(text, "+") || len(digits) > 1 && digits[0] == '0' && isDigit(digits[1]) {
		return textKind
	}
	return literalKind(text)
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
	declared string // its type in the input, if that has types
}

type value struct {
	attribute int
	text      string
}

// attributes holds what a file says about its vertices, its edges or itself. Values
// are kept by row, so attributes that few rows have cost little.
type attributes struct {
	list      []attribute
	byName    map[string]int
	fallbacks []value
	values    [][]value
	types     map[string]string // as declared, by name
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
	if k != textKind && k != listKind {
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

// declare records an attribute's type, and the value of rows that give none.
func (a *attributes) declare(name, typeName, text string) {
	if a.types == nil {
		a.types = map[string]string{}
	}
	if a.types[name] = typeName; strings.TrimSpace(text) != "" {
		fallback := a.admit(name, declaredKind(typeName), text)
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

// get returns row i's value of an attribute, or "".
func (a *attributes) get(i int, name string) string {
	at := a.find(name)
	if at < 0 {
		return ""
	}
	if i < len(a.values) {
		for _, x := range slices.Backward(a.values[i]) {
			if x.attribute == at {
				return x.text
			}
		}
	}
	return a.list[at].fallback
}

// repeated names the attributes of which some row has two different values.
func (a *attributes) repeated() []string {
	found, last := make([]bool, len(a.list)), make([]struct {
		row  int
		text string
	}, len(a.list))
	for i, row := range a.values {
		for _, x := range row {
			seen := &last[x.attribute]
			found[x.attribute] = found[x.attribute] || seen.row == i+1 && seen.text != x.text
			seen.row, seen.text = i+1, x.text
		}
	}
	return a.namesOf(found)
}

func (a *attributes) namesOf(chosen []bool) (names []string) {
	for at, is := range chosen {
		if is {
			names = append(names, a.list[at].name)
		}
	}
	return names
}

// merge moves each row i to into[i] of n new ones, or drops it if that is -1. Where
// rows that meet differ, the first counts, and the attribute is named.
func (a *attributes) merge(into []int, n int) (merged *attributes, differing []string) {
	merged = &attributes{list: a.list, byName: a.byName, fallbacks: a.fallbacks, types: a.types}
	if len(a.list) == 0 {
		return merged, nil
	}
	merged.values = make([][]value, n)
	differs := make([]bool, len(a.list))
	for i, row := range a.values {
		if into[i] < 0 {
			continue
		}
		earlier := slices.Clip(merged.values[into[i]])
		if len(earlier) == 0 {
			merged.values[into[i]] = row
			continue
		}
		all := earlier
		for _, x := range row {
			if !slices.ContainsFunc(earlier, func(y value) bool { return y.attribute == x.attribute }) {
				all = append(all, x)
			} else if !slices.Contains(earlier, x) {
				differs[x.attribute] = true
			}
		}
		merged.values[into[i]] = all
	}
	return merged, a.namesOf(differs)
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
