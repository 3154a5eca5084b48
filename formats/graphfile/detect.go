package graphfile

import (
	"bytes"
	"regexp"
	"sync"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// detect names the format of a file from its content.
func detect(file *textfile.File, options Options) (string, error) {
	chosen := options.Source != "" || options.Target != "" || options.Weight != ""
	if options.origin.title == "" {
		if name, err := detectByKeyword(file); name != "" || err != nil {
			return name, err
		}
		if err := refuseForeign(file); err != nil {
			return "", err
		}
	}
	var metis, faultyMETIS bool
	if !chosen && options.origin.title == "" {
		if metis, faultyMETIS = looksLikeMETIS(file); metis {
			return "metis", nil
		}
	}
	t, err := openTable(file, options)
	if err != nil {
		return "", err
	}
	layout, square := t.matrixLayout(false)
	switch {
	case !chosen && !square && t.isAdjacencyList():
		return "adjlist", nil
	case faultyMETIS:
		return "metis", nil
	case t.looksLikeSIF(options):
		return "sif", nil
	case chosen:
		return "edgelist", nil
	}
	incidence, err := t.isIncidence(options, layout, square)
	switch {
	case incidence || square || err != nil:
		return "matrix", err
	case !options.twoMode() && t.looksCounted():
		return "maxcut", nil
	}
	return "edgelist", nil
}

// openings match how files start. They are compiled on first use, so that a
// command that reads no graph starts no slower.
var openings = sync.OnceValue(func() (starts struct{ xml, json, dot, gml, dl, header *regexp.Regexp }) {
	starts.xml = regexp.MustCompile(`(?i)^<(\?xml|!--|!doctype|\w+\s+xmlns[=:]|html[\s>]+[<l]|(\w+:)?(graphml|gexf)[\s>])`)
	starts.json = regexp.MustCompile(`^(\{\s*["}]|\[\s*[\[{]|\{\s*'\w+':)`)
	starts.dot = regexp.MustCompile(`(?i)^(strict\s+)?(di)?graph(\s+[^\s"{]+|\s*"([^"\\]|\\.)*")?(\s|//.*|/\*(?s:.*?)\*/)*\{`)
	starts.gml = regexp.MustCompile(`(?i)^(\w+\s+("[^"]*"|\S+)\s+|#.*\n\s*)*graph\s*\[`)
	starts.dl = regexp.MustCompile(`(?i)^dl[\s,]+((n|nr|nc|nm|format)\s*=|n\s+\d+\s*(,|format|labels|data))`)
	// These lines could be neither an edge nor a title.
	starts.header = regexp.MustCompile(`(?i)^(%%MatrixMarket matrix |\*vertices\s+\d+( \d+)?$|p\s+[a-z]+\s+\d+\s+\d+$|<\?xml version=|` +
		`<(graphml|gexf)(>$|><|\s+\w+=)|\{$|\{\s*"\w+"\s*:|(strict\s+)?(di)?graph\b[^,;]*\{(\s|$))`)
	return starts
})

// detectByKeyword recognises the formats that announce themselves. It returns
// "" for a file of bare rows.
func detectByKeyword(file *textfile.File) (string, error) {
	text := bytes.TrimSpace(file.Data)
	if len(text) == 0 {
		return "", file.Errorf(0, "is empty")
	}
	if hasPrefixFold(bytes.TrimLeft(text, "% "), "MatrixMarket ") {
		return "mtx", nil
	}
	head := skipComments(text)
	head = head[:min(len(head), 4096)]
	if len(head) == 0 || isDigit(head[0]) {
		return "", nil
	}
	switch starts := openings(); {
	case starts.xml.Match(head):
		return detectXML(file)
	case starts.json.Match(head):
		return "json", nil
	case hasPrefixFold(head, "*vertices"), hasPrefixFold(head, "*network"):
		return "pajek", nil
	case starts.dot.Match(head):
		return "dot", nil
	case starts.gml.Match(head):
		return "gml", nil
	case hasPrefixFold(head, "version https://git-lfs"):
		return "", file.Errorf(0, "is a Git LFS pointer, not the data; fetch it with git lfs pull")
	case looksLikeDIMACS(file):
		return "dimacs", nil
	}
	return "", nil
}

// dropTitle blanks the lines above a format's own header, which would make the
// file pass for an edge list. It returns a remark on them, if there were any.
func dropTitle(file *textfile.File) (*textfile.File, []string) {
	var title [][]byte
	for s := file.Scan(); s.Next() && s.Number() <= 2*maxTitle && len(title) <= maxTitle; {
		line := bytes.TrimSpace(s.Line())
		line = line[:min(len(line), 4096)]
		switch {
		case len(line) == 0:
		case isDigit(line[0]):
			return file, nil
		case !openings().header.Match(line):
			title = append(title, line)
		default:
			if known, err := detectByKeyword(file); known != "" || err != nil || title == nil {
				return file, nil
			}
			rest := *file
			rest.Data = append(bytes.Repeat([]byte("\n"), s.Number()-1), file.Data[s.Offset():]...)
			return &rest, titleRemark(len(title), title[0])
		}
	}
	return file, nil
}

// skipComments returns text from its first character that is neither blank nor
// in a comment of any format.
func skipComments(text []byte) []byte {
	for {
		switch text = bytes.TrimSpace(text); {
		case bytes.HasPrefix(text, []byte("/*")):
			_, text, _ = bytes.Cut(text[2:], []byte("*/"))
		case isComment(text), bytes.HasPrefix(text, []byte("//")):
			_, text, _ = bytes.Cut(text, []byte("\n"))
		default:
			return text
		}
	}
}

func isComment(line []byte) bool {
	return len(line) > 0 && (line[0] == '#' || line[0] == '%' || bytes.HasPrefix(line, []byte("// ")))
}

func hasPrefixFold(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && bytes.EqualFold(text[:len(prefix)], []byte(prefix))
}

func isDigit(b byte) bool { return b-'0' <= 9 }
