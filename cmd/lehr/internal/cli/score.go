package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/lehr-solver/lehr/cmd/lehr/internal/quality"
	"github.com/spf13/cobra"
)

type scoreResult struct {
	header
	quality.Score
}

func newScoreCommand(a *app) *cobra.Command {
	var input inputFlags
	var labelColumn, truthSource, truthColumn string
	cmd := &cobra.Command{
		Use:   "score GRAPH LABELS",
		Short: "Measure the quality of any clustering",
		Long: `Measure the quality of any clustering of a graph.

LABELS is a file with a vertex and its cluster on each line, one with a cluster's
vertices on each line, or the name of a vertex attribute in GRAPH. "-" is
standard input.`,
		Example: `  lehr score examples/karate.gml club
  lehr score graph.txt leiden.csv --truth truth.csv --json`,
		Args: arguments("GRAPH", "LABELS"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := oneStdin(args[0], args[1], truthSource); err != nil {
				return err
			}
			out, err := a.newOutput([]string{"txt"}, args[0], args[1], truthSource)
			if err != nil {
				return err
			}
			g, err := a.readGraph(cmd, args[0], &input)
			if err != nil {
				return err
			}
			if args[1] == "" {
				return usagef("LABELS is empty; name a file or a vertex attribute")
			}
			labels, err := a.readClusters(cmd.Context(), g, args[1], labelColumn)
			if err != nil {
				return err
			}
			truth, err := a.readClusters(cmd.Context(), g, truthSource, truthColumn)
			if err != nil {
				return err
			}
			s, err := quality.Measure(g.Graph, labels, truth)
			if err != nil {
				return err
			}
			return out.write(scoreResult{newHeader("score"), s}, func(w io.Writer) error {
				_, err := fmt.Fprintln(w, strings.Join(s.Lines(), "\n"))
				return err
			})
		},
	}
	input.registerGraph(cmd)
	cmd.Flags().StringVar(&labelColumn, "label-column", "", "take the clusters from this `COLUMN` of LABELS, a name or a number from 1")
	cmd.Flags().StringVar(&truthSource, "truth", "", truthUsage)
	cmd.Flags().StringVar(&truthColumn, "truth-column", "", truthColumnUsage)
	return cmd
}
