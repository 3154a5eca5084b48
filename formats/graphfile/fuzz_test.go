package graphfile

import (
	"flag"
	"math/rand/v2"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/internal/textfile"
)

var mutations = flag.Int("mutations", 3000, "how many damaged files TestDamagedFiles reads")

func seeds() []string {
	var texts []string
	for _, e := range slices.Concat(tableExamples(), adviceExamples(), edgeListExamples(), formatExamples(), badExamples(), labelExamples(), drawnExamples(), exportExamples()) {
		if len(e.text) < 1500 {
			texts = append(texts, e.text)
		}
	}
	return texts
}

// checkAnyText requires text to give a proper error, or a graph that survives
// being written. The bits of choice pick the options.
func checkAnyText(t *testing.T, text string, choice uint16) {
	t.Helper()
	names := append([]string{""}, Formats()...)
	options := Options{
		Format:     names[int(choice&31)%len(names)],
		Unweighted: choice&32 != 0,
		Source:     []string{"", "", "2", "a"}[choice>>6&3],
		Weight:     []string{"", "3"}[choice>>8&1],
		Transform:  append([]string{"", "", ""}, Transforms()...)[choice>>9&7],
		Strongest:  int(choice >> 12 & 1), CountRepeats: choice>>13&1 != 0,
	}
	if choice>>14 != 0 {
		options.TwoMode = new(choice>>14 != 1)
	}
	g, err := parse(text, options)
	if err != nil {
		wantError(t, err, "standard input: ")
		return
	}
	if g.Graph.NumVertices() != len(g.IDs) || strings.ContainsFunc(g.Note, textfile.IsControl) {
		t.Fatalf("%d identifiers for %q", len(g.IDs), g.Note)
	}
	if len(g.IDs) < 100 {
		checkRoundTrips(t, g)
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range seeds() {
		f.Add(text, uint16(0))
	}
	f.Fuzz(checkAnyText)
}

// TestDamagedFiles edits whole tokens, which gets further into the parsers than
// the fuzzer's edits of bytes.
func TestDamagedFiles(t *testing.T) {
	token := regexp.MustCompile(`\w+|(?s:.)`)
	var files [][]string
	for _, text := range seeds() {
		files = append(files, token.FindAllString(text, -1))
	}
	pool := slices.Concat(files...)
	named := must(parse(threeNamed, Options{}))
	for seed := range *mutations {
		random := rand.New(rand.NewPCG(1, uint64(seed)))
		tokens := slices.Clone(files[random.IntN(len(files))])
		for range 1 + random.IntN(3) {
			at := random.IntN(len(tokens) + 1)
			end := min(len(tokens), at+[]int{0, 1, 1, 2, 5, 999}[random.IntN(6)])
			source := [][]string{pool, tokens}[random.IntN(2)]
			start := random.IntN(len(source) + 1)
			tokens = slices.Concat(tokens[:at], source[start:min(len(source), start+random.IntN(3))], tokens[end:])
		}
		text := strings.Join(tokens, "")
		func() {
			defer func() {
				if p := recover(); p != nil {
					t.Errorf("%q: %v\n%s", text, p, debug.Stack())
				} else if t.Failed() {
					t.Logf("the text is %q", text)
				}
			}()
			checkAnyText(t, text, 0)
			checkAnyText(t, text, uint16(random.Uint32()&random.Uint32()))
			comparePaths(t, text)
			if _, err := named.readLabels("-", "", strings.NewReader(text)); err != nil {
				wantError(t, err, "standard input: ")
			}
		}()
		if t.Failed() {
			return
		}
	}
}
