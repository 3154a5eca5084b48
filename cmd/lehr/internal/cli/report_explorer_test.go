package cli

import (
	"fmt"
	"math"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/formats/graphfile"
	"github.com/lehr-solver/lehr/formulations"
	"github.com/lehr-solver/lehr/internal/textfile"
)

// spyScript notes the discs and names of the last picture, which is drawn off the page.
const spyScript = `for (const name of ["scale", "arc", "fillText"]) {
	const real = CanvasRenderingContext2D.prototype[name];
	CanvasRenderingContext2D.prototype[name] = function (...args) {
		if (!this.canvas.isConnected && name == "scale") window.drawn = {arc: [], fillText: []};
		else if (!this.canvas.isConnected) drawn[name].push(args);
		return real.apply(this, args);
	};
}`

// scene is what sceneScript finds that a user would see.
type scene struct {
	// Named holds the disc below or above each name in the drawing, by its place in the window.
	Named map[string]struct {
		X, Y, R float64
		Colour  string
	}
	Status, Vertex, Focus, Headings string
	List                            []string
	Rows                            int
}

const sceneScript = `(() => {
	const seen = selector => [...document.querySelectorAll(selector)].filter(e => e.checkVisibility());
	const text = selector => seen(selector).map(e => e.textContent);
	const [canvas] = seen("canvas"), box = canvas.getBoundingClientRect(), named = {};
	const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d", {willReadFrequently: true});
	copy.drawImage(canvas, 0, 0);
	for (const [name, x, y] of drawn.fillText) {
		const far = disc => Math.hypot(disc[0] - x, disc[1] - y) - disc[2];
		const [cx, cy, r] = drawn.arc.toSorted((a, b) => far(a) - far(b))[0];
		named[name] = {x: box.x + cx, y: box.y + cy, r, colour: copy.getImageData(cx, cy, 1, 1).data.join()};
	}
	return {
		named, status: text("#status").join(), vertex: text("#vertex").join(), list: text("#list bdi"), headings: text("h2").join("|"),
		rows: seen("#clusters tbody tr").length, focus: document.activeElement.id || document.activeElement.textContent,
	};
})()`

// writeTowns reports on four triangles in a row, as two clusters or as four. Bo has the most edges.
func writeTowns(t *testing.T) string {
	var text strings.Builder
	var coarse, fine []int32
	for v, name := range strings.Fields("Ann Al Bo Bea Cy Zoë Dee Di Eve Ed Fay <b>Flo") {
		fmt.Fprintf(&text, "node [ id %d label \"%s\" graphics [ x %d y %d ] ]\n", 100+v, name, 10*v, 10*(v%3))
		fmt.Fprintf(&text, "edge [ source %d target %d weight %d ]\n", 100+v, 100+v/3*3+(v+1)%3, v+1)
		coarse, fine = append(coarse, int32(v/6)), append(fine, int32(v/3))
	}
	for _, v := range []int{103, 106, 109} {
		fmt.Fprintf(&text, "edge [ source 102 target %d ]\n", v)
	}
	g, err := graphfile.Read("-", strings.NewReader("graph [ "+text.String()+" ]"), graphfile.Options{})
	check(t, err)
	path := filepath.Join(t.TempDir(), "towns.html")
	file, err := textfile.Create(path, nil)
	check(t, err)
	found := &lehr.Clustering{Clustering: formulations.Clustering{
		Labels: fine, Level: 1, Levels: []formulations.Level{{Labels: coarse}, {Labels: fine}}, WeightExponent: 0.5,
	}}
	check(t, (&reportFlag{file: file}).writeCluster(clusterResult{Input: "towns.gml"}, g, found, false))
	return path
}

// explore uses a page as a person would, with the browser's own keyboard and mouse.
func explore(t *testing.T, b *browser) {
	b.call(t, "Page.addScriptToEvaluateOnNewDocument", object{"source": spyScript}, new(any))
	var text string
	b.inspect(t, (&url.URL{Scheme: "file", Path: writeTowns(t)}).String(), "() => document.body.innerText", &text)
	for _, want := range []string{"its square root", "gave weight 1 to 3 edges", "The layout is the input's own"} {
		if !strings.Contains(text, want) {
			t.Errorf("the page does not show %q", want)
		}
	}
	var s scene
	// expect fails the test unless, after what was done, the scene is right.
	expect := func(done string, right func() bool) {
		t.Helper()
		s = scene{}
		if b.evaluate(t, sceneScript, &s); !right() {
			t.Fatalf("after %s, the browser shows %+v", done, s)
		}
	}
	lists := func(status string, names ...string) bool { return s.Status == status && slices.Equal(s.List, names) }
	alike := func(a, b string) bool { return s.Named[a].Colour == s.Named[b].Colour }
	apart := func() float64 { return s.Named["Bea"].X - s.Named["Bo"].X }

	expect("opening", func() bool {
		ann, al, bo := s.Named["Ann"], s.Named["Al"], s.Named["Bo"]
		return len(s.Named) == 12 && bo.R > s.Named["Bea"].R && s.Named["Bea"].R > ann.R && alike("Ann", "Bo") && !alike("Bo", "Bea") &&
			math.Abs((al.X-ann.X)-(ann.Y-al.Y)) < 1 && al.X > ann.X && s.Status == "4 clusters" && s.Rows == 4 && !strings.Contains(s.Headings, "Energy")
	})
	whole := s

	b.press(t, "/", "Z", "O", "E")
	expect("searching", func() bool { return lists("1 match", "Zoë") && len(s.Named) == 1 && s.Focus == "search" })
	b.press(t, "Enter")
	expect("choosing the match", func() bool {
		return lists("cluster 1: 3 vertices", "Bea", "Cy", "Zoë") && strings.Contains(s.Vertex, "identifier 105 · 2 edges")
	})
	b.press(t, "ArrowDown", "ArrowUp", "Enter")
	expect("moving in the list", func() bool { return strings.HasPrefix(s.Vertex, "Cy") && strings.HasPrefix(s.Focus, "Cy") })
	b.press(t, "/", "1", "1", "1")
	expect("searching by identifier", func() bool { return lists("1 match", "<b>Flo") })
	b.press(t, "x")
	expect("searching in vain", func() bool { return lists("0 matches") })
	b.press(t, "Escape")

	bo := whole.Named["Bo"]
	b.mouse(t, "mouseWheel", bo.X, bo.Y, object{"deltaX": 0, "deltaY": -200})
	b.evaluate(t, "new Promise(done => { const wait = () => document.querySelector('.zoomed') ? done(1) : setTimeout(wait, 5); wait() })", new(any))
	before := whole.Named["Bea"].X - bo.X
	expect("turning the wheel", func() bool { return apart() > 1.5*before && math.Abs(s.Named["Bo"].X-bo.X) < 2 && len(s.Named) < 12 })
	b.drag(t, bo.X, bo.Y+60, -40)
	expect("dragging", func() bool { return math.Abs(s.Named["Bo"].X-(bo.X-40)) < 2 && s.Status == "4 clusters" })
	b.press(t, "ArrowLeft")
	expect("an arrow key", func() bool { return math.Abs(s.Named["Bo"].X-(bo.X+40)) < 2 })
	zoomed := apart()
	b.press(t, "-")
	expect("the minus key", func() bool { return apart() < zoomed && apart() > before })
	b.click(t, `[data-zoom="0"]`)
	expect("fitting", func() bool { return apart() == before })

	b.drag(t, bo.X, bo.Y, 0)
	expect("clicking a vertex", func() bool { return lists("cluster 0: 3 vertices", "Bo", "Ann", "Al") })
	b.click(t, "#levels label")
	expect("switching the level", func() bool {
		return lists("cluster 0: 6 vertices", "Bo", "Bea", "Ann", "Al", "Cy", "Zoë") && s.Rows == 2 && strings.Contains(s.Headings, "Quality checks at level 0")
	})
	b.press(t, "Escape")
	expect("going back", func() bool { return alike("Bo", "Bea") && !alike("Bo", "Dee") && s.Status == "2 clusters" })
	b.press(t, "ArrowRight")
	expect("switching by key", func() bool { return !alike("Bo", "Bea") && s.Rows == 4 })
	b.click(t, `[data-level="1"] button[value="3"]`)
	expect("clicking in the table", func() bool { return lists("cluster 3: 3 vertices", "Ed", "Fay", "<b>Flo") })
	b.click(t, "summary")
	expect("unfolding", func() bool { return strings.Contains(s.Headings, "Energy over time") })
	if requests, complaints := b.heard(t); len(requests) != 1 || len(complaints) > 0 {
		t.Errorf("requests %q, complaints %q", requests, complaints)
	}
}
