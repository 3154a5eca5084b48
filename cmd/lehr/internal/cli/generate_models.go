package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/internal/textfile"
)

func newPPMCommand(a *app) *cobra.Command {
	var k, size int
	var intra, inter float64
	cmd := &cobra.Command{
		Use:     "ppm",
		Short:   "The planted partition model: clusters of equal size",
		Example: "  lehr generate ppm -k 5 --size 50 --p-intra 0.9 --p-inter 0.1 -o ppm.txt --truth ppm.csv",
		Args:    arguments(),
	}
	cmd.Flags().IntVarP(&k, "clusters", "k", 5, "draw `K` clusters")
	cmd.Flags().IntVar(&size, "size", 50, "put `N` vertices in each")
	addProbabilityFlags(cmd, &intra, &inter)
	return a.generating(cmd, func(_ *cobra.Command, _ []string, seed uint64) (*graph.Graph, []int32, error) {
		const maxClusters = 10_000_000
		if k < 1 || k > maxClusters || size < 1 {
			return nil, nil, fmt.Errorf("-k is %d and --size %d; both must be at least 1, and -k at most %d", k, size, maxClusters)
		}
		return graph.PPM(slices.Repeat([]int{size}, k), intra, inter, seed)
	})
}

func newSBMCommand(a *app) *cobra.Command {
	var sizes []int
	var matrix string
	var intra, inter float64
	cmd := &cobra.Command{
		Use:   "sbm --sizes N,N,...",
		Short: "The stochastic block model: clusters of any sizes and densities",
		Example: `  lehr generate sbm --sizes 35,80,200 --p-intra 0.8 --p-inter 0.05 -o sbm.gml
  lehr generate sbm --sizes 30,60 --probabilities '0.9,0.1;0.1,0.5'`,
		Args: arguments(),
	}
	cmd.Flags().IntSliceVar(&sizes, "sizes", nil, "the number of vertices in each cluster, as `N,N,...`")
	cmd.Flags().StringVar(&matrix, "probabilities", "", "the symmetric `MATRIX` of edge probabilities between clusters, with ; between rows")
	addProbabilityFlags(cmd, &intra, &inter)
	return a.generating(cmd, func(cmd *cobra.Command, _ []string, seed uint64) (*graph.Graph, []int32, error) {
		switch given := cmd.Flags().Changed; {
		case len(sizes) == 0:
			return nil, nil, errors.New("give the clusters' sizes with --sizes")
		case !given("probabilities"):
			return graph.PPM(sizes, intra, inter, seed)
		case given("p-intra") || given("p-inter"):
			return nil, nil, errors.New("give either --probabilities or --p-intra and --p-inter")
		}
		p, err := parseMatrix(matrix)
		if err != nil {
			return nil, nil, fmt.Errorf("--probabilities: %w", err)
		}
		return graph.SBM(sizes, p, seed)
	})
}

func addProbabilityFlags(cmd *cobra.Command, intra, inter *float64) {
	cmd.Flags().Float64Var(intra, "p-intra", 0.9, "join two vertices of one cluster with probability `P`")
	cmd.Flags().Float64Var(inter, "p-inter", 0.1, "join two vertices of different clusters with probability `P`")
}

func parseMatrix(text string) ([][]float64, error) {
	var matrix [][]float64
	for line := range strings.SplitSeq(text, ";") {
		var row []float64
		for cell := range strings.SplitSeq(line, ",") {
			p, err := textfile.Float([]byte(strings.TrimSpace(cell)))
			if err != nil {
				return nil, err
			}
			row = append(row, p)
		}
		matrix = append(matrix, row)
	}
	return matrix, nil
}

func newPaperCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "paper NAME",
		Short: "A test graph of Miasnikof et al., G1 to G12, or the harder H1 or H2",
		Long: `Draw a test graph of "Graph clustering with Boltzmann machines" (Miasnikof,
Bagherbeik and Sheikholeslami, arXiv 2203.02471).

G1 to G3 have 5 clusters of 50 vertices. G4 to G12, and the noisier H1 and H2,
have 5,266 vertices in 50 clusters.`,
		Example:   "  lehr generate paper G7 -o g7.txt --truth g7.csv",
		Args:      arguments("NAME"),
		ValidArgs: strings.Fields("G1 G2 G3 G4 G5 G6 G7 G8 G9 G10 G11 G12 H1 H2"),
	}
	return a.generating(cmd, func(_ *cobra.Command, args []string, seed uint64) (*graph.Graph, []int32, error) {
		return graph.Paper(strings.ToUpper(args[0]), seed)
	})
}

func newLFRCommand(a *app) *cobra.Command {
	var opts graph.LFROptions
	cmd := &cobra.Command{
		Use:     "lfr",
		Short:   "The LFR benchmark: degrees and cluster sizes that follow power laws",
		Example: "  lehr generate lfr --vertices 5000 --mixing 0.6 -o lfr.txt --truth lfr.csv",
		Args:    arguments(),
	}
	flags := cmd.Flags()
	flags.IntVarP(&opts.Vertices, "vertices", "n", 5000, "draw `N` vertices")
	flags.Float64Var(&opts.Mixing, "mixing", 0.3, "the `SHARE` of each vertex's edges that leave its cluster")
	flags.Float64Var(&opts.MeanDegree, "mean-degree", 20, "the mean `DEGREE`")
	flags.IntVar(&opts.MaxDegree, "max-degree", 50, "the largest `DEGREE`")
	flags.Float64Var(&opts.DegreeExponent, "degree-exponent", 2.5, "the `EXPONENT` of the degrees' power law")
	flags.IntVar(&opts.MinSize, "min-size", 20, "put at least `N` vertices in each cluster")
	flags.IntVar(&opts.MaxSize, "max-size", 100, "put at most `N` vertices in each cluster")
	flags.Float64Var(&opts.SizeExponent, "size-exponent", 1.5, "the `EXPONENT` of the sizes' power law")
	return a.generating(cmd, func(_ *cobra.Command, _ []string, seed uint64) (*graph.Graph, []int32, error) {
		return graph.LFR(opts, seed)
	})
}
