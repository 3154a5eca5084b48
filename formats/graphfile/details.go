package graphfile

import (
	"slices"
	"sync"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// details is all that a file says besides the graph. A clustering needs none of
// it, so Read only notices whether there is any, and the file is parsed again
// for a drawing or an export.
type details struct {
	vertices, whole attributes
	// edges is by record, as from and to are.
	edges    attributes
	from, to []int32

	vertexLooks, edgeLooks looks
	// downward tells that y grows down the page, and yEd that the looks are in its markup.
	downward, yEd bool
	lost          []loss
}

// loss is a part of the input that no output keeps, or only the one called unless.
type loss struct{ what, unless string }

// detailed notes that the file has details, and reports whether they are wanted.
func (b *builder) detailed() bool {
	b.hasDetails = true
	return b.wantsDetails
}

func (b *builder) lose(what string) { b.loseUnless("", what) }

func (b *builder) loseUnless(format, what string) {
	if l := (loss{what, format}); b.detailed() && len(b.details.lost) <= maxChanges && !slices.Contains(b.details.lost, l) {
		b.details.lost = append(b.details.lost, l)
	}
}

// describeEdge gives a value to the record that is added next.
func (b *builder) describeEdge(name string, k kind, text string) {
	b.details.edges.set(int32(len(b.from)), name, k, text)
}

func (b *builder) describeGraph(name string, k kind, text string) {
	if name != "creator" || text != "Lehr" {
		b.details.whole.set(0, name, k, text)
	}
}

// laterDetails holds on to the file only if it has details, and never to the records.
func (b *builder) laterDetails(f format) func() *details {
	var file *textfile.File
	if b.hasDetails {
		file = b.file
	}
	options, d := b.options, &details{vertices: b.attributes, downward: b.details.downward}
	return sync.OnceValue(func() *details {
		if file != nil {
			again := &builder{file: file, options: options, wantsDetails: true}
			err := f.read(again)
			if err == nil && again.ids == nil {
				err = again.settleIDs()
			}
			if err != nil {
				d.lost = []loss{{what: "the layout and the attributes of edges (" + err.Error() + ")"}}
			} else {
				*d = again.details
				d.vertices, d.from, d.to = again.attributes, again.from, again.to
			}
		}
		d.vertexLooks.adopt(&d.vertices, len(d.vertices.values))
		d.edgeLooks.adopt(&d.edges, len(d.from))
		return d
	})
}
