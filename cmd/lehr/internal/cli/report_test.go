package cli

import (
	"encoding/csv"
	"encoding/json"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// rendered is what pageScript finds in the browser.
type rendered struct {
	// Foreign lists the elements and attributes that no report uses.
	Foreign []string
	// Drawn lists the sections that take up room, with their pictures.
	Drawn                     []string
	Text                      string
	Discs, Rows, Bars, Curves int
	// Matrix is the width of the decoded image.
	Matrix    int
	Overflows bool
}

const pageScript = `async () => {
	const all = selector => [...document.querySelectorAll(selector)];
	const tags = "html head meta link title style body main header section h1 h2 p span code bdi dl div dt dd " +
		"table thead tbody tr th td svg image rect circle path text details summary noscript input button ul li b kbd canvas script";
	const data = JSON.parse(document.getElementById("data")?.text ?? "{}");
	all("details").forEach(e => e.open = true);
	// Each name passes through the list of matches, and through the card of the chosen vertex.
	let text = document.body.innerText + document.title;
	for (const name of data.names ?? []) {
		const search = Object.assign(document.getElementById("search"), {value: name});
		search.dispatchEvent(new Event("input"));
		document.querySelector("#list button").click();
		text += document.getElementById("vertex").textContent;
	}
	const large = e => e.getBoundingClientRect().width > 300 && e.getBoundingClientRect().height > 50;
	const matrix = new Image();
	for (const e of all("#matrix image")) {
		matrix.src = e.href.baseVal;
		await matrix.decode();
	}
	return {
		foreign: all("*").flatMap(e => [
			...tags.split(" ").includes(e.localName) ? [] : [e.localName],
			...e.getAttributeNames().filter(name => /^(on|src)/.test(name))]).concat(all("script").slice(2).map(() => "script")),
		drawn: all("section").filter(e => large(e) && [...e.querySelectorAll(":scope > svg, :scope > div > svg, canvas")].every(large)).map(e => e.id || e.className),
		text,
		discs: data.x?.length,
		rows: all("#clusters tbody tr").length,
		bars: all(".ladder rect").length,
		curves: all("#trace .curve").filter(e => e.getTotalLength() > 0).length,
		matrix: matrix.naturalWidth,
		overflows: document.documentElement.scrollWidth > innerWidth,
	};
}`

func hostileNames() []string {
	return []string{
		`<script>document.body.remove()</script>`, `<img src=missing.png>`, `"><b onclick="x">`, `' onload='x`,
		`</title></text></svg><iframe>`, `</style><!--`, `</script><script>`, `&lt;b&gt;]]>`, `{{.}}`, "\x1b[31mred", "\u202eup", `=1+1`,
	}
}

// hostileFiles writes a ring of hostile names as a graph and as a problem.
func hostileFiles(t *testing.T, dir string) (graphPath, problemPath string) {
	names := hostileNames()
	var edges strings.Builder
	rows := [][]string{{"source", "target"}}
	var heads, tails, ones []int
	for k, name := range names {
		rows = append(rows, []string{name, names[(k+1)%len(names)]})
		heads, tails, ones = append(heads, k), append(tails, (k+1)%len(names)), append(ones, 1)
	}
	check(t, csv.NewWriter(&edges).WriteAll(rows))
	problem, err := json.Marshal(object{
		"type": "BinaryQuadraticModel", "version": object{"bqm_schema": "3.0.0"}, "variable_type": "SPIN", "offset": 0,
		"variable_labels": names, "linear_biases": ones, "quadratic_head": heads, "quadratic_tail": tails, "quadratic_biases": ones,
	})
	check(t, err)
	graphPath, problemPath = filepath.Join(dir, "<img src=name.png>.csv"), filepath.Join(dir, "<b>.json")
	check(t, os.WriteFile(graphPath, []byte(edges.String()), 0o600))
	check(t, os.WriteFile(problemPath, problem, 0o600))
	return graphPath, problemPath
}

func TestReportInBrowser(t *testing.T) {
	b, dir := startBrowser(t), t.TempDir()
	open := func(t *testing.T, path string) (page rendered, requests, complaints []string) {
		address := (&url.URL{Scheme: "file", Path: path}).String()
		requests, complaints = b.inspect(t, address, pageScript, &page)
		return page, slices.DeleteFunc(requests, func(r string) bool { return r == address }), complaints
	}

	t.Run("the checks catch a name that is not escaped", func(t *testing.T) {
		path := filepath.Join(dir, "bad.html")
		check(t, os.WriteFile(path, []byte(hostileNames()[1]), 0o600))
		if page, requests, _ := open(t, path); !slices.Equal(page.Foreign, []string{"img", "src"}) || len(requests) != 1 {
			t.Errorf("found %v and the requests %v", page.Foreign, requests)
		}
	})

	t.Run("searching, zooming and switching", func(t *testing.T) { explore(t, b) })

	graphPath, problemPath := hostileFiles(t, dir)
	n, sections := len(hostileNames()), "drawing clusters matrix checks scores trace ladder record"
	for name, c := range map[string]struct {
		args         []string
		rows, curves int
		sections     string
	}{
		// Every name is a medoid, and so is in the table too.
		"cluster": {[]string{"cluster", graphPath, "-k", "12", "--method", "qp"}, n, 1, sections},
		"solve":   {[]string{"solve", problemPath, "--plain"}, 2, 1, sections},
		"compare": {[]string{"compare", graphPath, "-k", "3", "--method", "kmedoids", "--backend", "cpu", "--backend", "cpu"}, 3, 2, "verdicts " + sections},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(dir, name+".html")
			args := slices.Concat(c.args, []string{"--schedule", "exchange", "--replicas", "8", "--sweeps", "200", "--report", path})
			if said, err := exec.Command("lehr", args...).CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, said)
			}
			page, requests, complaints := open(t, path)
			if len(requests)+len(complaints)+len(page.Foreign) > 0 {
				t.Errorf("requests %q, complaints %q, foreign markup %q", requests, complaints, page.Foreign)
			}
			for _, name := range append(hostileNames(), filepath.Base(c.args[1])) {
				if !strings.Contains(page.Text, textfile.Printable(name)) {
					t.Errorf("%q is not in the text", name)
				}
			}
			page.Text = ""
			if strings.Join(page.Drawn, " ") != c.sections || page.Overflows ||
				page.Matrix != n || page.Discs != n || page.Rows != c.rows || page.Curves != c.curves || page.Bars != 7 {
				t.Errorf("the browser shows %+v", page)
			}
		})
	}
}
