package main

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/stat"

	"github.com/lehr-solver/lehr/internal/simd"
)

// figure picks one number from a trial.
type figure func(trial) float64

func intra(t trial) float64      { return t.IntraDensity }
func ari(t trial) float64        { return t.ARI }
func bestMatch(t trial) float64  { return t.BestMatch }
func exact(t trial) float64      { return float64(t.ExactMatches) }
func clusters(t trial) float64   { return float64(t.Clusters) }
func seconds(t trial) float64    { return t.seconds }
func millis(t trial) float64     { return 1000 * t.seconds }
func bestMillis(t trial) float64 { return 1000 * t.bestSeconds }
func megabytes(t trial) float64  { return t.megabytes }

// summary describes a figure over the seeds. Without trials it is all NaN.
type summary struct{ least, median, mean, most float64 }

func (o *outcome) sum(m method, f figure) summary {
	var x []float64
	for _, t := range o.trials[m] {
		x = append(x, f(t))
	}
	if len(x) == 0 {
		return summary{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
	}
	slices.Sort(x)
	return summary{x[0], (x[(len(x)-1)/2] + x[len(x)/2]) / 2, stat.Mean(x, nil), x[len(x)-1]}
}

// share counts the seeds on which something holds.
func share(holds func(trial) bool) func(*outcome, method) string {
	return func(o *outcome, m method) string {
		if len(o.trials[m]) == 0 {
			return "-"
		}
		failed := slices.DeleteFunc(slices.Clone(o.trials[m]), holds)
		return fmt.Sprintf("%d of %d", len(o.trials[m])-len(failed), len(o.trials[m]))
	}
}

// column is a heading, and a cell for each method that it applies to.
type column struct {
	heading string
	methods []method
	cell    func(o *outcome, m method) string
}

func mean(format string, f figure) func(*outcome, method) string {
	return func(o *outcome, m method) string { return fmt.Sprintf(format, o.sum(m, f).mean) }
}

func spread(f figure) func(*outcome, method) string {
	return func(o *outcome, m method) string {
		s := o.sum(m, f)
		return fmt.Sprintf("%.3f (%.2f to %.2f)", s.mean, s.least, s.most)
	}
}

func timing(format string, f figure) func(*outcome, method) string {
	return func(o *outcome, m method) string {
		s := o.sum(m, f)
		return fmt.Sprintf(format+" ("+format+")", s.median, s.most)
	}
}

func published(o *outcome, m method) string { return fmt.Sprintf("%.2f", o.published[m]) }

type table struct {
	kind    kind
	caption string
	columns []column
}

func tables() []table {
	all, ours, theirs := []method{qp, kMedoids, louvain}, []method{qp, kMedoids}, []method{louvain}
	return []table{
		{small, "G1 to G3: seeds that recover the planted clusters exactly, and milliseconds as median (slowest). The gaps are those of the first seeds.", []column{
			{"exact", all, share(func(t trial) bool { return t.ARI == 1 })},
			{"to best", ours, timing("%.1f", bestMillis)},
			{"command", ours, timing("%.0f", millis)},
			{"gap to scip's bound", ours, gaps},
		}},
		{large, "G4 to G12: mean intra-cluster density, as mean (range) over the seeds, and the seeds ordered as inter-density < density < intra-density.", []column{
			{"paper", ours[:1], published},
			{"Lehr", ours[:1], spread(intra)},
			{"paper", ours[1:], published},
			{"Lehr", ours[1:], spread(intra)},
			{"paper", theirs, published},
			{"gonum", theirs, mean("%.3f", intra)},
			{"ordered", ours, share(func(t trial) bool { return t.SparseBetween() && t.DenseWithin() })},
		}},
		{large, "G4 to G12: mean ARI, seconds as median (slowest), and the most memory of both processes.", []column{
			{"ARI", all, mean("%.2f", ari)},
			{"clusters", theirs, mean("%.0f", clusters)},
			{"s", ours, timing("%.2f", seconds)},
			{"MB", ours, func(o *outcome, m method) string { return fmt.Sprintf("%.0f", o.sum(m, megabytes).most) }},
		}},
		{football, "Football: mean best-match Jaccard score / conferences found exactly.", []column{
			{"paper", all, func(o *outcome, m method) string {
				return fmt.Sprintf("%.2f / %d", o.published[m], publishedExactMatches(m))
			}},
			{"here", all, func(o *outcome, m method) string {
				return fmt.Sprintf("%.3f / %.1f", o.sum(m, bestMatch).mean, o.sum(m, exact).mean)
			}},
		}},
	}
}

func (t table) render(outcomes []outcome) string {
	rows := [][]string{{"graph"}, {"---"}}
	for _, c := range t.columns {
		for _, m := range c.methods {
			rows[0], rows[1] = append(rows[0], m.String()+", "+c.heading), append(rows[1], "---")
		}
	}
	for _, o := range outcomes {
		if o.kind != t.kind {
			continue
		}
		row := []string{o.name}
		for _, c := range t.columns {
			for _, m := range c.methods {
				row = append(row, strings.ReplaceAll(c.cell(&o, m), "NaN", "-"))
			}
		}
		rows = append(rows, row)
	}
	if len(rows) == 2 {
		return ""
	}
	return "\n" + t.caption + "\n\n" + markdown(rows)
}

func markdown(rows [][]string) string {
	var out strings.Builder
	aligned := tabwriter.NewWriter(&out, 0, 0, 1, ' ', 0)
	for _, row := range rows {
		fmt.Fprintf(aligned, "| %s\t|\n", strings.Join(row, "\t| "))
	}
	_ = aligned.Flush() // A Builder never fails.
	return out.String()
}

func report(outcomes []outcome) string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s/%s, %d cores, %v\n", runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0), simd.Best())
	for _, t := range tables() {
		out.WriteString(t.render(outcomes))
	}
	return out.String()
}
