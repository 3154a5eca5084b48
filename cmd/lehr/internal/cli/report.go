package cli

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/cmd/lehr/internal/quality"
	"github.com/lehr-solver/lehr/cmd/lehr/internal/report"
	"github.com/lehr-solver/lehr/formats/graphfile"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// reportFlag is --report. Without it, its methods do nothing.
//
// A command writes the report before its result, because a closed pipe on stdout
// ends the process.
type reportFlag struct {
	path string
	app  *app
	file *textfile.Output
}

func (r *reportFlag) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&r.path, "report", "", "also write the result as a page of pictures and tables to `FILE.html`")
	_ = cmd.MarkFlagFilename("report", "html") // This fails only if there is no such flag.
}

// create checks the path before any long work. others are the command's other
// files, and must not be replaced.
func (r *reportFlag) create(a *app, out *output, others ...string) (err error) {
	if !slices.Contains([]string{"", "html", "htm"}, extension(r.path)) {
		return usagef("cannot write %s: the extension of a report must be .html", r.path)
	}
	r.app = a
	r.file, err = a.createBeside(out, "--report", r.path, others...)
	return err
}

func (r *reportFlag) write(input string, page *report.Page) error {
	if page.Title = filepath.Base(input); input == "-" {
		page.Title, input = "Standard input", "standard input"
	}
	page.Record = slices.Concat([]report.Fact{fact("Input", "%s", input)}, page.Record, []report.Fact{fact("Version", "%s", versionLine())})
	page.Record = slices.DeleteFunc(page.Record, func(f report.Fact) bool { return f.Value == "" })
	return r.file.Write(page.Write)
}

func fact(name, format string, args ...any) report.Fact {
	return report.Fact{Name: name, Value: fmt.Sprintf(format, args...)}
}

func secondsOf(s float64) string { return seconds(time.Duration(s * float64(time.Second))) }

// searchPage starts the page of cluster or solve.
func searchPage(rec record, result *model.Result, negated bool) *report.Page {
	page := &report.Page{Searches: []report.Search{{Name: rec.Backend, Result: result, Negated: negated}}}
	if rec.Backend != "" {
		page.Record = append(page.Record, fact("Backend", "%s %s (%s)", rec.Backend, rec.BackendVersion, rec.Device))
	}
	page.Record = append(page.Record,
		fact("Seed", "%d", rec.Seed), fact("Sweeps", "%d", rec.Sweeps), fact("Stop", "%s", rec.Stop), fact("Settings", "%s", rec.Settings))
	if rec.Partial {
		page.Warnings = []string{"This result is partial: it is the best verified answer from before the backend failed. " + rec.Error}
	} else if rec.Stop == model.StopCancelled.String() {
		page.Warnings = []string{"The search was interrupted. This is the best answer that it had found."}
	}
	return page
}

func graphPartition(g *graphfile.Graph, labels, medoids []int32) *report.Partition {
	names := g.Names()
	return &report.Partition{Graph: g.Graph, Labels: labels, Medoids: medoids, Positions: g.Positions(), Name: func(v int) report.Name {
		if names == nil || names[v] == g.IDs[v] {
			return report.Name{ID: g.IDs[v]}
		}
		return report.Name{ID: g.IDs[v], Label: names[v]}
	}}
}

// reading tells what became of the input. The note has the changes that reading made
// to the weights, and exponent is the power that the method took of them, or 0.
func reading(g *graphfile.Graph, input string, exponent float64) []report.Fact {
	facts := []report.Fact{fact("Read as", "%s", strings.TrimPrefix(plainNote(g), input+": "))}
	if exponent <= 0 || exponent == 1 || !g.Graph.Weighted() {
		return facts
	}
	power := fmt.Sprintf("to the power %g", exponent)
	if exponent == 0.5 {
		power += ", its square root"
	}
	return append(facts, fact("Weights", "They vary too widely to count in full, so the clustering took each weight %s. "+
		"The pictures and the modularity use the weights as read.", power))
}

func doubts(g *graphfile.Graph) []string {
	if len(g.Warnings) == 0 {
		return nil
	}
	return []string{"This may not be the graph that was meant: " + strings.Join(g.Warnings, "; ") + "."}
}

// showSolution leaves out the pictures rather than the whole report.
func (r *reportFlag) showSolution(page *report.Page, f *problemfile.File, state []int32) {
	var err error
	if page.Partition, err = report.Solution(f, state); err != nil {
		r.app.warn("the report shows no couplings: %v", err)
		page.Warnings = append(page.Warnings, "The couplings are not shown: "+err.Error())
	}
	page.Record = append(page.Record, fact("Read as", "%s", f.Summary()))
}

func scoreFacts(s quality.Score) []report.Fact {
	q := s.Quality
	facts := []report.Fact{fact("Modularity", "%.4f", q.Modularity), report.Count("Clusters of one vertex", q.Singletons)}
	if q.Agreement == nil {
		return facts
	}
	return append(facts,
		fact("True clusters", "%d, of which %d matched exactly", q.TrueClusters, q.ExactMatches),
		fact("Adjusted Rand index (ARI)", "%.4f", q.ARI), fact("Adjusted mutual information (AMI)", "%.4f", q.AMI),
		fact("Best-match Jaccard", "%.4f", q.BestMatchJaccard))
}

func (r *reportFlag) writeCluster(result clusterResult, g *graphfile.Graph, found *lehr.Clustering, refined bool) error {
	if r.file == nil {
		return nil
	}
	page := searchPage(result.record, found.Result, false)
	page.Subtitle = fmt.Sprintf("Divided into %s by Lehr, with the method %s", textfile.Count(result.Clusters, "cluster"), result.Method)
	page.Figures = []report.Fact{
		report.Count("Vertices", result.Vertices), report.Count("Edges", result.Edges), report.Count("Clusters", result.Clusters),
		fact("Modularity", "%.3f", result.Quality.Modularity), fact("Time", "%s", secondsOf(result.Seconds)),
	}
	page.Partition, page.Scores = graphPartition(g, found.Labels, found.Medoids), scoreFacts(result.Score)
	page.Folded, page.Reading = true, reading(g, result.Input, found.WeightExponent)
	page.Warnings = append(page.Warnings, doubts(g)...)
	page.Scores = append(page.Scores, fact("Energy", "%.10g", result.Energy))
	page.Partition.Level = found.Level
	for _, level := range found.Levels {
		page.Partition.Levels = append(page.Partition.Levels, level.Labels)
	}
	if page.Partition.Confidence = found.Confidence; found.Resolution > 0 {
		page.Scores = append(page.Scores, fact("Resolution", "%.4g", found.Resolution))
	}
	if refined {
		page.Subtitle += " and then refined. The energy is that of planted, and the charts are of the search before refining."
	}
	if found.Structureless && (result.Stop == model.StopTime.String() || result.Stop == model.StopCancelled.String()) {
		page.Warnings = append(page.Warnings, "No cluster structure was found before the search was cut short. A longer one may find some.")
	} else if found.Structureless {
		page.Warnings = append(page.Warnings, "No cluster structure was found: the graph is no more clustered than chance. "+
			"To divide it anyway, give -k or --method modularity.")
	}
	return r.write(result.Input, page)
}

func (r *reportFlag) writeSolve(result solveResult, f *problemfile.File, found *model.Result) error {
	if r.file == nil {
		return nil
	}
	page := searchPage(result.record, found, f.Maximize)
	page.Subtitle = "Solved by Lehr, to " + result.Sense + " the objective"
	if result.Simplified != nil && result.Simplified.Left == 0 && !result.Partial {
		page.Subtitle, page.Searches = page.Subtitle+". It was solved exactly, with no search.", nil
	}
	page.Figures = []report.Fact{fact("Objective", "%s", number(result.Objective)), report.Count("Variables", result.Variables)}
	if r.showSolution(page, f, found.Solutions[0].State); page.Partition != nil {
		page.Figures = append(page.Figures, report.Count("Couplings", page.Partition.Graph.NumEdges()))
	}
	page.Figures = append(page.Figures, report.Count("Sweeps", int(result.Sweeps)), fact("Time", "%s", secondsOf(result.Seconds)))
	if count := len(f.Problem.Constraints); count > 0 {
		page.Figures = append(page.Figures, fact("Constraints kept", "%d of %d", count-len(result.Violations), count))
	}
	if err := result.infeasibility(); err != nil {
		page.Warnings = append(page.Warnings, "This answer is infeasible: "+err.Error()+".")
	}
	if result.TargetReached != nil && !*result.TargetReached {
		page.Warnings = append(page.Warnings, "The target was not reached.")
	}
	page.Scores = []report.Fact{fact("Objective", "%s", number(result.Objective)), fact("Energy", "%s", number(found.Solutions[0].Energy))}
	for k, s := range result.Samples[:min(len(result.Samples), 10)] {
		page.Scores = append(page.Scores, fact(fmt.Sprintf("Sample %d of %d", k+1, len(result.Samples)), "%s", number(s.Objective)))
	}
	return r.write(result.Input, page)
}

// writeCompare pictures the first seed on which the backends disagree, or else
// the first of all. failure is what ended the comparison early, if anything.
func (r *reportFlag) writeCompare(result compareResult, t task, failure error) error {
	if r.file == nil {
		return nil
	}
	shown := result.Rounds[max(slices.IndexFunc(result.Rounds, func(r round) bool { return !r.Agree }), 0)]
	first := shown.Answers[0]
	page := &report.Page{Subtitle: fmt.Sprintf("Compared by Lehr on %s. The pictures are of seed %d, and the answer in them is that of %s.",
		textfile.Count(len(result.Backends), "backend"), shown.Seed, first.by.Name)}
	verdict := "agree"
	if page.Verdicts = result.verdicts(t); !shown.Agree {
		verdict = "disagree"
	} else if failure != nil {
		verdict = "unfinished"
	}
	page.Figures = []report.Fact{fact("Verdict", "%s", verdict), report.Count("Backends", len(result.Backends)), report.Count("Seeds", len(result.Rounds))}
	if failure != nil {
		page.Warnings = []string{"Not every seed was run: " + failure.Error()}
	}
	for _, a := range shown.Answers {
		page.Searches = append(page.Searches, report.Search{Name: a.by.Name, Result: a.result, Negated: t.problem != nil && t.problem.Maximize})
		page.Record = append(page.Record, fact("Backend", "%s %s (%s)", a.by.Name, a.by.Version, a.by.Device))
	}
	page.Record = append(page.Record, fact("Settings", "%s", result.Settings))
	if t.problem != nil {
		r.showSolution(page, t.problem, first.solutions[0].State)
		page.Scores = []report.Fact{fact("Objective", "%s", first.score()), fact("Energy", "%s", number(first.solutions[0].Energy))}
		return r.write(result.Input, page)
	}
	score, err := quality.Measure(t.graph.Graph, first.labels, nil)
	if err != nil {
		return err
	}
	page.Partition, page.Scores = graphPartition(t.graph, first.labels, first.medoids), scoreFacts(score)
	page.Reading, page.Warnings = reading(t.graph, result.Input, 0), append(page.Warnings, doubts(t.graph)...)
	return r.write(result.Input, page)
}

func (r compareResult) verdicts(t task) *report.Table {
	measure := "Energy on "
	if t.problem != nil {
		measure = "Objective on "
	}
	table := &report.Table{Header: []string{"Seed"}}
	for _, b := range r.Backends {
		table.Header = append(table.Header, measure+b.Name, "Time")
	}
	table.Header = append(table.Header, "Agreement")
	for _, round := range r.Rounds {
		cells := []string{strconv.FormatUint(round.Seed, 10)}
		for _, a := range round.Answers {
			cells = append(cells, a.score(), secondsOf(a.Seconds))
		}
		table.Rows = append(table.Rows, report.Row{Cells: append(cells, round.verdict()), Passed: round.Agree})
	}
	return table
}
