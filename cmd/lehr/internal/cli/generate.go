package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr/formats/graphfile"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// generator draws a graph and its true labels. Its errors are the user's.
type generator func(cmd *cobra.Command, args []string, seed uint64) (*graph.Graph, []int32, error)

func newGenerateCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "generate MODEL",
		Short: "Draw a random graph whose true clusters are known",
		Long: `Draw a random graph whose true clusters are known.

The graph is written as an edge list, and --truth writes its labels. With -o
FILE.gml, .graphml, .gexf or .json one file holds both, with the labels as the
attribute "cluster". A seed gives the same graph on every machine.`,
		Example: `  lehr generate paper G7 -o g7.txt --truth g7.csv
  lehr generate ppm -k 5 --size 50 --p-intra 0.9 --p-inter 0.1 -o ppm.gml`,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usagef("unknown model %s; choose from ppm, sbm, lfr, paper", textfile.Quote(args[0]))
			}
			return usagef("name a model: ppm, sbm, lfr or paper\nSee 'lehr generate --help'.")
		},
	}
	cmd.AddCommand(newPPMCommand(a), newSBMCommand(a), newLFRCommand(a), newPaperCommand(a))
	return cmd
}

// generating gives cmd the flags and the body that all models share.
func (a *app) generating(cmd *cobra.Command, draw generator) *cobra.Command {
	var truthPath string
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVar(&truthPath, "truth", "", "write the true labels to `FILE`, as CSV")
	addSeedFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return a.generate(cmd, truthPath, func(seed uint64) (*graph.Graph, []int32, error) { return draw(cmd, args, seed) })
	}
	return cmd
}

func (a *app) generate(cmd *cobra.Command, truthPath string, draw func(seed uint64) (*graph.Graph, []int32, error)) error {
	out, err := a.newOutput([]string{"edges", "edgelist", "csv", "tsv", "gml", "graphml", "gexf"})
	if err != nil {
		return err
	}
	truthFormat := extension(truthPath)
	if isPlain(truthFormat) {
		truthFormat = "csv"
	} else if !slices.Contains(clusterFormats, truthFormat) {
		return usagef("cannot write %s: the extension of --truth must be .csv or .tsv", truthPath)
	}
	truth, err := a.createBeside(out, "--truth", truthPath)
	if err != nil {
		return err
	}
	config, err := host.LoadConfig(a.configPath, cmd.Flags())
	if err != nil {
		return err
	}
	var labels []int32
	drawn, err := interruptible(cmd.Context(), func() (g *graph.Graph, err error) {
		g, labels, err = draw(config.Seed)
		return g, err
	})
	if err != nil {
		return usageError{err}
	}
	labels, clusters := graph.Renumber(labels)
	g := graphfile.Numbered(drawn)
	provenance := fmt.Sprintf("%s %s seed=%d %s", versionLine(),
		strings.Join(append([]string{"generate", cmd.Name()}, cmd.Flags().Args()...), " "), config.Seed, settingsOf(cmd, model.Params{}))

	holdsLabels := slices.Contains([]string{"gml", "graphml", "gexf", "json"}, out.format)
	err = out.write(nodeLink{newHeader("generate"), config.Seed, drawn, labels}, func(w io.Writer) error {
		switch {
		case holdsLabels:
			return g.WriteClusters(w, out.format, labels, provenance)
		case out.format == "csv" || out.format == "tsv":
			return writeEdgeTable(w, separatorOf(out.format), drawn)
		}
		return g.WriteEdges(w)
	})
	if err == nil && truth != nil {
		err = truth.Write(func(w io.Writer) error { return g.WriteClusters(w, truthFormat, labels, provenance) })
	}
	if err != nil {
		return err
	}
	a.say("drew %d vertices in %s and %s with --seed %d",
		drawn.NumVertices(), textfile.Count(clusters, "cluster"), textfile.Count(drawn.NumEdges(), "edge"), config.Seed)
	if truth == nil && !holdsLabels {
		a.say("--truth FILE would also write the true labels")
	}
	return nil
}

// writeEdgeTable gives an isolated vertex a self-loop, which readers drop while
// they keep the vertex. A table has no other place for it.
func writeEdgeTable(w io.Writer, separator byte, g *graph.Graph) error {
	_, err := fmt.Fprintf(w, "source%ctarget\n", separator)
	for u := 0; u < g.NumVertices() && err == nil; u++ {
		if g.Degree(u) == 0 {
			_, err = fmt.Fprintf(w, "%d%c%d\n", u, separator, u)
		}
		for _, v := range g.Neighbors(u) {
			if int(v) > u {
				_, err = fmt.Fprintf(w, "%d%c%d\n", u, separator, v)
			}
		}
	}
	return err
}

// nodeLink is a labelled graph in networkx's node-link JSON.
type nodeLink struct {
	header header
	seed   uint64
	graph  *graph.Graph
	labels []int32
}

func (n nodeLink) MarshalJSON() ([]byte, error) {
	text, err := json.Marshal(n.header)
	if err != nil {
		return nil, err
	}
	text = fmt.Appendf(text[:len(text)-1], `,"seed":%d,"directed":false,"multigraph":false,"graph":{},"nodes":[`, n.seed)
	for v, label := range n.labels {
		text = fmt.Appendf(text, `{"id":%d,"cluster":%d},`, v, label)
	}
	text = append(bytes.TrimSuffix(text, []byte(",")), `],"edges":[`...)
	for e := range n.graph.Edges() {
		text = fmt.Appendf(text, `{"source":%d,"target":%d},`, e.U, e.V)
	}
	return append(bytes.TrimSuffix(text, []byte(",")), "]}"...), nil
}
