package graphfile

import (
	"bufio"
	"fmt"
	"io"
	"strconv"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// WriteClusters writes each vertex's cluster: as a table in the formats "csv"
// and "tsv", or as an attribute of the whole graph in "graphml", "gexf" and
// "gml". Those three also record provenance, a line on how to replay the result,
// and keep the input's attributes and layout, except as [Graph.Changes] says.
func (g *Graph) WriteClusters(w io.Writer, format string, clusters []int32, provenance string) error {
	if len(clusters) != len(g.IDs) {
		return fmt.Errorf("%d labels for %d vertices", len(clusters), len(g.IDs))
	}
	out := bufio.NewWriter(w)
	switch format {
	case "csv":
		g.writeTable(printer{out}, ",", clusters)
	case "tsv":
		g.writeTable(printer{out}, "\t", clusters)
	default:
		e := g.newExport(format)
		if e == nil {
			return fmt.Errorf("there is no output format %q", format)
		}
		e.write(printer{out}, clusters, provenance)
	}
	return out.Flush()
}

// printer leaves errors to its writer, which keeps the first for Flush.
type printer struct{ out *bufio.Writer }

func (p printer) print(texts ...string) {
	for _, text := range texts {
		_, _ = p.out.WriteString(text)
	}
}

func (g *Graph) writeTable(p printer, separator string, clusters []int32) {
	names := g.Names()
	if p.print("vertex", separator, clusterAttribute); names != nil {
		p.print(separator, "label")
	}
	for v, id := range g.IDs {
		if p.print("\n", textfile.Cell(id), separator, strconv.Itoa(int(clusters[v]))); names != nil {
			p.print(separator, textfile.Cell(names[v]))
		}
	}
	p.print("\n")
}

// WriteEdges writes an edge list that reads back as the same graph.
func (g *Graph) WriteEdges(w io.Writer) error {
	p := printer{bufio.NewWriterSize(w, 64<<10)}
	ids := make([]string, len(g.IDs))
	for v, id := range g.IDs {
		if ids[v] = textfile.QuoteField(id, " "); g.Graph.Degree(v) == 0 {
			p.print(isolatedComment, ids[v], "\n")
		}
	}
	for e := range g.Graph.Edges() {
		if p.print(ids[e.U], " ", ids[e.V]); g.Graph.Weighted() {
			p.print(" ", formatWeight(e.Weight))
		}
		p.print("\n")
	}
	return p.out.Flush()
}
