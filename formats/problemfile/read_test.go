package problemfile

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

func parse(text string, o Options) (*File, error) {
	return Read("-", strings.NewReader(text), o)
}

// objectives lists the objective of every state, with variable i as bit i, and
// checks that the energy agrees.
func objectives(t *testing.T, f *File) []float64 {
	t.Helper()
	var all []float64
	for bits := range 1 << f.Problem.N {
		state := stateOf(bits, f.Problem.N)
		objective, energy := objectiveOf(f, state), f.Problem.Energy(state)
		if math.Abs(f.FromEnergy(energy)-objective) > 1e-9 || energy > f.Target(objective) {
			t.Errorf("state %v has objective %v, energy %v and target %v", state, objective, energy, f.Target(objective))
		}
		all = append(all, objective)
	}
	return all
}

const (
	qplibHead = "toy\nQBN\nminimize\n2 # variables\n2 # terms\n1 1 6\n2 1 10\n1.5 # default\n1\n2 -1\n7 # constant\n"
	qplibTail = "1e30\n0\n0\n0\n0\n"
	bqmToy    = `{"type": "BinaryQuadraticModel", "version": {"bqm_schema": "3.0.0"}, "num_variables": 2,
"variable_labels": ["a", "b"], "variable_type": "SPIN", "offset": 1, "linear_biases": [2, 0],
"quadratic_biases": [5], "quadratic_head": [0], "quadratic_tail": [1]}`
	lehrToy = `{"type": "lehr-problem", "schema": 1, "n": 2, "linear": [3, 0],
"sparse": [[0, 1, 5]]}`
	lehrRows = `{"type": "lehr-problem", "schema": 2, "n": 2, "constraints": [
{"variables": [0, 1], "coefficients": [2, 3], "upper": 4}]}`
)

// The objectives are worked out from each format's definition, for the states
// 00, 10, 01 and 11.
var conventions = []struct {
	name, text string
	options    Options
	format     string
	maximize   bool
	want       []float64
	warning    string
}{
	{"Gset", "2 1\n1 2 5\n", Options{}, maxCutFormat, true, []float64{0, 5, 5, 0}, ""},
	{"a diagonal means Biq Mac", "2 2\n1 1 3\n1 2 5\n", Options{}, biqMacFormat, false, []float64{0, 3, 0, 13}, ""},
	{"even a zero one", "2 2\n1 1 0\n1 2 5\n", Options{}, biqMacFormat, false, []float64{0, 0, 0, 10}, ""},
	{"Biq Mac by name", "2 1\n1 2 5\n", Options{Format: "BiqMac"}, biqMacFormat, false, []float64{0, 0, 0, 10}, ""},
	{"Gset by name", "2 2\n1 1 3\n1 2 5\n", Options{Format: "gset"}, maxCutFormat, true, []float64{0, 5, 5, 0}, "1 self-loop"},
	{"both ways", "2 2\n2 1 5\n1 2 5\n", Options{}, maxCutFormat, true, []float64{0, 10, 10, 0}, "both ways"},
	{"the least cut", "2 1\n1 2 5\n", Options{Maximize: new(false)}, maxCutFormat, false, []float64{0, 5, 5, 0}, ""},
	{"the sense is set, not flipped", "2 1\n1 2 5\n", Options{Maximize: new(true)}, maxCutFormat, true, []float64{0, 5, 5, 0}, ""},
	{"OR-Library", "2\n2 2\n1 1 3\n1 2 5\n1 1\n1 1 4\n", Options{}, orLibFormat, true, []float64{0, 3, 0, 13}, ""},
	{"its second instance", "2\n2 2\n1 1 3\n1 2 5\n1 1\n1 1 4\n", Options{Instance: 2}, orLibFormat, true, []float64{0, 4}, ""},
	{"an instance alone", "2 2\n1 1 3\n1 2 5\n", Options{Format: "orlib"}, orLibFormat, true, []float64{0, 3, 0, 13}, ""},
	{"qbsolv", "c hi\np qubo 0 2 1 1\ncomment\n0 0 3\n0 1 5\n", Options{}, qbsolvFormat, false, []float64{0, 3, 0, 8}, ""},
	{"qbsolv maximised", "p qubo 0 2 1 1\n0 0 3\n0 1 5", Options{Maximize: new(true)}, qbsolvFormat, true, []float64{0, 3, 0, 8}, ""},
	{"QPLIB", qplibHead + qplibTail + "0\n0\n", Options{}, qplibFormat, false, []float64{7, 11.5, 6, 15.5}, ""},
	{"QPLIB with bare remarks", strings.ReplaceAll(qplibHead, "#", ""), Options{}, qplibFormat, false, []float64{7, 11.5, 6, 15.5}, ""},
	{"linear QPLIB", "! remark\n7\nLBB\nMaximize\n1\n2\n0\n1\n", Options{}, qplibFormat, true, []float64{1, 3}, ""},
	{"COO without a header", "0 0 3\n0 1 5e0\n", Options{}, cooFormat, false, []float64{0, 3, 0, 8}, "coo-spin"},
	{"COO spins by name", "0 0 3\n0 1 5\n", Options{Format: "coo-spin"}, cooSpinFormat, false, []float64{2, -2, -8, 8}, ""},
	{"COO from 1", "# vartype=BINARY\n1 2 5\n", Options{}, cooFormat, false, []float64{0, 0, 0, 5}, "2 indices that appear"},
	{"COO without terms", "# vartype=SPIN", Options{}, cooFormat, false, []float64{0}, ""},
	{"spins maximised", bqmToy, Options{Maximize: new(true)}, bqmFormat, true, []float64{4, -2, -6, 8}, ""},
	{"Lehr", lehrToy, Options{}, lehrFormat, false, []float64{0, 3, 0, 8}, ""},
	{"a title", "My graph\n\n2 1\n1 2 5 # an edge\n", Options{}, maxCutFormat, true, []float64{0, 5, 5, 0}, "My graph"},
	{"a table of entries", "i,j,value\n0,0,3\n0,1,5\n", Options{}, cooFormat, false, []float64{0, 3, 0, 8}, "coo-spin"},
	{"one with a title", "My QUBO\nRow;Column;Q\n0;0;3\n0;1;5,0\n", Options{}, cooFormat, false, []float64{0, 3, 0, 8}, "My QUBO"},
	{"columns in any order", "# vartype=BINARY\nvalue,j,i\n3,0,0\n5,1,0\n", Options{}, cooFormat, false, []float64{0, 3, 0, 8}, ""},
	{"pandas' index", ",row,col,data\n0,0,0,3\n1,0,1,5\n", Options{}, cooFormat, false, []float64{0, 3, 0, 8}, "coo-spin"},
	{"R's row names", "\"i\" \"j\" \"x\"\n\"1\" 0 0 3\n\"2\" 0 1 5\n", Options{}, cooFormat, false, []float64{0, 3, 0, 8}, "coo-spin"},
	{"further columns", "term,i,j,bias,remark\nh,0,0,3\nJ,0,1,5,a b\n", Options{}, cooFormat, false, []float64{0, 3, 0, 8}, "coo-spin"},
	{"an edge table by name", "weight\tsource\ttarget\n3\t0\t0\n5\t0\t1\n", Options{Format: "coo"}, cooFormat, false, []float64{0, 3, 0, 8}, "coo-spin"},
	{"names above the counts", "i j w\n2 1\n1 2 5\n", Options{}, maxCutFormat, true, []float64{0, 5, 5, 0}, ""},
	{"QOBLIB's offset", "# ObjectiveOffset -2.5\n# Vars Non-zeros\n2 2\n1 1 3\n1 2 5\n", Options{}, biqMacFormat, false, []float64{-2.5, 0.5, -2.5, 10.5}, ""},
	{"an offset means no cut", "#ObjectiveOffset 0\n2 1\n1 2 5\n", Options{}, biqMacFormat, false, []float64{0, 0, 0, 10}, ""},
	{"an offset maximised", "# ObjectiveOffset 7\n2 1\n1 2 5\n", Options{Maximize: new(true)}, biqMacFormat, true, []float64{7, 7, 7, 17}, ""},
	{"a cut by name has none", "# ObjectiveOffset 7\n2 1\n1 2 5\n", Options{Format: "gset"}, maxCutFormat, true, []float64{0, 5, 5, 0}, "ignored the ObjectiveOffset"},
	{"a spreadsheet", "\ufeff\"2\",1,\r\n,,\r\n1, 2,\"5.5\"\r\n", Options{}, maxCutFormat, true, []float64{0, 5.5, 5.5, 0}, ""},
	{"decimal commas", "2;1;\n1;2;1,125\n", Options{}, maxCutFormat, true, []float64{0, 1.125, 1.125, 0}, ""},
	{"decimal commas and tabs", "2\t1\n1\t2\t0,125\n", Options{}, maxCutFormat, true, []float64{0, 0.125, 0.125, 0}, ""},
	{"NumPy's savetxt", "2.0e+00 1.0e+00\n1.0e+00 2.0e+00 5.0e-01\n", Options{}, maxCutFormat, true, []float64{0, 0.5, 0.5, 0}, ""},
}

func TestConventions(t *testing.T) {
	for _, c := range conventions {
		t.Run(c.name, func(t *testing.T) {
			f, err := parse(c.text, c.options)
			if err != nil {
				t.Fatal(err)
			}
			if got := objectives(t, f); f.Format != c.format || f.Maximize != c.maximize || !slices.Equal(got, c.want) {
				t.Errorf("read as %q with objectives %v, want %s, maximize %v and %v", f.Summary(), got, c.format, c.maximize, c.want)
			}
			if got := strings.Join(f.Warnings, "\n"); !strings.Contains(got, c.warning) || c.warning == "" && got != "" {
				t.Errorf("warnings are %q, want %q", got, c.warning)
			}
		})
	}
}

// testdata/dimod_models.py writes the models and their energies.
func TestEnergiesEqualDimods(t *testing.T) {
	data, err := os.ReadFile("testdata/energies.json")
	if err != nil {
		t.Fatal(err)
	}
	var energies map[string][]float64
	if err := json.Unmarshal(data, &energies); err != nil || len(energies) != 8 {
		t.Fatal(len(energies), err)
	}
	near := cmp.Comparer(func(a, b float64) bool { return math.Abs(a-b) < 1e-9 })
	for name, want := range energies {
		f, err := Read(filepath.Join("testdata", name), nil, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, objectives(t, f), near); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
		labels := map[string]string{".coo": `[0,3,7,1000000]`, ".json": `["é",["x",1],2,"2"]`, ".bqm": `["é",["x",1],2,"2"]`, ".bin": "null"}[filepath.Ext(name)]
		if got, _ := json.Marshal(f.Labels); string(got) != labels {
			t.Errorf("%s has labels %s, want %s", name, got, labels)
		}
	}
}

func TestASmallFieldSurvivesALargeCoupling(t *testing.T) {
	f, err := parse("# vartype=SPIN\n0 0 0.001\n0 1 1e9\n1 2 -1e9\n", Options{})
	if err != nil {
		t.Fatal(err)
	}
	state := []int32{0, 1, 1}
	if got := f.Assignment(state); !slices.Equal(got, []int32{-1, 1, 1}) {
		t.Errorf("the assignment is %v", got)
	}
	if got := objectiveOf(f, []int32{1, 1, 1}); got != 0.001 {
		t.Errorf("the objective is %v, want 0.001", got)
	}
}

func TestQPLIBNames(t *testing.T) {
	f, err := parse(qplibHead+qplibTail+"1 # names\n2 beta\n0\n", Options{})
	if err != nil {
		t.Fatal(err)
	}
	if f.Name(0) != "1" || f.Name(1) != "beta" {
		t.Errorf("the names are %v", f.Labels)
	}
}

func edit(text, from, to string) string { return strings.Replace(text, from, to, 1) }

var faults = []struct {
	text    string
	options Options
	want    string
}{
	{" \n", Options{}, "is empty"},
	{"# nothing\n", Options{}, "only comments"},
	{"source,target,weight\n0,1,5\n", Options{}, "name it with --format"},
	{"i,j,value\n0,0,\n0,1,2\n", Options{}, "line 2: has no coefficient in column 3"},
	{"i\tj\tvalue\n0\t0\t\n0\t1\t2\n", Options{}, "line 2: has no coefficient in column 3"},
	{"value\ti\tj\n1\t0\t0\n\t0\t1\n", Options{}, "line 3: has no coefficient in column 1"},
	{"value;i;j\n1;0;0\n2;;1\n", Options{}, "line 3: has no first index in column 2"},
	{"i,j,value\n0,0,1,5\n", Options{}, "line 2: has 4 cells, but the header has 3"},
	{"i,j,value\n", Options{}, "line 1: no entries follow"},
	{"# ObjectiveOffset many\n2 1\n1 2 5\n", Options{}, `line 1: the ObjectiveOffset "many" is not a number`},
	{"# ObjectiveOffset 1\n# ObjectiveOffset 2\n2 1\n1 2 5\n", Options{}, "line 2: the ObjectiveOffset is 2, but"},
	{"2 1\n1 2 5\n", Options{Format: "dimod"}, "not a model that dimod's to_file wrote"},
	{"graph [\n node [\n id 0\n ]\n]\n", Options{}, `line 1: "graph [" does not start a problem`},
	{"n=2 m=1\n1 2 5\n", Options{}, "line 1:"},
	{"%%MatrixMarket matrix\n2 2 1\n1 2 5\n", Options{}, "Matrix Market"},
	{"0 1 1 0\n", Options{}, "known format"},
	{"2 1\n1 2 5\n", Options{Format: "gams"}, `unknown problem format "gams"`},
	{"3 2\n1 2 5\n", Options{}, "ends after 1 of the 2 entries that line 1 announces"},
	{"3 2\n1 2 5\n2 3", Options{}, "line 3: expected entry 2 of the 2"},
	{"3 1\n1 2 5\n2 3 1\n", Options{}, "line 3: the file goes on after the 1 row"},
	{"3 1\n1 2\n", Options{}, `line 2: expected entry 1 of the 1 that line 1 announces, as "i j value", found "1 2"`},
	{"3 1\n1 4 5\n", Options{}, "line 2: the index 4 is outside 1..3"},
	{"3 1\n0 1 5\n", Options{}, "numbers variables from 1"},
	{"3 1\n1.5 1 5\n", Options{}, "not a whole number"},
	{"3 1\n1 2 NaN\n", Options{}, `line 2: the coefficient "NaN" is not a finite number`},
	{"3 1\n1 2 -inf\n", Options{}, "not a finite number"},
	{"3 1\n1 2 1e200\n", Options{}, "line 2: the coefficient \"1e200\" is beyond"},
	{"3 1\n1 2 1,500\n", Options{}, "decimals or thousands"},
	{"3;2\n1;2;1.500\n2;3;0,5\n", Options{}, "decimals or thousands"},
	{"3 -1\n", Options{}, "negative"},
	{"1000000000000 1\n1 2 1\n", Options{}, "line 1: problem too large"},
	{"3 1000000000000\n1 2 1\n", Options{}, "ends after 1 of the 1000000000000"},
	{"1000000000000\n2 1\n1 2 1\n", Options{}, "ends after 1 of the 1000000000000 instances"},
	{"2\n2 2\n1 2 1\n2 1\n1 2 1\n", Options{}, "line 4: expected entry 2 of the 2 that line 2"},
	{"1\n2 1\n1 2 1\n", Options{Instance: 2}, "holds 1 instance"},
	{"2 1\n1 2 1\n", Options{KHot: new(3)}, "--k-hot is 3, but the problem has 2 variables"},
	{"p qubo 0 2 2 0\n0 0 1\n0 1 1\n", Options{}, "line 1: announces 2 diagonal entries and 0 couplers, but the file has 1 and 1"},
	{"p qubo 0 2 0 1\n0 2 1\n", Options{}, "outside 0..1"},
	{"p qubo 0 2\n", Options{}, "expected the header"},
	{"2 1\n1 2 1\n", Options{Format: "qbsolv"}, "expected the header"},
	{"0 1 1\ncat 2 1\n", Options{}, `line 2: the index "cat"`},
	{"# vartype=INTEGER\n0 1 1\n", Options{}, "BINARY or SPIN"},
	{"# vartype=BINARY\n0 1 1\n", Options{Format: "coo-spin"}, "vartype is BINARY"},
	{edit(qplibHead, "QBN", "QBL"), Options{}, "line 6: expected the number of quadratic terms"},
	{edit(qplibHead, "QBN", "QCB") + "1e30\n0\n0\n1\n0\n0\n0\n0\n0\n0\n", Options{}, `line 2: the variable "1" is continuous`},
	{edit(qplibHead, "QBN\nminimize\n2", "QBL\nminimize\n2\n2000000"), Options{}, "line 5: claims 2 variables and 2000000 constraints"},
	{edit(qplibHead, "2 # terms", "1"), Options{}, "line 7: expected the default linear coefficient"},
	{edit(qplibHead, "7 # constant\n", ""), Options{}, "ends before the objective constant"},
	{edit(qplibHead, "2 1 10", "2 1 nan"), Options{}, "not a finite number"},
	{`{"nodes": []}`, Options{}, `without a "type"`},
	{bqmToy, Options{Format: "lehr"}, "--format is lehr"},
	{edit(bqmToy, "3.0.0", "4.0.0"), Options{}, "versions 2 and 3"},
	{edit(bqmToy, "[5]", "[NaN]"), Options{}, `line 3: the coefficient "NaN"`},
	{edit(bqmToy, "[1]", "[2]"), Options{}, "joins 0 and 2"},
	{edit(bqmToy, "[1]", "[]"), Options{}, "1 heads and 0 tails"},
	{edit(bqmToy, `"b"`, `"a"`), Options{}, `"a" twice`},
	{edit(bqmToy, `: 2,`, `: 1000000000000,`), Options{}, "but lists 2"},
	{edit(lehrToy, `"schema": 1`, `"n2": {}, "schema": 3`), Options{}, "upgrade lehr"},
	{edit(lehrToy, `"schema": 1, `, ``), Options{}, `has no "schema"`},
	{edit(lehrToy, `"n": 2`, `"n": 1e12`), Options{}, "too large"},
	{edit(lehrToy, `"n": 2`, `"n": 3`), Options{}, "2 linear costs, want 3"},
	{edit(lehrToy, `"n": 2`, `"n": 2, "encoding": "k-hot"`), Options{}, `has no "k"`},
	{edit(lehrToy, `linear`, `sparse": [], "linear`), Options{}, "twice"},
	{edit(lehrToy, `linear`, `lineal`), Options{}, `unknown key "lineal"`},
	{edit(lehrToy, `[0, 1,`, `[1, 1,`), Options{}, "line 2: a coupling joins variable 1 to itself"},
	{edit(lehrToy, `0]`, `0,]`), Options{}, `no comma before "]"`},
	{edit(lehrToy, `"linear"`, `"constraints": [], "linear"`), Options{}, `"constraints" need the schema 2`},
	{edit(lehrRows, `[0, 1]`, `[0, 2]`), Options{}, "line 2: the index 2 is outside 0..1"},
	{edit(lehrRows, `[0, 1]`, `[0]`), Options{}, `line 2: the row "c1" has 2 coefficients for 1 variable`},
	{edit(lehrRows, `upper`, `rhs`), Options{}, `line 2: unknown key "rhs"`},
	{"// mine\n" + lehrToy, Options{}, "line 2: JSON starts here"},
	{lehrToy + lehrToy, Options{}, "expected the end of the file"},
	{`{"info": ` + strings.Repeat("[", 1e5), Options{}, "nested"},
}

func TestFaultsAreNamedInLittleMemory(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for _, c := range faults {
		_, err := parse(c.text, c.options)
		if _, ok := errors.AsType[*textfile.Error](err); !ok || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.80q gave %v, want %q", c.text, err, c.want)
		}
	}
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 32<<20 {
		t.Errorf("refusing them took %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
}

// COO is left out because it has no count to check against.
func TestEveryTruncationIsRefused(t *testing.T) {
	for _, text := range []string{"2\n2 1\n1 2 5\n1 1\n1 1 4", "p qubo 0 2 1 1\n0 0 3\n0 1 5", edit(qplibHead, " # constant\n", ""), bqmToy, lehrToy} {
		for end := range len(text) {
			if f, err := parse(text[:end], Options{}); err == nil {
				t.Errorf("%q was read as %s", text[:end], f.Summary())
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range conventions {
		f.Add(c.text)
	}
	for _, c := range faults {
		f.Add(c.text[:min(len(c.text), 500)])
	}
	f.Fuzz(func(t *testing.T, text string) { checkAnyText(t, text, Options{}) })
}

// checkAnyText wants an error that names the file, or else a problem that can be
// written and whose solutions can be named.
func checkAnyText(t *testing.T, text string, o Options) {
	file, err := parse(text, o)
	if err != nil {
		if _, ok := errors.AsType[*textfile.Error](err); !ok {
			t.Fatalf("%v does not name the file", err)
		}
		return
	}
	if _, err := json.Marshal(file.Labels); err != nil {
		t.Fatal(err)
	}
	if values := file.Assignment(make([]int32, file.Problem.N)); file.Labels != nil && len(file.Labels) != len(values) {
		t.Fatalf("%d names for %d values", len(file.Labels), len(values))
	}
	if file.Problem.N < 1000 {
		checkRoundTrip(t, file.Problem, nil)
	}
}

func objectiveOf(f *File, state []int32) float64 {
	return f.Objective(model.Solution{State: state, Energy: f.Problem.Energy(state)})
}
