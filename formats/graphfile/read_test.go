package graphfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/internal/textfile"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parse(text string, options Options) (*Graph, error) {
	return Read("-", strings.NewReader(text), options)
}

// describe lists the edges as "a-b" or "a-b:weight", and then the isolated vertices.
func describe(g *Graph) string {
	var parts []string
	for e := range g.Graph.Edges() {
		part := g.IDs[e.U] + "-" + g.IDs[e.V]
		if g.Graph.Weighted() {
			part += fmt.Sprint(":", e.Weight)
		}
		parts = append(parts, part)
	}
	for v, id := range g.IDs {
		if g.Graph.Degree(v) == 0 {
			parts = append(parts, id)
		}
	}
	return strings.Join(parts, " ")
}

func wantError(t *testing.T, err error, phrases ...string) {
	t.Helper()
	_, ok := errors.AsType[*textfile.Error](err)
	for _, phrase := range phrases {
		if !ok || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want a *textfile.Error that says %q", err, phrase)
		}
	}
}

const (
	path     = "a-b b-c"
	weighted = "a-b:0.5 b-c:2"
	numbers  = "1-2 2-3"
)

type example struct {
	name, text string
	options    Options
	want       string // as describe gives it
	note       string // a phrase of the note
}

func edgeListExamples() []example {
	return []example{
		{name: "spaces", text: "  a   b \n\nb\tc", want: path},
		{name: "tabs", text: "New York\tSão Paulo\nSão Paulo\tRome\n", want: "New York-São Paulo São Paulo-Rome"},
		{name: "commas", text: "a, b\n,\nb ,c,\n", want: path},
		{name: "an empty first column", text: ",a,b,0.5\n,b,c,2\n", want: weighted},
		{name: "bars", text: "a|b\nb|c\n", want: path},
		{name: "mixed separators", text: "1,2\n2 3\n3;4\n4,5\n5,6\n", want: "1-2 2-3 3-4 4-5 5-6"},
		{name: "blanks and tabs", text: "1 2\t0.5\n2 3\t2\n", want: "1-2:0.5 2-3:2"},
		{name: "aligned tabs", text: "a\t\tb\nb\t\tc\n", want: path},
		{name: "closing semicolons", text: "1 2;\n2 3;\n", want: numbers},
		{name: "arrows", text: "1 - 2\n2 -> 3\n", want: numbers},
		{name: "comments", text: "# a, b; c\n% \"\na b # first\n// c d\n#c d\nb c\n", want: path},
		{name: "quotes", text: "\"x, \"\"y\"\"\",b\n\"two\nlines\",b\n", want: "x, \"y\"-b b-two\nlines"},
		{name: "quoted spaces", text: "\"a a\" b\nb \"c,d\"\n", want: "a a-b b-c,d"},
		{name: "as typed", text: "007 7\n7 7.0\n", want: "007-7 7-7.0"},
		{name: "two spellings", text: "Zoë a\nzoe\u0308 a\n", want: "Zoë-a a-zoe\u0308", note: "look alike"},
		{name: "two spellings of a number", text: "1 2\n2.0 3\n", want: "1-2 2.0-3", note: `"2" and "2.0"`},
		{name: "a stray word", text: "1 2\n3 4\n4 NaN\n", want: "1-2 3-4 4-NaN", note: `kept "NaN" among`},
		{name: "rising numbers", text: "30 4\n4 100\n", want: "4-30 4-100"},
		{name: "huge numbers", text: "999999999999 1\n1 4294967297\n", want: "1-4294967297 1-999999999999"},
		{name: "markup as names", text: "<script> <b>\n<b> =1\n", want: "<script>-<b> <b>-=1"},
		{name: "keywords as names", text: "graph p\np c\n", want: "graph-p p-c"},

		{name: "repeats", text: "a b\nb a\na b\nb b\nb c\n", want: path, note: "dropped 1 self-loop; merged 2 repeated"},
		{name: "each way", text: "a b .5\nb a 5e-1\nb c 1\nb c 1\n", want: weighted},
		{name: "unequal ways", text: "a b 1\nb a 2\n", want: "a-b:3"},
		{name: "repeats of weight 1", text: "a b 1\na b 1\n", want: "a-b:2"},
		{name: "all weights 1", text: "a b 1\nb c 1.0\n", want: path},
		{name: "weight 0", text: "a b 2\nb c 0\n", want: "a-b:2 c", note: "1 edge of weight 0"},
		{name: "some weights", text: "a b\nb c 2\n", want: "a-b:1 b-c:2", note: "gave weight 1 to 1 edge"},
		{name: "unweighted", text: "a b -1\nb c x\n", options: Options{Unweighted: true}, want: path},
		{name: "decimal commas", text: "a;b;0,5\nb;c;2\n", want: weighted},
		{name: "decimal commas and spaces", text: "a b 0,5\nb c 2,0\n", want: weighted},
		{name: "quoted decimal commas", text: "a,b,\"0,5\"\nb,c,2\n", want: weighted},
		{name: "networkx", text: "a b {'x': 1, 'weight': 0.5}\nb c {'weight': np.int64(2)}\n", want: weighted},
		{name: "networkx without data", text: "1 2 {}\n2 3 {}\n", want: numbers},
		{name: "networkx attribute", text: "a,b,{'w': 0.5}\nb,c,{'w': 2}\n", options: Options{Weight: "w"}, want: weighted},

		{name: "seconds", text: "1 2 1082040961\n2 3 1082155839\n", want: numbers, note: "looks like timestamps"},
		{name: "milliseconds", text: "a,b,1700000000123\nb,c,1700000000456\n", want: path, note: "timestamps"},
		{name: "an unknown time", text: "1 2 1082040961\n2 3 0\n", want: numbers, note: "timestamps"},
		{name: "rising numbers like times", text: strings.Repeat("a b 1\n", 20) + "b c 60\n", want: "a-b:20 b-c:60", note: "only rises"},
		{name: "dates", text: "a b 20240131\nb c 20240201\n", want: path, note: "timestamps"},
		{name: "years", text: "a b 1999\nb c 2004\n", want: path, note: "timestamps"},
		{name: "times on request", text: "a b 1999\nb c 2004\n", options: Options{Weight: "3"}, want: "a-b:1999 b-c:2004"},
		{name: "named weights like years", text: "from,to,weight\na,b,1999\nb,c,2004\n", want: "a-b:1999 b-c:2004"},
		{name: "weight and time", text: "a,b,0.5,1289241911.7\nb,c,2,1289241941\n", want: weighted},
		{name: "KONECT", text: "% asym posweighted\n1 2 3 7\n2 3 4 8\n", want: "1-2:3 2-3:4", note: "dropped direction"},
		{name: "KONECT bipartite", text: "% bip unweighted\n1 1\n2 1\n", want: "left:1-right:1 right:1-left:2"},

		{name: "header", text: "SOURCE , target\na,b\nb,c\n", want: path},
		{name: "Gephi", text: "Id,Weight,Target,Source\n0,0.5,b,a\n1,2,c,b\n", want: weighted},
		{name: "title", text: "Friends, 2024\nExported today\n\nSource;Target\na;b\nb;c\n", want: path, note: "skipped 2 title lines"},
		{name: "title and spaces", text: "My network\nfrom to\na b\nb c\n", want: path},
		{name: "title alone", text: "Edges of the club\n1 2\n2 3\n", want: numbers, note: "skipped 1 title line"},
		{name: "title over names", text: "Edges of the club\na b\nb c\n", want: path},
		{name: "padded title", text: "Club,,\na,b,0.5\nb,c,2\n", want: weighted},
		{name: "Excel's hint", text: "sep=;\na;b\nb;c\n", want: path},
		{name: "unknown header over numbers", text: "u v\n1 2\n2 3\n", want: numbers},
		{name: "unknown header over weights", text: "von;nach;Gewicht\na;b;0,5\nb;c;2\n", want: weighted, note: `"Gewicht"`},
		{name: "paired names", text: "protein1 protein2\na b\nb c\n", want: path},
		{name: "paired vertices", text: "node1 node2\nnode3 node4\n", want: "node1-node2 node3-node4"},
		{name: "a vertex called source", text: "source target\nsource a\n", want: "source-target source-a"},
		{name: "undecidable header", text: "who,whom\na,b\n", want: "who-whom a-b", note: "line 1 was read as an edge"},
		{name: "header by flags", text: "who,whom\na,b\nb,c\n", options: Options{Source: "who", Target: "WHOM"}, want: path},
		{name: "columns by number", text: "x 0.5 a b\ny 2 b c\n", options: Options{Source: "3", Target: "4", Weight: "2"}, want: weighted},
		{name: "header in a comment", text: "# source, target, year, weight\na,b,7,0.5\nb,c,8,2\n", want: weighted},
		{name: "header repeated", text: "source,target\na,b\nsource,target\nb,c\n", want: path},
		{name: "pandas index", text: ",u,v\n0,a,b\n1,b,c\n", options: Options{Source: "u", Target: "v"}, want: path},
		{name: "pandas index and unknown names", text: ",u,v\n0,5,6\n1,6,7\n", want: "5-6 6-7"},
		{name: "R row names", text: "\"from\" \"to\"\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n", want: path},
		{name: "distances are not weights", text: "from,to,distance\na,b,9\nb,c,4\n", want: path, note: `ignored column "distance"`},
		{name: "hashtags", text: "source,target\n#a,#b\n#b,c\n", want: "#a-#b #b-c"},
		{name: "a weighted triangle", text: "1,2,5\n2,3,1\n1,3,2\n", want: "1-2:5 1-3:2 2-3:1"},
		{name: "a triangle like a header", text: "3 2\n1 2\n1 3\n", want: "1-2 1-3 2-3"},
		{name: "forced", text: "3 2\n1 2 5\n", options: Options{Format: "edgelist"}, want: "1-2:5 2-3:1"},
	}
}

func formatExamples() []example {
	return []example{
		{name: "matrix", text: "0,1,0\n1,0,1\n0,1,0\n", want: "0-1 1-2", note: "adjacency matrix"},
		{name: "matrix of NumPy", text: "0.0e+00 2.0e+00 0 0\n2 0 0 0\n0 0 0 3\n0 0 0 0\n", want: "0-1:2 2-3:3"},
		{name: "matrix with a header in capitals", text: ",A,B,C\na,0,0.5,0\nb,0.5,0,2\nc,0,2,0\n", want: weighted},
		{name: "title over Matrix Market", text: "Club\n\n%%MatrixMarket matrix coordinate pattern symmetric\n4 4 2\n2 1\n3 2\n", want: numbers + " 4", note: `title line starting "Club"`},
		{name: "title over Pajek", text: "My club\n*Vertices 3\n*Edges\n1 2\n2 3\n", want: numbers, note: "title"},
		{name: "title over DIMACS", text: "My club\np edge 3 2\ne 1 2\ne 2 3\n", want: numbers, note: "title"},
		{name: "title over DOT", text: "My club\ngraph { a -- b -- c }\n", want: path, note: "title"},
		{name: "title over XML", text: "My club\n<?xml version=\"1.0\"?>\n<graphml><graph><node id=\"a\"/></graph></graphml>", want: "a", note: "title"},
		{name: "title over JSON", text: "My club\n{\n\"nodes\": [{\"id\": 1}], \"links\": []}", want: "1", note: "title"},
		{name: "decimal commas in Pajek", text: "*Vertices 3\n*Edges\n1 2 0,5\n2 3 2\n", want: "1-2:0.5 2-3:2"},
		{name: "decimal commas under counts", text: "3;2\n1;2;1,125\n2;3;2\n", want: "1-2:1.125 2-3:2"},
		{name: "matrix with names", text: ",a,b,c\na,0,0.5,0\nb,0.5,0,2\nc,0,2,0\n", want: weighted},
		{name: "matrix with blanks", text: "Club\nid;a;b;c\nc;;2;\na;;0,5;\nb;0,5;;2\n", want: weighted},
		{name: "matrix with a header", text: "a,b,c\n0,1,0\n1,0,1\n0,1,0\n", want: path},
		{name: "matrix of pandas", text: "0,1,2\n0,1,0\n1,0,1\n0,1,0\n", want: "0-1 1-2"},
		{name: "matrix with row names", text: "a,0,1,0\nb,1,0,1\nc,0,1,0\n", want: path},
		{name: "matrix of R", text: "a b c\na 0 1 0\nb 1 0 1\nc 0 1 0\n", want: path},
		{name: "matrix forced", text: "0 2\n2 0\n", options: Options{Format: "matrix"}, want: "0-1:2"},
		{name: "Gset", text: "4 2\n1 2 1\n2 3 1\n", want: numbers + " 4"},
		{name: "Gset with a title", text: "My graph\n4 2\n1 2 1\n2 3 1\n", want: numbers + " 4"},
		{name: "matrix from two systems", text: ",é,b\ne\u0301,0,1\nb,1,0\n", want: "é-b"},
		{name: "counts over pairs from 0", text: "3 4\n0 1\n1 2\n1 0\n2 1\n", want: "0-1 1-2"},
		{name: "METIS", text: "% path\n4 2\n2\n1 3\n2\n\n", want: numbers + " 4"},
		{name: "METIS cycle", text: "4 4\n2 4\n1 3\n2 4\n1 3\n", want: "1-2 1-4 2-3 3-4"},
		{name: "METIS weights", text: "3 2 011 2\n7 7 2 5\n7 7 1 5 3 6\n7 7 2 6\n", want: "1-2:5 2-3:6"},
		{name: "SIF", text: "a\tpp\tb\nb\tpd\tc\n", want: path, note: "SIF"},
		{name: "SIF of numbers", text: "2 pp 3\n1 pp 2\n", want: numbers},
		{name: "SIF with targets and lone vertices", text: "z\nb pd a c\n", want: "b-a b-c z"},
		{name: "SIF with spaces in names", text: "a 1\tinteracts with\tb 2\t\tc\nlone one\n", want: "a 1-b 2 a 1-c lone one"},
		{name: "SIF with relations of its own", text: "a eats b\nb eats c\nc fears d\nd fears a\n", want: "a-b a-d b-c c-d"},
		{name: "SIF with a header", text: "A_NAME INTERACTION_TYPE B_NAME\na pp b\nb pp c\n", want: path, note: "line 1 is a header"},
		{name: "SIF by its columns", text: "a pp b\nb pp c d\n", options: Options{Source: "1", Target: "3"}, want: path + " b-d"},
		{name: "SIF forced", text: "a 1 b\nb -1 c\n", options: Options{Format: "sif"}, want: path},
		{name: "not SIF: a star", text: "a pp 2\nb pp 3\n", want: "a-pp:2 pp-b:3"},
		{name: "not SIF: ratings", text: "1 x 2\n2 x 1\n1 y 3\n2 y 1\n", want: "1-x:2 1-y:3 x-2:1 2-y:1"},
		{name: "not SIF: a kind after the ends", text: "a b pp\nb c pp\n", options: Options{Unweighted: true}, want: path},
		{name: "not SIF: further columns", text: "a pp b x\nb pp c y\n", options: Options{Source: "1", Target: "3"}, want: path},
		{name: "DIMACS", text: "c a \"graph\np edge 4 2\nn 1 5\ne 1 2\ne 2 3\n", want: numbers + " 4"},
		{name: "DIMACS arcs", text: "p sp 2 2\na 1 2 3\na 2 1 3\n", want: "1-2:3"},
		{name: "Matrix Market", text: "%%MatrixMarket matrix coordinate real symmetric\n3 3 1\n2 1 .5\n", want: "1-2:0.5 3"},
		{name: "Matrix Market array", text: "%%MatrixMarket matrix array real symmetric\n3 3\n0\n4\n0\n0\n5\n0\n", want: "1-2:4 2-3:5"},
		{name: "Pajek", text: "% x\n*Network n\n*Vertices 4\n1 \"a b\" 0.1 0.2\n*Arcs\n1 2 3 c Blue\n*Edges\n2 3 c Red\n", want: "1-2:3 2-3:1 4"},
		{name: "Pajek lists", text: "*vertices 3\n*edgeslist\n2 1 3\n*Partition p\n*Vertices 3\n1\n1\n2\n", want: numbers},
		{name: "Pajek matrix", text: "*Vertices 2\n*Matrix\n0 1\n1 0\n", want: "1-2"},
		{
			name: "GML", want: "a&b-2:3 3",
			text: "Creator \"x [\"\n# y\ngraph[edge[source 2 target \"a&amp;b\" value 9 weight 3]\n" +
				"node[id \"a&b\" graphics[id 7]]node[id 2]node[id 3]]",
		},
		{
			name: "GML attribute", options: Options{Weight: "w"}, want: "1-2:4",
			text: "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight -1 w 4 ] ]",
		},
		{
			name: "GraphML", want: weighted,
			text: "\n" + `<?xml version="1.1" encoding="UTF-16"?><!DOCTYPE graphml SYSTEM "graphml.dtd"><graphml>
				<key id="k" for="edge" attr.name="Weight"><default>2</default></key><graph>
				<edge source="b" target="c"/><node id="a"/><node id="b"><graph><node id="c"/></graph></node>
				<edge source="a" target="b"><data key="k"> 0.5 </data></edge></graph></graphml>`,
		},
		{
			name: "GEXF", want: weighted,
			text: `<gexf><graph><attributes class="edge"><attribute id="0" title="weight"/></attributes>
				<nodes><node id="a"><nodes><node id="b"/></nodes></node><node id="c"/></nodes><edges>
				<edge source="a" target="b" weight="0.5"/>
				<edge source="b" target="c"><attvalues><attvalue for="0" value="2"/></attvalues></edge></edges></graph></gexf>`,
		},
		{
			name: "GEXF with a number that is no weight", want: "a-b", note: `ignored the edge attribute "calls" (--weight "calls" takes`,
			text: `<gexf><graph><attributes class="edge"><attribute id="0" title="calls" type="integer"/></attributes>
				<nodes><node id="a"/><node id="b"/></nodes><edges>
				<edge source="a" target="b"><attvalues><attvalue for="0" value="7"/></attvalues></edge></edges></graph></gexf>`,
		},
		{
			name: "GEXF over time", want: "a-b:2.5", note: "gave 1 edge the mean of several weights",
			text: `<gexf><graph><attributes class="edge"><attribute id="w" title="Weight"/></attributes><nodes><node id="a"/><node id="b"/></nodes>
				<edges><edge source="a" target="b" weight="1"><attvalues><attvalue for="w" value="1" start="1" end="2"/>
				<attvalue for="w" value="4" start="3"/></attvalues></edge></edges></graph></gexf>`,
		},
		{
			name: "JSON", want: "é-1:0.5 1-[0,1]:1", note: "dropped direction",
			text: `{"directed": true, "graph": {"nodes": 3}, "links": [{"source": 1, "target": [0, 1]},
				{"source": "é", "target": 1, "weight": 0.5}], "nodes": [{"id": "\u00e9", "x": NaN}, {"id": 1}, {"id": [0,1]}]}`,
		},
		{name: "JSON of D3", text: `{"nodes":[{"name":"a"},{"name":"b"}],"edges":[{"source":0,"target":1,"value":3}]}`, want: "0-1:3"},
		{name: "DOT", text: "// x\nstrict graph \"g\" { rankdir=LR; a:n -- \"b\" [weight=5e-1]; edge [weight=2] b--\"\"+\"c\" }", want: weighted},
		{name: "DOT subgraphs", text: "digraph{{a b a} -> subgraph s {edge[weight=9] c} -> d, <e> f}", want: "a-c b-c c-d c-e f"},
	}
}

func TestRead(t *testing.T) {
	for _, e := range slices.Concat(edgeListExamples(), formatExamples(), tableExamples()) {
		t.Run(e.name, func(t *testing.T) {
			crlf := "\ufeff" + strings.ReplaceAll(e.text, "\n", "\r\n") + "\r\n\r\n"
			for _, text := range []string{e.text, crlf} {
				g, err := parse(text, e.options)
				if err != nil {
					t.Fatal(err)
				}
				if got := describe(g); got != e.want || !strings.Contains(g.Note, e.note) {
					t.Errorf("got %q with the note %q, want %q and %q", got, g.Note, e.want, e.note)
				}
			}
		})
	}
}

func badExamples() []example {
	deep := func(open string) string { return strings.Repeat(open, 1000) }
	const mtx = "%%MatrixMarket matrix coordinate real general\n"
	return []example{
		{text: " \n", want: "is empty"},
		{text: "# nothing\n", want: "no vertices"},
		{text: "source,target\n", want: "no vertices"},
		{text: "1 2\n3\n", want: "line 2: an edge needs two vertices"},
		{text: "a,b\n,c\n", want: "line 2: an edge needs two vertices"},
		{text: "a b 1\n\nb c -2\n", want: "line 3: the weight -2 is negative; use --unweighted"},
		{text: "a b NaN\nb c 1\n", want: `line 1: the weight "NaN" is not a finite number`},
		{text: "a b 1\nb c 1e999\n", want: "line 2: the weight \"1e999\" is not a finite"},
		{text: "Club\n*Vertices 2\n*Edges\n1 2 1,250\n", want: "line 4: the comma in the weight"},
		{text: "a b 1e200\n", want: "line 1: the weight 1e+200 is above the limit"},
		{text: "a b x\nb c 1\n", want: `line 1: the weight "x" is not a number`},
		{text: "a,b,2024-01-31\n", want: "use --unweighted"},
		{text: "a\tb\t1,234\n", want: "line 1: the comma in the weight \"1,234\" may mark decimals or thousands"},
		{text: "a;b;1.234\nb;c;0,5\n", want: "line 2: the weight \"0,5\" has a comma, but one on line 1"},
		{text: "source,target,weight\na,b,0,5\n", want: "line 2: has 4 columns, but the header has 3"},
		{text: "1,2,0,5\n2,3,1,5\n", want: "line 1: has 4 columns and no header"},
		{text: "a;b;1.250,25\n", want: "thousands separators"},
		{text: "Target,Type,Weight\na,Undirected,1\nb,Undirected,2\n", want: "choose them with --source and --target"},
		{text: ",a,b,c,d\na,0,1,0,0\nb,1,0,0,0\nc,0,0,0,1\nd,0,0,1,0\nTotal,1,1,1,1\n", want: "as many rows as columns"},
		{text: ",a,b,c,d\na,0,n/a,0,0\nb,1,0,0,0\nc,0,0,0,1\nd,0,0,1,0\n", want: `line 2: the weight "n/a"`},
		{text: `<svg xmlns="x"/>`, want: `the XML root is "svg"`},
		{text: "sep=;\na", want: "line 2: an edge needs two vertices"},
		{text: "0 1\n1 2 3 4\n", want: "line 2: has 4 columns"},
		{text: "a,b\nb,c\n\"c,d\n", want: "line 3: a quote is opened"},
		{text: "(1, 2)\n(2, 3)\n", want: "in brackets"},
		{text: "a #b\n#b c\n", want: "line 2: may be a comment or an edge"},
		{text: "a b\n" + strings.Repeat("c", maxRow) + " d\n", want: "line 2: is longer than the limit"},
		{text: "from,to\na,b\n", options: Options{Weight: "w"}, want: `the columns are "from", "to"`},
		{text: "a b\n", options: Options{Source: "3"}, want: "from 1 to 2"},
		{text: "a b\n", options: Options{Source: "2"}, want: "two roles"},
		{text: "a b\n", options: Options{Format: "xls"}, want: "choose from edgelist"},
		{text: "a b 1\n", options: Options{Weight: "3", Unweighted: true}, want: "contradict"},
		{text: "graph [ node [ id 1 ] ]", options: Options{Source: "1"}, want: "this is GML"},
		{text: "graph [ node [ id 1 ] ]", options: Options{Weight: "w"}, want: "no edge has a value"},
		{text: "version https://git-lfs.github.com/spec/v1\n", want: "LFS pointer"},
		{text: "\n<!DOCTYPE html><meta x=1>", want: "web page"},

		{text: "0,1,0,0,1\n1,0,1,0,0\n", want: "as many rows as columns"},
		{text: ",a,b,c\na,0,1,0\nb,1,0\nc,0,1,0\n", want: "line 3: has 2 cells"},
		{text: ",a,b\na,0,1\nx,1,0\n", want: `line 3: the row "x" has no column`},
		{text: ",a,b\na,0,1\nb,-1,0\n", want: "line 3: the weight -1 is negative"},
		{text: "3 3\n1 2 1\n2 3 1\n", want: "line 1: promises"},
		{text: "3 2\n1 2 1\n2 4 1\n", want: "line 3: vertex 4 is outside 1..3"},
		{text: "1000000000000 1\n1 2 1\n", want: "line 1: claims 1000000000000 vertices"},
		{text: "1000000000000 1\n2\n1\n", want: "line 1: claims 1000000000000 vertices"},
		{text: "p edge 1000000000000 1\ne 1 2\n", want: "line 1: claims"},
		{text: "*Vertices 2000000000\n", want: "line 1: claims"},
		{text: mtx + "1000000000000 1000000000000 1\n", want: "line 2: claims"},
		{text: mtx + "2 2 1000000000000\n1 2 1\n", want: "line 2: promises"},
		{text: mtx + "2 3 0\n", want: "square"},
		{text: mtx + "2 2 1\n1 2\n", want: "line 3: lacks the value"},
		{text: "%%MatrixMarket matrix array real general\n2 2\n0\n1\n", want: "cut short"},
		{text: "3 2\n2\n1 3\n", options: Options{Format: "metis"}, want: "line 1: as a METIS header promises 2 edges"},
		{text: "3 2\n2\n1 3\n1\n", options: Options{Format: "metis"}, want: "disagree"},
		{text: "2 1 1\n2 5\n1\n", options: Options{Format: "metis"}, want: "line 3: lacks a weight"},
		{text: "a pp b\nb pp\n", options: Options{Format: "sif"}, want: "line 2: SIF needs a source, a relation and a target"},
		{text: "a pp b\n", options: Options{Format: "sif", Target: "2"}, want: "--format edgelist takes other columns"},
		{text: "a pp b 0.5\nb pp c 2\n", want: "line 1: has 4 columns and no header"},
		{text: "p edge 3 3\ne 1 2\n", want: "promises 3 edges, but the file holds 1"},
		{text: "p edge 3 1\ne 0 1\n", want: "line 2: vertex 0 is outside"},
		{text: "p qubo 0 2 1 1\n", want: "not a graph"},
		{text: "*Vertices 2\n*Edges\n1 2 -1\n", want: "line 3: the weight -1"},
		{text: "*Vertices 2\n*Edgs\n", want: "line 2: \"*Edgs\" is not a Pajek section"},

		{text: "graph [\nnode [ id 1 ]\n", want: "line 1: this \"[\" is never closed"},
		{text: "graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", want: "line 3: a second node"},
		{text: "graph [\nnode [ label \"a\" ] ]", want: "line 2: a node has no id"},
		{text: "graph [ node [ id 1 label \"\n\" ]\nedge [ source 1 target 2 ] ]", want: `line 3: an edge names the node "2"`},
		{text: "graph [ node [ id 1 ] edge [ source 1 target 1\nvalue -1 ] ]", want: "line 2: the weight -1"},
		{text: "graph [ " + deep("a [ "), want: "nested deeper"},
		{text: "<graphml>" + deep("<a>"), want: "nested deeper"},
		{text: deep(`{"a":`), want: "nested deeper"},
		{text: "graph " + deep("{"), want: "nested deeper"},
		{text: "<?xml version=\"1.0\"?>\n<!DOCTYPE g [<!ENTITY a \"aa\"><!ENTITY b \"&a;&a;\">]><graphml>&b;</graphml>", want: "line 2: defines XML entities"},
		{text: "<?xml version=\"1.0\" encoding=\"KOI8-R\"?><graphml a=\"\xe9\"/>", want: "KOI8-R"},
		{text: "<graphml><graph>\n<node id=\"a\"/>", want: "line 2: bad XML"},
		{text: "<graphml><graph>\n<hyperedge/></graph></graphml>", want: "line 2: is a hyperedge"},
		{text: "<graphml><graph/>\n<graph/></graphml>", want: "line 2: starts a second graph"},
		{text: "<gexf><graph><edges>\n<edge source=\"a\" target=\"b\" weight=\"-1\"/></edges></graph></gexf>", want: "line 2: the weight -1"},
		{text: "{\"nodes\": [\n{\"id\": 1},,]}", want: "line 2: bad JSON"},
		{text: `{"nodes": []}`, want: "not a node-link graph"},
		{text: `[[1, 2]]`, want: "must be an object"},
		{text: "{\"nodes\": [], \"links\": [\n{\"source\": 1, \"target\": 2,\n\"weight\": NaN}]}", want: "line 3: the weight \"NaN\""},
		{text: "graph {\na -- b [weight=-1] }", want: "line 2: the weight -1"},
		{text: "graph {\na -- ", want: "line 2: the file ends"},
		{text: "graph { a }\ngraph { b }", want: "line 2: text follows the graph"},
	}
}

func TestBadInputNamesItsCause(t *testing.T) {
	for _, e := range badExamples() {
		_, err := parse(e.text, e.options)
		wantError(t, err, "standard input: ", e.want)
	}
}

func TestExtensionSettlesSIF(t *testing.T) {
	for text, want := range map[string]string{"a 1 b\nb -1 c\n": path, "a b\nb c\n": path, "a b 0.5\nb c 2\n": weighted, "1 x 2\n2 y 3\n": numbers} {
		for _, name := range []string{"net.sif", "NET.SIF.gz"} {
			if got := describe(must(parseFile(&textfile.File{Name: name, Data: []byte(text)}, Options{}))); got != want {
				t.Errorf("%q in %s is %s", text, name, got)
			}
		}
	}
}

func TestDOTSubgraphsCannotMultiplyWithoutLimit(t *testing.T) {
	side := "{" + strings.Join(numerals(3000, func(v int) int { return v }), " ") + "}"
	_, err := parse("graph {"+side+"--"+side+"}", Options{})
	wantError(t, err, "subgraphs stand for more than")
}
