package graphfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const threeNamed = `graph [ node [ id 1 label "Ann" side "x" age 3 ] node [ id 2 label "Bo" side "y" ] node [ id 3 label "Cy" side "x" ] ]`

func spell(labels *Labels) string {
	var names []string
	for _, class := range labels.Of {
		names = append(names, labels.names[class])
	}
	return strings.Join(names, "|")
}

func labelExamples() []example {
	return []example{
		{text: "3 x\n1 x\n2 y\n1 x\n", want: "x|y|x"},
		{text: "1 Mr. Hi\n2 Officer\n3 Mr. Hi\n", want: "Mr. Hi|Officer|Mr. Hi"},
		{text: "vertex,cluster,label\n1,0,Ann\n2,1,Bo\n3,0,Cy\n", want: "0|1|0"},
		{text: "Cluster\tID\n0\t3\n1\t2\n0\t1\n", want: "0|1|0"},
		{text: "Teams of 2024\n\nPerson;Team\n1;\"x\"\n;\n2;y\n3;x\n", want: "x|y|x", note: "skipped 1 title line"},
		{text: "Id,Label,modularity_class\n1,Ann,4\n2,Bo,5\n3,Cy,4\n", want: "4|5|4", note: `"modularity_class"`},
		{text: "Cy,x\nAnn,x\nBo,y\n", want: "x|y|x", note: "matched by the vertices' names"},
		{text: "1 x\n2 y\n3 x\n03 y\n", want: "x|y|x", note: `ignored 1 unknown vertex not in the graph: "03"`},
		{text: "Di,x\nCy,x\nAnn,x\nBo,y\n", want: "x|y|x", note: `unknown vertex not in the graph: "Di"`},
		{text: "1 x\n2 y\n3 X\n", want: "x|y|X", note: "look alike"},
		{text: "*Vertices 3\n7\n8\n7\n", want: "7|8|7", note: "in the order of the vertices"},
		{text: `{"schema": 1, "vertices": 3, "labels": {"2": 1, "1": 0, "3": 0}, "energy": 1}`, want: "0|1|0"},
		{text: `{"1": "x", "2": "y", "3": "x"}`, want: "x|y|x"},
		{name: "Gephi", text: "Id,Label,timeset,party\n1,Ann,,x\n2,Bo,,y\n3,Cy,,x\n", want: "x|y|x", note: `column "party"`},
		{name: "labels that are classes", text: "id,label,age\n1,x,5\n2,y,5\n3,x,6\n", want: "x|y|x", note: `column "label"`},
		{name: "scanpy", text: ",n_genes,batch,leiden\nDi,5,a,1\nAnn,7,a,0\nBo,9,a,1\nCy,8,b,0\n", want: "0|1|0", note: `column "leiden"`},
		{name: "scanpy by number", text: ",n_genes,leiden_0.5\n1,3,0\n2,3,1\n3,1,0\n", want: "0|1|0", note: `column "leiden_0.5"`},
		{name: "Seurat", text: `"","orig.ident","RNA_snn_res.0.5","seurat_clusters"` + "\nAnn,p,1,0\nBo,p,1,1\nCy,p,2,0\n", want: "0|1|0", note: "seurat_clusters"},
		{name: "write.table", text: `"nCount_RNA" "seurat_clusters"` + "\n\"Ann\" 9 0\n\"Bo\" 8 1\n\"Cy\" 9 0\n", want: "0|1|0", note: "seurat_clusters"},
		{name: "without quotes", text: "orig.ident\tRNA_snn_res.1\nAnn\tp\t0\nBo\tq\t1\nCy\tq\t0\n", want: "0|1|0", note: "RNA_snn_res.1"},
		{name: "Idents", text: "\"\",\"x\"\nAnn,0\nBo,1\nCy,0\n", want: "0|1|0", note: "names"},
		{name: "row numbers", text: ",person,cluster\n1,2,y\n2,3,x\n3,1,x\n", want: "x|y|x"},
		{name: "Infomap", text: "# v2\n# node_id module flow\n3 1 0.4\n1 1 0.3\n2 2 0.3\n", want: "1|2|1"},
		{name: "its states", text: "# state_id module flow node_id\n1 1 0.4 3\n2 1 0.3 1\n3 2 0.3 2\n", want: "1|2|1"},
		{name: "its tree", text: "# path flow name node_id\n1:1:1 0.4 \"C y\" 3\n1:2:1 0.3 \"A\" 1\n2:1 0.3 \"B\" 2\n", want: "1|2|1", note: "top level"},
		{name: "MCL", text: "3\t1\n2\n", want: "1|2|1", note: "a cluster from each line"},
		{name: "one cluster by name", text: "# one\nAnn Bo Cy\n", want: "1|1|1", note: "a cluster from each line"},
	}
}

func TestReadLabels(t *testing.T) {
	g := must(parse(threeNamed, Options{}))
	for _, e := range labelExamples() {
		labels, err := g.readLabels("-", "", strings.NewReader(e.text))
		if err != nil || spell(labels) != e.want || !strings.Contains(labels.Note, e.note) || e.note == "" && labels.Note != "" {
			t.Errorf("%q: got %+v, %v", e.text, labels, err)
		}
	}
}

func TestBadLabelsNameTheirCause(t *testing.T) {
	g := must(parse(threeNamed, Options{}))
	for text, want := range map[string]string{
		"":                      "is empty",
		"0 x\n1 y\n2 x\n":       `no label for 1 of 3 vertices: "3"; it names 1 unknown vertex not in the graph: "0"`,
		"1 x\n2 y\n3 x\n2 x\n":  `line 4: gives the vertex "2" a second label`,
		"1,x\n2,\n3,x\n":        "line 2: should hold a vertex and its label",
		"id,a,b\n1,2,3\n":       "cannot tell which of the columns",
		"1 2\n2 3 1\n":          `line 2: gives the vertex "2" a second label`,
		"1 1\n2 1\n":            `no label for 1 of 3 vertices: "3"`,
		"1 1 7\n2 1 8\n3 2 9\n": "line 1: has 3 columns and no header; give the number",
		",leiden_1,leiden_2\n1,0,0\n2,0,1\n3,1,1\n": "choose it with --label-column",
		"x\ny\n":                        "has 2 labels and no identifiers",
		threeNamed:                      `no attribute "cluster"`,
		`{"schema":2,"labels":{"1":0}}`: "upgrade lehr",
	} {
		_, err := g.readLabels("-", "", strings.NewReader(text))
		wantError(t, err, want)
	}
}

func TestTheColumnOfLabelsCanBeChosen(t *testing.T) {
	g := must(parse(threeNamed, Options{}))
	for text, column := range map[string]string{
		"1 7 x\n2 7 y\n3 8 x\n":                  "3",
		"x 1\ny 2\nx 3\n":                        "1",
		"Team,Person\nx,Ann\ny,Bo\nx,Cy\n":       "team",
		",leiden,kind\n1,0,x\n2,0,y\n3,1,x\n":    "kind",
		"id,cluster,kind\n1,0,x\n2,0,y\n3,1,x\n": "3",
		"id,2023,2024\n1,0,x\n2,0,y\n3,1,x\n":    "2024",
		"\"a\" \"b\"\n1 0 x\n2 0 y\n3 1 x\n":     "b",
		"kind\nx\ny\nx\n":                        "kind",
		threeNamed:                               "side",
	} {
		if labels, err := g.TruthColumn("-", column, strings.NewReader(text)); err != nil || spell(labels) != "x|y|x" {
			t.Errorf("%q: got %+v, %v", text, labels, err)
		}
	}
	for column, want := range map[string]string{"age": `no column "age", but "id", "a", "b"`, "4": `no column "4"`, "id": "holds the vertices"} {
		_, err := g.TruthColumn("-", column, strings.NewReader("id,a,b\n1,0,x\n2,0,y\n3,1,x\n"))
		wantError(t, err, want)
	}
	_, err := g.TruthColumn("side", "2", nil)
	wantError(t, err, "no columns to choose from")
}

func TestLabelsMatchAccentsInEitherEncoding(t *testing.T) {
	labels, err := must(parse("Zoë Bo\n", Options{})).readLabels("-", "", strings.NewReader("Bo y\nZoe\u0308 x\n"))
	if err != nil || spell(labels) != "x|y" {
		t.Errorf("got %+v, %v", labels, err)
	}
}

func TestTruthIsAnAttributeOrAFile(t *testing.T) {
	g := must(parse(threeNamed, Options{}))
	file := filepath.Join(t.TempDir(), "truth")
	must(0, os.WriteFile(file, []byte("1 x\n2 y\n3 x\n"), 0o600))
	for _, name := range []string{"side", "Side", file} {
		if got := spell(must(g.Truth(name, nil))); got != "x|y|x" {
			t.Errorf("%s: got %s", name, got)
		}
	}
	_, err := g.Truth("age", nil)
	wantError(t, err, `"age" for 2 of 3 vertices: "2", "3"`)
	_, err = g.Truth("club", nil)
	wantError(t, err, `club: no such file`, `"label", "side", "age"`)
}

func FuzzLabels(f *testing.F) {
	for _, e := range labelExamples() {
		f.Add(e.text, uint8(0))
	}
	g := must(parse(threeNamed, Options{}))
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		column := []string{"", "", "1", "3", "label"}[choice%5]
		if labels, err := g.readLabels("-", column, strings.NewReader(text)); err != nil {
			wantError(t, err, "standard input: ")
		} else if len(labels.Of) != 3 {
			t.Errorf("got %+v", labels)
		}
	})
}
