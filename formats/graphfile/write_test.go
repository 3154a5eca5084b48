package graphfile

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/internal/textfile"
)

func alternating(n int) []int32 {
	clusters := make([]int32, n)
	for v := range clusters {
		clusters[v] = int32(v % 2)
	}
	return clusters
}

func written(g *Graph, format string) string {
	var out strings.Builder
	must(0, g.WriteClusters(&out, format, alternating(len(g.IDs)), `lehr --seed 1 "<a&b>"`))
	return out.String()
}

// checkRoundTrips writes g in every format and reads it back.
func checkRoundTrips(t *testing.T, g *Graph) {
	t.Helper()
	for _, format := range []string{"csv", "tsv", "graphml", "gexf", "gml"} {
		text := written(g, format)
		if strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && r != '\t' && textfile.IsControl(r) }) {
			t.Errorf("%s holds a control character: %q", format, text)
		}
		labels, err := g.readLabels("-", "", strings.NewReader(text))
		if err != nil || !slices.Equal(labels.Of, alternating(len(g.IDs))) || labels.Note != "" {
			t.Fatalf("%s reads back as %+v, %v:\n%s", format, labels, err, text)
		}
		if format == "csv" || format == "tsv" {
			continue
		}
		back, err := parse(text, Options{Unweighted: !g.Graph.Weighted()})
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(slices.Collect(g.Graph.Edges()), slices.Collect(back.Graph.Edges())); diff != "" {
			t.Errorf("%s: %s", format, diff)
		}
	}
}

// hostile returns a weighted path whose identifiers and attributes are awkward.
func hostile(extra ...string) *Graph {
	ids := append([]string{
		"<script>", `say "hi"`, "=1+1", "'=1+1", "@x", "-1", "-x", "+1", " pad ", "a,b;c", "#tag", "R&D &amp;", "Zoë 日本 😀",
		"two\nlines", "tab\t", `back\n`, "007", "7", "vertex",
	}, extra...)
	var nodes, links []map[string]any
	for v, id := range ids {
		nodes = append(nodes, map[string]any{
			"id": id, "label": "twin", "cluster": "old", "my score": 1e-5 * float64(v+1), "rank": v, "ok": v == 0, "note": id,
		})
		if v > 0 {
			links = append(links, map[string]any{"source": ids[v-1], "target": id, "weight": 1e-7 * float64(v)})
		}
	}
	return must(parse(string(must(json.Marshal(map[string]any{"nodes": nodes, "links": links}))), Options{}))
}

func TestAwkwardNamesReadBack(t *testing.T) {
	checkRoundTrips(t, hostile("\x1b[2J", `'\x1b[2J`, "\r", "\x00", "\u202eabc", "\u009b", "\uffff"))
}

func TestLabelsAreNotTakenForGML(t *testing.T) {
	checkRoundTrips(t, must(parse(`"graph [",b`, Options{})))
}

func TestCSVHoldsNoFormula(t *testing.T) {
	g := hostile("\t=1", " =1")
	rows := must(csv.NewReader(strings.NewReader(written(g, "csv"))).ReadAll())
	if !slices.Equal(rows[0], []string{"vertex", "cluster", "label"}) || len(rows) != len(g.IDs)+1 {
		t.Fatalf("got %q", rows)
	}
	for v, row := range rows[1:] {
		if strings.ContainsAny(strings.TrimSpace(row[0])[:1], "=+-@") && row[0] != "-1" {
			t.Errorf("%q is a formula", row[0])
		}
		if row[0] != g.IDs[v] && row[0][0] != '\'' {
			t.Errorf("%q became %q", g.IDs[v], row[0])
		}
	}
}

func TestEdgesReadBackWithIsolatedVertices(t *testing.T) {
	for _, g := range []*Graph{
		Numbered(must(graph.New(12, []int32{1, 10}, []int32{10, 3}, nil))),
		Numbered(must(graph.New(3, []int32{0}, []int32{1}, []float64{0.1}))),
		Numbered(must(graph.New(2, nil, nil, nil))),
		must(parse("\"a b\",\"#c\"\nd,d\n", Options{})),
	} {
		var out strings.Builder
		must(0, g.WriteEdges(&out))
		if back := must(parse(out.String(), Options{})); describe(back) != describe(g) || !slices.Equal(back.IDs, g.IDs) {
			t.Errorf("%q reads back as %s", out.String(), describe(back))
		}
	}
}

func TestWriteErrorsAreReported(t *testing.T) {
	r, w := io.Pipe()
	must(0, r.Close())
	g := hostile()
	if g.WriteEdges(w) == nil || g.WriteClusters(w, "gml", alternating(len(g.IDs)), "") == nil {
		t.Error("writing to a closed pipe succeeded")
	}
}

func TestNetworkxAndIgraphReadOurFiles(t *testing.T) {
	g, files := hostile(), map[string]string{}
	for _, format := range []string{"graphml", "gexf", "gml"} {
		files["graph."+format] = written(g, format)
	}
	for reader, got := range readByPeers(t, files) {
		var edges []graph.Edge
		must(0, json.Unmarshal(must(json.Marshal(got.Edges)), &edges))
		if diff := cmp.Diff(slices.Collect(g.Graph.Edges()), edges); diff != "" || len(got.Nodes) != len(g.IDs) {
			t.Fatalf("%s: %d nodes, %s", reader, len(got.Nodes), diff)
		}
		for v, node := range got.Nodes {
			score := must(strconv.ParseFloat(g.vertexAttribute("my score")[v], 64))
			want := map[string]any{
				"id": g.IDs[v], "note": g.IDs[v], "cluster": float64(v % 2), "cluster_2": "old", "rank": float64(v),
				"my score": score, "ok": v == 0, "label": "twin",
			}
			if strings.HasSuffix(reader, ".gml") {
				want = map[string]any{
					"identifier": g.IDs[v], "cluster": float64(v % 2), "rank": float64(v), "my_score": score, "label_2": "twin",
				}
			}
			// igraph decodes only named entities in GML.
			if reader == "igraph graph.gml" && strings.ContainsAny(g.IDs[v], "ë\n\t") {
				delete(want, "identifier")
			}
			// igraph leaves the "&" of an XML attribute encoded, however it is written.
			if reader == "igraph graph.graphml" && strings.Contains(g.IDs[v], "&") {
				delete(want, "id")
			}
			for name, value := range want {
				if number, ok := node[name].(json.Number); ok {
					node[name] = must(number.Float64())
				}
				if node[name] != value {
					t.Errorf("%s: %s is %#v, want %#v", reader, name, node[name], value)
				}
			}
		}
	}
}
