package graphfile

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/internal/textfile"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parse(text string, options Options) (*Graph, error) {
	return Read("-", strings.NewReader(text), options)
}

// describe lists the edges as "a-b" or "a-b:weight", and then the isolated vertices.
func describe(g *Graph) string {
	var parts []string
	for e := range g.Graph.Edges() {
		part := g.IDs[e.U] + "-" + g.IDs[e.V]
		if g.Graph.Weighted() {
			part += fmt.Sprint(":", e.Weight)
		}
		parts = append(parts, part)
	}
	for v, id := range g.IDs {
		if g.Graph.Degree(v) == 0 {
			parts = append(parts, id)
		}
	}
	return strings.Join(parts, " ")
}

func wantError(t *testing.T, err error, phrases ...string) {
	t.Helper()
	_, ok := errors.AsType[*textfile.Error](err)
	for _, phrase := range phrases {
		if !ok || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want a *textfile.Error that says %q", err, phrase)
		}
	}
}
