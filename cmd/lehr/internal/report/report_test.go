package report

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func partition(g *graph.Graph, labels []int32) *Partition {
	labels, _ = graph.Renumber(labels)
	return &Partition{Graph: g, Labels: labels, Name: func(v int) Name { return Name{ID: "v" + strconv.Itoa(v)} }}
}

func planted(k, size int, pIntra, pInter float64) *Partition {
	g, labels, err := graph.PPM(slices.Repeat([]int{size}, k), pIntra, pInter, 1)
	return partition(must(g, err), labels)
}

// ring joins each of n vertices to the next, and to as many more at random. Each
// run of size vertices is a cluster.
func ring(n, size, more int) *Partition {
	random := rand.New(rand.NewPCG(1, 2))
	var from, to []int32
	labels := make([]int32, n)
	for v := range int32(n) {
		from, to, labels[v] = append(from, v), append(to, (v+1)%int32(n)), v/int32(size)
		for range more {
			from, to = append(from, v), append(to, random.Int32N(int32(n)))
		}
	}
	return partition(must(graph.New(n, from, to, nil)), labels)
}

var (
	badNumber = regexp.MustCompile(`\b(NaN|Inf)\b|ZgotmplZ|%!`)
	// opaque is the pictures, the script and its hash.
	opaque = regexp.MustCompile(`(base64,|sha256-)[^"]*|(?s)<script>.*`)
)

// render writes the page, and fails on any trace of a value gone wrong.
func render(t *testing.T, p *Page) string {
	t.Helper()
	var page strings.Builder
	if err := p.Write(&page); err != nil {
		t.Fatal(err)
	}
	if bad := badNumber.FindString(opaque.ReplaceAllString(page.String(), "")); bad != "" {
		t.Errorf("the page holds %s", bad)
	}
	return page.String()
}

func contains(t *testing.T, page string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(page, text) {
			t.Errorf("the page lacks %q", text)
		}
	}
}

func picture(c *clustersView) image.Image {
	_, data, _ := strings.Cut(string(c.Matrix.Image), ",")
	return must(png.Decode(bytes.NewReader(must(base64.StdEncoding.DecodeString(data)))))
}

// bowTie is the edge 0-1, which 1-4 joins to the triangle 2-3-4 and its tail 4-5.
func bowTie(weights []float64) *Partition {
	g := must(graph.New(6, []int32{0, 1, 2, 2, 3, 4}, []int32{1, 4, 3, 4, 4, 5}, weights))
	return partition(g, []int32{0, 0, 1, 1, 1, 1})
}

func TestTable(t *testing.T) {
	rows := func(p *Partition) (rows []string) {
		for _, r := range must(newClusters(p)).Rows {
			rows = append(rows, fmt.Sprintf("%d: size %d, %d+%d edges, %.2f, %s", r.Title, r.Size, r.Within, r.Leaving, r.Density, r.Medoid))
		}
		return rows
	}
	want := []string{"1: size 4, 4+1 edges, 0.67, v4", "0: size 2, 1+1 edges, 1.00, v0"}
	if diff := cmp.Diff(want, rows(bowTie(nil))); diff != "" {
		t.Error(diff)
	}
	if got := rows(bowTie([]float64{1, 99, 9, 1, 2, 1}))[0]; !strings.HasSuffix(got, "v3") {
		t.Errorf("with weights, v3 is the best connected within; got %s", got)
	}
	contains(t, render(t, &Page{Partition: bowTie(nil)}), "Medoid (best connected)")

	sure := bowTie(nil)
	sure.Confidence = []float64{1, 0.5, 1, 1, 1, 0.6}
	contains(t, render(t, &Page{Partition: sure}), ">0.75<", ">0.90<", `"confidence":[100,50,100,100,100,60]`)

	chosen := bowTie(nil)
	chosen.Medoids = []int32{1, 5}
	if got := rows(chosen); !strings.HasSuffix(got[0], "v5") || !strings.HasSuffix(got[1], "v1") {
		t.Errorf("the method chose v5 and v1; got %v", got)
	}
	if strings.Contains(render(t, &Page{Partition: chosen}), "best connected") {
		t.Error("chosen medoids are called the best connected")
	}
}

func TestChecks(t *testing.T) {
	p := bowTie(nil)
	contains(t, render(t, &Page{Partition: p}), "Passed:</span> sparser", "Passed:</span> denser", ">0.125<", ">0.4<", ">0.8333<")
	p.Labels = []int32{0, 1, 0, 1, 2, 0}
	contains(t, render(t, &Page{Partition: p}), "not sparser", "not denser")
}

func TestMatrixIsTheGraph(t *testing.T) {
	p := planted(4, 20, 0.6, 0.1)
	levels, _, err := newLevels(p)
	c := must(levels, err)[0]
	order, pixels := c.order, picture(c)
	if !slices.IsSortedFunc(order, func(u, v int32) int { return int(p.Labels[u] - p.Labels[v]) }) {
		t.Fatal("the rows are not ordered by cluster")
	}
	for y, u := range order {
		for x, v := range order {
			var want color.Color = color.White
			if slices.Contains(p.Graph.Neighbors(int(u)), v) {
				if want = grey.tint(1); p.Labels[u] == p.Labels[v] {
					want = hue(p.Labels[u]).tint(1)
				}
			}
			if got := pixels.At(x, y); color.RGBAModel.Convert(got) != color.RGBAModel.Convert(want) {
				t.Fatalf("the cell of %d and %d is %v, want %v", u, v, got, want)
			}
		}
	}
}

// The last bin is short and those on the diagonal hold fewer pairs, which must
// not show.
func TestBinsHoldDensities(t *testing.T) {
	c := must(newClusters(planted(1, 23, 1, 0)))
	for k, at := range c.cells(5, 5) {
		if at.weight != 1 {
			t.Errorf("cell %d of a clique has density %v", k, at.weight)
		}
	}
}

func TestSolution(t *testing.T) {
	var sparse model.Sparse
	sparse.Add(1, 0, 2)
	sparse.Add(0, 3, -1)
	sparse.Add(2, 3, 2)
	sparse.Add(1, 2, 0)
	for name, p := range map[string]*model.Problem{
		"sparse":  {N: 4, Sparse: sparse},
		"dense":   {N: 4, Dense: []float64{2, 0, -1, 0, 0, 2}},
		"dense32": {N: 4, Dense32: []float32{2, 0, -1, 0, 0, 2}},
	} {
		c := must(newClusters(must(Solution(&problemfile.File{Problem: p, Spin: true, First: 1}, []int32{1, 0, 1, 1}))))
		up, down := c.Rows[0], c.Rows[1]
		if got := fmt.Sprint(up.Title, " ", up.Size, up.Within, up.Leaving, up.Medoid, " ", down.Title); got != "1 3 2 1 4 -1" {
			t.Errorf("%s: the table has %s", name, got)
		}
		// The order is 3, 0, 2, 1.
		cells := c.cells(1, 4)
		if got := fmt.Sprint(cells[1].weight, cells[1].hue, cells[2].weight, cells[2].hue); got != fmt.Sprint(1, purple, 2, green) {
			t.Errorf("%s: the first row has %s", name, got)
		}
	}
}

func TestOddGraphs(t *testing.T) {
	for _, n := range []int{0, 1, 2, 7, 60} {
		for _, size := range []int{1, n + 1} {
			p := ring(n, size, 0)
			render(t, &Page{Partition: p})
			p.Graph = must(graph.New(n, nil, nil, nil))
			render(t, &Page{Partition: p})
		}
	}
}

func TestSameBytes(t *testing.T) {
	for _, p := range []*Partition{planted(5, 40, 0.9, 0.3), nest(ring(300, 7, 3), 4)} {
		if first, second := render(t, &Page{Partition: p}), render(t, &Page{Partition: p}); first != second {
			t.Errorf("two pages of %d vertices differ", len(p.Labels))
		}
	}
}

func BenchmarkWrite(b *testing.B) {
	for _, c := range []struct {
		name string
		make func() *Partition
	}{
		{"G1", func() *Partition { g, labels, err := graph.Paper("G1", 1); return partition(must(g, err), labels) }},
		{"2000", func() *Partition { return planted(20, 100, 0.2, 0.002) }},
		{"30000", func() *Partition { return nest(planted(300, 100, 0.08, 5e-5), 10) }},
		{"G12", func() *Partition { g, labels, err := graph.Paper("G12", 1); return partition(must(g, err), labels) }},
		{"million", func() *Partition { return planted(1000, 1000, 0.016, 4e-6) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			page := &Page{Partition: c.make()}
			var out bytes.Buffer
			for b.Loop() {
				out.Reset()
				if err := page.Write(&out); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(out.Len())/1e3, "kB")
			b.ReportMetric(float64(page.Partition.Graph.NumEdges()), "edges")
		})
	}
}
