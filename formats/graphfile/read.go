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
	"cmp"
	"errors"
	"fmt"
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
	// Transform is one of [Transforms], and says how the file's numbers become
	// weights. If it is empty they are taken as they are, with a warning where
	// they seem to be distances or p-values.
	Transform string
	// CountRepeats makes every repeat of an edge, in either direction, add to
	// its weight.
	CountRepeats bool
	// Strongest, if positive, keeps only the edges that are among that many
	// heaviest at one of their ends.
	Strongest int
	// TwoMode says whether sources and targets, or rows and columns, are different
	// kinds of vertex. If it is nil, the names in the file decide.
	TwoMode *bool

	origin origin
}

// Graph is a graph with what its file said about the vertices.
type Graph struct {
	Graph *graph.Graph
	// IDs holds each vertex's identifier as it was typed.
	IDs []string
	// Note is one line that tells the user what was read and what was changed.
	Note string
	// Warnings say why this may not be the graph that was meant. Note ends with them.
	Warnings []string

	name, format, weightOption string
	attributes                 attributes
	drawn, converted           bool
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
	// These say whether Options may choose the ends, the weight and two modes.
	columns, named, sides bool
}

func formats() []format {
	return []format{
		{name: "edgelist", title: "edge list", read: readEdgeList, columns: true, named: true, sides: true},
		{name: "matrix", title: "adjacency matrix", read: readMatrix, sides: true},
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
		{name: "adjlist", title: "adjacency list", read: readAdjacency, sides: true},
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
	file, err := textfile.Read(path, stdin, textfile.Workbook, textfile.Parquet, textfile.NumPy, textfile.NumPyBundle)
	if err != nil {
		return nil, err
	}
	return parseAny(file, options)
}

func parseFile(file *textfile.File, options Options) (*Graph, error) {
	name := strings.ToLower(options.Format)
	var title []string
	if name != "csv" && name != "tsv" && name != "edgelist" && options.origin.title == "" {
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
	f := formats()[at]
	if options.origin.title != "" {
		f.title += " in " + options.origin.title
	}
	return parseAs(file, f, options, title...)
}

// check refuses options that contradict each other or the format.
func (o Options) check(f format) error {
	switch {
	case o.Weight != "" && o.Unweighted:
		return errors.New("--weight and --unweighted contradict each other")
	case o.Transform != "" && o.Unweighted:
		return errors.New("--transform and --unweighted contradict each other")
	case o.Transform != "" && !slices.Contains(Transforms(), o.Transform):
		return fmt.Errorf("there is no transform %s; choose from %s", textfile.Quote(o.Transform), strings.Join(Transforms(), ", "))
	case o.Strongest < 0:
		return fmt.Errorf("--strongest is %d, but counts neighbours", o.Strongest)
	case (o.Source != "" || o.Target != "") && !f.columns:
		return fmt.Errorf("--source and --target choose columns of an edge list, but this is %s", f.title)
	case o.Weight != "" && !f.named:
		return fmt.Errorf("--weight does not apply: the format %s has one place for weights", cmp.Or(f.name, f.title))
	case o.twoMode() && !f.sides:
		return fmt.Errorf("--two-mode applies to lists and matrices, but this is %s", f.title)
	}
	return nil
}

func parseAs(file *textfile.File, format format, options Options, remarks ...string) (*Graph, error) {
	if err := options.check(format); err != nil {
		return nil, file.Errorf(0, "%w", err)
	}
	b := &builder{file: file, options: options}
	if err := format.read(b); err != nil {
		return nil, err
	}
	if err := b.marks.check(file); err != nil {
		return nil, err
	}
	b.remarks = append(b.remarks, remarks...)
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
