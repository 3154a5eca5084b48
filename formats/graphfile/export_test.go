package graphfile

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// drawnExamples are one graph, with the same attributes and looks, as three programs write it.
func drawnExamples() []example {
	return []example{
		{name: "gexf", text: `<gexf xmlns:viz="v"><graph name="Club"><attributes class="node">
			<attribute id="0" title="age" type="integer"><default>30</default></attribute><attribute id="1" title="cluster" type="string"/></attributes>
			<attributes class="edge"><attribute id="0" title="since" type="integer"/><attribute id="1" title="trust" type="float"/></attributes><nodes>
			<node id="1" label="Ann"><attvalues><attvalue for="0" value="41"/><attvalue for="1" value="old"/></attvalues>
			<viz:position x="1.5" y="-2"/><viz:size value="9"/><viz:color hex="#FF8000"/></node>
			<node id="2" label="Bo"><viz:position x="5" y="6"/></node><node id="3" label="Cy"/></nodes><edges>
			<edge source="3" target="2" weight="4"/><edge source="2" target="1" label="kin" weight="2"><viz:color r="1" g="2" b="3"/>
			<attvalues><attvalue for="0" value="1999"/><attvalue for="1" value="0.5"/></attvalues></edge></edges></graph></gexf>`},
		{name: "graphml", text: `<graphml><key id="name" for="graph"/><key id="age" for="node" attr.type="int"><default>30</default></key>
			<key id="x" attr.type="float"/><key id="y" attr.type="float"/><key id="size" attr.type="float"/>
			<key id="r" attr.type="int"/><key id="g" attr.type="int"/><key id="b" attr.type="int"/>
			<key id="since" for="edge" attr.type="int"/><key id="trust" for="edge" attr.type="float"/><graph><data key="name">Club</data>
			<node id="1"><data key="label">Ann</data><data key="age">41</data><data key="cluster">old</data><data key="x">1.5</data><data key="y">-2</data>
			<data key="size">9</data><data key="r">255</data><data key="g">128</data><data key="b">0</data></node>
			<node id="2"><data key="label">Bo</data><data key="x">5</data><data key="y">6</data></node><node id="3"><data key="label">Cy</data></node>
			<edge source="3" target="2" weight="4"/><edge source="2" target="1" weight="2"><data key="label">kin</data><data key="since">1999</data>
			<data key="trust">0.5</data><data key="r">1</data><data key="g">2</data><data key="b">3</data></edge></graph></graphml>`},
		{name: "gml", text: `graph [ name "Club"
			node [ id 1 label "Ann" age 41 cluster "old" graphics [ x 1.5 y -2 w 9 h 9 fill "#FF8000" ] ]
			node [ id 2 label "Bo" age 30 graphics [ x 5 y 6 ] ] node [ id 3 label "Cy" age 30 ] edge [ source 3 target 2 weight 4 ]
			edge [ source 2 target 1 weight 2 label "kin" since 1999 trust 0.5 graphics [ fill "#010203" ] ] ]`},
	}
}

const yEdExample = `<graphml xmlns:y="y"><key id="d" for="node" yfiles.type="nodegraphics"/><graph><node id="a"><data key="d"><y:ShapeNode>
	<y:Geometry x="10" y="20" width="30" height="8"/><y:Fill color="#FFCC00"/><y:NodeLabel>Ann</y:NodeLabel><y:Shape type="ellipse"/>
	</y:ShapeNode></data></node></graph></graphml>`

// peerView is a file as networkx or igraph reads it.
type peerView struct {
	Graph        map[string]any
	Nodes, Edges []map[string]any
}

// readByPeers returns each file's views, under keys such as "igraph a.gml". Numbers stay as Python spells them.
func readByPeers(t *testing.T, files map[string]string) map[string]peerView {
	t.Helper()
	python := os.Getenv("LEHR_PYTHON")
	if python == "" {
		t.Skip("LEHR_PYTHON does not name a Python with networkx and igraph; make test sets it")
	}
	folder, views := t.TempDir(), 0
	for name, text := range files {
		must(0, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
		if views += 2; strings.HasSuffix(name, ".gexf") {
			views--
		}
	}
	command := exec.CommandContext(t.Context(), python, filepath.Join("testdata", "read_back.py"), folder)
	command.Stderr = t.Output()
	decoder := json.NewDecoder(strings.NewReader(string(must(command.Output()))))
	decoder.UseNumber()
	var seen map[string]peerView
	if err := decoder.Decode(&seen); err != nil || len(seen) != views {
		t.Fatalf("%d of %d readers answered: %v", len(seen), views, err)
	}
	return seen
}

// flat lists values as "name=value", and those within others as "outer.name=value".
func flat(prefix string, values map[string]any) (list []string) {
	for name, value := range values {
		if inner, nested := value.(map[string]any); nested {
			list = append(list, flat(prefix+name+".", inner)...)
		} else {
			list = append(list, fmt.Sprintf("%s%s=%v", prefix, name, value))
		}
	}
	return list
}

func TestAttributesAndLooksCrossFormats(t *testing.T) {
	formats := []string{"gexf", "graphml", "gml"}
	files := map[string]string{"yed.graphml": written(must(parse(yEdExample, Options{})), "graphml")}
	for _, e := range drawnExamples() {
		for _, first := range formats {
			once := written(must(parse(e.text, Options{})), first)
			files[e.name+"."+first] = once
			for _, second := range formats {
				files[e.name+"-"+first+"."+second] = written(must(parse(once, Options{})), second)
			}
		}
	}
	for view, got := range readByPeers(t, files) {
		reader, name, _ := strings.Cut(view, " ")
		// networkx tells whole numbers from reals, and igraph has only reals.
		want := "graph.name=Club 0.age=41 1.age=30 0.cluster_2=old edge.since=1999 edge.trust=0.5 edge.label=kin "
		switch reader + filepath.Ext(name) {
		case "networkx.gexf":
			want += "0.label=Ann 0.viz.position.x=1.5 0.viz.position.y=-2.0 1.viz.position.y=6.0 0.viz.size=9.0 0.viz.color.g=128 edge.weight=2.0"
		case "networkx.graphml":
			want += "0.label=Ann 0.x=1.5 0.y=-2.0 1.y=6.0 0.size=9.0 0.r=255 0.g=128 0.b=0 edge.b=3"
		case "networkx.gml":
			want += "0.id=Ann 0.graphics.x=1.5 0.graphics.fill=#FF8000 edge.graphics.fill=#010203"
		case "igraph.graphml":
			want = "graph.name=Club 0.age=41.0 0.x=1.5 0.size=9.0 0.g=128.0 edge.since=1999.0 edge.label=kin edge.weight=2.0"
		default:
			want = "graph.name=Club 0.age=41.0 0.label=Ann edge.since=1999.0 edge.label=kin edge.weight=2.0"
		}
		if strings.Contains(name, "-") {
			want = strings.Replace(want, "cluster_2=old", "cluster_3=0 0.cluster_2=old", 1)
		}
		if name == "yed.graphml" {
			want = map[string]string{"networkx": "0.x=10 0.y=20 0.shape_type=ellipse 0.label=Ann", "igraph": "0.x=25.0 0.y=24.0 0.g=204.0"}[reader]
		}
		have := flat("graph.", got.Graph)
		for v, node := range got.Nodes {
			have = append(have, flat(fmt.Sprint(v, "."), node)...)
		}
		if len(got.Edges) > 0 {
			have = append(have, flat("edge.", got.Edges[0])...)
		}
		for one := range strings.FieldsSeq(want) {
			if !slices.Contains(have, one) {
				t.Errorf("%s lacks %s in %v", view, one, have)
			}
		}
	}
}

// exportExamples have the output's format as their name, a part of it as their want, and its changes as their note.
func exportExamples() []example {
	const two = "graph [ node [ id 1 ] node [ id 2 ] "
	gexf := func(attributes, node string) string {
		return `<gexf><graph><attributes class="node">` + attributes + `</attributes><nodes><node id="a">` + node + `</node></nodes></graph></gexf>`
	}
	return []example{
		{name: "gml", text: "from,to,zip,n,note\na,b,007,7,\"x,y\"\n", want: `target 1 zip "007" n 7 note "x,y" ]`},
		{name: "gml", text: "from,to,calls\na,b,7\n", want: `weight 7.0 calls 7 ]`},
		{name: "gml", text: "a b -3\n", options: Options{Unweighted: true}, want: `target 1 column_3 -3 ]`},
		{name: "gml", text: "from,to,weight,n\na,b,2,3\n", options: Options{Weight: "n"}, want: `weight 3.0 weight_2 2 n 3`, note: `renamed the edge attribute "weight" to "weight_2"`},
		{name: "gml", text: "a pp b\nb pd a\n", want: `interaction "pp" ]`, note: `kept the first value of "interaction" where merged edges differ`},
		{name: "gml", text: "a pp b\nb pd b\n", want: `interaction "pp" ]`, note: "dropped the attributes of self-loops and edges of weight 0"},
		{name: "gml", text: "a b {'weight': 2, 'x': 1}\n", want: `weight 2.0`, note: "dropped the attributes in the rows' dictionaries"},
		{name: "gml", text: `graph { a -- b -- c [color="#ff0000"] }`, want: `target 2 color "#ff0000" graphics [ fill "#FF0000" ]`},
		{name: "gml", text: `{"graph": {"year": 3}, "nodes": [{"id": 1, "a b": true, "a_b": 2}], "links": []}`, want: `year 3 node [ id 1 label "1" cluster 0 a_b_2 1 a_b 2`,
			note: `renamed the vertex attribute "a b" to "a_b_2"; wrote the vertex attribute "a_b_2" as 0 and 1`},
		{name: "gml", text: two + `edge [ source 1 target 2 weight 2 a 1 ] edge [ source 1 target 2 weight 3 a 1 b 2 ] ]`, want: `weight 5 a 1 b 2 ]`},
		{name: "gml", text: `graph [ node [ id 1 tag 1 tag 2 graphics [ outline "#000000" Line [ x 1e3 ] ] ] ]`, want: `tag 1 tag 2 graphics [ outline "#000000" Line [ x 1000.0 ] ]`},
		{name: "gexf", text: `graph [ node [ id 1 tag 1 tag 2 graphics [ outline "#000000" type "oval" ] more [ a 1 ] ] ]`, want: `value="[ a 1 ]"/></attvalues><viz:shape value="disc"/>`,
			note: `dropped graphics other than position, size, shape and colour; kept the last of several values of "tag"; wrote the vertex attribute "more" as text`},
		{name: "gexf", text: `Creator "Ann" graph [ year 3 node [ id 1 ] ]`, want: `<creator>Ann</creator><description>year: 3&#10;lehr`, note: `moved the graph attribute "year" to the description`},
		{name: "gexf", text: two + `edge [ source 1 target 2 id 8 weight -1 ] ]`, options: Options{Unweighted: true}, want: `<edge id="8" source="1" target="2" weight="-1">`},
		{name: "gexf", text: "*Vertices 1\n1 \"a\" 0.1 0.2 0.5 ic Red\n", want: `<viz:position x="0.1" y="0.2" z="0.5"/>`, note: "dropped Pajek's drawing options"},
		{name: "gexf", text: `{"nodes": [{"id": 1, "size": 3}], "links": []}`, want: `value="3"/></attvalues></node>`},
		{name: "gexf", text: yEdExample, want: `<viz:position x="25" y="24" z="0"/><viz:size value="30"/>`,
			note: "dropped yEd's styles other than position, size, shape and colour; dropped the drawing's height"},
		{name: "gexf", text: gexf(`<attribute id="n" type="float"/>`, `<attvalues><attvalue for="n" value="1" start="1"/></attvalues>`), want: `title="n" type="float"`, note: "dropped times"},
		{name: "graphml", text: gexf(`<attribute id="size" type="integer"/>`, `<attvalues><attvalue for="size" value="1"/></attvalues><size value="9"/>`),
			want: `attr.name="size" attr.type="int"/> <key id="vl0" for="node" attr.name="viz_size"`, note: "wrote the drawing's size as viz_size, since an attribute has its name"},
		{name: "gexf", text: `<graphml><graph><node id="a"><data key="viz_size">9</data><data key="size">1</data></node></graph></graphml>`, want: `<viz:size value="9"/>`},
	}
}

func TestExportKeepsOrTells(t *testing.T) {
	for _, e := range exportExamples() {
		g := must(parse(e.text, e.options))
		if got := strings.Join(strings.Fields(written(g, e.name)), " "); !strings.Contains(got, e.want) || g.Changes(e.name) != e.note {
			t.Errorf("%q became\n%s\nwith the changes %q", e.text, got, g.Changes(e.name))
		}
	}
}

func TestPositions(t *testing.T) {
	want := map[string]string{
		"a b\n": "[]", yEdExample: "[[25 -24]]", "*Vertices 1\n1 a 0.1 0.2\n": "[[0.1 -0.2]]", `graph { a [pos="1,2!"] b [pos="Inf,1"] }`: "[[1 2] [NaN NaN]]",
	}
	for _, e := range drawnExamples() {
		want[e.text] = "[[1.5 -2] [5 6] [NaN NaN]]"
	}
	for text, want := range want {
		if got := fmt.Sprint(must(parse(text, Options{})).Positions()); got != want {
			t.Errorf("%q has the positions %s, want %s", text, got, want)
		}
	}
}

// A plain clustering must not pay for what only an export needs.
func TestReadKeepsNoDetails(t *testing.T) {
	allocations := func(attributes string) float64 {
		text := "graph [ node [ id 1 ] node [ id 2 ] " + strings.Repeat("edge [ source 1 target 2 "+attributes+" ] ", 2000) + "]"
		return testing.AllocsPerRun(1, func() { must(parse(text, Options{})) })
	}
	if bare, full := allocations(""), allocations(`calls 3 graphics [ width 2 ]`); full > bare+200 {
		t.Errorf("%v allocations with attributes, and %v without", full, bare)
	}
}
