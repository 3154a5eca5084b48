package problemfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

func checkRoundTrip(t rapid.TB, p *model.Problem, names []string) {
	var out bytes.Buffer
	if err := Write(&out, p, names); err != nil {
		t.Fatal(err)
	}
	if !json.Valid(out.Bytes()) {
		t.Fatalf("not JSON:\n%s", &out)
	}
	if first := bytes.Contains(out.Bytes(), []byte("\n\"schema\": 1,")); first != (len(p.Constraints) == 0) {
		t.Fatalf("the schema is not the lowest that holds the problem:\n%s", &out)
	}
	f, err := Read("-", &out, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(p, f.Problem, cmpopts.EquateEmpty()); diff != "" {
		t.Fatal(diff)
	}
	for i, name := range names {
		if f.Name(i) != name {
			t.Fatalf("the name %q came back as %q", name, f.Name(i))
		}
	}
}

func TestEveryProblemSurvivesWriting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.Float64Range(-1e30, 1e30)
		values := func(n int) []float64 { return rapid.SliceOfN(value, n, n).Draw(t, "values") }
		n := rapid.IntRange(0, 20).Draw(t, "n")
		p := &model.Problem{N: n, Offset: value.Draw(t, "offset"), Linear: values(n * rapid.IntRange(0, 1).Draw(t, "linear"))}
		switch p.Encoding = model.Encoding(rapid.IntRange(0, 2).Draw(t, "encoding")); p.Encoding {
		case model.Binary:
			for range rapid.IntRange(0, min(n, 3)).Draw(t, "rows") {
				variables := rapid.SliceOf(rapid.Int32Range(0, int32(n-1))).Draw(t, "variables")
				p.Constraints = append(p.Constraints, model.Constraint{
					Name: rapid.String().Draw(t, "name"), Variables: variables, Coefficients: values(len(variables)),
					Lower: rapid.SampledFrom([]float64{math.Inf(-1), -0.1, 0}).Draw(t, "lower"),
					Upper: rapid.SampledFrom([]float64{0, 7, math.Inf(1)}).Draw(t, "upper"),
				})
			}
		case model.KHot:
			p.K = rapid.IntRange(0, n).Draw(t, "k")
		case model.OneHot:
			p.K = rapid.IntRange(1, 3).Draw(t, "k")
			p.Linear = values(len(p.Linear) * p.K)
		}
		switch pairs := n * (n - 1) / 2; rapid.IntRange(0, 2).Draw(t, "storage") {
		case 0:
			p.Dense = values(pairs)
		case 1:
			p.Dense32 = rapid.SliceOfN(rapid.Float32(), pairs, pairs).Draw(t, "dense32")
		default:
			for _, v := range values(pairs) {
				i := rapid.IntRange(0, n-1).Draw(t, "i")
				p.Sparse.Add(i, (i+rapid.IntRange(1, n-1).Draw(t, "step"))%n, v)
			}
		}
		if n > 0 && rapid.Bool().Draw(t, "rank one") {
			p.RankOne = model.RankOne{C: value.Draw(t, "c"), U: values(n)}
		}
		checkRoundTrip(t, p, rapid.SliceOfN(rapid.String(), n, n).Draw(t, "names"))
	})
}

// BenchmarkRead parses a million variables and five million couplings.
func BenchmarkRead(b *testing.B) {
	const n, m = 1_000_000, 5_000_000
	random := rand.New(rand.NewPCG(1, 1))
	p := &model.Problem{N: n}
	var entries []byte
	for range m {
		i := random.IntN(n - 2)
		j, w := i+1+random.IntN(n-i-2), 2*random.IntN(2)-1
		p.Sparse.Add(i, j, float64(w))
		entries = fmt.Appendln(entries, i+1, j+1, w)
	}
	out := new(bytes.Buffer)
	if err := Write(out, p, nil); err != nil {
		b.Fatal(err)
	}
	for name, data := range map[string][]byte{"maxcut": append(fmt.Appendln(nil, n, m), entries...), "coo": entries, "lehr": out.Bytes()} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				if _, err := parseFile(&textfile.File{Data: data}, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
