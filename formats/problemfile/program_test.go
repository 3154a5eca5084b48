package problemfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// Each of these maximises 3x - 2y + xy + 2y² + 5 for a binary x and an integer y in
// -1..4, under 1 ≤ 2x + y ≤ 4.
const (
	lpToy = `\ A comment
Maximize
 gain: 3 x - 2 y + [ 2 x * y + 4 y ^ 2 ] / 2 + 5
Subject To
 cap: 1 <= 2 x + y <= 4
Bounds
 -1 <= y <= 4
Binary
 x
General
 y
End`
	mpsToy = `NAME toy
OBJSENSE
    MAX
ROWS
 N  gain
 L  cap
COLUMNS
    M1        'MARKER'                 'INTORG'
    x         gain      3              cap       2
    y         gain      -2             cap       1
    M2        'MARKER'                 'INTEND'
RHS
    rhs       cap       4              gain      -5
RANGES
    rng       cap       3
BOUNDS
 LO bnd       y         -1
 UP bnd       y         4
QUADOBJ
    x         y         1
    y         y         4
ENDATA`
	qplibToy = "toy\nQGL\nmaximize\n2\n1\n2\n2 1 2\n2 2 4\n3\n1\n2 -2\n5\n2\n1 1 2\n1 2 1\n1e30\n1\n0\n4\n0\n" +
		"-1\n0\n1e30\n1\n2 4\n1\n1\n1 2\n0\n0\n0\n0\n0\n0\n2\n1 x\n2 y\n1\n1 cap"
	opbToy = "* #variable= 3 #constraint= 2\nmin: +2 x10 ~x2 -3 ~x1 ;\n+1 x1 +4 ~x2 >= 2;\n-1 x10 = -1 ;"
	qapToy = "3\n\n0 1 2\n1 0 3\n2 3 0\n\n0 5 6\n5 0 7\n6 7 0"
)

func edits(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

var dialects = []struct{ name, text, x, y string }{
	{"LP", lpToy, "x", "y"},
	{"LP without blanks", "max\ngain:3x-2y-[-2x*y-4y^2]/2+5e0\nst\ncap:4>=2x+y=>1\nbounds\ny>-1\ny=<4\nbin\nx\ngen\ny\nend", "x", "y"},
	{"LP on few lines", "MAXIMIZE 5 + 3 x - 2 y + [ 2 y * x + 4 y * y ]/2\ns.t. cap : 2 <= 2 x + y + 1 <= 5\nbounds -1 <= y <= 4\nbin x\ngen y\nEND", "x", "y"},
	{"Gurobi's names", edits(lpToy, " x", " x[0,-1]", " y", " y[a]"), "x[0,-1]", "y[a]"},
	{"names that are keywords", edits(lpToy, " x", " bin", " y", " end"), "bin", "end"},
	{"CPLEX's range", edits(lpToy, "1 <= 2 x + y <= 4", "2 x + y - Rgcap = 1", "Bounds", "Bounds\n 0 <= Rgcap <= 3"), "x", "y"},
	{"Gurobi's range", edits(lpToy, "1 <= 2 x + y <= 4", "2 x + y + Rgcap = 4", "Bounds", "Bounds\n Rgcap <= 3"), "x", "y"},
	{"bounds from the row", edit(lpToy, "-1 <= y <= 4", "y Free"), "x", "y"},
	{"empty sections", edit(lpToy, "End", "Semi-continuous\nSOS\nEnd"), "x", "y"},
	{"pasted from a page", edits(lpToy, "- 2", "\u22122", " y", "\u00a0y"), "x", "y"},
	{"MPS", mpsToy, "x", "y"},
	{"fixed MPS", edits(mpsToy, " x  ", " x 1", " y  ", " y 2", "rhs", "   ", "bnd", "   "), "x 1", "y 2"},
	{"free MPS", edits(mpsToy, "OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE", "    rhs", "RHS", "    ", "\t", "rng", "", "bnd", ""), "x", "y"},
	{"PuLP's sense", "*SENSE:Maximize\n" + edit(mpsToy, "OBJSENSE\n    MAX\n", ""), "x", "y"},
	{"QMATRIX", edit(mpsToy, "QUADOBJ", "QMATRIX\n y x 1"), "x", "y"},
	{"a range upwards", edits(mpsToy, " L ", " E ", "cap       4", "cap 1"), "x", "y"},
	{"a range downwards", edits(mpsToy, " L ", " E ", "cap       3", "cap -3"), "x", "y"},
	{"a range on G", edits(mpsToy, " L ", " G ", "cap       4", "cap 1", "cap       3", "cap -3"), "x", "y"},
	{"integers by their bounds", edits(mpsToy, "    M", "*", "OBJSENSE", "OBJSENSE MAX", " LO", " BV bnd x\n LI", " UP", " UI"), "x", "y"},
	{"OBJNAME", edit(mpsToy, "ROWS", "OBJNAME\n gain\nROWS\n N other"), "x", "y"},
	{"QPLIB", qplibToy, "x", "y"},
}

func TestDialectsStateOneModel(t *testing.T) {
	for _, c := range dialects {
		t.Run(c.name, func(t *testing.T) {
			f, err := parse(c.text, Options{})
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(map[string][2]float64{c.x: {0, 1}, c.y: {-1, 4}}, boundsOf(f)); diff != "" || !f.Maximize || len(f.Warnings) > 0 {
				t.Fatal(f.Summary(), f.Warnings, diff)
			}
			for k := range int32(12) {
				x, y := k%2, k/2-1
				want := point{map[string]int32{c.x: x, c.y: y}, float64(3*x - 2*y + x*y + 2*y*y + 5),
					[]margins{{"cap", float64(2*x + y - 1), float64(4 - 2*x - y)}}}
				if diff := cmp.Diff(want, pointOf(t, f, want.Values)); diff != "" {
					t.Fatal(diff)
				}
			}
		})
	}
}

func TestAFixedVariableIsAConstant(t *testing.T) {
	f, err := parse("Minimize\n x + 10 Constant\nSubject To\n 0 >= -1\n c: x + Constant >= 2\nBounds\n Constant = 1\nBinaries\n x\nEnd", Options{})
	if err != nil {
		t.Fatal(err)
	}
	const want = "LP: 2 integer variables in 1 bit, 0 couplings, 2 constraints; minimize the objective"
	if f.Summary() != want || !slices.Equal(objectives(t, f), []float64{10, 11}) || !slices.Equal(f.Assignment([]int32{0}), []int32{0, 1}) ||
		f.Problem.Violation([]int32{0}) != 1 {
		t.Errorf("%s: %+v", f.Summary(), f.Problem)
	}
}

func TestOPBOrdersItsVariablesAndTakesKHotAsARow(t *testing.T) {
	f, err := parse(opbToy, Options{KHot: new(2)})
	if err != nil {
		t.Fatal(err)
	}
	var violations []float64
	for bits := range 8 {
		violations = append(violations, f.Problem.Violation(stateOf(bits, 3)))
	}
	got := fmt.Sprint(f.Name(0), f.Name(1), f.Name(2), objectives(t, f), violations)
	if want := "x1x2x10[-3 0 -3 0 -1 2 -3 0] [3 2 4 2 1 0 2 2]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

var refusals = []struct{ text, want string }{
	{edit(lpToy, "General\n y\n", ""), `line 3: the variable "y" is continuous`},
	{edits(lpToy, "y <= 4", "y", "1 <= 2", "0 <= 2"), `line 3: the integer variable "y" runs from -1 to +Inf`},
	{edit(lpToy, "-1 <= y <= 4", "y <= -4"), `"y" has no whole value from 0 to -4`},
	{edit(lpToy, "y <= 4", "y >= 4"), "line 5: two bounds need <= on both sides"},
	{edit(lpToy, "cap: 1", "cap: 5"), `the row "cap" can never hold`},
	{edit(lpToy, "+ y <=", "+ [ x * y ] <="), `line 5: the row "cap" is not linear`},
	{edit(lpToy, "x * y", "x * y * z"), `line 3: "z" is a third factor`},
	{edit(lpToy, "^ 2", "^ 3"), `line 3: the power of "y" is not 2`},
	{edit(lpToy, " / 2", ""), `line 3: the products of an objective must end in "] / 2"`},
	{edit(lpToy, "3 x", "3 x * y"), "line 3: products and squares belong in brackets"},
	{edit(lpToy, "3 x -", "3 x"), `line 3: expected a sign`},
	{edit(lpToy, "3 x", "1,5 x"), `line 3: expected a sign`},
	{edit(lpToy, "3 x", "1e200 x"), `line 3: the coefficient "1e200" is beyond`},
	{edit(lpToy, "<= 4\nB", "<= 4 - y\n x >= 0\nB"), `line 5: expected the end of the row "cap"`},
	{edit(lpToy, "1 <= 2 x + y <= 4", "x = 1 -> y <= 2"), `line 5: the row "cap" belongs to the indicator constraints`},
	{edit(lpToy, "End", "SOS\n s1: S1:: x:1 y:2\nEnd"), `line 13: "s1" belongs to the special ordered sets`},
	{edit(lpToy, "End", "Semis\n y\nEnd"), `line 13: "y" belongs to the semi-continuous variables`},
	{edit(lpToy, "End", "General Constraints\n g: y = MAX ( x , 2 )\nEnd"), `line 13: "g" belongs to the general constraints`},
	{edit(lpToy, "End", "Minimize\nEnd"), "line 12: a second objective"},
	{edit(lpToy, "Maximize", "Maximize multi-objectives"), "line 2: has several objectives"},
	{lpToy + "\n" + lpToy, "line 14: expected nothing after End"},
	{edit(mpsToy, "INTORG", "INTEND"), `line 9: the variable "x" is continuous`},
	{edit(mpsToy, "RHS", "     \u2003\nRHS\n?"), "line 14:"},
	{edit(mpsToy, " UP", " FR bnd z\n UP"), `line 18: the variable "z" is continuous`},
	{edit(mpsToy, "INTORG", "SOSORG"), "line 8: the marker is"},
	{edit(mpsToy, "cap       2", "cup       2"), `line 9: the row "cup" is not in ROWS`},
	{edit(mpsToy, "cap       2", "gain      2"), `line 9: the column "x" has a second value in the row "gain"`},
	{edit(mpsToy, "cap       2", "cap       NaN"), `line 9: the coefficient "NaN"`},
	{edit(mpsToy, "cap       4", "cap       NaN"), `line 13: the bound "NaN"`},
	{edit(mpsToy, " L  cap", " L  gain"), `line 6: the row "gain" is listed twice`},
	{edit(mpsToy, "RANGES", " other cap 9\nRANGES"), `line 14: the section has values named "rhs" and "other"`},
	{edit(mpsToy, " UP", " SC"), `line 18: "y" belongs to the semi-continuous`},
	{edit(mpsToy, "QUADOBJ", "QCMATRIX cap"), `line 19: the row "cap" is not linear`},
	{edit(mpsToy, "QUADOBJ", "QUADOBJ\n y x 1"), "both ways"},
	{edit(mpsToy, "QUADOBJ", "SOS\n S1 set"), `line 20: "S1 set" belongs to the section SOS`},
	{edit(mpsToy, "ROWS", "OBJNAME cap\nROWS"), `OBJNAME is "cap", which is not a row of type N`},
	{edit(mpsToy, "QUADOBJ", "ENDATA\nQUADOBJ"), "line 20: the file goes on after ENDATA"},
	{edit(opbToy, "~x2 -3", "~x2 x1 -3"), `line 2: "x1" is a third factor`},
	{edit(opbToy, "+1 x1", "+1 x1 x2"), `line 3: the row "c1" is not linear`},
	{edit(opbToy, "+1 x1", "[2] +1 x1"), "line 3: this line belongs to the soft constraints"},
	{edit(opbToy, ">= 2", "> 2"), "line 3: expected a term, >=, <= or ="},
	{edit(opbToy, "+4", "+9007199254740993"), "line 3: the number 9.007199254740992e+15 is too large"},
	{edits(qplibToy, "QGL", "QGQ", "\n5\n", "\n5\n1\n1 2 1 3\n"), `line 14: the row "c1" is not linear`},
	{edit(qplibToy, "1\n1\n1 2\n", "0\n1\n1 2\n"), `line 26: the variable "y" is continuous`},
	{edit(qplibToy, "\n2\n1\n", "\n2\n1000000000000\n"), "line 5: problem too large"},
	{qapToy + " 1", "line 9: the file goes on after the two 3 × 3 matrices"},
	{edit(qapToy, "0 7", "0 x"), `line 8: the coefficient "x"`},
	{"1000000\n1 2 3 4\n", "line 1: problem too large"},
	// A damaged file of OR-Library holds as many numbers as a QAP would.
	{"2\n2 2\n1 2 1\n1 1 1\n", "ends after 1 of the 2 instances"},
}

func TestRefusalsNameTheLineAndTheCause(t *testing.T) {
	for _, c := range refusals {
		_, err := parse(c.text, Options{})
		if _, ok := errors.AsType[*textfile.Error](err); !ok || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestEveryTruncatedProgramIsRefused(t *testing.T) {
	// Only the last name of the QPLIB file could lose letters unnoticed.
	for _, text := range []string{lpToy, mpsToy, opbToy, qapToy, strings.TrimSuffix(qplibToy, "ap")} {
		for end := range len(text) {
			if f, err := parse(text[:end], Options{}); err == nil {
				t.Errorf("%q was read as %s", text[:end], f.Summary())
			}
		}
	}
}

func TestATitleIsNotTakenForAProgram(t *testing.T) {
	for _, title := range []string{"Maximize", "NAME ROWS", "min: the cut", "* #variable= 2"} {
		if f, err := parse(title+"\n2 1\n1 2 5\n", Options{}); err != nil || f.Format != maxCutFormat {
			t.Errorf("%s: got %+v and %v", title, f, err)
		}
	}
}

func FuzzReadProgram(f *testing.F) {
	formats := []string{"", lpFormat, mpsFormat, opbFormat, qplibFormat, qaplibFormat}
	for k, text := range []string{lehrRows, lpToy, mpsToy, opbToy, qplibToy, qapToy} {
		f.Add(text, uint8(k))
	}
	for _, c := range dialects {
		f.Add(c.text, uint8(0))
	}
	for _, c := range refusals {
		f.Add(c.text, uint8(0))
	}
	f.Fuzz(func(t *testing.T, text string, format uint8) {
		checkAnyText(t, text, Options{Format: formats[int(format)%len(formats)]})
	})
}
