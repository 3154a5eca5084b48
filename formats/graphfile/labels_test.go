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
	}
}

func TestReadLabels(t *testing.T) {
	g := must(parse(threeNamed, Options{}))
	for _, e := range labelExamples() {
		labels, err := g.readLabels("-", strings.NewReader(e.text))
		if err != nil || spell(labels) != e.want || !strings.Contains(labels.Note, e.note) || e.note == "" && labels.Note != "" {
			t.Errorf("%q: got %+v, %v", e.text, labels, err)
		}
	}
}

func TestBadLabelsNameTheirCause(t *testing.T) {
	g := must(parse(threeNamed, Options{}))
	for text, want := range map[string]string{
		"":                              "is empty",
		"0 x\n1 y\n2 x\n":               `no label for 1 of 3 vertices: "3"; it names 1 unknown vertex not in the graph: "0"`,
		"1 x\n2 y\n3 x\n2 x\n":          `line 4: gives the vertex "2" a second label`,
		"1,x\n2,\n3,x\n":                "line 2: should hold a vertex and its label",
		"id,a,b\n1,2,3\n":               "cannot tell which of the columns",
		"x\ny\n":                        "has 2 labels and no identifiers",
		threeNamed:                      `no attribute "cluster"`,
		`{"schema":2,"labels":{"1":0}}`: "upgrade lehr",
	} {
		_, err := g.readLabels("-", strings.NewReader(text))
		wantError(t, err, want)
	}
}

func TestLabelsMatchAccentsInEitherEncoding(t *testing.T) {
	labels, err := must(parse("Zoë Bo\n", Options{})).readLabels("-", strings.NewReader("Bo y\nZoe\u0308 x\n"))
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
		f.Add(e.text)
	}
	g := must(parse(threeNamed, Options{}))
	f.Fuzz(func(t *testing.T, text string) {
		if labels, err := g.readLabels("-", strings.NewReader(text)); err != nil {
			wantError(t, err, "standard input: ")
		} else if len(labels.Of) != 3 {
			t.Errorf("got %+v", labels)
		}
	})
}
