package cli

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr/formats/graphfile"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/internal/textfile"
)

// inputFlags say how to read a graph or a problem. A command may register both
// kinds, which then share --format.
type inputFlags struct {
	format   string
	graph    graphfile.Options
	twoMode  bool
	instance int
	maximize bool
	kHot     int
}

func (in *inputFlags) registerFormat(cmd *cobra.Command, formats []string) {
	names := strings.Join(formats, ", ")
	if flag := cmd.Flags().Lookup("format"); flag != nil {
		flag.Usage += "; or " + names
		return
	}
	cmd.Flags().StringVar(&in.format, "format", "", "read the input as this `FORMAT`, whatever it looks like: "+names)
	completeWith(cmd, "format", formats...)
}

func (in *inputFlags) registerGraph(cmd *cobra.Command) {
	in.registerFormat(cmd, graphfile.Formats())
	flags := cmd.Flags()
	flags.StringVar(&in.graph.Source, "source", "", "take each edge's first vertex from this `COLUMN`, a name or a number from 1")
	flags.StringVar(&in.graph.Target, "target", "", "take each edge's second vertex from this `COLUMN`")
	flags.StringVar(&in.graph.Weight, "weight", "", "take each edge's weight from this `COLUMN` or attribute")
	flags.BoolVar(&in.graph.Unweighted, "unweighted", false, "ignore the edges' weights")
	flags.StringVar(&in.graph.Transform, "transform", "", "turn the input's numbers into weights in this `WAY`: "+strings.Join(graphfile.Transforms(), ", "))
	completeWith(cmd, "transform", graphfile.Transforms()...)
	flags.IntVar(&in.graph.Strongest, "strongest", 0, "keep only the edges to each vertex's `N` strongest neighbours")
	flags.BoolVar(&in.graph.CountRepeats, "count-repeats", false, "make every repeat of an edge add to its weight")
	flags.BoolVar(&in.twoMode, "two-mode", false, "take sources and targets, or rows and columns, for different kinds of vertex (default as their names say)")
}

func (in *inputFlags) registerProblem(cmd *cobra.Command) {
	in.registerFormat(cmd, problemfile.Formats())
	flags := cmd.Flags()
	flags.IntVar(&in.instance, "instance", 1, "read problem `N` of a file that holds several")
	flags.BoolVar(&in.maximize, "maximize", false, "maximize the objective, or with =false minimize it (default as the format says)")
	flags.IntVar(&in.kHot, "k-hot", 0, "set exactly `K` of the variables")
}

// readGraph reads a graph and says how.
func (a *app) readGraph(cmd *cobra.Command, path string, in *inputFlags) (*graphfile.Graph, error) {
	options := in.graph
	options.Format, options.TwoMode = in.format, given(cmd, "two-mode", in.twoMode)
	g, err := interruptible(cmd.Context(), func() (*graphfile.Graph, error) { return graphfile.Read(path, a.stdin, options) })
	if err != nil {
		return nil, err
	}
	a.say("%s", plainNote(g))
	if path == "-" {
		path = "standard input"
	}
	for _, warning := range g.Warnings {
		a.warn("%s: %s", textfile.Printable(path), warning)
	}
	// The user hears what -o cannot keep before the search, not after it.
	changes, err := interruptible(cmd.Context(), func() (string, error) { return g.Changes(extension(a.outputPath)), nil })
	if changes != "" {
		a.warn("%s: %s", a.outputPath, changes)
	}
	return g, err
}

// plainNote is the note without the warnings at its end.
func plainNote(g *graphfile.Graph) string {
	return strings.TrimSuffix(g.Note, "; "+strings.Join(g.Warnings, "; "))
}

// readProblem reads a problem and says how.
func (a *app) readProblem(cmd *cobra.Command, path string, in *inputFlags) (*problemfile.File, error) {
	if in.instance < 1 {
		return nil, usagef("--instance is %d, but instances are numbered from 1", in.instance)
	}
	options := problemfile.Options{
		Format: in.format, Instance: in.instance,
		Maximize: given(cmd, "maximize", in.maximize), KHot: given(cmd, "k-hot", in.kHot),
	}
	f, err := interruptible(cmd.Context(), func() (*problemfile.File, error) { return problemfile.Read(path, a.stdin, options) })
	if err != nil {
		return nil, err
	}
	if path == "-" {
		path = "standard input"
	}
	a.say("%s: read as %s", path, f.Summary())
	for _, warning := range f.Warnings {
		a.warn("%s: %s", path, warning)
	}
	if f.Instances > 1 && !cmd.Flags().Changed("instance") {
		a.say("--instance chooses another of the %d", f.Instances)
	}
	return f, nil
}

const truthUsage = "compare with the true clusters in this `FILE|ATTRIBUTE`"

const truthColumnUsage = "take the true clusters from this `COLUMN` of the file, a name or a number from 1"

// readClusters reads a clustering from a column of a file, or from a vertex
// attribute. It returns nil if source is "".
func (a *app) readClusters(ctx context.Context, g *graphfile.Graph, source, column string) ([]int32, error) {
	if source == "" && column != "" {
		return nil, usagef("--truth-column needs --truth")
	} else if source == "" {
		return nil, nil
	}
	labels, err := interruptible(ctx, func() (*graphfile.Labels, error) { return g.TruthColumn(source, column, a.stdin) })
	if err != nil {
		return nil, err
	}
	if labels.Note != "" {
		a.warn("%s", labels.Note)
	}
	return labels.Of, nil
}

// oneStdin refuses to read standard input twice.
func oneStdin(paths ...string) error {
	seen := false
	for _, path := range paths {
		if path == "-" && seen {
			return usagef("only one of the inputs can be standard input")
		}
		seen = seen || path == "-"
	}
	return nil
}
