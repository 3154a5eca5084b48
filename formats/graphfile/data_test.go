package graphfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func dataPath(t *testing.T, name string) string {
	t.Helper()
	folder := os.Getenv("LEHR_DATA")
	if folder == "" {
		t.Skip("LEHR_DATA does not name the folder of public data")
	}
	return filepath.Join(folder, name)
}

// The counts are those of the data's README.
func TestPublicFiles(t *testing.T) {
	folder := dataPath(t, ".")
	for _, c := range []struct {
		name, format              string
		vertices, edges, isolated int
		says                      string
	}{
		{"graphs/CA-GrQc.txt", "edgelist", 5242, 14484, 1, "12 self-loops"},
		{"graphs/cora.gml", "gml", 2708, 5278, 0, ""},
		{"graphs/email-Eu-core.txt", "edgelist", 1005, 16064, 19, "642 self-loops"},
		{"graphs/facebook_combined.txt", "edgelist", 4039, 88234, 0, ""},
		{"graphs/football-with-duplicates.gml", "gml", 115, 613, 0, "merged 3 "},
		{"graphs/football.gml", "gml", 115, 613, 0, ""},
		{"graphs/galFiltered.sif", "sif", 330, 358, 0, ""},
		{"graphs/karate-labelled.gml", "gml", 34, 78, 0, ""},
		{"graphs/lesmis.gml", "gml", 77, 254, 0, "weighted"},
		{"graphs/polblogs.gml", "gml", 1490, 16715, 266, "dropped direction; dropped 3 self-loops"},
		{"formats/GD01_b.mtx", "mtx", 18, 26, 0, "2 self-loops"},
		{"formats/LesMiserables.gexf", "gexf", 77, 254, 0, "weight 1 to 97 edges"},
		{"formats/Petersen.dot", "dot", 10, 15, 0, ""},
		{"formats/clust4.dot", "dot", 10, 13, 0, "dropped direction"},
		{"formats/gephi-export-edges.csv", "edgelist", 176, 224, 0, `weights from the column "Weight"`},
		{"formats/karate-igraph.graphml", "graphml", 34, 78, 0, "weighted"},
		{"formats/karate.mtx", "mtx", 34, 78, 0, ""},
		{"formats/lesmis.graph", "metis", 77, 254, 0, "weighted"},
		{"formats/myciel4.col", "dimacs", 23, 71, 0, ""},
		{"formats/out.moreno_lesmis", "edgelist", 77, 254, 0, "weighted"},
		{"formats/polblogs.graph", "metis", 1490, 16715, 266, ""},
		{"formats/west0067.mtx", "mtx", 67, 287, 0, "negative"},
		{"formats/yed_created_edges.graphml", "graphml", 5, 3, 1, ""},
		{"formats/zachary.net", "pajek", 34, 78, 0, "merged 2 "},
		{"maxcut/G1", "maxcut", 800, 19176, 0, ""},
		{"maxcut/G11", "maxcut", 800, 1600, 0, "negative"},
		{"maxcut/G14", "maxcut", 800, 4694, 0, ""},
		{"maxcut/G22", "maxcut", 2000, 19990, 0, ""},
		{"maxcut/G32", "maxcut", 2000, 4000, 0, "negative"},
		{"maxcut/G35", "maxcut", 2000, 11778, 0, ""},
		{"maxcut/G43", "maxcut", 1000, 9990, 0, ""},
		{"maxcut/G48", "maxcut", 3000, 6000, 0, ""},
		{"maxcut/G55", "maxcut", 5000, 12498, 31, ""},
		{"maxcut/G70", "maxcut", 10000, 9999, 1354, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			// Standard input keeps the extension from helping.
			text := string(must(os.ReadFile(filepath.Join(folder, c.name))))
			g, err := parse(text, Options{})
			if c.says == "negative" {
				wantError(t, err, "line ", "is negative; use --unweighted")
				g, err = parse(text, Options{Unweighted: true})
			} else if err == nil && !strings.Contains(g.Note, c.says) {
				t.Errorf("the note %q lacks %q", g.Note, c.says)
			}
			if err != nil {
				t.Fatal(err)
			}
			isolated := 0
			for v := range g.IDs {
				if g.Graph.Degree(v) == 0 {
					isolated++
				}
			}
			if g.format != c.format || len(g.IDs) != c.vertices || g.Graph.NumEdges() != c.edges || isolated != c.isolated {
				t.Errorf("got %s with %d isolated, want %+v", g.Note, isolated, c)
			}
		})
	}
}

func TestPublicLabels(t *testing.T) {
	for _, c := range []struct {
		graph, truth string
		classes      int
	}{
		{"graphs/cora.gml", "gt", 7},
		{"graphs/football.gml", "value", 12},
		{"graphs/polblogs.gml", "value", 2},
		{"formats/karate-igraph.graphml", "faction", 2},
		{"formats/zachary.net", "label", 2},
		{"graphs/email-Eu-core.txt", dataPath(t, "graphs/email-Eu-core-department-labels.txt"), 42},
	} {
		labels, err := must(Read(dataPath(t, c.graph), nil, Options{})).Truth(c.truth, nil)
		if err != nil || len(labels.names) != c.classes || labels.Note != "" {
			t.Errorf("%s: got %+v, %v", c.graph, labels, err)
		}
	}
}

// Knuth's co-appearance counts add up to 820 in every edition.
func TestLesMiserablesWeighsTheSameInEveryFormat(t *testing.T) {
	for _, name := range []string{"graphs/lesmis.gml", "formats/lesmis.graph", "formats/out.moreno_lesmis", "formats/LesMiserables.gexf"} {
		total := 0.0
		for e := range must(Read(dataPath(t, name), nil, Options{})).Graph.Edges() {
			total += e.Weight
		}
		if total != 820 {
			t.Errorf("%s: the weights add up to %v", name, total)
		}
	}
}
