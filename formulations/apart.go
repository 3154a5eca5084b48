package formulations

import (
	"context"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// solveApart clusters by KMedoids or QP into as many clusters as chosen has. Neither
// objective would give a cluster to a small component, so each one that chosen leaves
// whole stays out of the solve and keeps its own.
func solveApart(ctx context.Context, solver Solver, g *graph.Graph, opts Options, chosen *Clustering, limit func() time.Duration) (*Clustering, error) {
	opts.K = chosen.Clusters
	rest, k := divided(g, chosen)
	if k == opts.K {
		return solveOnce(ctx, solver, g, opts, limit)
	}
	whole, err := New(ctx, g, Options{Method: opts.Method, K: opts.K, Alpha: opts.Alpha, Beta: opts.Beta, Welsch: opts.Welsch, Params: opts.Params})
	if err != nil {
		return nil, err
	}
	sub, err := g.Subgraph(rest)
	if err != nil {
		return nil, err
	}
	join := func(part []int32) ([]int32, int) {
		labels := slices.Clone(chosen.Labels)
		for i, v := range rest {
			labels[v] = int32(chosen.Clusters) + part[i]
		}
		return graph.Renumber(labels)
	}
	if interim := opts.Interim; interim != nil {
		opts.Interim = func(decode func() (_, _ []int32)) {
			interim(func() (labels, _ []int32) {
				if part, _ := decode(); part != nil {
					labels, _ = join(part)
				}
				return labels, nil
			})
		}
	}
	opts.K, opts.Params.Initial = k, nil
	part, failure := solveOnce(ctx, solver, sub, opts, limit)
	if part == nil {
		return nil, failure
	}

	c := &Clustering{Result: part.Result, problem: func() *model.Problem { return whole.Problem }}
	c.Labels, c.Clusters = join(part.Labels)
	c.Levels = []Level{{c.Labels, c.Clusters}}
	state := slices.Clone(c.Labels)
	if opts.Method == KMedoids {
		c.Medoids = slices.Repeat([]int32{unplaced}, c.Clusters)
		for _, medoid := range part.Medoids {
			c.Medoids[c.Labels[rest[medoid]]] = rest[medoid]
		}
		c.fillMedoids(g)
		clear(state)
		for _, v := range c.Medoids {
			state[v] = 1
		}
	}
	c.Energy = whole.Problem.Energy(state)
	c.Result.Solutions = []model.Solution{{State: state, Energy: c.Energy}}
	for i := range c.Result.Trace {
		c.Result.Trace[i].Energy += c.Energy - part.Energy
	}
	return c, failure
}

// divided returns the vertices of the components that c divides, and the number of
// their clusters. If there are none, the largest cluster stands in.
func divided(g *graph.Graph, c *Clustering) (vertices []int32, k int) {
	touches, sizes := make([]bool, c.Clusters), make([]int, c.Clusters)
	for v, own := range c.Labels {
		sizes[own]++
		touches[own] = touches[own] || slices.ContainsFunc(g.Neighbors(v), func(u int32) bool { return c.Labels[u] != own })
	}
	if !slices.Contains(touches, true) {
		touches[slices.Index(sizes, slices.Max(sizes))] = true
	}
	for v, own := range c.Labels {
		if touches[own] {
			vertices = append(vertices, int32(v))
		}
	}
	for _, touched := range touches {
		if touched {
			k++
		}
	}
	return vertices, k
}

// fillMedoids gives each cluster without a medoid the vertex nearest to all others.
func (c *Clustering) fillMedoids(g *graph.Graph) {
	jaccard, best, given := graph.NewJaccard(g, 1), make([]float64, c.Clusters), slices.Clone(c.Medoids)
	for v, own := range c.Labels {
		if given[own] != unplaced {
			continue
		}
		total := 0.0
		for _, similarity := range jaccard.Similar(v) {
			total += similarity
		}
		if c.Medoids[own] == unplaced || total > best[own] {
			c.Medoids[own], best[own] = int32(v), total
		}
	}
}
