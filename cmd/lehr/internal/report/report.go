// Package report writes a result as one HTML page that needs no script and no
// network. Every part has a bound on its size, whatever that of the input.
//
// All markup comes from the templates, so html/template escapes every text.
package report

import (
	"embed"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// Page is what a report shows. Parts that are empty are left out.
type Page struct {
	// Title names the input, and Subtitle says what was done with it.
	Title, Subtitle string
	// Warnings stand above everything else.
	Warnings []string
	// Figures are the few numbers that sum up the result.
	Figures []Fact
	// Verdicts is the outcome of a comparison.
	Verdicts *Table
	// Partition is the answer.
	Partition *Partition
	// Scores are listed beside the quality checks.
	Scores []Fact
	// Searches share one chart.
	Searches []Search
	// Record is what replays the run.
	Record []Fact
}

// Fact is a value with its name.
type Fact struct{ Name, Value string }

// Table is rows of text, each of which passed or failed.
type Table struct {
	Header []string
	Rows   []Row
}

// Row is a line of a Table.
type Row struct {
	Cells  []string
	Passed bool
}

// Partition divides a graph into clusters.
type Partition struct {
	Graph *graph.Graph
	// Name returns what the user calls a vertex.
	Name func(v int) Name
	// Labels holds each vertex's cluster, numbered from 0 in order of first
	// appearance.
	Labels []int32
	// Medoids holds each cluster's medoid, if the method chose them.
	Medoids []int32
	// Confidence is nil, or holds the probability of each vertex's cluster.
	Confidence []float64

	// A solution's clusters are the variables that share a value.
	problem *model.Problem
	values  []int32
}

// Name is a vertex's identifier, and the label that it may have besides.
type Name struct{ ID, Label string }

// String returns the name, cut short and with its control characters visible.
func (n Name) String() string {
	if n.Label == "" {
		return shortName(n.ID)
	}
	return shortName(n.Label) + " (" + clip(n.ID, 20) + ")"
}

// Search is a backend's account of one solve.
type Search struct {
	Name string
	// Result is nil or empty if the answer needed no search.
	Result *model.Result
	// Negated tells that the user's objective is minus the energy.
	Negated bool
}

func (s Search) isEmpty() bool {
	r := s.Result
	return r == nil || r.Elapsed == 0 && r.Sweeps == 0 && len(r.Trace)+len(r.Temperatures)+len(r.ExchangeRates) == 0
}

//go:embed page.html style.css
var files embed.FS

// view is a Page with its pictures worked out.
type view struct {
	*Page
	Clusters *clustersView
	Trace    *traceView
	Ladders  []ladderView
}

// Write writes the page. The same Page always gives the same bytes.
func (p *Page) Write(w io.Writer) error {
	t, err := template.New("page.html").Funcs(template.FuncMap{
		"name": shortName, "text": longText, "count": grouped, "px": pixels, "short": threeDigits,
		"split": strings.Split, "odd": func(k int) bool { return k%2 == 1 },
	}).ParseFS(files, "page.html", "style.css")
	if err != nil {
		return err
	}
	searches := slices.DeleteFunc(slices.Clone(p.Searches), Search.isEmpty)
	v := view{Page: p, Trace: newTrace(searches), Ladders: newLadders(searches)}
	if p.Partition != nil && len(p.Partition.Labels) > 0 {
		if v.Clusters, err = newClusters(p.Partition); err != nil {
			return err
		}
	}
	return t.Execute(w, v)
}
