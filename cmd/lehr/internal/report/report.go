// Package report writes a result as one HTML page that needs no network.
// Every part has a bound on its size, whatever that of the input.
//
// All markup comes from the templates, so html/template escapes every text. The
// page's script gets its data as JSON, and is the only one that the page may run.
package report

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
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
	// Reading tells how the input became what was solved.
	Reading []Fact
	// Verdicts is the outcome of a comparison.
	Verdicts *Table
	// Partition is the answer.
	Partition *Partition
	// Scores are listed beside the quality checks.
	Scores []Fact
	// Searches share one chart.
	Searches []Search
	// Folded hides the charts of the searches until they are asked for.
	Folded bool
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
	// Levels is empty, or holds nested clusterings from coarse to fine. Labels is then
	// the one at Level, to which the medoids and the confidence belong.
	Levels [][]int32
	Level  int
	// Positions is nil, or holds the input's layout: y grows upwards, and NaN is none.
	Positions [][2]float64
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

var (
	//go:embed page.html style.css
	files embed.FS
	//go:embed map.js
	mapScript string
	//go:embed explorer.js
	explorerScript string
)

// view is a Page with its pictures worked out.
type view struct {
	*Page
	Levels  []*clustersView
	Drawing *drawing
	// Script may run because the page's policy names its Hash.
	Script  template.JS
	Hash    string
	Trace   *traceView
	Ladders []ladderView
}

// Write writes the page. The same Page always gives the same bytes.
func (p *Page) Write(w io.Writer) error {
	t, err := template.New("page.html").Funcs(template.FuncMap{
		"name": shortName, "text": longText, "count": grouped, "plural": plural, "px": pixels, "short": threeDigits,
		"split": strings.Split, "odd": func(k int) bool { return k%2 == 1 },
	}).ParseFS(files, "page.html", "style.css")
	if err != nil {
		return err
	}
	searches := slices.DeleteFunc(slices.Clone(p.Searches), Search.isEmpty)
	v := view{Page: p, Trace: newTrace(searches), Ladders: newLadders(searches)}
	if p.Partition != nil && len(p.Partition.Labels) > 0 {
		if v.Levels, v.Drawing, err = newLevels(p.Partition); err != nil {
			return err
		}
		// A browser hashes the script after it has dropped the carriage returns of a Windows checkout.
		script := strings.ReplaceAll("\"use strict\";\n{\n"+mapScript+explorerScript+"}", "\r", "")
		hash := sha256.Sum256([]byte(script))
		v.Script, v.Hash = template.JS(script), base64.StdEncoding.EncodeToString(hash[:])
	}
	return t.Execute(w, v)
}
