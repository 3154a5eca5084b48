// Package quality measures a clustering in the form that results give it.
package quality

import (
	"fmt"

	"github.com/lehr-solver/lehr/graph"
)

// measures are the "quality" of a JSON result.
type measures struct {
	Density       float64 `json:"density"`
	IntraDensity  float64 `json:"intra_density"`
	InterDensity  float64 `json:"inter_density"`
	SparseBetween bool    `json:"sparse_between"`
	DenseWithin   bool    `json:"dense_within"`
	Modularity    float64 `json:"modularity"`
	Singletons    int     `json:"singletons"`
	*Agreement
}

// Agreement is the part of the quality that needs --truth.
type Agreement struct {
	TrueClusters     int     `json:"true_clusters"`
	ARI              float64 `json:"ari"`
	AMI              float64 `json:"ami"`
	BestMatchJaccard float64 `json:"best_match_jaccard"`
	ExactMatches     int     `json:"exact_matches"`
}

// Score is what cluster and score both say of a clustering.
type Score struct {
	Vertices int      `json:"vertices"`
	Edges    int      `json:"edges"`
	Clusters int      `json:"clusters"`
	Sizes    []int    `json:"sizes"`
	Quality  measures `json:"quality"`
}

// Measure measures labels, and compares them with truth unless that is nil.
func Measure(g *graph.Graph, labels, truth []int32) (Score, error) {
	q, err := graph.Measure(g, labels)
	if err != nil {
		return Score{}, err
	}
	s := Score{Vertices: g.NumVertices(), Edges: g.NumEdges(), Clusters: q.Clusters, Sizes: q.Sizes, Quality: measures{
		Density: q.Density, IntraDensity: q.IntraDensity, InterDensity: q.InterDensity,
		SparseBetween: q.SparseBetween(), DenseWithin: q.DenseWithin(),
		Modularity: q.Modularity, Singletons: q.Singletons,
	}}
	if truth == nil {
		return s, nil
	}
	match, err := graph.Compare(labels, truth)
	_, clusters := graph.Renumber(truth)
	s.Quality.Agreement = &Agreement{
		TrueClusters: clusters, ARI: match.ARI, AMI: match.AMI,
		BestMatchJaccard: match.BestMatch, ExactMatches: match.ExactMatches,
	}
	return s, err
}

// Lines is the quality as a table for people.
func (s Score) Lines() []string {
	var lines []string
	row := func(name, format string, args ...any) {
		lines = append(lines, fmt.Sprintf("%-20s", name)+fmt.Sprintf(format, args...))
	}
	check := func(holds bool, relation string) string {
		if !holds {
			relation = "NOT " + relation
		}
		return relation + " the graph's"
	}
	q := s.Quality
	if q.Singletons > 0 {
		row("clusters", "%d (%d of one vertex)", s.Clusters, q.Singletons)
	} else {
		row("clusters", "%d", s.Clusters)
	}
	row("graph density", "%.4g", q.Density)
	row("mean intra-density", "%.4g (%s)", q.IntraDensity, check(q.DenseWithin, "above"))
	row("mean inter-density", "%.4g (%s)", q.InterDensity, check(q.SparseBetween, "below"))
	row("modularity", "%.4f", q.Modularity)
	if q.Agreement != nil {
		row("true clusters", "%d (%d matched exactly)", q.TrueClusters, q.ExactMatches)
		row("ARI", "%.4f", q.ARI)
		row("AMI", "%.4f", q.AMI)
		row("best-match Jaccard", "%.4f", q.BestMatchJaccard)
	}
	return lines
}
