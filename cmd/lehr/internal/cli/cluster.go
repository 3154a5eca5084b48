package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/cmd/lehr/internal/quality"
	"github.com/lehr-solver/lehr/formats/graphfile"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/formulations"
	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// methodFlags choose a clustering's objective.
type methodFlags struct {
	k              int
	method         string
	alpha, beta    float64
	resolution     float64
	welsch, refine bool
}

func methodNames() []string {
	var names []string
	for _, method := range formulations.Methods() {
		names = append(names, string(method))
	}
	return names
}

func (m *methodFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.IntVarP(&m.k, "clusters", "k", 0, "find exactly `K` clusters (default chosen from the graph)")
	flags.StringVar(&m.method, "method", string(formulations.Planted), "the `OBJECTIVE`: "+strings.Join(methodNames(), ", "))
	flags.BoolVar(&m.refine, "refine", false, "improve the method's answer by the planted-partition likelihood")
	flags.Float64Var(&m.resolution, "resolution", 1, "modularity: the `RESOLUTION`; more gives smaller clusters")
	flags.Float64Var(&m.alpha, "alpha", 0, "kmedoids: the `WEIGHT` of keeping medoids apart (default 2)")
	flags.Float64Var(&m.beta, "beta", 0, "kmedoids: the `WEIGHT` of keeping medoids central (default 1.05 (K+1)/n)")
	flags.BoolVar(&m.welsch, "welsch", false, "kmedoids: use 1 - exp(-d/2) for each distance d")
	completeWith(cmd, "method", methodNames()...)
}

// options refuses what it can before the graph is read.
func (m *methodFlags) options(cmd *cobra.Command) (lehr.ClusterOptions, error) {
	o := lehr.ClusterOptions{
		Method: formulations.Method(strings.ToLower(m.method)), K: m.k,
		Refine: m.refine, Resolution: given(cmd, "resolution", m.resolution),
		Alpha: given(cmd, "alpha", m.alpha), Beta: given(cmd, "beta", m.beta), Welsch: m.welsch,
	}
	switch {
	case !slices.Contains(formulations.Methods(), o.Method):
		return o, usagef("--method is %s; choose from %s", textfile.Quote(m.method), strings.Join(methodNames(), ", "))
	case m.k < 1 && cmd.Flags().Changed("clusters"):
		return o, usagef("-k is %d, but the number of clusters must be at least 1; without -k it is chosen", m.k)
	}
	return o, nil
}

// clusterFormats are those in which a clustering is written, besides JSON.
var clusterFormats = []string{"csv", "tsv", "graphml", "gexf", "gml"}

type clusterCommand struct {
	*app
	input         inputFlags
	method        methodFlags
	search        searchFlags
	page          reportFlag
	resume        resumeFlags
	truth, export string
	truthColumn   string
	level         int
}

type clusterResult struct {
	header
	Input  string `json:"input"`
	Method string `json:"method"`
	quality.Score
	Energy        float64 `json:"energy"`
	Structureless bool    `json:"structureless"`
	*likelihood
	record
	Medoids    []string          `json:"medoids,omitempty"`
	Labels     byVertex[int32]   `json:"labels"`
	Confidence byVertex[float64] `json:"confidence"`
	Level      int               `json:"level"`
	Levels     []levelResult     `json:"levels"`
}

type levelResult struct {
	Clusters int             `json:"clusters"`
	Labels   byVertex[int32] `json:"labels"`
}

// likelihood is the part of a result that only the planted-partition form has.
type likelihood struct {
	Resolution      float64 `json:"resolution"`
	DegreeCorrected bool    `json:"degree_corrected"`
	WeightExponent  float64 `json:"weight_exponent"`
}

func newClusterCommand(a *app) *cobra.Command {
	c := &clusterCommand{app: a}
	cmd := &cobra.Command{
		Use:   "cluster GRAPH [-k K]",
		Short: "Divide a graph into clusters",
		Long: `Divide a graph into clusters. Without -k, their number is chosen from the graph.
If it has clusters at several scales, the summary lists those levels.

The format of GRAPH is detected from its content; "-" is standard input. The
result is CSV with each vertex and its cluster, and -o also writes .tsv, .json,
.graphml, .gexf and .gml. The quality of the clusters goes to standard error.`,
		Example: `  lehr cluster examples/karate.gml --truth club
  lehr cluster edges.csv -k 12 --method qp -o clusters.graphml --report clusters.html
  lehr generate paper G1 | lehr cluster - --json`,
		Args: arguments("GRAPH"),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	cmd.Flags().SortFlags = false
	c.method.register(cmd)
	cmd.Flags().IntVar(&c.level, "level", 0, "write level `N` of the nested clusterings; 0 is the coarsest (default chosen from the graph)")
	cmd.Flags().StringVar(&c.truth, "truth", "", truthUsage)
	cmd.Flags().StringVar(&c.truthColumn, "truth-column", "", truthColumnUsage)
	cmd.Flags().StringVar(&c.export, "export", "", "also write the problem to `FILE`, as JSON that 'lehr solve' reads")
	c.resume.register(cmd)
	c.page.register(cmd)
	c.input.registerGraph(cmd)
	a.addBackendFlag(cmd)
	c.search.register(cmd)
	return cmd
}

func (c *clusterCommand) run(cmd *cobra.Command, path string) error {
	ctx := cmd.Context()
	options, err := c.method.options(cmd)
	if err != nil {
		return err
	}
	options.Level = given(cmd, "level", c.level)
	out, export, err := c.outputs(path)
	if err != nil {
		return err
	}
	s, err := c.startSolver(cmd, &c.search, path)
	if err != nil {
		return err
	}
	defer s.Close()
	g, err := c.readGraph(cmd, path, &c.input)
	if err != nil {
		return err
	}
	truth, err := c.readClusters(ctx, g, c.truth, c.truthColumn)
	if err != nil {
		return err
	}
	if err := c.initialClustering(ctx, c.resume.initial, g, &options); err != nil {
		return err
	}
	c.resume.keepClusterings(c.app, s, path, g)

	found, failure := c.cluster(ctx, s, g, options, export)
	if found == nil {
		return failure
	}
	go s.Close()

	result := clusterResult{
		header: newHeader("cluster"), Input: path, Method: string(options.Method),
		Energy: found.Energy, Structureless: found.Structureless, Level: found.Level,
		Labels: byVertex[int32]{g.IDs, found.Labels}, Confidence: byVertex[float64]{g.IDs, found.Confidence},
	}
	for _, l := range found.Levels {
		result.Levels = append(result.Levels, levelResult{l.Clusters, byVertex[int32]{g.IDs, l.Labels}})
	}
	if found.Resolution > 0 {
		result.likelihood = &likelihood{found.Resolution, found.DegreeCorrected, found.WeightExponent}
	}
	if result.Score, err = quality.Measure(g.Graph, found.Labels, truth); err != nil {
		return errors.Join(failure, err)
	}
	result.Medoids = namesOf(g, found.Medoids)
	s.Close()
	result.record = newRecord(cmd, s, found.Backend, found.Result, failure)
	result.Settings["method"] = result.Method
	reported := c.page.writeCluster(result, g, found, options.Refine)
	err = out.write(result, func(w io.Writer) error {
		return g.WriteClusters(w, out.format, found.Labels, result.provenance())
	})
	c.summarise(s, found.Backend, found.Result, failure)
	c.sayModel(found, options)
	for _, line := range result.Lines() {
		c.say("%s", line)
	}
	return errors.Join(failure, err, reported)
}

// cluster runs the method, and writes its problem to export unless that is nil:
// before the search if the problem is known by then.
func (c *clusterCommand) cluster(ctx context.Context, s *lehr.Solver, g *graphfile.Graph, options lehr.ClusterOptions, export *textfile.Output) (*lehr.Clustering, error) {
	exported := false
	options.Names = g.IDs
	if export != nil {
		options.Formulated = func(p *model.Problem) error {
			exported = true
			return export.Write(func(w io.Writer) error { return problemfile.Write(w, p, g.IDs) })
		}
	}
	erase := c.showProgress(s, "energy %.9g")
	found, err := s.Cluster(ctx, g.Graph, options)
	erase()
	if found != nil && export != nil && !exported {
		s.Close()
		err = errors.Join(err, options.Formulated(found.Problem()))
	}
	return found, err
}

// sayModel tells what was minimised, which levels there are, and if the graph has no
// clusters to find.
func (c *clusterCommand) sayModel(found *lehr.Clustering, options lehr.ClusterOptions) {
	if found.Structureless {
		outcome := "it is one cluster"
		if found.Clusters > 1 {
			outcome = "each connected component is one cluster"
		}
		c.warn("no cluster structure was found: the graph is no more clustered than chance, so %s; -k or --method modularity divides it all the same", outcome)
	}
	if options.Refine {
		options.Method = formulations.Planted
	}
	c.say("%-20s%.10g", options.Method+" energy", found.Energy)
	if found.Resolution > 0 {
		form := map[bool]string{false: "plain", true: "degree-corrected"}[found.DegreeCorrected]
		c.say("%-20s%.4g (%s)", "resolution", found.Resolution, form)
	}
	if found.Resolution > 0 && found.WeightExponent < 1 {
		c.say("%-20s%g (the weights vary too widely to count in full)", "weight exponent", found.WeightExponent)
	}
	if len(found.Levels) > 1 {
		var levels []string
		for i, l := range found.Levels {
			levels = append(levels, fmt.Sprintf("%d: %s", i, textfile.Count(l.Clusters, "cluster")))
		}
		levels[found.Level] += " (written)"
		c.say("%-20s%s; --level N writes another", "levels", strings.Join(levels, ", "))
	}
}

// outputs checks -o, --report, --checkpoint and --export. The second result is nil without --export.
func (c *clusterCommand) outputs(graphPath string) (*output, *textfile.Output, error) {
	if err := oneStdin(graphPath, c.truth); err != nil {
		return nil, nil, err
	}
	out, err := c.newOutput(clusterFormats, graphPath, c.truth)
	if err != nil {
		return nil, nil, err
	}
	if c.export == "-" && c.page.path == "-" {
		return nil, nil, usagef("--export and --report cannot both go to standard output")
	}
	if err := c.page.create(c.app, out, graphPath, c.truth, c.export); err != nil {
		return nil, nil, err
	}
	if err := c.resume.create(c.app, out, []string{graphPath, c.truth}, c.page.path, c.export); err != nil {
		return nil, nil, err
	}
	export, err := c.createBeside(out, "--export", c.export, graphPath, c.truth)
	return out, export, err
}

// byVertex is a JSON object in the graph's order, which a map would lose.
type byVertex[T int32 | float64] struct {
	ids    []string
	values []T
}

func (v byVertex[T]) MarshalJSON() ([]byte, error) {
	text := []byte{'{'}
	for i, id := range v.ids {
		key, err := json.Marshal(id)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			text = append(text, ',')
		}
		// Four decimals are more than a confidence is known to.
		text = strconv.AppendFloat(append(append(text, key...), ':'), math.Round(float64(v.values[i])*1e4)/1e4, 'f', -1, 64)
	}
	return append(text, '}'), nil
}
