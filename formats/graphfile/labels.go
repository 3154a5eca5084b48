package graphfile

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// Labels is a class for each vertex of a graph.
type Labels struct {
	// Of numbers the classes from 0, in order of first appearance by vertex.
	Of []int32
	// Note is one line about anything skipped or guessed, or empty.
	Note string

	// names holds each class as it was typed.
	names []string
}

// Truth returns the labels in the vertex attribute called name, or else in the
// file of that name. An error names the file and the cause.
func (g *Graph) Truth(name string, stdin io.Reader) (*Labels, error) {
	return g.TruthColumn(name, "", stdin)
}

// TruthColumn is [Graph.Truth] with a choice of the file's column, by name or by
// number from 1. If column is empty, the file decides.
func (g *Graph) TruthColumn(name, column string, stdin io.Reader) (*Labels, error) {
	isFile := name == "-" || textfile.Exists(name)
	if _, exact := g.attributes.byName[name]; exact || !isFile && g.attributes.find(name) >= 0 {
		if column != "" {
			return nil, textfile.Errorf(g.name, 0, "%s is a vertex attribute, which has no columns to choose from", textfile.Quote(name))
		}
		return g.classes(g.vertexAttribute(name), g.name, "value of the attribute "+textfile.Quote(name))
	}
	if isFile {
		return g.readLabels(name, column, stdin)
	}
	var names []string
	for _, a := range g.attributes.list {
		names = append(names, a.name)
	}
	return nil, textfile.Errorf(name, 0, "no such file, and no such vertex attribute in %s, which has %s",
		g.name, cmp.Or(listSome(names, 20), "none"))
}

// classes numbers the vertices' labels, of which none may be empty.
func (g *Graph) classes(texts []string, file, what string) (*Labels, error) {
	labels := &Labels{Of: make([]int32, len(texts))}
	var names index
	var missing []string
	for v, text := range texts {
		if text == "" {
			missing = append(missing, g.IDs[v])
		}
		labels.Of[v] = names.add([]byte(text))
	}
	if missing != nil {
		return nil, textfile.Errorf(file, 0, "has no %s for %d of %s: %s",
			what, len(missing), textfile.Count(len(texts), "vertex"), listSome(missing, 5))
	}
	labels.names = names.strings()
	return labels, nil
}

// labelFile is the pairs of identifier and label that a file holds.
type labelFile struct {
	*textfile.File
	// column is the user's choice, or empty.
	column string
	// vertexOf returns the vertex with this identifier or name, or -1.
	vertexOf func(id []byte) int32
	entries  []labelEntry
	// protected is set if identifiers may be in the form that textfile.Cell gives.
	protected bool
	remarks   []string
}

type labelEntry struct {
	id, label []byte
	line      int
}

// readLabels reads a label for each vertex from path, or from stdin if path is
// "-". A vertex without a label is an error; labels of unknown vertices are
// named in the note. An error names the file and the cause.
func (g *Graph) readLabels(path, column string, stdin io.Reader) (*Labels, error) {
	file, err := textfile.Read(path, stdin, textfile.Workbook, textfile.Parquet)
	from := &spelling{}
	if err == nil && file.Kind != textfile.Text {
		from, err = spellTable(file, labelSheets)
		file = &from.File
	}
	if err != nil {
		return nil, err
	}
	f := &labelFile{File: file, column: column}
	if from.omitted != "" {
		f.remarks = []string{from.omitted}
	}
	if file.Guessed {
		f.remarks = []string{"not UTF-8, so read as Windows-1252"}
	}
	vertices := g.vertexIndex(g.IDs)
	var names *index
	for _, attribute := range []string{"identifier", "label", "name"} {
		if names == nil {
			names = g.vertexIndex(g.vertexAttribute(attribute))
		}
	}
	f.vertexOf = func(id []byte) int32 {
		if v := f.find(vertices, id); v >= 0 {
			return v
		}
		return f.find(names, id)
	}
	if err := f.read(g, from.origin); err != nil {
		return nil, err
	}
	if f.matches(names) > f.matches(vertices) {
		vertices = names
		f.remarks = append(f.remarks, "matched by the vertices' names, not their identifiers")
	}
	return f.assign(g, vertices)
}

// vertexIndex returns nil unless ids tells all vertices apart.
func (g *Graph) vertexIndex(ids []string) *index {
	var x index
	for _, id := range ids {
		x.add([]byte(id))
	}
	if x.len() != len(g.IDs) {
		return nil
	}
	return &x
}

// find returns the vertex that id names, or -1.
func (f *labelFile) find(vertices *index, id []byte) int32 {
	if vertices == nil {
		return -1
	}
	spellings := [][]byte{id, textfile.Unescape(id)}
	if f.protected {
		slices.Reverse(spellings)
	}
	for _, spelling := range spellings {
		if v, ok := vertices.find(spelling); ok {
			return v
		}
	}
	if v, ok := vertices.findAlike(id); ok {
		return v
	}
	return -1
}

func (f *labelFile) matches(vertices *index) int {
	n := 0
	for _, e := range f.entries {
		if f.find(vertices, e.id) >= 0 {
			n++
		}
	}
	return n
}

func (f *labelFile) assign(g *Graph, vertices *index) (*Labels, error) {
	texts := make([]string, len(g.IDs))
	var unknown [][]byte
	for _, e := range f.entries {
		switch v := f.find(vertices, e.id); {
		case v < 0:
			unknown = append(unknown, e.id)
		case texts[v] != "" && texts[v] != string(e.label):
			return nil, f.Errorf(e.line, "gives the vertex %s a second label, %s after %s",
				textfile.Quote(e.id), textfile.Quote(e.label), textfile.Quote(texts[v]))
		default:
			texts[v] = string(e.label)
		}
	}
	named := fmt.Sprintf("%s not in the graph: %s", textfile.Count(len(unknown), "unknown vertex"), listSome(unknown, 5))
	labels, err := g.classes(texts, f.Name, "label")
	switch {
	case err != nil && unknown != nil:
		return nil, fmt.Errorf("%w; it names %s", err, named)
	case err != nil:
		return nil, err
	case unknown != nil:
		f.remarks = append(f.remarks, "ignored "+named)
	}
	if slices.Contains(labels.names, "NA") {
		f.remarks = append(f.remarks, "took NA for a cluster, though to R it means a missing value")
	}
	if f.remarks = append(f.remarks, suspectNames(labels.names)...); len(f.remarks) > 0 {
		labels.Note = textfile.Printable(f.Name + ": " + strings.Join(f.remarks, "; "))
	}
	return labels, nil
}

func (f *labelFile) read(g *Graph, from origin) error {
	switch format, err := detectByKeyword(f.File); {
	case err != nil:
		return err
	case from.title != "":
	case format == "json" && f.column != "":
		return f.Errorf(0, "is JSON, which has no columns to choose from")
	case format == "json":
		return f.readJSON()
	case format == "gml" || format == "graphml" || format == "gexf" || format == "dot":
		f.protected = (format == "graphml" || format == "gexf") && slices.ContainsFunc(g.IDs, isBeyondXML)
		return f.readGraph(format)
	}
	if f.column == "" && f.readGroups(len(g.IDs)) {
		return nil
	}
	t, err := openTable(f.File, Options{origin: from})
	if err != nil {
		return err
	}
	if len(t.sample) > 0 && every(t.sample[1:], func(r row) bool { return len(r.fields) == 1 }) &&
		(len(t.sample[0].fields) == 1 || hasPrefixFold(field(t.sample[0].fields, 0), "*vertices")) {
		return f.readColumn(t, g)
	}
	return f.readTable(t)
}

// readJSON reads an object from identifier to label, alone or as the "labels"
// of a result.
func (f *labelFile) readJSON() error {
	j, err := openJSON(f.File)
	if err != nil {
		return err
	}
	var result []labelEntry
	schema := 0
	err = j.members("a file of labels", func(key string) error {
		if key == "schema" && isDigit(j.peek()) {
			ahead := *j
			text, _ := ahead.value()
			schema, _ = textfile.Int(text)
		}
		if key != "labels" || j.peek() != '{' {
			f.addJSON(j, key)
			return nil
		}
		f.entries = nil
		err := j.members("labels", func(id string) error {
			f.addJSON(j, id)
			return nil
		})
		result = f.entries
		return err
	})
	if result != nil {
		if f.entries = result; schema > resultSchema {
			return f.Errorf(0, "is a result of schema %d, but this version reads up to %d; upgrade lehr", schema, resultSchema)
		}
	}
	return err
}

func (f *labelFile) addJSON(j *jsonText, id string) {
	label, _ := j.value()
	f.entries = append(f.entries, labelEntry{[]byte(id), label, j.line})
}

// resultSchema is the newest schema of a JSON result whose labels can be read.
const resultSchema = 1

// readGraph takes the clusters from a graph such as WriteClusters writes.
func (f *labelFile) readGraph(format string) error {
	other, err := parseFile(f.File, Options{Format: format, Unweighted: true})
	if err != nil {
		return err
	}
	attribute := cmp.Or(f.column, clusterAttribute)
	clusters, ids := other.vertexAttribute(attribute), other.vertexAttribute(identifierAttribute)
	if clusters == nil {
		return f.Errorf(0, "is a graph whose vertices have no attribute %s; choose another with %s", textfile.Quote(attribute), chooseColumn)
	}
	if ids == nil || format != "gml" {
		ids = other.IDs
	}
	for v, id := range ids {
		f.entries = append(f.entries, labelEntry{id: []byte(id), label: []byte(clusters[v])})
	}
	return nil
}

// readColumn reads a label a line, as METIS and Pajek write them. Line numbers
// can stand for identifiers only if those count the vertices.
func (f *labelFile) readColumn(t *table, g *Graph) error {
	first := 0
	top := t.sample[0].fields
	named := f.column != "" && namedColumn(top, f.column) == 0
	if len(top) > 1 || findColumn(top, classKeys) == 0 || t.headed || named {
		first = 1
	}
	if f.column != "" && f.column != "1" && !named {
		return f.Errorf(0, "has no column %s, but only one of labels", textfile.Quote(f.column))
	}
	if rows := t.countFrom(first, len(f.Data)); rows != len(g.IDs) || !isCounting(g.IDs) {
		return f.Errorf(0, "has %s and no identifiers, which suits only a graph with as many vertices, numbered "+
			"from 0 or 1; write each vertex before its label", textfile.Count(rows, "label"))
	}
	c := t.rowsFrom(first)
	for v := 0; c.next(); v++ {
		if len(c.fields) > 1 {
			return c.Errorf("has %d columns, but the first label has 1", len(c.fields))
		}
		f.entries = append(f.entries, labelEntry{[]byte(g.IDs[v]), c.fields[0], c.Number()})
	}
	f.remarks = append(f.remarks, "no identifiers, so the labels were taken in the order of the vertices")
	return c.err
}
