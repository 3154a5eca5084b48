package graphfile

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// foreignHead is how much of a file is searched for the marks of a format that has
// no reader, unless its extension speaks for one.
const foreignHead = 1 << 20

// refuseForeign names the formats that have no reader and would pass for an edge list.
func refuseForeign(file *textfile.File) error {
	extension := strings.ToLower(filepath.Ext(strings.TrimSuffix(file.Name, ".gz")))
	head := *file
	if extension != ".tgf" {
		head.Data = file.Data[:min(len(file.Data), foreignHead)]
	}
	start := skipComments(head.Data)
	var name string
	opener := "Gephi"
	switch {
	case hasPrefixFold(start, "nodedef>"), hasPrefixFold(start, "edgedef>"):
		name = "GDF"
	case hasPrefixFold(start, "dl") && openings().dl.Match(start):
		name = "UCINET DL"
	case looksLikeLGL(&head, extension == ".lgl"):
		name, opener = "LGL", "igraph"
	case looksLikeTGF(&head, extension == ".tgf"):
		name, opener = "TGF", "yEd"
	default:
		return nil
	}
	return file.Errorf(0, "is %s, which Lehr does not read; open it in %s and save it as GraphML", name, opener)
}

// looksLikeLGL reports whether lines such as "# a" name a vertex, and the lines below
// each a neighbour and perhaps a weight.
func looksLikeLGL(file *textfile.File, named bool) bool {
	var heads, neighbors index
	var fields [][]byte
	var head []byte
	weights := true
	for s := file.Scan(); s.Next() && s.Number() <= 10*sampleRows; {
		switch fields = textfile.Fields(fields, s.Line()); {
		case len(fields) == 0:
		case len(fields) == 2 && string(fields[0]) == "#":
			head = fields[1]
			heads.add(head)
		case head == nil || len(fields) > 2 || len(fields) == 2 && !isNumber(fields[1]) || bytes.ContainsAny(fields[0], ",;"):
			return false
		default:
			// Two whole numbers are as likely an edge, in a group under a comment.
			weights = weights && (len(fields) == 1 || !isNumber(fields[0]) || isFraction(fields[1]))
			if !bytes.Equal(fields[0], head) {
				neighbors.add(fields[0])
			}
		}
	}
	linked := slices.ContainsFunc(heads.strings(), func(name string) bool {
		_, found := neighbors.find([]byte(name))
		return found
	})
	return heads.len() > 0 && (named || weights && linked)
}

// looksLikeTGF reports whether a line "#" divides a list of vertices from edges between them.
func looksLikeTGF(file *textfile.File, named bool) bool {
	above, below, found := bytes.Cut(file.Data, []byte("\n#\n"))
	if !found || len(skipComments(above)) == 0 {
		return false
	}
	var ids index
	known := func(id []byte) bool {
		_, found := ids.find(id)
		return found
	}
	joins := func(line []byte) bool {
		fields := bytes.Fields(line)
		return len(fields) > 1 && known(fields[0]) && known(fields[1]) && !bytes.Equal(fields[0], fields[1])
	}
	for line := range bytes.Lines(above) {
		if fields, before := bytes.Fields(line), ids.len(); len(fields) > 0 && int(ids.add(fields[0])) < before {
			return named
		}
	}
	return named || !slices.ContainsFunc(bytes.Split(above, []byte("\n")), joins) &&
		slices.ContainsFunc(bytes.SplitN(below, []byte("\n"), maxTitle), joins)
}
