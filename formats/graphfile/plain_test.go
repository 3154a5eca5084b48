package graphfile

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// comparePaths checks that whatever the fast path reads, the general one reads
// alike. It reports whether the fast path took the text.
func comparePaths(t *testing.T, text string) bool {
	t.Helper()
	file, err := textfile.Decode("f", []byte(text))
	if err != nil {
		return false
	}
	rows, err := newTable(file)
	if err != nil {
		return false
	}
	fast, err := newEdgeList(&builder{file: file}, rows)
	if err != nil || !fast.readPlain() {
		return false
	}
	general := must(newEdgeList(&builder{file: file}, rows))
	if err := general.readRows(); err != nil {
		t.Fatalf("only the general path fails: %v", err)
	}
	a, b := must(fast.finish(format{})), must(general.finish(format{}))
	if !slices.Equal(a.IDs, b.IDs) || !slices.Equal(fast.from, general.from) || !slices.Equal(fast.to, general.to) ||
		!slices.Equal(fast.weights, general.weights) || a.Note != b.Note {
		t.Fatalf("the paths differ:\n%.300s\n%.300s", describe(a), describe(b))
	}
	return true
}

func TestFastPathMatchesTheGeneralOne(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, layout := range []string{"%d %d\n", "%d\t%d\n\n", "%d, %d\n# x\n", "v%d;vertex-%d\n", "%d %d {}\n", "%d %d %.3f\n", "%07d,%d,%g\n"} {
		var text strings.Builder
		for text.Len() < 2*minChunk {
			values := []any{random.IntN(1 + random.IntN(99999)), random.IntN(300), 50 * random.Float64()}
			fmt.Fprintf(&text, layout, values[:strings.Count(layout, "%")]...)
		}
		if !comparePaths(t, text.String()) {
			t.Errorf("the fast path refused rows like %q", layout)
		}
	}
}

func TestFastPathNoticesEveryOddByte(t *testing.T) {
	text := strings.Repeat("10 2\n3 44\n555 0\n12345 8\n", 7)
	for at := range 80 {
		for _, odd := range []string{"", "0", "000", "9999", "/", ":", " ", "\n", ",", "ù", "-"} {
			comparePaths(t, text[:at]+odd+text[at+1:])
		}
	}
}

func FuzzFastPath(f *testing.F) {
	f.Add(strings.Repeat("10 2\n3 44\n555 6\n7 8\n", 6))
	for _, e := range edgeListExamples() {
		f.Add(e.text)
	}
	f.Fuzz(func(t *testing.T, text string) { comparePaths(t, text) })
}

// BenchmarkRead goes from a file to a finished graph.
func BenchmarkRead(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	pair := func(text []byte, prefix string, u, v int) []byte {
		text = strconv.AppendInt(append(text, prefix...), int64(u), 10)
		return strconv.AppendInt(append(append(text, ' '), prefix...), int64(v), 10)
	}
	// sorted lists each vertex's higher neighbours in order, as most data sets do.
	sorted := func(n, edges int) func([]byte, int) []byte {
		u, v := 0, 0
		return func(text []byte, k int) []byte {
			if k == 0 {
				u, v = 0, 0
			}
			for v += 1 + random.IntN(n*n/edges*9/10); v >= n; v += u + 1 - n {
				u++
			}
			return pair(text, "", u, v)
		}
	}
	for _, c := range []struct {
		name  string
		edges int
		row   func(text []byte, k int) []byte
	}{
		{"dense-1.6M", 1_600_000, sorted(8000, 1_600_000)},
		{"sorted-10M", 10_000_000, sorted(1_000_000, 10_000_000)},
		{"shuffled-10M", 10_000_000, func(text []byte, _ int) []byte { return pair(text, "", random.IntN(1e6), random.IntN(1e6)) }},
		{"weighted-2M", 2_000_000, func(text []byte, _ int) []byte {
			return fmt.Appendf(pair(text, "", random.IntN(1e5), random.IntN(1e5)), " %.4f", random.Float64())
		}},
		{"names-2M", 2_000_000, func(text []byte, _ int) []byte { return pair(text, "user", random.IntN(1e5), random.IntN(1e5)) }},
		{"star-100k", 100_000, func(text []byte, k int) []byte { return pair(text, "", 0, k+1) }},
		{"star-1M", 1_000_000, func(text []byte, k int) []byte { return pair(text, "", 0, k+1) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			var text []byte
			for k := range c.edges {
				text = append(c.row(text, k), '\n')
			}
			name := filepath.Join(b.TempDir(), "edges")
			must(0, os.WriteFile(name, text, 0o600))
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				must(Read(name, nil, Options{}))
			}
		})
	}
}
