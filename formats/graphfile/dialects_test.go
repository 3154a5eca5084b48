package graphfile

import (
	"strings"
	"testing"
)

func TestCytoscapeAndPajekDialects(t *testing.T) {
	const (
		nodes = `{"data": {"id": "a"}, "position": {"x": 1, "y": 2}}, {"data": {"id": "b"}}, {"group": "nodes", "data": {"id": "c"}}`
		edges = `{"data": {"id": "e", "source": "a", "target": "b", "weight": 0.5}}, {"data": {"source": "b", "target": "c", "weight": 2}, "selected": false}`
	)
	for _, e := range []example{
		{name: "Cytoscape", text: `{"data": {"name": "n"}, "elements": {"nodes": [` + nodes + `], "edges": [` + edges + `]}}`, want: weighted},
		{name: "one list of elements", text: `{"elements": [` + edges + `,` + nodes + `], "style": []}`, want: weighted},
		{name: "the list alone", text: `[` + nodes + `,` + edges + `]`, want: weighted},
		{name: "the groups alone", text: `{"nodes": [` + nodes + `], "edges": [` + edges + `]}`, want: weighted},
		{name: "no edges", text: `{"elements": {"nodes": [` + nodes + `]}}`, want: "a b c"},
		{name: "data that wraps nothing", text: `{"nodes": [{"data": {"n": 1}}, {"data": 2}], "links": [{"source": 0, "target": 1, "data": {"id": 3}}]}`, want: "0-1"},
		{name: "two-mode matrix", text: "*Vertices 5 3\n*Matrix\n2 0\n0 1\n1 1\n", want: "1-4:2 2-5:1 3-4:1 3-5:1", note: "two-mode, with 3 and 2"},
		{name: "equal sides", text: "*Vertices 4 2\n*Matrix\n1 0\n1 1\n", want: "1-3 2-3 2-4"},
		{name: "two-mode and square", text: "*Vertices 3 1\n*Matrix\n0 1 0\n1 0 1\n0 1 0\n", want: numbers},
		{name: "no count", text: "*Vertices\n# id name\n1 \"a\"\n4 \"d\"\n*Links\n1 2\n2 3\n", want: numbers + " 4", note: "the gaps in its list became 2 vertices"},
		{name: "Infomap from 0", text: "*Vertices 3\n0 \"a\"\n1 \"b\"\n2 \"x\"\n*Bipartite 2\n0 2 3\n1 2 1\n", want: "0-2:3 1-2:1", note: "two-mode, with 2 and 1"},
	} {
		if g, err := parse(e.text, e.options); err != nil {
			t.Errorf("%s: %v", e.name, err)
		} else if describe(g) != e.want || !strings.Contains(g.Note, e.note) {
			t.Errorf("%s: got %s, with the note %s", e.name, describe(g), g.Note)
		}
	}
	if x := must(parse(`[`+nodes+`]`, Options{})).vertexAttribute("x"); len(x) == 0 || x[0] != "1" {
		t.Errorf("the positions are %q", x)
	}
	for text, want := range map[string]string{
		"*Vertices 5 2\n*Matrix\n1 1\n":                       "line 3: does not fit a two-mode matrix of 2 by 3",
		"*Vertices 5 2\n*Matrix\n1 1 0\n":                     "ends after 1 of 2 rows",
		"*Vertices\n*Edges\n1 2\n":                            "neither a count nor a list",
		`[{"source": "a", "target": "b"}]`:                    "not a node-link graph",
		`{"elements": [{"data": {"id": "a"}},` + edges + `]}`: `names the node "b"`,
	} {
		_, err := parse(text, Options{})
		wantError(t, err, want)
	}
}
