package graphfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/internal/textfile"
)

// A header may claim this many vertices, and DOT's subgraphs may stand for this
// many edges, beyond one for each byte of the file. Memory thus stays in
// proportion to the input.
const freeCount = 5_000_000

// builder gathers the records of a file.
type builder struct {
	file    *textfile.File
	options Options

	index index    // identifiers, in the order first mentioned
	ids   []string // the final identifiers, once they are known

	// In formats that declare their vertices, rank[v] is the place of vertex v
	// among the declarations. Until then it is minus the line that mentioned it.
	rank       []int32
	declared   int32
	attributes attributes

	from, to []int32
	weights  []float64 // nil until a record has a weight
	weighed  int       // how many records have one
	unused   string    // a numeric attribute of the first edges that is not their weight
	marks    decimals
	directed bool
	remarks  []string
	warnings []string
	// isMatrix tells that the records are a matrix's cells, and weightName what
	// a table calls the weights.
	isMatrix   bool
	weightName string
	missing    int // cells that hold R's NA

	details                  details
	hasDetails, wantsDetails bool
	drawn                    bool // the file has markup for positions
}

func (b *builder) remark(format string, args ...any) {
	b.remarks = append(b.remarks, fmt.Sprintf(format, args...))
}

// warn is remark for a sign that the graph is not the one meant.
func (b *builder) warn(format string, args ...any) {
	b.warnings = append(b.warnings, textfile.Printable(fmt.Sprintf(format, args...)))
}

// number gives the graph the vertices first, first+1, and so on, as many as a
// header claims.
func (b *builder) number(claim []byte, first, line int) error {
	n, err := textfile.Int(claim)
	limit := freeCount + len(b.file.Data)
	switch {
	case err != nil:
		return b.file.Errorf(line, "the number of vertices: %w", err)
	case n < 0:
		return b.file.Errorf(line, "the number of vertices is negative")
	case n > limit:
		return b.file.Errorf(line, "claims %d vertices; the limit for a file of this size is %d", n, limit)
	}
	if err := textfile.CheckMemory(b.file.Name, 32*int64(n)); err != nil {
		return err
	}
	b.ids = numerals(n, func(v int) int { return v + first })
	return nil
}

// numbered returns the vertex that field names, after a call of number.
func (b *builder) numbered(field []byte, first, line int) (int32, error) {
	v, err := textfile.Int(field)
	if err != nil {
		return 0, b.file.Errorf(line, "vertex %w", err)
	}
	if v < first || v-first >= len(b.ids) {
		return 0, b.file.Errorf(line, "vertex %d is outside %d..%d, the range that the header gives",
			v, first, len(b.ids)+first-1)
	}
	return int32(v - first), nil
}

// numberedEdge adds the record "u v" or "u v weight".
func (b *builder) numberedEdge(fields [][]byte, first, line int) error {
	if len(fields) < 2 || len(fields) > 3 {
		return b.file.Errorf(line, "has %s where two vertices and an optional weight belong", textfile.Count(len(fields), "field"))
	}
	u, err := b.numbered(fields[0], first, line)
	if err != nil {
		return err
	}
	v, err := b.numbered(fields[1], first, line)
	if err != nil {
		return err
	}
	return b.edge(u, v, field(fields, 2), line)
}

// mention returns the vertex called id, which must be declared sooner or later.
func (b *builder) mention(id []byte, line int) int32 {
	v := b.index.add(id)
	if int(v) == len(b.rank) {
		b.rank = append(b.rank, int32(-line))
	}
	return v
}

// declare returns the final number of the new vertex called id.
func (b *builder) declare(id []byte, line int) (int32, error) {
	if len(id) == 0 {
		return 0, b.file.Errorf(line, "a node has no id")
	}
	v := b.mention(id, line)
	if b.rank[v] >= 0 {
		return 0, b.file.Errorf(line, "a second node has the id %s", textfile.Quote(id))
	}
	b.rank[v] = b.declared
	b.declared++
	return b.rank[v], nil
}

// declaredEdge adds an edge between vertices that the file declares.
func (b *builder) declaredEdge(source, target []byte, weight candidate, line int) error {
	if len(source) == 0 || len(target) == 0 {
		return b.file.Errorf(line, "an edge lacks its source or its target")
	}
	if weight.conflict {
		return b.file.Errorf(weight.line, "an edge has several weights; use --unweighted to ignore them")
	}
	return b.edge(b.mention(source, line), b.mention(target, line), weight.text, weight.line)
}

// edge adds a record. Its weight is empty if it has none.
func (b *builder) edge(u, v int32, weight []byte, line int) error {
	if len(weight) == 0 || b.options.Unweighted {
		b.add(u, v)
		return nil
	}
	w, err := b.marks.parse(weight, line)
	if err != nil {
		return b.file.Errorf(line, "%w; %s", err, ignoreWeights)
	}
	if err := b.addValue(u, v, w); err != nil {
		return b.file.Errorf(line, "%w", err)
	}
	return nil
}

func (b *builder) add(u, v int32) {
	b.from, b.to = append(b.from, u), append(b.to, v)
	if b.weights != nil {
		b.weights = append(b.weights, 1)
	}
}

func (b *builder) addWeighted(u, v int32, w float64) {
	if b.weights == nil {
		b.weights = slices.Repeat([]float64{1}, len(b.from))
	}
	b.from, b.to, b.weights = append(b.from, u), append(b.to, v), append(b.weights, w)
	b.weighed++
}

// renumber replaces each vertex v in the records by rank[v].
func (b *builder) renumber(rank []int32) {
	for _, ends := range [][]int32{b.from, b.to} {
		for k, v := range ends {
			ends[k] = rank[v]
		}
	}
}

// settleIDs fixes the order of the vertices: as declared, else rising if all
// are whole numbers, else as first mentioned.
func (b *builder) settleIDs() error {
	mentioned := b.index.strings()
	for v, rank := range b.rank {
		if rank < 0 {
			return b.file.Errorf(int(-rank), "an edge names the node %s, which the file does not declare",
				textfile.Quote(mentioned[v]))
		}
	}
	if b.rank == nil {
		b.rank = numericOrder(mentioned)
	}
	if b.ids = mentioned; slices.IsSorted(b.rank) {
		return nil
	}
	b.ids = make([]string, len(mentioned))
	for v, id := range mentioned {
		b.ids[b.rank[v]] = id
	}
	b.renumber(b.rank)
	return nil
}

func (b *builder) finish(f format) (*Graph, error) {
	if b.ids == nil {
		if err := b.settleIDs(); err != nil {
			return nil, err
		}
	}
	if len(b.ids) == 0 {
		return nil, b.file.Errorf(0, "holds no vertices (read as %s)", f.title)
	}
	if b.options.Weight != "" && b.weighed == 0 {
		return nil, b.file.Errorf(0, "no edge has a value for --weight %s", textfile.Quote(b.options.Weight))
	}
	if b.options.converts() && b.weighed == 0 {
		return nil, b.file.Errorf(0, "no edge has a value for --transform %s; --weight chooses a column or attribute", b.options.Transform)
	}
	if b.weighed == 0 && b.unused != "" {
		b.ignoreValues("the edge attribute", b.unused, textfile.Quote(b.unused))
	}
	if err := b.convert(); err != nil {
		return nil, b.file.Errorf(0, "%w", err)
	}
	if b.options.CountRepeats {
		b.countRepeats()
	}
	g, err := b.build()
	if err != nil {
		return nil, b.file.Errorf(0, "%w", err)
	}
	b.suspectWeights(f, g)
	merged := g.NumEdges()
	if b.options.Strongest > 0 {
		if g, err = b.keepStrongest(g); err != nil {
			return nil, err
		}
	}
	return &Graph{
		Graph: g, IDs: b.ids, format: f.name, Note: b.note(f, g, merged), Warnings: b.warnings,
		name: b.file.Name, attributes: b.attributes, weightOption: b.options.Weight, converted: b.options.converts(),
		drawn: b.drawn, laterDetails: b.laterDetails(f),
	}, nil
}

func (b *builder) build() (*graph.Graph, error) {
	// Weights that are all 1 say nothing unless repeats add up, and an
	// unweighted graph is smaller and faster to cluster.
	if b.weights != nil && !slices.ContainsFunc(b.weights, func(w float64) bool { return w != 1 }) {
		g, err := graph.New(len(b.ids), b.from, b.to, nil)
		if loops, _ := b.dropped(); err != nil || g.NumEdges()+loops == len(b.from) {
			return g, err
		}
	}
	return graph.New(len(b.ids), b.from, b.to, b.weights)
}

// dropped counts the loops, and the other records of weight 0.
func (b *builder) dropped() (loops, zeros int) {
	for k, u := range b.from {
		if u == b.to[k] {
			loops++
		} else if b.weights != nil && b.weights[k] == 0 {
			zeros++
		}
	}
	return loops, zeros
}

// note describes g, which had so many edges before the weakest were dropped.
func (b *builder) note(f format, g *graph.Graph, merged int) string {
	edges := "edge"
	if g.Weighted() {
		edges = "weighted edge"
	}
	parts := []string{fmt.Sprintf("%s: %s, %s, %s", b.file.Name, f.title,
		textfile.Count(g.NumVertices(), "vertex"), textfile.Count(g.NumEdges(), edges))}
	say := func(happened bool, text string) {
		if happened {
			parts = append(parts, text)
		}
	}
	loops, zeros := b.dropped()
	repeats := len(b.from) - loops - zeros - merged
	say(b.file.Guessed, "not UTF-8, so read as Windows-1252")
	say(b.directed, "dropped direction")
	say(loops > 0, "dropped "+textfile.Count(loops, "self-loop"))
	say(zeros > 0, "dropped "+textfile.Count(zeros, "edge")+" of weight 0")
	how := ""
	switch {
	case b.options.CountRepeats:
		how = " (each adds to the weight)"
	case g.Weighted():
		how = " (weights add, but an equal pair each way counts once)"
	case f.columns && repeats != merged:
		how = " (--count-repeats makes them weights)"
	}
	say(repeats > 0, "merged "+textfile.Count(repeats, "repeated or reversed edge")+how)
	say(g.Weighted() && b.weighed < len(b.from), "gave weight 1 to "+textfile.Count(len(b.from)-b.weighed, "edge")+" with none")
	say(b.options.Unweighted, "ignored any weights")
	return textfile.Printable(strings.Join(slices.Concat(parts, b.remarks, b.warnings), "; "))
}

// field returns fields[i], or nil if there is none.
func field(fields [][]byte, i int) []byte {
	if i < 0 || i >= len(fields) {
		return nil
	}
	return fields[i]
}
