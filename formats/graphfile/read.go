// Package graphfile reads graphs and their labels from the files that people
// have, and writes them back. docs/formats.md describes the formats.
//
// [Read] gives a [Graph], which keeps each vertex's identifier as it was typed.
// [Graph.Truth] reads known clusters, and [Graph.WriteClusters] writes found ones.
//
// Each format's reader hands raw records to a builder, so that one rule covers
// identifiers, weights, loops and repeats in all of them.
package graphfile

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/internal/textfile"
)

// Options override what Read would detect. They mirror the command's flags.
type Options struct {
	// Format is one of [Formats], or empty to detect it from the content.
	Format string
	// Source and Target choose the columns of an edge list, by name or by
	// number from 1.
	Source, Target string
	// Weight chooses the column or edge attribute that holds the weights.
	Weight string
	// Unweighted ignores all weights.
	Unweighted bool
}

// Graph is a graph with what its file said about the vertices.
type Graph struct {
	Graph *graph.Graph
	// IDs holds each vertex's identifier as it was typed.
	IDs []string
	// Note is one line that tells the user what was read and what was changed.
	Note string

	name, format, weightOption string
	attributes                 attributes
	drawn                      bool
	laterDetails               func() *details
}

func (g *Graph) allDetails() *details {
	if g.laterDetails == nil {
		return &details{}
	}
	return g.laterDetails()
}

// format is one way to write a graph down.
type format struct {
	name, title string
	read        func(*builder) error
	// columns and named say whether Options may choose the ends and the weight.
	columns, named bool
}

func formats() []format {
	return []format{
		{name: "edgelist", title: "edge list", read: readEdgeList, columns: true, named: true},
		{name: "matrix", title: "adjacency matrix", read: readMatrix},
		{name: "gml", title: "GML", read: readGML, named: true},
		{name: "graphml", title: "GraphML", read: readGraphML, named: true},
		{name: "gexf", title: "GEXF", read: readGEXF, named: true},
		{name: "json", title: "node-link JSON", read: readNodeLink, named: true},
		{name: "dot", title: "DOT", read: readDOT, named: true},
		{name: "pajek", title: "Pajek", read: readPajek},
		{name: "metis", title: "METIS", read: readMETIS},
		{name: "dimacs", title: "DIMACS", read: readDIMACS},
		{name: "mtx", title: "Matrix Market", read: readMatrixMarket},
		{name: "maxcut", title: "edge list under a line of counts", read: readCounted},
		{name: "sif", title: "SIF", read: readSIF, columns: true},
	}
}

// Formats lists the values of Options.Format.
func Formats() []string {
	var names []string
	for _, f := range formats() {
		names = append(names, f.name)
	}
	return names
}

// Read reads the graph at path, or from stdin if path is "-". An error names the
// file, the line and the cause.
func Read(path string, stdin io.Reader, options Options) (*Graph, error) {
	file, err := textfile.Read(path, stdin)
	if err != nil {
		return nil, err
	}
	return parseFile(file, options)
}

func parseFile(file *textfile.File, options Options) (*Graph, error) {
	name := strings.ToLower(options.Format)
	var title []string
	if name != "csv" && name != "tsv" && name != "edgelist" {
		file, title = dropTitle(file)
	}
	switch name {
	case "csv", "tsv":
		name = "edgelist"
	case "", "auto":
		var err error
		if name, err = detect(file, options); err != nil {
			return nil, err
		}
	}
	at := slices.Index(Formats(), name)
	if at < 0 {
		return nil, file.Errorf(0, "there is no graph format %s; choose from %s",
			textfile.Quote(name), strings.Join(Formats(), ", "))
	}
	format := formats()[at]
	switch {
	case options.Weight != "" && options.Unweighted:
		return nil, file.Errorf(0, "--weight and --unweighted contradict each other")
	case (options.Source != "" || options.Target != "") && !format.columns:
		return nil, file.Errorf(0, "--source and --target choose columns of an edge list, but this is %s", format.title)
	case options.Weight != "" && !format.named:
		return nil, file.Errorf(0, "--weight does not apply: the format %s has one place for weights", format.name)
	}
	b := &builder{file: file, options: options}
	if err := format.read(b); err != nil {
		return nil, err
	}
	if err := b.marks.check(file); err != nil {
		return nil, err
	}
	b.remarks = append(b.remarks, title...)
	return b.finish(format)
}

// Numbered returns g with the identifiers 0, 1, 2 and so on.
func Numbered(g *graph.Graph) *Graph {
	return &Graph{Graph: g, IDs: numerals(g.NumVertices(), func(v int) int { return v }), name: "the graph"}
}

// numerals spells n numbers, all in one allocation.
func numerals(n int, number func(int) int) []string {
	var text strings.Builder
	if n > 0 {
		text.Grow(n * len(strconv.Itoa(number(n-1))))
	}
	ids := make([]string, n)
	var digits [20]byte
	for v := range ids {
		start := text.Len()
		text.Write(strconv.AppendInt(digits[:0], int64(number(v)), 10))
		ids[v] = text.String()[start:]
	}
	return ids
}
