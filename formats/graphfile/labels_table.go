package graphfile

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// Names of the columns of a label file, as columnKey reduces them.
const (
	vertexKeys = "vertex node id vertexid nodeid identifier name barcode cellid indexlevel0"
	classKeys  = "cluster community class modularityclass group partition membership truth groundtruth gt " +
		"clusterid communityid category clusters module leiden louvain seuratclusters celltype " + vagueKeys
	// vagueKeys may as well name each vertex, as Gephi's Label does.
	vagueKeys = "label value"
)

const chooseColumn = "--label-column, or --truth-column for --truth"

// labelTable is a table with a vertex and its label in each row.
type labelTable struct {
	*table
	*labelFile
	header        [][]byte // nil if there is none
	first, width  int
	vertex, class int
}

// isHeader reports whether the names in row i of the sample mark it as the header.
func (t *labelTable) isHeader(i int) bool {
	fields := t.sample[i].fields
	if _, err := strconv.Atoi(t.column); err != nil && t.column != "" && namedColumn(fields, t.column) >= 0 {
		return true
	}
	namesClass := findColumn(fields, classKeys) >= 0
	if t.headed || (namesClass || i == 0 && len(fields) > 2 && t.vertexOf(fields[0]) < 0) && findColumn(fields, vertexKeys) >= 0 {
		return true
	}
	// Above the row names of pandas and R is a blank, or nothing at all.
	id := field(fields, 0)
	return len(fields) > 1 && t.vertexOf(id) < 0 && !isNumber(id) && (len(id) == 0 || t.lacksRowNames(i) ||
		namesClass && len(fields) > 2 && i+1 < len(t.sample) && len(t.sample[i+1].fields) == len(fields))
}

// lacksRowNames reports whether row i is a header as R's write.table writes it.
func (t *labelTable) lacksRowNames(i int) bool {
	names, body := t.sample[i].fields, t.sample[i+1:]
	return len(body) > 0 && every(body, func(r row) bool { return len(r.fields) == len(names)+1 }) &&
		(bytes.HasPrefix(t.sample[i].text(), []byte(`"`)) || findColumn(names, vertexKeys) != 0 && findColumn(names, classKeys) >= 0 ||
			t.separator == '\t' && findColumn(names, vertexKeys) != 0)
}

// findHeader returns the first row of data and the header above it, if any.
func (t *labelTable) findHeader() (first int, header [][]byte) {
	top := t.sample[:min(len(t.sample), maxTitle)]
	for i, r := range top {
		if t.isHeader(i) {
			return i + 1, r.fields
		} else if id := field(r.fields, 0); t.vertexOf(id) >= 0 || isNumber(id) {
			if i > 0 && len(top[i-1].fields) > 1 && (t.separator != ' ' || len(top[i-1].fields) == len(r.fields)) {
				// A row that is labelled like the others is an unknown vertex.
				if label := top[i-1].fields[1]; !isNumber(label) && !t.isVertexElsewhere(i-1, func(text []byte) bool { return bytes.Equal(text, label) }) {
					return i, top[i-1].fields
				}
				return slices.IndexFunc(top, func(other row) bool { return len(other.fields) == len(top[i-1].fields) }), nil
			}
			return i, nil
		}
	}
	return 0, nil
}

// commentedHeader returns the names in the comment above the rows, where Infomap
// has them.
func (t *labelTable) commentedHeader() [][]byte {
	if len(t.comments) == 0 || len(t.sample) == 0 {
		return nil
	}
	names, _ := textfile.Split(nil, bytes.TrimLeft(t.comments[len(t.comments)-1], "#% "), t.separator)
	if len(names) < 3 || len(names) != len(t.sample[0].fields) || findColumn(names, vertexKeys) < 0 {
		return nil
	}
	return names
}

func (t *labelTable) rows() *cursor {
	c := t.rowsFrom(t.first)
	c.tags = t.header != nil && t.first > 0 && t.separator != ' '
	return c
}

// distinct counts the different vertices that a column names.
func (t *labelTable) distinct(column int) int {
	seen := map[int32]bool{}
	for c := t.rows(); c.next(); {
		seen[t.vertexOf(field(c.fields, column))] = true
	}
	delete(seen, -1)
	return len(seen)
}

// findVertices chooses the column of identifiers. Without a name to go by, it is
// the one among the first few that names most vertices. Row numbers lose a tie.
func (t *labelTable) findVertices() {
	const candidates = 4
	named := findColumn(t.header, vertexKeys)
	if t.vertex = max(0, named); t.width == 2 && t.class >= 0 {
		t.vertex = 1 - t.class
	}
	if t.width == 2 || string(field(t.header, named)) == "vertex" {
		return
	}
	most := t.distinct(t.vertex)
	for column := range min(t.width, candidates) {
		if column == t.vertex || column == t.class || findColumn(t.header[column:][:1], classKeys) == 0 {
			continue
		}
		if n := t.distinct(column); n > most || n == most && n > 0 && len(t.header[t.vertex]) == 0 {
			t.vertex, most = column, n
		}
	}
}

// groups reports whether a column could hold classes: it is filled, has no
// fractions, and has neither one value nor a new one in each row.
func (t *labelTable) groups(column int) bool {
	var values index
	rows := 0
	for c := t.rows(); c.next(); rows++ {
		cell := field(c.fields, column)
		if _, err := textfile.Int(cell); len(cell) == 0 || err != nil && isNumber(cell) {
			return false
		}
		values.add(cell)
	}
	return values.len() > 1 && values.len() < rows
}

// isClustering matches the names that scanpy's users and Seurat give to the
// clusters at one resolution, such as leiden_0.5 and RNA_snn_res.0.8.
func isClustering(name []byte) bool {
	key := columnKey(name)
	return strings.HasPrefix(key, "leiden") || strings.HasPrefix(key, "louvain") || strings.Contains(key, "snnres")
}

// findClasses chooses the column of labels under a header of three or more names.
func (t *labelTable) findClasses() error {
	const widest = 50 // Each column that is tried costs a pass over the file.
	names := slices.Clone(t.header)
	names[t.vertex] = nil
	t.class = findColumn(names, classKeys)
	if t.class >= 0 && (t.class != findColumn(names, vagueKeys) || t.groups(t.class)) {
		return nil
	}
	var clusterings, others []int
	for column, name := range names {
		if isClustering(name) {
			clusterings = append(clusterings, column)
		} else if len(name) > 0 && len(names) <= widest && t.groups(column) {
			others = append(others, column)
		}
	}
	if clusterings == nil {
		clusterings = others
	}
	if len(clusterings) == 1 {
		t.class = clusterings[0]
	} else if t.class < 0 || len(clusterings) > 1 {
		return t.Errorf(t.sample[max(0, t.first-1)].line, "cannot tell which of the columns %s holds the labels; choose it with %s",
			listSome(t.header, 20), chooseColumn)
	}
	return nil
}

// chosenColumn returns the column that the user chose, or -1 if none was.
func (t *labelTable) chosenColumn() (int, error) {
	if t.column == "" {
		return -1, nil
	} else if at := namedColumn(t.header, t.column); at >= 0 {
		return at, nil
	} else if number, err := strconv.Atoi(t.column); err == nil && number >= 1 && number <= t.width {
		return number - 1, nil
	} else if t.header == nil && len(t.sample) > 0 {
		return 0, t.Errorf(0, "has no column %s; it starts with %s", textfile.Quote(t.column), listSome(t.sample[0].fields, 20))
	}
	return 0, t.Errorf(0, "has no column %s, but %s", textfile.Quote(t.column), listSome(t.header, 20))
}

// findLayout finds the header, and the columns of the vertices and the labels.
func (t *labelTable) findLayout() (err error) {
	t.first, t.header = t.findHeader()
	titles := t.first
	if t.header != nil {
		if titles--; t.lacksRowNames(titles) {
			t.header = slices.Concat([][]byte{nil}, t.header)
		}
	} else if t.first == 0 {
		t.header = t.commentedHeader()
	}
	t.remarks = append(t.remarks, t.noteTitle(titles)...)
	if t.width = max(2, len(t.header)); t.header == nil && t.column != "" {
		for _, r := range t.sample[t.first:] {
			t.width = max(t.width, len(r.fields))
		}
	}
	if t.class, err = t.chosenColumn(); err != nil {
		return err
	}
	if t.header != nil {
		t.findVertices()
		t.protected = string(field(t.header, t.vertex)) == "vertex"
	} else if t.class == 0 {
		t.vertex = 1
	}
	switch {
	case t.class == t.vertex:
		return t.Errorf(0, "the column %s holds the vertices, not their labels", textfile.Quote(t.column))
	case t.class >= 0:
	case t.width == 2:
		t.class = 1 - t.vertex
	case t.isTree():
		t.class = 0
		t.remarks = append(t.remarks, "labels from the top level of the tree")
	default:
		if err = t.findClasses(); err == nil && findColumn(t.header[t.class:][:1], "cluster module") < 0 {
			t.remarks = append(t.remarks, fmt.Sprintf("labels from the column %s (%s, chooses another)", textfile.Quote(t.header[t.class]), chooseColumn))
		}
	}
	return err
}

// isTree reports whether the file is Infomap's .tree, in which 2:1:3 is in module 2.
func (t *labelTable) isTree() bool {
	return t.first == 0 && t.column == "" && findColumn(t.header, "path") == 0
}

func (f *labelFile) readTable(rows *table) error {
	t := &labelTable{table: rows, labelFile: f}
	if err := t.findLayout(); err != nil {
		return err
	}
	c, isTree := t.rows(), t.isTree()
	for c.next() {
		if t.separator == ' ' && t.header == nil && t.column == "" && len(c.fields) > 2 && !isNumber(c.fields[1]) {
			c.fields = append(c.fields[:1], bytes.Join(c.fields[1:], []byte(" ")))
		}
		id, label := field(c.fields, t.vertex), field(c.fields, t.class)
		if isTree {
			label, _, _ = bytes.Cut(label, []byte(":"))
		}
		switch {
		case slices.EqualFunc(c.fields, t.header, bytes.Equal):
		case len(c.fields) > t.width && t.header == nil && t.column == "":
			return c.Errorf("has %d columns and no header; give the number of the one with the labels to %s", len(c.fields), chooseColumn)
		case len(c.fields) > t.width || len(id) == 0 || len(label) == 0:
			return c.Errorf("should hold a vertex and its label in %d columns, but is %s", t.width, textfile.Quote(c.Line()))
		default:
			f.entries = append(f.entries, labelEntry{id, label, c.Number()})
		}
	}
	return c.err
}
